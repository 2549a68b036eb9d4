"""Whether the range on show after a tenth of a proof holds the CPU time that was really left.

    python -m benchmarks.forecasts [NAME...]

Each instance is proved by `auto` on two threads. A name is QAPLIB's or Mehdi et al.'s, which is
relabelled, or that of a random instance: shop-JOBS-MACHINES-SEED, knapsack-ITEMS-ROWS-SEED or
qap-SIZE-LARGEST_ENTRY-SEED. Every proof of 10 to 40 s has its row in `rows/`. With no name, those
that have one are run again.
"""

import sys
from typing import Any
from unittest.mock import patch

import numpy as np
from published import raw_rows

import hybridray as hr
from benchmarks.relabelling import relabelled
from hybridray.runs.forecast import Forecaster

LEAST_SECONDS, MOST_SECONDS = 10, 40


def instance(name: str) -> Any:
    kind, *numbers = name.split("-")
    if not numbers:
        return relabelled(name, 1)[0]
    size, rows, seed = map(int, numbers)
    rng = np.random.default_rng(seed)
    if kind == "shop":
        return hr.FlowShop(rng.integers(1, 100, (size, rows)))
    if kind == "qap":
        halves = np.triu(rng.integers(0, rows + 1, (2, size, size)), 1)
        return hr.QAP(*(halves + halves.swapaxes(1, 2)))
    weights = rng.integers(1, 1000, (rows, size))
    profits = weights.sum(axis=0) // rows + rng.integers(0, 500, size)
    return hr.Knapsack(profits, weights, weights.sum(axis=1) // 2)


def measure(name: str) -> raw_rows.Row:
    """The figures are CPU seconds of the prover."""
    shown = []

    def update(forecaster: Any, saved: Any, seconds: float, real: Any = Forecaster.update) -> None:
        shown.append((saved.state.proving_seconds, forecaster.latest))
        real(forecaster, saved, seconds)

    with patch.object(Forecaster, "update", update):
        result = hr.solve(instance(name), "auto", MOST_SECONDS, workers=2, seed=0, engine="local")
    total = shown[-1][0] if shown else 0
    done, forecast = next((each for each in shown if each[0] >= total / 10), (0, None))
    low, high = forecast.around(forecast.core_seconds) if forecast else (None, None)
    figures = {"seconds": result.seconds, "left": total - done, "low": low, "high": high}
    return raw_rows.measured(name, "auto", status=result.status, **figures)


def main() -> None:
    for name in sys.argv[1:] or [key[0] for key in raw_rows.read("forecasts")]:
        print(row := measure(name), flush=True)
        if row["status"] == "optimal" and row["seconds"] >= LEAST_SECONDS:
            raw_rows.save("forecasts", [row])


if __name__ == "__main__":
    main()
