"""Progress on standard error: one live line on a terminal, plain lines elsewhere."""

import math
import sys
import time

from hybridray.problems.core.shares import percent, rough_range
from hybridray.runs.result import Result, gap


class Progress:
    def __init__(self) -> None:
        self._live = None
        self._shown_at = -math.inf
        self._news = False
        self._last = (0.0, 0)
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            self._live = Live(console=Console(stderr=True), transient=True, auto_refresh=False)

    def due(self, improved: bool) -> bool:
        self._news |= improved
        pause = 0.2 if self._live else 1 if self._news else 10
        return time.monotonic() > self._shown_at + pause

    def show(self, result: Result) -> None:
        (then, before), self._last = self._last, (result.search_seconds, result.iterations)
        found = result.objective is not None
        parts = [
            f"{result.seconds:7.1f} s",
            f"best {result.objective}" if found else "no solution yet",
        ]
        if found and result.best_known is not None:
            parts.append(against_best_known(result))
        if result.gap is not None:
            parts.append(f"gap {percent(result.gap)}")
        if result.seconds_left_range:
            parts.append(f"proof in {rough_range(result.seconds_left_range)}")
        if result.search_seconds > then and result.iterations > before:
            parts.append(
                f"{short((result.iterations - before) / (result.search_seconds - then))} it/s"
            )
        self.say("  ".join([*parts, result.engine]))

    def say(self, line: str) -> None:
        self._shown_at, self._news = time.monotonic(), False
        if self._live:
            self._live.start()
            self._live.update(line, refresh=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._live:
            self._live.stop()


def against_best_known(result: Result) -> str:
    assert result.objective is not None
    assert result.best_known is not None
    if result.objective == result.best_known:
        return "(the best known)"
    side = "above" if result.objective > result.best_known else "below"
    return f"({gap(result.best_known, result.objective):.3%} {side} the best known)"


def short(count: float) -> str:
    """Such as 1.25M."""
    for size, letter in (1e9, "G"), (1e6, "M"), (1e3, "k"):
        if count >= 0.9995 * size:
            return f"{count / size:.3g}{letter}"
    return f"{count:.3g}"
