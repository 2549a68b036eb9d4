"""A memetic algorithm over short walks, which learns on the way which walks suit the instance."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.migration import Migrant
from hybridray.actors.role import Role
from hybridray.problems.core.components import Candidate, Scheduled
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.bandit import Bandit
from hybridray.search.gene_pool import GenePool


class Epoch(NamedTuple):
    """The first epoch. Each later one has about twice the work."""

    population: int
    depth: float  # steps of each walk, as a multiple of n
    generations: int = 25  # children for each member
    spacing: float = 0.4  # at the start of an epoch; it falls to 0
    growth: float = 1.4  # of the population; the depth makes up the rest


class MemeticSearch(Role):
    """Works in epochs that start afresh and double, so it needs no time limit to plan by.

    Late in an epoch it takes in migrants: the best from other workers.
    """

    def __init__(
        self, context: Context, walks: Sequence[tuple[str, Mapping[str, Any]]], first_epoch: Epoch
    ) -> None:
        super().__init__(context)
        self._model, self._first = cast(PermutationModel, context.model), first_epoch
        self._key, self._names = f"{context.name} memetic", [name for name, _ in walks]
        self._walks = [
            context.model.walk(name, context.rng, **settings) for name, settings in walks
        ]
        self._plans = [walk.plan if isinstance(walk, Scheduled) else None for walk in self._walks]
        self._bandit = Bandit(len(walks), context.rng)
        self._recent: deque[float] = deque(maxlen=30)  # the costs of the latest children
        self._arm = self._steps_left = 0
        self.results: dict[int, float] = {}  # the best child's cost, by epoch, once that has ended
        members = context.saved.pool(self._key) or [context.best]
        self._begin(int(context.saved.notes.get(f"{self._key} epoch", 0)), members)
        self._born = int(context.saved.notes.get(f"{self._key} children", 0))

    def step(self) -> bool:
        context, effort = self.context, 0.0
        while effort < 1 and not context.finished:
            if not self._steps_left:
                self._conceive()
                effort += 0.02
            walk = self._walks[self._arm]
            steps, cut_short = context.run(walk.advance, min(walk.stride, self._steps_left))
            self._steps_left -= steps
            effort += 1 if cut_short else steps / walk.stride
            context.offer(child := walk.best(), self._names[self._arm])
            if not self._steps_left:
                self._deliver(child)
        return True

    def write(self, report: Message) -> None:
        self.context.save_pool(self._key, self._pool.members)
        self.context.save_note(f"{self._key} epoch", self.epoch)
        self.context.save_note(f"{self._key} children", self._born)
        if self._progress > 0.8 and self._pool.members:
            report.put(Migrant(min(self._pool.members, key=lambda each: each.cost)))

    def read(self, reply: Message) -> None:
        if (migrant := reply.get(Migrant)) and self._progress > 0.8:
            self._pool.add(migrant.candidate, self._spacing)

    def describe(self) -> str:
        return f"epoch {self.epoch}, mostly {self._names[self._bandit.chances().argmax()]}"

    def work(self, epoch: int) -> int:
        """Roughly the steps of an epoch, as a multiple of n."""
        first = self._first
        return int(first.population * first.generations * first.depth) << epoch

    @property
    def _progress(self) -> float:
        return self._born / (self._first.generations * self._pool.size)

    @property
    def _spacing(self) -> float:
        return self._first.spacing * max(0, 1 - self._progress / 0.9)

    def _begin(self, epoch: int, members: Sequence[Candidate] = ()) -> None:
        first = self._first
        size = min(round(first.population * first.growth**epoch), 200)
        self._pool = GenePool(self._model, self.context.rng, size, members)
        self.epoch, self._born, self._record = epoch, 0, math.inf
        self._depth = int(first.depth * self._model.size * (2 / first.growth) ** min(epoch, 14))

    def _conceive(self) -> None:
        founding = self._born < self._pool.size
        genes = self._model.random(self.context.rng) if founding else self._pool.cross()
        self._arm = self._bandit.choose()
        if not self._born and not self.epoch:
            genes = self.context.best.genes  # which may be the user's, and is to be improved
            if self._plans[self._arm] and None in self._plans:
                self._arm = self._plans.index(None)
        plan = self._plans[self._arm]
        self._steps_left = plan(self._depth) if plan else self._depth
        self._walks[self._arm].restart(genes)

    def _deliver(self, child: Candidate) -> None:
        """A walk is rewarded by its child's rank among the latest, if the child is new."""
        is_new = self._pool.distances(child.genes).min(initial=1) > 0
        beaten = sum((child.cost < cost) + (child.cost == cost) / 2 for cost in self._recent)
        self._bandit.reward(self._arm, is_new * beaten / len(self._recent) if self._recent else 0.5)
        self._recent.append(child.cost)
        self._pool.add(child, self._spacing)
        self.context.count(f"children_of_{self._names[self._arm]}")
        self._born, self._record = self._born + 1, min(self._record, child.cost)
        if self._progress >= 1:
            self.results[self.epoch] = self._record
            self._begin(self.epoch + 1)
