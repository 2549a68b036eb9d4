"""How often a parent lets its children report."""

import time
from collections.abc import Callable

from hybridray.actors.actor import Actor

# Seconds between reports: just after something has happened, and when nothing has. A message costs
# its two ends a millisecond or so, which workers on the same machine would feel.
HURRIED, CALM = 0.03, 0.3
BUSY = 0.3  # the share of its time that a parent with many children is to spend on messages


def next_report(actor: Actor, pause: float) -> tuple[float, bool]:
    """How long after its last report an actor sends the next, and whether that one is urgent."""
    if actor.role.urgent():
        return 0, actor.has_news() or not actor.role.in_lockstep()
    return (pause / 10, True) if actor.has_news() else (pause, False)


class Pacer:
    """Stretches the pause with the number of children and the measured price of a message.

    Children fill a longer pause with more slices, so no search time is lost.
    """

    def __init__(self, price: float = 0.001, now: Callable[[], float] = time.monotonic) -> None:
        """`price` is a first guess at the CPU seconds for one message, Ray's own work included."""
        self._price, self._now = price, now
        self._floor = 0.0
        self._messages, self._since = 0, time.process_time()
        self._hurried_at = self._now()

    @property
    def pause(self) -> float:
        return max(self._floor, HURRIED if self._now() < self._hurried_at + CALM * 1.5 else CALM)

    def count_message(self, urgent: bool, children: int) -> None:
        self._messages += 1
        self._floor = children * self._price / BUSY
        if urgent:
            self._hurried_at = self._now()

    def measure(self) -> None:
        """Only for a parent that does nothing else."""
        now = time.process_time()
        if self._messages >= 100:
            self._price += ((now - self._since) / self._messages - self._price) / 2
        self._messages, self._since = 0, now
