"""Table 1 of Framinan and Pastor (2004): `bb-clm` with the paper's defaults on ta001 to ta040.

    python experiments/framinan_table.py [--quick] [--seeds N] [--bound NAME]
        [--out FOLDER] [--rows]

With --rows, in a checkout, the runs are also kept in `rows/` for the table of docs/results.md.
"""

import argparse

import hybridray as hr

# The paper's makespans, where they are not the best known.
PAPER = {7: 1239, 9: 1240, 14: 1379, 18: 1543, 21: 2298, 25: 2296, 26: 2230, 27: 2276, 39: 2561}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--bound", help="another tree than the paper's: two-ended")
    parser.add_argument("--out", default="runs/framinan")
    parser.add_argument("--rows", action="store_true")
    options = parser.parse_args()
    names = [f"ta{number:03}" for number in range(1, 4 if options.quick else 41)]
    label = f"bound={options.bound}" if options.bound else "bb-clm"
    methods = {label: {"method": "bb-clm", "params": options.bound and {"bound": options.bound}}}
    runs = hr.experiment(options.out, names, methods, options.seeds, time_limit=600)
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
