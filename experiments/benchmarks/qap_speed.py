"""Iterations a second on one core against a C yardstick.

    python -m benchmarks.qap_speed --yardstick PATH

The yardstick is a textbook robust tabu search. It is run as `PATH FILE.dat ITERATIONS`, and prints
its best cost and its iterations a second. Every run has its row in `rows/`.
"""

import argparse
import itertools
import os
import subprocess
from pathlib import Path
from typing import Any

from published import qap, raw_rows

QAPLIB = Path(os.environ["HYBRIDRAY_DATA"], "qap", "qaplib")


def run(name: str, method: str, **options: Any) -> raw_rows.Row:
    row = raw_rows.solved(name, method, QAPLIB / f"{name}.dat", method=method, **options)
    return row | {"rate": round(row["iterations"] / row["search_seconds"])}


def yardstick_rate(program: str, name: str) -> float:
    printed = subprocess.check_output([program, QAPLIB / f"{name}.dat", "10000"], text=True)
    return float(printed.split()[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yardstick", required=True)
    program = parser.parse_args().yardstick
    for name, seed in itertools.product(["tai100a", "tai100b"], range(3)):
        rows = [run(name, each, time_limit=2, workers=1, seed=seed) for each in ("rots", "eo")]
        plain = raw_rows.measured(name, "yardstick", seed, rate=yardstick_rate(program, name))
        raw_rows.save("qap_speed", [*rows, plain])
    print(qap.speed().to_string(index=False))
    print("The targets for the ratio are 15 and 8, and for `eo` half of `rots`.")


if __name__ == "__main__":
    main()
