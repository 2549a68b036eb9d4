"""Notices when numba compiles, as opposed to loading from its cache."""

import time
from collections.abc import Callable
from typing import Any

from numba.core import event

_EVENTS = "numba:compile", "hybridray:wait"


class CompileWatch(event.Listener):
    """Counts and times compilations, between `start` and `stop`."""

    def __init__(self, announce: Callable[[], None] | None = None) -> None:
        self._ended = 0.0  # seconds, in compilations that are over
        self.depth = 0
        self._announce, self._count, self._since = announce, 0, 0.0

    @property
    def seconds(self) -> float:
        """So far: another thread may be compiling just now."""
        return self._ended + (time.monotonic() - self._since if self.depth else 0)

    def start(self) -> None:
        for kind in _EVENTS:
            event.register(kind, self)

    def stop(self) -> None:
        for kind in _EVENTS:
            event.unregister(kind, self)

    def take_count(self) -> int:
        count, self._count = self._count, 0
        return count

    def on_start(self, happening: Any) -> None:
        if self._announce and _is_kernel(happening):
            self._announce()
            self._announce = None
        if not self.depth:
            self._since = time.monotonic()
        self.depth += 1
        self._count += _is_kernel(happening)

    def on_end(self, happening: Any) -> None:
        if self.depth == 1:
            self._ended += time.monotonic() - self._since
        self.depth = max(0, self.depth - 1)  # one may have begun before `start`


def _is_kernel(happening: Any) -> bool:
    options = getattr((happening.data or {}).get("dispatcher"), "targetoptions", {})
    return happening.kind == _EVENTS[0] and options.get("nogil", False)
