"""How good the forecast of a proof's time is, once a tenth of the proof is done.

    python -m benchmarks.forecasts [INSTANCE...]

Each QAP or Q3AP is relabelled and proved on two threads. Times are the prover's CPU seconds.
Every run has its row in `rows/`.
"""

import math
import sys
from typing import Any
from unittest.mock import patch

from published import raw_rows

import hybridray as hr
from benchmarks.relabelling import relabelled
from hybridray.runs.forecast import Forecaster

NAMES = "nug20 nug21 nug22 nug24 nug25 tai20a rou20 bur26a Had12 Nug12c"


def forecast_over_truth(problem: Any) -> tuple[float, float]:
    """The proof's CPU seconds, and the forecast on show after a tenth of them over the truth."""
    shown = []

    def update(forecaster: Any, saved: Any, seconds: float, real: Any = Forecaster.update) -> None:
        shown.append((saved.state.proving_seconds, forecaster.latest))
        real(forecaster, saved, seconds)

    with patch.object(Forecaster, "update", update):
        result = hr.solve(problem, "bb", math.inf, workers=2, seed=0, engine="local")
    assert result.status == "optimal"
    total = shown[-1][0] if shown else math.nan
    done, forecast = next((each for each in shown if each[0] >= total / 10), (0, None))
    return total, (done + forecast.core_seconds) / total if forecast else math.nan


def main() -> None:
    for name in sys.argv[1:] or NAMES.split():
        total, ratio = forecast_over_truth(relabelled(name, 0)[0])
        raw_rows.save("forecasts", [raw_rows.measured(name, "bb", seconds=total, forecast=ratio)])
        print(f"{name}: {total:.1f} CPU s, forecast {ratio:.2f} of that", flush=True)


if __name__ == "__main__":
    main()
