"""The user's own explorer, as a walk."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Candidate, Genes
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model


class UserExplorer(NamedTuple):
    name: str
    step: Callable[[Any, np.random.Generator], Any]
    evaluate: Callable[[Any], Any]  # the problem's own, which refuses what is no solution


class UserWalk:
    stride = 20

    def __init__(self, model: Model, user_explorer: UserExplorer, rng: np.random.Generator) -> None:
        self._model, self._explorer, self._rng = model, user_explorer, rng

    def restart(self, genes: Genes) -> None:
        self._current = self._best = self._model.candidate(genes)

    def advance(self, steps: int) -> int:
        model, (name, step, evaluate) = self._model, self._explorer
        for made in range(steps):
            if model.time_is_up():
                return made
            solution = step(model.decode(self._current.genes), self._rng)
            try:
                evaluate(solution)
            except InputError as error:
                raise InputError(f"the explorer {name} returned no solution: {error}") from None
            self._current = model.candidate(model.encode(solution))
            self._best = min(self._best, self._current, key=lambda each: each.cost)
        return steps

    def current(self) -> Candidate:
        return self._current

    def best(self) -> Candidate:
        return self._best
