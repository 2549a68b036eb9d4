"""Tables 2 to 4 of Mehdi et al. (2011), on Q3AP, by the clock and on any Ray.

    python experiments/mehdi_tables.py [--quick] [--tables 2 3 4 values] [--seconds S]
        [--workers N] [--out FOLDER] [--rows]

`values` runs `pareots` up to each instance's best value. `--rows` adds the runs to
`rows/mehdi_tables.csv`. `run_claims.py mehdi` repeats Tables 2 and 3 with iteration limits.
"""

import argparse
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import hybridray as hr

QAPLIB = Path(os.environ.get("HYBRIDRAY_DATA", Path.home() / "hybridray-data"), "qap", "qaplib")

INSTANCES = {  # QAPLIB file, leading rows, whether its second matrix is the flow, best value
    "Nug12": ("nug12", 12, False, 580),
    "Nug12c": ("nug14", 12, False, 1326),
    "Had12": ("had12", 12, True, 19430),
    "Had12b": ("had12", 12, False, 21128),
    "Nug14": ("nug14", 14, True, 8084),
    "Had14": ("had14", 14, True, 37598),
    "Nug15": ("nug15", 15, False, 2230),
    "Nug15a": ("nug16a", 15, True, 12776),
    "Had15": ("had16", 15, True, 42860),
    "Nug16a": ("nug16a", 16, True, 15132),
}
BARE = {"warm_up": 0, "bound": "axial"}  # no local search, and a bound that leaves a large tree


class Published(NamedTuple):
    initial: int | None  # the cost of the solution that both methods were given
    couples: int
    hybrid: tuple[int, int, int]  # the best value, seconds, and the percentage left
    alone: tuple[int, int, int]  # the same for B&B


TABLE_2 = {
    "Had12": Published(19600, 1, (19430, 4099, 87), (19600, 7216, 90)),
    "Had12b": Published(21190, 1, (21128, 1374, 15), (21128, 1763, 15)),
    "Nug12": Published(680, 1, (580, 1999, 61), (580, 3442, 83)),
    "Nug12c": Published(1328, 1, (1326, 2331, 76), (1328, 8171, 95)),
}
TABLE_3 = {
    "Nug14": Published(8140, 7, (8084, 4652, 98), (8140, 8040, 98)),
    "Had14": Published(37726, 7, (37598, 4222, 96), (37726, 7315, 96)),
    "Nug15a": Published(12952, 9, (12776, 7011, 99), (12952, 7614, 99)),
    "Had15": Published(43396, 9, (42860, 2690, 99), (43396, 19092, 99)),
    "Nug16a": Published(15372, 8, (15132, 11155, 88), (15372, 18013, 88)),
    "Nug15": Published(None, 15, (2230, 533, 99), (2620, 18000, 99)),
}
CORE_SECONDS = {"Nug12": None, "Had12b": 440 * 67, "Had12": 440 * 2008, "Nug12c": 200 * 7429}


def instance(name: str) -> Any:
    file, size, swapped, _ = INSTANCES[name]
    arrays = hr.read(QAPLIB / f"{file}.dat").arrays()
    matrices = [arrays[key][:size, :size] for key in ("flow", "distance")]
    problem = hr.Q3AP.from_qap(*(matrices[::-1] if swapped else matrices))
    problem.name = name
    return problem


def run(
    options: Any, label: str, names: Iterable[str], seeds: int = 1, **settings: Any
) -> pd.DataFrame:
    """One method on these instances. A setting may be a function of the problem."""
    problems = [instance(name) for name in list(names)[: 1 if options.quick else None]]
    runs = hr.experiment(options.out, problems, {label: settings}, seeds, workers=options.workers)
    if options.rows:
        from published import raw_rows  # only here, as `ray submit` copies this one file

        raw_rows.save("mehdi_tables", raw_rows.of_experiment(runs))
    return runs


def compare(paper: dict[str, Published], options: Any) -> pd.DataFrame:
    """The paper's first solutions are not published, so their costs are the cutoffs.

    With fewer workers than the paper had couples, each worker is a couple.
    """

    def coupled(problem: Any) -> dict[str, Any]:
        return BARE | {"couples": paper[problem.name].couples}

    shared = {"time_limit": options.seconds, "cutoff": lambda problem: paper[problem.name].initial}
    hybrid = run(options, "GA-B&B", paper, method="ga-bb", params=coupled, **shared)
    alone = run(options, "B&B", paper, method="bb", params=BARE, **shared)
    theirs = ["paper best", "paper s", "paper left %"]
    hybrid[theirs] = [paper[name].hybrid for name in hybrid.instance]
    alone[theirs] = [paper[name].alone for name in alone.instance]
    runs = pd.concat([hybrid, alone]).sort_index(kind="stable")
    runs["left %"] = 100 * runs.unexplored
    return runs[["instance", "method", "objective", "seconds_to_best", "left %", *theirs]]


def prove(options: Any) -> pd.DataFrame:
    seconds = 1 if options.quick else 1200
    runs = run(options, "proof", CORE_SECONDS, method="bb", time_limit=seconds)
    runs["core-s"] = runs.workers * runs.seconds
    runs["paper core-s"] = runs.instance.map(CORE_SECONDS)
    return runs[["instance", "status", "objective", "nodes", "seconds", "core-s", "paper core-s"]]


def reach_values(options: Any) -> pd.DataFrame:
    def value(problem: Any) -> int:
        return INSTANCES[problem.name][3]

    seeds = 1 if options.quick else 3
    runs = run(options, "values", INSTANCES, seeds, method="pareots", time_limit=60, target=value)
    return runs.groupby("instance", sort=False)[["objective", "seconds"]].max().reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--tables", nargs="+", default=["2", "3", "4", "values"])
    parser.add_argument("--seconds", type=float, help="for tables 2 and 3: 20, or 0.5 with --quick")
    parser.add_argument("--workers", type=int, help="by default, all the CPUs of the cluster")
    parser.add_argument("--out", type=Path, default=Path("runs/mehdi"))
    parser.add_argument("--rows", action="store_true", help="add the runs to the raw rows")
    options = parser.parse_args()
    options.seconds = options.seconds or (0.5 if options.quick else 20)
    tables = {
        "2": lambda: compare(TABLE_2, options),
        "3": lambda: compare(TABLE_3, options),
        "4": lambda: prove(options),
        "values": lambda: reach_values(options),
    }
    for name in options.tables:
        print(
            f"\nMehdi et al.: {name}\n{tables[name]().round(1).to_string(index=False)}", flush=True
        )


if __name__ == "__main__":
    main()
