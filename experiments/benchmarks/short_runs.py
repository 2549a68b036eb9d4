"""What a short run gets from a second thread, and how soon each example table is answered.

    python -m benchmarks.short_runs [threads] [answers]

Every run has its row in `rows/`.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from published import machines, raw_rows

import hybridray as hr
from hybridray.actors.roles.beam_worker import BeamWorker
from hybridray.actors.roles.local_search import LocalSearch
from hybridray.actors.roles.memetic_island import MemeticIsland
from hybridray.actors.roles.memetic_search import MemeticSearch
from hybridray.actors.roles.rising_cutoff import RisingCutoff
from hybridray.actors.roles.slave import Slave
from hybridray.methods.registry import methods_for

EXAMPLES = Path(__file__).parents[2] / "examples"
SEARCHES = BeamWorker, LocalSearch, MemeticIsland, MemeticSearch, RisingCutoff, Slave

Tally = dict[type, Any]


def work(problem: Any, method: str, workers: int, turn: int) -> tuple[raw_rows.Row, Tally]:
    """A run of 4 s, and the iterations and CPU seconds of each kind of search in it."""
    tally: Tally = defaultdict(lambda: np.zeros(2))

    def counting(kind: Any) -> Any:
        def step(role: Any, *arguments: Any, real: Any = kind.step) -> bool:
            before = np.array([role.context.spent, time.thread_time()])
            busy = real(role, *arguments)
            done = [role.context.spent, time.thread_time()] - before
            done[0] += kind is RisingCutoff and busy  # which counts no nodes
            tally[kind] += done
            return bool(busy)

        return patch.object(kind, "step", step)

    start = time.process_time()
    rules = {"method": method, "time_limit": 4, "workers": workers, "seed": turn}
    with ExitStack() as stack:
        for kind in SEARCHES if method == "auto" else ():
            stack.enter_context(counting(kind))
        row = raw_rows.solved(problem.kind, f"{method} on {workers}", problem, **rules)
    return row | {"core_seconds": round(time.process_time() - start, 2)}, tally


def pair(problem: Any, method: str, turn: int) -> list[raw_rows.Row]:
    """One worker and then two. `auto` mixes very different iterations, so each kind is weighed.

    Its weight is the CPU time that it takes the single worker, if that worker runs it at all.
    """
    (one, alone), (two, both) = (work(problem, method, workers, turn) for workers in (1, 2))
    paces = {kind: seconds / max(count, 1) for kind, (count, seconds) in (both | alone).items()}
    for row, tally in (one, alone), (two, both):
        weighed = sum(count * paces[kind] for kind, (count, _) in tally.items())
        row["work"] = round(weighed, 3) if tally else row["iterations"]
    return [one, two]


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
            rows = [row for turn in turns for row in pair(problem, method, turn)]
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
