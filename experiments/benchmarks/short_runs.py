"""What a short run gets from a second thread, and how soon each example table is answered.

    python -m benchmarks.short_runs [threads] [answers]

Every run has its row in `rows/`.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from published import machines, raw_rows

import hybridray as hr
from hybridray.actors.actor import Actor
from hybridray.methods.registry import methods_for

EXAMPLES = Path(__file__).parents[2] / "examples"


def work(problem: Any, method: str, workers: int, turn: int) -> raw_rows.Row:
    """Iterations, slices and CPU seconds in 4 s. `auto` mixes very different iterations."""
    slices, step = [], Actor.step

    def counted(actor: Actor) -> bool:
        slices.append(busy := step(actor))
        return busy

    Actor.step = counted
    start = time.process_time()
    rules = {"method": method, "time_limit": 4, "workers": workers, "seed": turn}
    row = raw_rows.solved(problem.kind, f"{method} on {workers}", problem, **rules)
    Actor.step = step
    return row | {"slices": sum(slices), "core_seconds": round(time.process_time() - start, 2)}


def threads(methods: Sequence[str] = ("rots", "ig", "bb", "auto")) -> None:
    """One worker and two, in turns."""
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
        for method in [m for m in methods if m in methods_for(problem)]:
            hr.solve(problem, method, iterations=1, workers=2)  # loads the kernels
            turns = range(5 if method == "auto" else 3)
            rows = [work(problem, method, workers, turn) for turn in turns for workers in (1, 2)]
            raw_rows.save("threads", rows)
    print(machines.threads().to_string(index=False))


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
        row = raw_rows.measured(table.stem, "solve", cold=seconds[0], warm=seconds[1])
        raw_rows.save("answers", [row])


if __name__ == "__main__":
    for part in sys.argv[1:] or ["threads", "answers"]:
        {"threads": threads, "answers": answers}[part]()
