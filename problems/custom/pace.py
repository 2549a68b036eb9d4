"""Keeps the time limit around functions of any speed, without letting the clock steer a search."""

from collections.abc import Iterator
from time import monotonic

from hybridray.problems.core.model import Model

PART, SLICE = 0.02, 0.1  # seconds between looks at the clock, and for a slice that may pause


class Pace:
    """Splits a run of calls into parts. How they are split changes nothing but when it can end."""

    def __init__(self, model: Model) -> None:
        self._model, self._calls = model, 1

    def parts(self, calls: int, pausable: bool = True) -> Iterator[tuple[int, int]]:
        """Ranges that cover these calls, unless the time is up or a pausable slice grows long."""
        first, began = 0, monotonic()
        now = began
        while first < calls and not self._model.time_is_up():
            last = min(first + self._calls, calls)
            yield first, last
            before, now = now, monotonic()
            fitting = int((last - first) * PART / (now - before + 1e-9))
            self._calls = max(1, min(fitting, max(self._calls, 4 * (last - first))))
            first = last
            if pausable and self.is_long(began):
                return

    def is_long(self, began: float) -> bool:
        """Whether a slice should pause. In a run that must repeat, none does."""
        return not self._model.repeatable and monotonic() - began > SLICE
