"""All bags merged into one. Its optimum is a bound, and often its items can be packed."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack.problem import Knapsack

WALKED = 6  # slices of local search before the tree, and then one in so many


def merged(model: Any) -> Knapsack:
    f, out = model.form, model.out
    fixed = dict.fromkeys(np.flatnonzero(~f.allowed[:, out]).tolist(), 1)
    fixed |= dict.fromkeys(np.flatnonzero(~f.allowed[:, :out].any(axis=1)).tolist(), 0)
    common = np.gcd.reduce(f.sizes, axis=0).clip(1)
    capacities = (f.capacities[:out] // common * common).sum(axis=0)
    return Knapsack(model.profits, f.sizes.T, capacities, fixed=fixed, **model.logic._asdict())


def can_merge(model: Any) -> bool:
    """Not if that knapsack is beyond the limits of one, or has nothing left to decide."""
    try:
        program = merged(model).program
    except InputError:
        return False
    return 1 < (program.high > program.low).sum() <= 5000


class Surrogate:
    """A `Relaxation`. It searches that knapsack's own tree, all by itself."""

    slices = 1.0

    def __init__(self, model: Any) -> None:
        self._inner, self._size, self._ceiling = merged(model).model(), model.size, model.ceiling
        inner, rng = self._inner, np.random.default_rng(0)
        self._best = inner.candidate(inner.opening(rng))
        self._steps, self.settled = 0, not inner.size
        if inner.size:
            prover = inner.prover()  # type: ignore[attr-defined]
            self._walk, self._tree = inner.walk(inner.walks[0], rng), prover.tree()
            self._walk.restart(self._best.genes)
            self._last = tuple(radix - 1 for radix in prover.radices())

    def chosen(self) -> Array:
        """[item]: in the best solution so far."""
        return np.isin(np.arange(self._size), self._inner.decode(self._best.genes))

    def step(self) -> Cost | None:
        self._steps += 1
        if self.settled:
            return None
        if self._steps <= WALKED or not self._steps % WALKED:
            self._walk.advance(self._walk.stride)
            self._best = min(self._best, self._walk.best(), key=lambda each: each.cost)
            return None
        limit = min(self._best.cost, self._inner.ceiling)
        if self._steps == WALKED + 1:
            self._tree.freeze(limit)
            self._tree.begin((0,) * len(self._last), self._last)
        self._best = self._tree.search(limit, 2**62)[1] or self._best
        open_bounds = [row.bounds.min().item() for row in self._tree.pending()]
        bound, self.settled = min([self._best.cost, *open_bounds]), not open_bounds
        return (
            self._ceiling if bound >= self._inner.ceiling else -self._inner.units.objective(bound)
        )
