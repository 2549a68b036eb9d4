"""Hybrid flow shops: published instances, generated weeks beside two peers, and a large shop.

    python -m benchmarks.hybrid_runs published|weeks|peer|large [--only WORD...]

- `published`: the instances in `hybrid/` of the data folder, with their jobs shuffled. 30 s each.
- `weeks`: ten generated weeks, by `auto` and as a `PermutationProblem`. 10 s each.
- `peer`: the same weeks by PyJobShop with CP-SAT. 120 s each.
- `large`: 1,000 orders on 30 machines, under three time limits.

All run on two cores. Every run adds a row to `published/rows/`.
"""

import argparse
import csv
import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from published import raw_rows

import hybridray as hr
from benchmarks import hybrid_peers
from benchmarks.hybrid_weeks import week

WEEKS = [f"week {k}" for k in range(10)]
OPTIONS = {"workers": 2, "engine": "local", "seed": 0}
Rows = Iterator[raw_rows.Row]


def published(only: list[str]) -> Rows:
    folder = Path(os.environ["HYBRIDRAY_DATA"], "hybrid")
    for known in csv.DictReader((folder / "best_known.csv").read_text().splitlines()):
        if any(word in known["instance"] for word in only):
            shop = hr.read(folder / f"{known['instance']}.txt")
            times = np.random.default_rng(0).permutation(shop.times)  # type: ignore[attr-defined]
            problem = hr.HybridFlowShop(times, stages=shop.rules.stages)  # type: ignore[attr-defined]
            result = hr.solve(problem, time_limit=30, **OPTIONS)  # type: ignore[arg-type]
            row = raw_rows.of_run(known["instance"], "auto", {"time_limit": 30}, result)
            theirs = {x: known[x] for x in ("jobs", "stages", "lower_bound")}
            yield row | theirs | {"bound": result.bound, "best_known": known["best_schedule"]}


def weeks(only: list[str]) -> Rows:
    for seed, name in enumerate(WEEKS):
        shop = week(seed)
        forms = {"auto": hr.HybridFlowShop(**shop), "order": hybrid_peers.as_permutation(shop)}
        for label, problem in forms.items() if any(word in name for word in only) else ():
            yield raw_rows.solved(name, label, problem, time_limit=10, **OPTIONS)


def peer(only: list[str]) -> Rows:
    for seed, name in enumerate(WEEKS):
        if any(word in name for word in only):
            objective = hybrid_peers.pyjobshop(week(seed), 120, threads=8)  # two find nothing
            yield raw_rows.measured(name, "PyJobShop") | {"objective": objective}


def large(only: list[str]) -> Rows:
    """The seconds include the checks of the shop and of the answer, with kernels in the cache."""
    shop = week(0, orders=1000, machines=(4, 8, 6, 7, 5), weeks=4)
    hr.solve(hr.HybridFlowShop(**week(0)), time_limit=1)
    for limit in 1, 10, 60:
        began = time.perf_counter()
        row = raw_rows.solved(
            "1000", f"{limit} s", hr.HybridFlowShop(**shop), time_limit=limit, **OPTIONS
        )
        yield row | {"whole_seconds": round(time.perf_counter() - began, 2)}


def main() -> None:
    parts = {each.__name__: each for each in (published, weeks, peer, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=parts)
    parser.add_argument("--only", nargs="+", default=[""], help="instances with one of these words")
    options = parser.parse_args()
    for row in parts[options.what](options.only):
        raw_rows.save(f"hybrid_{options.what.replace('peer', 'weeks')}", [row])
        print(
            *map(row.get, ("instance", "label", "objective", "best_known", "seconds")), flush=True
        )


if __name__ == "__main__":
    main()
