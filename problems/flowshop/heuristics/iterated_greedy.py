"""Iterated greedy (Ruiz and Stützle, 2007), over any of the ways to rate `moves`."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.flowshop.heuristics.moves import Moves, shift
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import RandomState, below, random_state, uniform

CURRENT, BEST, TRIAL = range(3)
FIRST_ROUND, GROWTH = 10, 1.35  # steps for each job, and how much longer each next round is


class Orders(NamedTuple):
    """Where a walk stands."""

    jobs: Genes  # [CURRENT, BEST or TRIAL, position]
    costs: Array  # [CURRENT, BEST or TRIAL]
    random: RandomState


class Greedy(NamedTuple):
    origins: Genes  # [job]: scratch, for where it was taken out
    removed: int
    temperature: float
    thorough: bool
    reach: int
    most_ratings: int


@inline
def iterate(insert: Any, descend: Any, state: Any, o: Orders, g: Greedy, steps: int) -> None:
    """A step takes out some jobs, puts each back at its best, and descends to a local optimum."""
    trial, jobs = o.jobs[TRIAL], o.jobs.shape[1]
    for _ in range(steps):
        copy(o, CURRENT, TRIAL)
        for count in range(jobs, jobs - g.removed, -1):
            old = below(o.random, count)
            g.origins[trial[old]] = old
            shift(trial, old, count - 1)
        if g.thorough and jobs > g.removed:
            descend(state, trial, jobs - g.removed, o.random, g.most_ratings)
        for count in range(jobs - g.removed + 1, jobs + 1):
            origin = g.origins[trial[count - 1]]
            low, high = max(0, origin - g.reach), min(count - 1, origin + g.reach)
            insert(state, trial, count, low, high, low + below(o.random, high - low + 1))
        o.costs[TRIAL] = descend(state, trial, jobs, o.random, g.most_ratings)
        settle(o, g.temperature)


@inline
def settle(o: Orders, temperature: float) -> None:
    """Accepts the trial by Metropolis' rule."""
    if o.costs[TRIAL] - o.costs[CURRENT] <= -temperature * np.log1p(-uniform(o.random)):
        copy(o, TRIAL, CURRENT)
    if o.costs[TRIAL] < o.costs[BEST]:
        copy(o, TRIAL, BEST)


@inline
def copy(o: Orders, source: int, target: int) -> None:
    o.costs[target] = o.costs[source]
    for position in range(o.jobs.shape[1]):
        o.jobs[target, position] = o.jobs[source, position]


class OrderWalk:
    """The part of a `Walk` that all those over `Orders` share."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._model = model
        jobs = np.zeros((3, model.size), np.int32)
        self._orders = Orders(jobs, np.zeros(3, np.int64), random_state(rng))

    def restart(self, genes: Genes) -> None:
        self._orders.jobs[:], self._orders.costs[:] = genes, self._model.cost(genes)

    def current(self) -> Candidate:
        return Candidate(int(self._orders.costs[CURRENT]), self._orders.jobs[CURRENT].copy())

    def best(self) -> Candidate:
        return Candidate(int(self._orders.costs[BEST]), self._orders.jobs[BEST].copy())


class IteratedGreedy(OrderWalk):
    """The temperature is given in tenths of `unit`, the cost of a delay by a mean operation.

    With `thorough`, the jobs that are left also descend before the others come back. With `heat`,
    the walk goes in ever longer rounds, each from its best solution, in which it cools from that
    multiple of the temperature.
    """

    def __init__(
        self,
        model: Model,
        moves: Moves,
        unit: float,
        rng: np.random.Generator,
        removed: int = 4,
        temperature: float = 0.4,
        thorough: bool = False,
        heat: float = 1.0,
    ) -> None:
        super().__init__(model, rng)
        self._moves, self._heat = moves, heat
        self._round, self._done = FIRST_ROUND * model.size, 0  # steps
        self._greedy = Greedy(
            np.zeros(model.size, np.int32),
            min(removed, model.size),
            temperature * unit / 10,
            thorough,
            moves.reach,
            moves.most_ratings,
        )
        ratings = 6 + 2 * moves.ratings * (1 + thorough)
        self.stride = max(1, 10**7 // (1000 + moves.effort * ratings))
        self.advance(0)

    def advance(self, steps: int) -> None:
        if self._heat > 1 and self._done >= self._round:
            self._round, self._done = int(GROWTH * self._round), 0
            self.restart(self.best().genes)
        temperature = self._greedy.temperature * self._heat ** (1 - self._done / self._round)
        greedy = self._greedy._replace(temperature=temperature)
        self._moves.iterate(self._moves.state, self._orders, greedy, steps)
        self._done += steps
