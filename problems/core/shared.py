"""What lets one model serve all the workers of a run, on threads and in Ray actors."""

import copy
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self


class SharedByWorkers:
    """It reaches the actors through Ray's object store, so its arrays are read-only.

    Each worker has a shallow copy, so scratch arrays belong in cached properties.
    """

    holds_gil = False  # its slices run as Python, so that threads gain nothing
    shares_memory = False  # its workers exchange so much that one machine is best left to threads

    # The run sets these. Only if it need not repeat may the clock decide more than its end.
    time_is_up: Callable[[], bool] = staticmethod(lambda: False)
    repeatable = True
    user_explorers: Mapping[str, Any] = {}  # by name

    def __getstate__(self) -> dict[str, Any]:
        """Without this process's clock and cached properties. No run on Ray has to repeat."""
        return {
            name: value
            for name, value in list(vars(self).items())
            if name != "time_is_up"
            and not isinstance(getattr(type(self), name, None), cached_property)
        } | {"repeatable": False}

    def for_worker(self) -> Self:
        """A copy that shares the data, but has scratch of its own, as it would in a Ray actor."""
        own = copy.copy(self)
        own.time_is_up, own.repeatable = self.time_is_up, self.repeatable
        return own
