"""Layouts with capacities, multiple knapsacks and alternatives, on two cores.

    python -m benchmarks.assignments cordeau|proofs|ours|peers|keep

- `cordeau`: the instances in `gqap/` of the data folder, relabelled, until the best known value.
- `proofs`: the smaller of those, for a minute each.
- `ours`: generated offices and multiple knapsacks, 10 s each.
- `peers`: the same by CP-SAT, and by HiGHS on a core each. 60 s each.
- `keep`: the five best of mknapcb1's first instance, beside the best alone.

Every run adds a row to `published/rows/`.
"""

import argparse
import csv
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from published import raw_rows

import hybridray as hr
from benchmarks.assignment_peers import Given, bags, cp_sat, highs, office

OPTIONS: dict[str, Any] = {"workers": 2, "engine": "local"}
SHAPES = [(60, 4, 1), (60, 20, 1), (150, 10, 2), (500, 20, 1), (500, 8, 3)]
PROVED = ("20-15-35", "20-15-75", "30-08-55", "30-06-95")
Rows = Iterator[raw_rows.Row]


def generated() -> dict[str, Given]:
    offices = {f"office {seed}": office(seed) for seed in range(3)}
    return offices | {"{} items, {} bags × {}".format(*x): bags(0, *x) for x in SHAPES}


def _cordeau(name: str, seed: int) -> hr.GQAP:
    p: Any = hr.read(Path(os.environ["HYBRIDRAY_DATA"], "gqap", f"{name}.txt"))
    a, b = map(np.random.default_rng(seed).permutation, p.linear.shape)
    return hr.GQAP(
        p.flow[a][:, a], p.distance[b][:, b], p.sizes[a], p.capacities[b], p.linear[a][:, b]
    )


def cordeau() -> Rows:
    lines = Path(os.environ["HYBRIDRAY_DATA"], "gqap", "best_known.csv").read_text().splitlines()
    for (name, best), seed in product(list(csv.reader(lines))[1:], range(3)):
        options = {"time_limit": 10, "target": int(best), "seed": seed} | OPTIONS
        yield raw_rows.solved(name, "auto", _cordeau(name, seed), **options) | {"best_known": best}


def proofs() -> Rows:
    for name in PROVED:
        yield raw_rows.solved(name, "auto", _cordeau(name, 0), time_limit=60, seed=0, **OPTIONS)


def ours() -> Rows:
    for name, given in generated().items():
        problem = hr.GQAP(**given) if "flow" in given else hr.MultipleKnapsack(**given)
        yield raw_rows.solved(name, "auto", problem, time_limit=10, seed=0, **OPTIONS)


def _peer(label: str, solver: Callable[[Given, float], int | None], at_once: int) -> Rows:
    with ProcessPoolExecutor(at_once, max_tasks_per_child=1) as pool:
        runs = {name: pool.submit(solver, x, 60.0) for name, x in generated().items()}
        for name, run in runs.items():
            yield raw_rows.measured(name, label) | {"objective": run.result()}


def peers() -> Rows:
    yield from _peer("CP-SAT", cp_sat, at_once=1)
    yield from _peer("HiGHS", highs, at_once=2)


def keep() -> Rows:
    problem = hr.read(Path(os.environ["HYBRIDRAY_DATA"], "mkp/orlib/mknapcb1.txt"), select=1)
    hr.solve(problem, keep=5)
    for seed, count in product(range(5), (1, 5)):
        yield raw_rows.solved(
            "mknapcb1 1", f"keep={count}", problem, keep=count, seed=seed, **OPTIONS
        )


def main() -> None:
    parts = {each.__name__: each for each in (cordeau, proofs, ours, peers, keep)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=parts)
    what = parser.parse_args().what
    for row in parts[what]():
        raw_rows.save(f"assignments_{'generated' if what in ('ours', 'peers') else what}", [row])
        print(
            *map(row.get, ("instance", "label", "status", "objective", "best_known", "seconds")),
            flush=True,
        )


if __name__ == "__main__":
    main()
