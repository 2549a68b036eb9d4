"""Table 1 of Framinan and Pastor (2004): `bb-clm` with the paper's defaults on ta001 to ta040.

    python experiments/framinan_table.py [--quick] [--seeds N] [--orders N] [--bound NAME]
        [--out FOLDER] [--rows]

On one worker the seed plays no part. The order of the jobs does, as it breaks ties: --orders runs
each shop as given, and then shuffled. With --rows, in a checkout, the runs are also kept in
`rows/` for the table of docs/results.md, where the number of the order stands for the seed.
"""

import argparse
from typing import Any

import numpy as np

import hybridray as hr

# The paper's makespans, where they are not the best known.
PAPER = {7: 1239, 9: 1240, 14: 1379, 18: 1543, 21: 2298, 25: 2296, 26: 2230, 27: 2276, 39: 2561}


def shop(name: str, order: int) -> Any:
    given: Any = hr.read(name)
    shuffled = hr.FlowShop(np.random.default_rng(order).permutation(given.times))
    return shuffled.named(name) if order else given


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--orders", type=int, default=1)
    parser.add_argument("--bound", help="another tree than the paper's: two-ended")
    parser.add_argument("--out", default="runs/framinan")
    parser.add_argument("--rows", action="store_true")
    options = parser.parse_args()
    names = [f"ta{number:03}" for number in range(1, 4 if options.quick else 41)]
    label = f"bound={options.bound}" if options.bound else "bb-clm"
    methods = {label: {"method": "bb-clm", "params": options.bound and {"bound": options.bound}}}
    shops = [shop(name, order) for order in range(options.orders) for name in names]
    runs = hr.experiment(options.out, shops, methods, options.seeds, time_limit=600)
    runs["seed"] = runs.groupby("instance").cumcount()
    runs["best_known"] = [hr.best_known(hr.read(name)) for name in runs.instance]
    if options.rows:
        from published import raw_rows  # only here, as `ray submit` copies this file alone

        raw_rows.save("framinan_table", raw_rows.of_experiment(runs))
    runs["paper"] = runs.instance.str[2:].astype(int).map(PAPER).fillna(runs.best_known)
    runs["PRD"] = 100 * (runs.objective / runs.best_known - 1)
    columns = ["instance", "best_known", "paper", "objective", "PRD", "status", "seconds"]
    print(runs[columns].round(3).to_string(index=False))
    print(
        f"Mean deviation {runs.PRD.mean():.3f}% (paper 0.065%); {(runs.PRD <= 0).sum()} of "
        f"{len(runs)} at the best known value (paper 31 of 40); "
        f"{(runs.status == 'optimal').sum()} proved"
    )


if __name__ == "__main__":
    main()
