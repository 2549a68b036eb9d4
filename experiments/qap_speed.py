"""Iterations a second on one core against a C yardstick, and the gain from a second Ray explorer.

    python experiments/qap_speed.py --yardstick PATH

The yardstick is a textbook robust tabu search. It is run as `PATH FILE.dat ITERATIONS`, and prints
its best cost and its iterations a second.
"""

import argparse
import os
import subprocess
from pathlib import Path
from statistics import median

import hybridray as hr

QAPLIB = Path(os.environ["HYBRIDRAY_DATA"], "qap", "qaplib")


def rate(name: str, method: str, seconds: float, workers: int = 1, engine: str = "local") -> float:
    result = hr.solve(QAPLIB / f"{name}.dat", method, seconds, workers=workers, engine=engine)
    return result.iterations / result.search_seconds


def yardstick_rate(program: str, name: str) -> float:
    printed = subprocess.check_output([program, QAPLIB / f"{name}.dat", "10000"], text=True)
    return float(printed.split()[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yardstick", required=True)
    program = parser.parse_args().yardstick
    for name, target in ("tai100a", 15), ("tai100b", 8):
        rounds = [
            (yardstick_rate(program, name), rate(name, "rots", 2), rate(name, "eo", 2))
            for _ in range(3)
        ]
        plain, tabu, extremal = map(median, zip(*rounds, strict=True))
        print(
            f"{name}: yardstick {plain:,.0f}/s, rots {tabu:,.0f}/s = {tabu / plain:.1f}× "
            f"(target {target}×), eo {extremal:,.0f}/s = {extremal / tabu:.2f} of rots (target 0.5)"
        )
    one, two = rate("tai100a", "rots", 10), rate("tai100a", "rots", 20, workers=2, engine="ray")
    print(
        f"one local explorer {one:,.0f}/s, two on Ray {two:,.0f}/s = {two / one:.2f}× (target 1.7×)"
    )


if __name__ == "__main__":
    main()
