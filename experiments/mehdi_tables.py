"""Tables 2 to 4 of Mehdi et al. (2011), on Q3AP.

    python experiments/mehdi_tables.py [--quick] [--tables 2 3 4 values estimates] [--seconds S]
        [--workers N] [--out FOLDER]

`values` runs `pareots` up to each instance's best value. `estimates` samples two trees that are too
large to finish.
"""

import argparse
import os
import random
import time
from pathlib import Path
from statistics import mean, stdev
from typing import Any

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
# The paper's best value, seconds and percentage left: for GA-B&B, then for B&B alone.
TABLE_2 = {
    "Had12": ((19430, 4099, 87), (19600, 7216, 90)),
    "Had12b": ((21128, 1374, 15), (21128, 1763, 15)),
    "Nug12": ((580, 1999, 61), (580, 3442, 83)),
    "Nug12c": ((1326, 2331, 76), (1328, 8171, 95)),
}
TABLE_3 = {
    "Nug14": ((8084, 4652, 98), (8140, 8040, 98)),
    "Had14": ((37598, 4222, 96), (37726, 7315, 96)),
    "Nug15a": ((12776, 7011, 99), (12952, 7614, 99)),
    "Had15": ((42860, 2690, 99), (43396, 19092, 99)),
    "Nug16a": ((15132, 11155, 88), (15372, 18013, 88)),
    "Nug15": ((2230, 533, 99), (2620, 18000, 99)),
}
CORE_SECONDS = {"Nug12": None, "Had12b": 440 * 67, "Had12": 440 * 2008, "Nug12c": 200 * 7429}
TOO_LARGE = {"Had14": 528 * 67_320, "Nug15": 300 * 802_800}


def instance(name: str) -> Any:
    file, size, swapped, _ = INSTANCES[name]
    arrays = hr.read(QAPLIB / f"{file}.dat").arrays()
    matrices = [arrays[key][:size, :size] for key in ("flow", "distance")]
    problem = hr.Q3AP.from_qap(*(matrices[::-1] if swapped else matrices))
    problem.name = name
    return problem


def compare(paper: dict[str, Any], options: Any) -> pd.DataFrame:
    """Both methods start from a random solution, where the paper gave them good ones."""
    names, methods = list(paper)[: 1 if options.quick else None], ["ga-bb", "bb"]
    runs = hr.experiment(
        options.out,
        map(instance, names),
        methods,
        workers=options.workers,
        time_limit=options.seconds,
        params={"warm_up": 0},
    )
    runs["left %"] = 100 * runs.unexplored
    theirs = [paper[run.instance][methods.index(run.method)] for run in runs.itertuples()]
    runs[["paper best", "paper s", "paper left %"]] = theirs
    ours = ["instance", "method", "objective", "seconds_to_best", "left %"]
    return runs[[*ours, "paper best", "paper s", "paper left %"]]


def prove(options: Any) -> pd.DataFrame:
    names = list(CORE_SECONDS)[: 1 if options.quick else None]
    runs = hr.experiment(
        options.out,
        map(instance, names),
        ["bb"],
        workers=options.workers,
        time_limit=1 if options.quick else 1200,
    )
    runs["core-s"] = runs.workers * runs.seconds
    runs["paper core-s"] = runs.instance.map(CORE_SECONDS)
    return runs[["instance", "status", "objective", "nodes", "seconds", "core-s", "paper core-s"]]


def reach_values(options: Any) -> pd.DataFrame:
    runs = hr.experiment(
        options.out,
        map(instance, list(INSTANCES)[: 1 if options.quick else None]),
        ["pareots"],
        seeds=1 if options.quick else 3,
        workers=options.workers,
        time_limit=60,
        target=lambda problem: INSTANCES[problem.name][3],
    )
    return runs.groupby("instance", sort=False)[["objective", "seconds"]].max().reset_index()


def estimate(name: str, seconds: float) -> dict[str, Any]:
    """Knuth's estimate: random nodes four levels down are searched whole, and weighted."""
    model, value = instance(name).model(), INSTANCES[name][3]
    tree, radices, rng = model.tree(), model.radices(), random.Random(0)
    tree.freeze(value)
    samples, end = [], time.monotonic() + seconds
    while time.monotonic() < end or len(samples) < 2:
        node, weight = (), 1
        while len(node) < 4 and weight:
            ranks, bounds, _ = tree.expand(node)
            alive = ranks[bounds < value].tolist()
            node, weight = (*node, rng.choice(alive or [0])), weight * len(alive)
        rest = radices[len(node) :]
        tree.begin((*node, *(0 for _ in rest)), (*node, *(radix - 1 for radix in rest)))
        start = time.process_time()
        while weight and tree.progress() < 1:
            tree.search(value, 2**62)
        samples.append(weight * (time.process_time() - start))
    error = stdev(samples) / len(samples) ** 0.5
    figures = {"core-s": mean(samples), "standard error": error, "paper core-s": TOO_LARGE[name]}
    return {"instance": name, "samples": len(samples)} | figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--tables", nargs="+", default=["2", "3", "4", "values", "estimates"])
    parser.add_argument("--seconds", type=float, help="for tables 2 and 3: 20, or 0.5 with --quick")
    parser.add_argument("--workers", type=int, help="by default, all the CPUs of the cluster")
    parser.add_argument("--out", type=Path, default=Path("runs/mehdi"))
    options = parser.parse_args()
    options.seconds = options.seconds or (0.5 if options.quick else 20)
    tables = {
        "2": lambda: compare(TABLE_2, options),
        "3": lambda: compare(TABLE_3, options),
        "4": lambda: prove(options),
        "values": lambda: reach_values(options),
        "estimates": lambda: pd.DataFrame(estimate(name, options.seconds) for name in TOO_LARGE),
    }
    for name in options.tables:
        print(
            f"\nMehdi et al.: {name}\n{tables[name]().round(1).to_string(index=False)}", flush=True
        )


if __name__ == "__main__":
    main()
