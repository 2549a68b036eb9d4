"""The time of a run, and Ctrl-C."""

import logging
import signal
import threading
import time
from functools import cache
from types import FrameType
from typing import Any, Self

from hybridray.problems.kernels.compiling import CompileWatch

log = logging.getLogger("hybridray")


class Clock:
    """Runs from the start of the call, but stands still while kernels are compiled.

    While it is entered, Ctrl-C only sets `interrupted`, so that no state is left half changed. It
    still raises KeyboardInterrupt during a compilation, which would be too long to wait for.
    """

    def __init__(self, start: float) -> None:
        self.interrupted = False
        self._start = start
        self._compiling = CompileWatch(_announce)
        self._handlers: dict[int, Any] = {}

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start - self._compiling.seconds

    def __enter__(self) -> Self:
        self._compiling.start()
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGINT, signal.SIGTERM:
                if (
                    number == signal.SIGINT
                    or signal.getsignal(number) is signal.default_int_handler
                ):
                    self._handlers[number] = signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        self._compiling.stop()
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self.interrupted = True
        if self._compiling.depth:
            raise KeyboardInterrupt


@cache  # once in a process is enough
def _announce() -> None:
    log.warning("Compiling kernels. This happens once, and does not count against the time limit.")
