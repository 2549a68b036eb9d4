"""Spares a slow cost function the calls whose answer a run already has."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

from hybridray.problems.core.components import Array

WORTH_KEEPING = 0.001  # seconds for a call
MOST_KEPT = 256


class Recall:
    """The cost function, for the length of one run: the user's data may change between runs.

    A new best order is rated by the search, by its check and for its file, but costs one call.
    """

    def __init__(self, function: Callable[[Array], Any]) -> None:
        self._function = function
        self._values: dict[bytes, Any] = {}
        self._calls, self._quickest = 0, math.inf

    def __call__(self, order: Array) -> Any:
        key = order.tobytes()
        if (value := self._values.get(key)) is not None:
            return value
        start = perf_counter()
        value = self._function(order)
        seconds = perf_counter() - start
        self._calls, self._quickest = self._calls + 1, min(self._quickest, seconds)
        if seconds > WORTH_KEEPING:
            if len(self._values) >= MOST_KEPT:
                self._values = {}
            self._values[key] = value
        return value

    @property
    def has_kept_any(self) -> bool:
        return bool(self._values)

    @property
    def seconds(self) -> float:
        """What a call takes at the least. The first says nothing, as it may compile or load."""
        return self._quickest if self._calls > 1 else 0
