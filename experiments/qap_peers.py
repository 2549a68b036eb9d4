"""`auto` beside SciPy's FAQ with restarts, for 10 s each on one core. It needs scipy.

OMP_NUM_THREADS=1 python experiments/qap_peers.py
"""

import os
import time
from pathlib import Path

import numpy as np
from scipy.optimize import quadratic_assignment

import hybridray as hr

DATA = Path(os.environ["HYBRIDRAY_DATA"], "qap")
SECONDS = 10

if __name__ == "__main__":
    for name in "tai50a", "sko100a", "tai100b", "tai150b", "dre56":
        problem = hr.read(next(DATA.glob(f"*/{name}.dat")))
        tables = [problem.arrays()[key] * 1.0 for key in ("flow", "distance")]
        options = {"P0": "randomized", "rng": np.random.default_rng(0)}
        values, end = [], time.monotonic() + SECONDS
        while time.monotonic() < end:
            values.append(problem.evaluate(quadratic_assignment(*tables, options=options).col_ind))
        ours = hr.solve(
            problem, time_limit=SECONDS, target=hr.best_known(problem), workers=1, seed=0
        )
        gaps = [100 * (value / ours.best_known - 1) for value in (min(values), ours.objective)]
        print(f"{name}: above the best known, FAQ {gaps[0]:.3f}%, auto {gaps[1]:.3f}%", flush=True)
