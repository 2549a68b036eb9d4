"""A 5 s limit at the largest stated size of each problem, and at a tenth of it.

    python -m benchmarks.limits [--method auto] [--only NAME...]

Each run has a process of its own, whose peak memory includes the data. The time is that of building
the problem and solving it, without any compiling.
"""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import hybridray as hr

rng = np.random.default_rng(0)


def knapsack(rows: int, items: int) -> tuple[Any, ...]:
    weights = rng.integers(1, 1000, (rows, items))
    profits = weights.sum(axis=0) // rows + rng.integers(0, 500, items)
    return hr.Knapsack, profits, weights, weights.sum(axis=1) // 4


def strings(count: int, length: int) -> tuple[Any, ...]:
    return hr.Supersequence, ["".join(rng.choice(list("ACGT"), length)) for _ in range(count)]


def tour(cities: int) -> tuple[Any, ...]:
    steps = rng.integers(1, 1000, (cities, cities))
    return hr.PermutationProblem, cities, lambda order: int(steps[order[:-1], order[1:]].sum())


# Each gives a class and its arguments, at the largest size over the divisor.
CASES: dict[str, Callable[[int], tuple[Any, ...]]] = {
    "qap": lambda k: (hr.QAP, *rng.integers(0, 100, (2, 3000 // k, 3000 // k))),
    "q3ap": lambda k: (hr.Q3AP.from_qap, *rng.integers(0, 100, (2, 128 // k, 128 // k))),
    "q3ap-table": lambda k: (hr.Q3AP, rng.integers(0, 100, (22 if k == 1 else 15,) * 6)),
    "flowshop": lambda k: (hr.FlowShop, rng.integers(1, 100, (5000 // k, 100))),
    "knapsack-long": lambda k: knapsack(5, 100_000 // k),
    "knapsack-full": lambda k: knapsack(50, 100_000 // k),
    "knapsack-deep": lambda k: knapsack(1000, 5000 // k),
    "few-strings": lambda k: strings(8, 32_000 // k),
    "long-strings": lambda k: strings(97, 32_000 // k),
    "many-strings": lambda k: strings(31_250 // k, 100),
    "own": lambda k: tour(2000 // k),
}


def measure(name: str, divisor: int, method: str) -> None:
    make, *arguments = CASES[name](divisor)
    start = time.monotonic()
    problem = make(*arguments)
    building = time.monotonic() - start
    result = hr.solve(problem, method, time_limit=5, workers=2, seed=0)
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"{name}, {problem.describe()}: {building:.1f} + {result.seconds:.1f} s, "
        f"{gigabytes:.1f} GB, {result.status} {result.objective}, bound {result.bound}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--only", nargs="+", default=list(CASES), choices=CASES)
    options = parser.parse_args()
    for case in options.only:
        for share in 1, 10:
            process = multiprocessing.Process(target=measure, args=(case, share, options.method))
            process.start()
            process.join()
