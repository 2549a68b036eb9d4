"""Certificates: their sizes, and the times to solve, to write and to check.

    python -m benchmarks.certificates [NAME ...]

Each instance is relabelled, and has three runs. Writing and checking together are to take at most
20 times as long as the plain proof, or 10 s. Every run has its row in `rows/`.
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from published import certificates, raw_rows

import hybridray as hr
from benchmarks.relabelling import relabelled

SHOPS = [f"ta{number:03}" for number in (*range(1, 21), 25, 30)]
NAMES = [*SHOPS, "mknapcb1", "mknapcb4", "had16", "nug18", "nug20", "chr22b", "lipa30b"]


def instance(name: str, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    if name.startswith("ta0"):
        return hr.FlowShop(rng.permutation(hr.read(name).times))
    if name.startswith("mknap"):
        first = hr.read(next(Path(os.environ["HYBRIDRAY_DATA"]).rglob(f"{name}.*")), select=1)
        order = rng.permutation(len(first.profits))
        return hr.Knapsack(first.profits[order], first.weights[:, order], first.capacities)
    return relabelled(name, seed)[0]


def run(name: str, seed: int, path: Path) -> raw_rows.Row:
    problem, options = instance(name, seed), dict[str, Any](workers=2, time_limit=600, seed=seed)
    plain = hr.solve(problem, engine="local", **options)
    result = hr.solve(problem, engine="local", certificate=path, **options)
    if not result.certified:
        raise SystemExit(f"{name}: {result.uncertified}")
    figures = {
        key.removeprefix("certificate_"): value
        for key, value in result.stats.items()
        if key.startswith("certificate_")
    }
    row = raw_rows.measured(name, "auto", seed, solve_seconds=plain.seconds, **figures)
    return row | {"objective": result.objective}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in "ta002", "mknapcb1", "had16":  # loads the kernels
            run(name, 0, Path(folder, "proof"))
        for name in sys.argv[1:] or NAMES:
            raw_rows.save("certificates", [run(name, k, Path(folder, "proof")) for k in range(3)])
    print(certificates.table().to_string(index=False))
