"""How often a parent lets its children report."""

import time

SHORTEST_PAUSE = 0.05  # seconds
BUSY = 0.3  # the share of its time that a parent is to spend on letters


class Pacer:
    """Stretches the pause with the number of children and the measured price of a letter.

    Children fill a longer pause with more slices, so no search time is lost.
    """

    def __init__(self) -> None:
        self.pause = SHORTEST_PAUSE
        self._price = 0.0005  # CPU seconds for one letter, Ray's own work included
        self._letters, self._since = 0, time.process_time()

    def count_letter(self) -> None:
        self._letters += 1

    def review(self, children: int, measure: bool) -> None:
        """A parent that also computes cannot measure, and keeps the first guess."""
        now = time.process_time()
        if measure and self._letters >= 100:
            self._price += ((now - self._since) / self._letters - self._price) / 2
        self._letters, self._since = 0, now
        self.pause = max(SHORTEST_PAUSE, children * self._price / BUSY)
