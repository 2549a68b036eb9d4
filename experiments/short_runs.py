"""What a short run gets from a second thread, and how soon each example table is answered.

python experiments/short_runs.py [threads] [answers]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import hybridray as hr
from hybridray.actors.actor import Actor
from hybridray.methods.registry import methods_for

EXAMPLES = Path(__file__).parents[1] / "examples"


def work(problem: Any, method: str, workers: int) -> tuple[float, float, float]:
    """Iterations, slices and CPU seconds in 4 s. `auto` mixes very different iterations."""
    slices, step = [], Actor.step

    def counted(actor: Actor) -> bool:
        slices.append(busy := step(actor))
        return busy

    Actor.step = counted
    start = time.process_time()
    iterations = hr.solve(problem, method, 4, workers=workers, seed=0).iterations
    Actor.step = step
    return iterations, sum(slices), time.process_time() - start


def threads() -> None:
    """Medians of three turns."""
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1000, (30, 250))
    profits = weights.sum(axis=0) // 30 + rng.integers(0, 500, 250)
    for problem in (
        hr.read("tai50a"),
        hr.read("tai20a", "q3ap"),
        hr.read("ta051"),
        hr.Knapsack(profits, weights, weights.sum(axis=1) // 4),
        hr.random_strings(8, [100] * 16),
    ):
        for method in [m for m in ("rots", "ig", "bb", "auto") if m in methods_for(problem)]:
            hr.solve(problem, method, iterations=1, workers=2)  # loads the kernels
            turns = [[work(problem, method, workers) for workers in (1, 2)] for _ in range(3)]
            ratios = np.median([np.divide(two, one) for one, two in turns], axis=0)
            line = "{:.2f}× the iterations, {:.2f}× the slices, {:.2f}× the CPU time"
            print(f"{problem.kind} {method}: {line.format(*ratios)}", flush=True)


def answers() -> None:
    for table in sorted(EXAMPLES.glob("*.csv")):
        with tempfile.TemporaryDirectory() as cache:
            command, seconds = [sys.executable, "-m", "hybridray", "solve", table], []
            empty = os.environ | {"NUMBA_CACHE_DIR": cache, "TMPDIR": cache}
            for _ in range(2):
                start = time.monotonic()
                subprocess.run(command, env=empty, check=True, capture_output=True)
                seconds.append(time.monotonic() - start)
        print("{}: {:.1f} s with an empty cache, then {:.1f} s".format(table.name, *seconds))


if __name__ == "__main__":
    for part in sys.argv[1:] or ["threads", "answers"]:
        {"threads": threads, "answers": answers}[part]()
