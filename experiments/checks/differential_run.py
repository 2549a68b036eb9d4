"""Holds every method to an oracle in exact arithmetic, on drawn instances and settings.

    python -m checks.differential_run [--minutes 60] [--first 0] [--only knapsack]

The oracle and the draws are in tests/differential. A failure prints its seed, data and options.
"""

import argparse
import itertools
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))


def main() -> None:
    from differential.instances import DRAWS
    from differential.trials import trial

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", nargs="+", choices=[draw.__name__ for draw in DRAWS])
    options = parser.parse_args()
    tallies = {
        draw: Counter[str]() for draw in DRAWS if draw.__name__ in (options.only or [draw.__name__])
    }
    end = time.monotonic() + 60 * options.minutes
    for seed in itertools.takewhile(
        lambda _: time.monotonic() < end, itertools.count(options.first)
    ):
        for draw, tally in tallies.items():
            try:
                tally += trial(draw, seed)
            except Exception:
                tally["wrong"] += 1
                traceback.print_exc(limit=-3)
    for draw, tally in tallies.items():
        print(f"{draw.__name__}: {dict(sorted(tally.items()))}")
    sys.exit(any(tally["wrong"] for tally in tallies.values()))


if __name__ == "__main__":
    main()
