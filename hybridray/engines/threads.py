"""Runs workers' turns on threads."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from hybridray.actors.actor import Actor


class Turn:
    """A few slices of one worker. Nothing else touches the worker until its turn is collected."""

    def __init__(self, worker: Actor, slices: int, stopping: Callable[[], bool]) -> None:
        self.worker, self._slices, self._stopping = worker, slices, stopping
        self.busy = False  # whether it had anything to do
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            for _ in range(self._slices):
                if self._stopping() or not self.worker.step():
                    return
                self.busy = True
                if self.worker.has_news() or self.worker.role.urgent():
                    return
        except BaseException as error:
            self.error = error


class TurnPool:
    """With no threads, the caller runs each turn as it collects it.

    The standard executor waits for its threads at exit, which a function that hangs would block.
    """

    def __init__(self, threads: int, in_order: bool) -> None:
        """`in_order` collects turns as they were started, whichever ends first."""
        self.running: deque[Turn] = deque()
        self._in_order = in_order
        self._waiting: SimpleQueue[Turn | None] = SimpleQueue()
        self._ending: SimpleQueue[Turn] = SimpleQueue()
        self._ended: set[Turn] = set()
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(threads)]
        for thread in self._threads:
            thread.start()

    def start(self, turn: Turn) -> None:
        self.running.append(turn)
        if self._threads:
            self._waiting.put(turn)

    def collect(self, seconds: float) -> Turn | None:
        """The next turn that has ended, or None if none does in time."""
        if not self._threads:
            self.running[0].run()
            return self.running.popleft()
        with suppress(Empty):
            while self.running[0] not in self._ended:
                turn = self._ending.get(timeout=max(seconds, 0))
                if not self._in_order:
                    self.running.remove(turn)
                    return turn
                self._ended.add(turn)
            self._ended.remove(self.running[0])
            return self.running.popleft()
        return None

    def close(self, seconds: float) -> None:
        """Waits so long for the threads, and leaves behind any that hangs."""
        deadline = time.monotonic() + seconds
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def _serve(self) -> None:
        while turn := self._waiting.get():
            turn.run()
            self._ending.put(turn)
