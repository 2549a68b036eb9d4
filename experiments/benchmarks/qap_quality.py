"""How near `auto` comes to the best known values of hard QAPs, relabelled, on two cores.

    python -m benchmarks.qap_quality clustered|large|hardest [--only NAME...] [--seeds N] [--again]

Each seed has its own labels, and stops at the best known value. Every run adds a row to
`rows/`. Runs that have one are left out, unless `--again` is given.
"""

import argparse
import itertools

from munera_tables import PAPER
from published import raw_rows

from benchmarks.relabelling import relabelled

SETS = {  # the seconds for a run, and the instances
    "clustered": (60, ["tai75e01", "tai125e01", "tai175e01"]),
    "large": (200, ["dre90", "dre110", "dre132", "Inst100", "Inst150", "Inst200"]),
    "hardest": (240, [row.split()[0] for row in PAPER["1"].split(";")]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--only", nargs="+", help="these instances")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--again", action="store_true", help="replace the rows that are there")
    options = parser.parse_args()
    (seconds, names), file = SETS[options.set], f"qap_{options.set}"
    for seed, name in itertools.product(range(options.seeds), options.only or names):
        if options.again or (name, "auto", str(seed)) not in raw_rows.read(file):
            problem, best = relabelled(name, seed)
            rules = {"time_limit": seconds, "target": best, "workers": 2, "engine": "local"}
            row = raw_rows.solved(name, "auto", problem, seed=seed, **rules)
            raw_rows.save(file, [row | {"best_known": best}])
            above = row["objective"] / best - 1
            print(f"{name}, seed {seed}: {above:+.3%} after {row['seconds']} s", flush=True)


if __name__ == "__main__":
    main()
