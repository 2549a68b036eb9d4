"""The time of a run, and the signals that end it."""

import ctypes
import logging
import signal
import threading
import time
from functools import cache
from types import FrameType
from typing import Any, Self

from hybridray.problems.kernels.compiling import CompileWatch

log = logging.getLogger("hybridray")

REPEAT_SECONDS = 0.1  # a signal that comes again sooner was passed on by a wrapper, not by a person


class Clock:
    """Runs from the start of the call, but stands still while kernels are compiled.

    While it is entered, Ctrl-C or SIGTERM only sets `interrupted`, so that no state is left half
    changed. A second Ctrl-C raises KeyboardInterrupt, for a function that hangs. So does the first
    during a compilation, which would be too long to wait for.
    """

    terminated = False  # a run took SIGTERM in the process's stead, so no further one may start

    def __init__(self, start: float, foreign_code: bool = False) -> None:
        """`foreign_code` says that the run calls the user's code, which may be compiled."""
        self._start, self._foreign_code = start, foreign_code
        self._interrupted_at: float | None = None
        self._compiling = CompileWatch(_announce)
        self._handlers: dict[int, Any] = {}

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start - self._compiling.seconds

    @property
    def interrupted(self) -> bool:
        return self._interrupted_at is not None

    def has_reached(self, limit: float) -> bool:
        """Whether the time is up, or the run was interrupted."""
        return self.interrupted or self.seconds >= limit

    def __enter__(self) -> Self:
        if Clock.terminated:
            raise SystemExit(0)
        self._compiling.start()
        if threading.current_thread() is threading.main_thread():
            for number in [signal.SIGINT, *[signal.SIGTERM] * _ends_process(signal.SIGTERM)]:
                self._handlers[number] = signal.signal(number, self._interrupt)
            self._arm()
        return self

    def __exit__(self, *_: object) -> None:
        self._compiling.stop()
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        now, first = time.monotonic(), self._interrupted_at
        self._interrupted_at = first or now
        self._arm()
        if number == signal.SIGTERM and self._handlers[number] is not signal.default_int_handler:
            Clock.terminated = True
        insists = number == signal.SIGINT and first and now > first + REPEAT_SECONDS
        if insists or self._compiling.depth:
            raise KeyboardInterrupt

    def _arm(self) -> None:
        """Python cannot handle a signal while compiled code hangs on this thread.

        So the handler is set for one signal only. If Python does not get to set it again, the next
        Ctrl-C has its default effect, and ends the process.
        """
        one_shot = getattr(ctypes.pythonapi, "sysv_signal", None)  # the C library's, on Linux
        if self._foreign_code and one_shot:
            signal.signal(signal.SIGINT, self._interrupt)
            handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(
                ("PyOS_getsig", ctypes.pythonapi)
            )
            one_shot(signal.SIGINT, ctypes.c_void_p(handler(signal.SIGINT)))


def _ends_process(number: int) -> bool:
    """Whether a signal's handler is the default, ours, or Ray's. The user's own is left alone."""
    handler = signal.getsignal(number)
    from_ray = str(getattr(handler, "__module__", "")).startswith("ray.")
    return from_ray or handler in (signal.SIG_DFL, signal.default_int_handler)


@cache  # once in a process is enough
def _announce() -> None:
    log.warning("Compiling kernels. This happens once, and does not count against the time limit.")
