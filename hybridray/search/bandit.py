"""Shares effort among options by how well each has done of late."""

import numpy as np


class Bandit:
    """Probability matching on fading means. Every option keeps some chance."""

    def __init__(self, options: int, rng: np.random.Generator, memory: float = 40) -> None:
        self._rng, self._fade = rng, 1 - 1 / memory
        self._rewards, self._counts = np.zeros(options), np.zeros(options)

    def chances(self) -> np.ndarray:
        means = (self._rewards + 0.5) / (self._counts + 1)
        weights = (means / means.max()) ** 6
        return 0.88 * weights / weights.sum() + 0.12 / len(weights)

    def choose(self) -> int:
        return int(self.chances()[:-1].cumsum().searchsorted(self._rng.random(), "right"))

    def reward(self, option: int, value: float) -> None:
        """A value from 0 to 1."""
        self._rewards[option] = self._fade * self._rewards[option] + value
        self._counts[option] = self._fade * self._counts[option] + 1
