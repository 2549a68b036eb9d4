"""`auto` beside SciPy's FAQ with restarts, on relabelled QAPs, for 10 s each on one core.

    python -m benchmarks.qap_peers

It needs scipy. Every run has its row in `rows/`.
"""

import itertools
import time
from typing import Any

import numpy as np
from published import raw_rows
from scipy.optimize import quadratic_assignment

from benchmarks.relabelling import relabelled
from hybridray.problems.core.blas import one_thread

NAMES = "tai50a", "sko100a", "tai100b", "tai150b", "dre56"
SECONDS = 10


@one_thread()
def faq(problem: Any, seed: int) -> int:
    tables = problem.flow * 1.0, problem.distance * 1.0
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    values, end = [], time.monotonic() + SECONDS
    while time.monotonic() < end:
        values.append(problem.evaluate(quadratic_assignment(*tables, options=options).col_ind))
    return min(values)


def main() -> None:
    for name, seed in itertools.product(NAMES, range(3)):
        problem, best = relabelled(name, seed)
        rules = {"time_limit": SECONDS, "target": best, "workers": 1, "seed": seed}
        rows = [
            raw_rows.solved(name, "auto", problem, **rules),
            raw_rows.measured(name, "FAQ", seed, objective=faq(problem, seed), seconds=SECONDS),
        ]
        raw_rows.save("qap_peers", [row | {"best_known": best} for row in rows])
        gaps = (f"{row['label']} {row['objective'] / best - 1:+.3%}" for row in rows)
        print(f"{name}, seed {seed}:", ", ".join(gaps), flush=True)


if __name__ == "__main__":
    main()
