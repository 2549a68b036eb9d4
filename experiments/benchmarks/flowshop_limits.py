"""How far `auto` gets on flow shops, on two cores, with the jobs shuffled.

    python -m benchmarks.flowshop_limits PART... [--seed 0] [--only NAME...]

- `large`: the six shops in `pfsp/vrf_large/` of the data folder, for 30 s each.
- `no-wait`: proofs of the makespan of ta001 to ta090, within 30 s each.
- `flowtime`: proofs of the flow time of ta001 to ta020, within 60 s each.
- `gaps`: the bounds of three shops with rules, after 10 s and after 60 s.

Every run adds a row to `published/rows/`.
"""

import argparse
import csv
import os
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from published import raw_rows

import hybridray as hr

RULES: dict[str, dict[str, Any]] = {
    "plain": {},
    "no-wait": {"buffer": "no-wait"},
    "blocking": {"buffer": "blocking"},
    "flowtime": {"objective": "flowtime"},
}


class Case(NamedTuple):
    name: str
    source: str | Path
    rules: str
    seconds: int
    best_known: int | None = None


def cases(part: str) -> Iterator[Case]:
    if part == "large":
        folder = Path(os.environ["HYBRIDRAY_DATA"], "pfsp")
        best = {x[0]: x[1] for x in csv.reader((folder / "best_known.csv").open(encoding="utf-8"))}
        for file in sorted((folder / "vrf_large").glob("*.txt")):
            name = file.stem.removesuffix("_Gap")
            yield Case(name, file, "plain", 30, int(best[name]))
    elif part == "gaps":
        shops = ("ta031", "flowtime"), ("ta081", "flowtime"), ("ta051", "blocking")
        for (name, rules), seconds in product(shops, (10, 60)):
            yield Case(f"{name}, {rules}", name, rules, seconds)
    else:
        count, seconds = {"no-wait": (90, 30), "flowtime": (20, 60)}[part]
        yield from (Case(f"ta{k:03}", f"ta{k:03}", part, seconds) for k in range(1, count + 1))


def run(part: str, case: Case, seed: int) -> raw_rows.Row:
    given: Any = hr.read(case.source)
    shop = hr.FlowShop(np.random.default_rng(seed).permutation(given.times), **RULES[case.rules])
    options: dict[str, Any] = {"time_limit": case.seconds, "workers": 2, "seed": seed}
    result = hr.solve(shop, engine="local", **options)
    row = raw_rows.of_run(case.name, f"{part} {case.seconds}", options, result)
    return row | {"bound": result.bound, "best_known": case.best_known}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("large", "no-wait", "flowtime", "gaps"))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="*")
    options = parser.parse_args()
    for part in options.parts:
        for case in cases(part):
            if not options.only or case.name in options.only:
                raw_rows.save("flowshop_limits", [row := run(part, case, options.seed)])
                shown = "instance", "status", "objective", "bound", "best_known", "seconds"
                print(*(row[each] for each in shown), flush=True)


if __name__ == "__main__":
    main()
