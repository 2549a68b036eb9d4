"""An iterated local search: a random exchange, and then insertions for as long as they help."""

import numpy as np

from hybridray.extending import Candidate, Model, kernel


class KickAndDescend:
    def __init__(self, model: Model, wins: np.ndarray, rng: np.random.Generator) -> None:
        self._model, self._wins, self._rng = model, wins, rng
        self.stride = max(1, 10**7 // (30_000 + 10 * len(wins) ** 2))  # steps in about 10 ms
        _descend(wins, model.random(rng))  # compiles now, and not in a timed slice

    def restart(self, genes: np.ndarray) -> None:
        self._best = self._model.candidate(genes)

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            order = self._best.genes.copy()
            places = self._rng.integers(len(order), size=2)
            order[places] = order[places[::-1]]
            _descend(self._wins, order)
            self._best = min(self._model.candidate(order), self._best, key=lambda each: each.cost)

    def best(self) -> Candidate:
        return self._best

    current = best


@kernel
def _descend(wins: np.ndarray, order: np.ndarray) -> None:
    """Moves a team up the ranking wherever that removes upsets."""
    improved = True
    while improved:
        improved = False
        for old in range(1, len(order)):
            team, change, least, new = order[old], 0, 0, old
            for place in range(old - 1, -1, -1):
                change += wins[order[place], team] - wins[team, order[place]]
                if change < least:
                    least, new, improved = change, place, True
            for place in range(old, new, -1):
                order[place] = order[place - 1]
            order[new] = team
