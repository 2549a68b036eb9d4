"""The command `warm`."""

import logging
import sys
import time

import hybridray as hr


def warm() -> None:
    """Compile the kernels for everyday instances now, instead of at their first use."""
    import numpy as np

    from hybridray.methods.registry import METHODS

    print("Compiling kernels. This takes a minute or two.", file=sys.stderr)
    logging.getLogger("hybridray").setLevel(logging.ERROR)  # or each run would say so again
    rng = np.random.default_rng(0)
    tables, weights = rng.integers(0, 100, (2, 12, 12)), rng.integers(1, 1000, (10, 60))
    for problem in (
        hr.QAP(*tables),
        hr.Q3AP.from_qap(*tables),
        hr.read("ta021"),
        hr.Knapsack(weights.sum(axis=0), weights, weights.sum(axis=1) // 2),
        hr.random_strings(4),
    ):
        start = time.monotonic()
        for method, entry in METHODS.items():
            if problem.kind in entry.homes:
                hr.solve(problem, method, iterations=1, workers=1, seed=0, engine="local")
        print(f"{problem.kind}: ready after {time.monotonic() - start:.0f} s", file=sys.stderr)
