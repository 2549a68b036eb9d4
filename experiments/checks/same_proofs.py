"""Seeded proofs in each of the trees. Every CPU must print the same optima and node counts.

python -m checks.same_proofs > here.txt
NUMBA_CPU_NAME=generic python -m checks.same_proofs | diff here.txt -
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hybridray as hr


def proofs() -> Iterator[tuple[str, Any, dict[str, str]]]:
    rng = np.random.default_rng(0)
    flow, distance = (table + table.T for table in rng.integers(0, 10, (2, 8, 8)))
    weights, times = rng.integers(1, 1000, (5, 40)), rng.integers(1, 100, (11, 6))
    profits = weights.sum(0) // 5 + rng.integers(0, 500, 40)
    yield "flow shop", "ta011", {}
    yield "flow time", hr.FlowShop(times, objective="flowtime"), {}
    yield "QAP", "tai12a", {"bound": "gilmore-lawler"}
    yield "QAP, RLT", "tai15a", {"bound": "rlt"}
    yield "QAP, floats", hr.QAP(*rng.random((2, 10, 10))), {"bound": "rlt"}
    yield "Q3AP", hr.Q3AP.from_qap(flow[:7, :7], distance[:7, :7]), {"bound": "axial"}
    yield "Q3AP, RLT", hr.Q3AP.from_qap(flow, distance), {"bound": "rlt"}
    yield "knapsack", hr.Knapsack(profits, weights, weights.sum(1) // 2), {}
    yield "supersequence", hr.random_strings(4, [12] * 6), {}


if __name__ == "__main__":
    for name, problem, params in proofs():
        # The limit on iterations is out of reach, but keeps the clock from steering anything.
        result = hr.solve(problem, "bb", iterations=10**12, workers=1, seed=0, params=params)
        print(f"{name}: {result.status} {result.objective!r} in {result.nodes} nodes", flush=True)
