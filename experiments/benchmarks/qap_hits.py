"""How reliably `pareots` on two cores reaches the best known value within a minute.

python -m benchmarks.qap_hits [FOLDER]
"""

import os
import sys
from pathlib import Path

import hybridray as hr

DATA = Path(os.environ["HYBRIDRAY_DATA"], "qap")
NAMES = ["tai35a", "lipa70a", "sko56", "bur26a", "tai50b", "els19", "dre42"]

if __name__ == "__main__":
    runs = hr.experiment(
        sys.argv[1] if len(sys.argv) > 1 else "runs/qap_hits",
        [next(DATA.glob(f"*/{name}.dat")) for name in NAMES],
        ["pareots"],
        seeds=10,
        workers=2,
        time_limit=60,
        target=hr.best_known,
    )
    runs["hit"] = runs.objective <= runs.best_known
    summary = runs.groupby("instance", sort=False).agg(
        hits=("hit", "sum"), median_seconds=("seconds", "median"), most_seconds=("seconds", "max")
    )
    print(summary.round(2).to_string())
