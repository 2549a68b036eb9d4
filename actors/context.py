"""What a role knows of its run."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Bulk
from hybridray.actors.messages.shared_state import Pool, SharedState
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import Prover, SearchSpace
from hybridray.problems.core.units import Cost


class Context:
    """A role's view of the run. What it tells its context reaches the coordinator by itself."""

    def __init__(
        self,
        name: str,
        parent: str,
        space: Callable[[], SearchSpace],
        rng: np.random.Generator,
        saved: SharedState,
        cutoff: Cost,
        allowance: float,
    ) -> None:
        assert saved.incumbent is not None
        self.name = name
        self.rng = rng
        self.saved = saved  # the run's state when this role began: it resumes from that
        self.incumbent = saved.incumbent
        self.bound = saved.bound  # the highest that it has heard of
        self.parent = parent  # a role may change it, and so move to another place in the topology
        self.outbox = SharedState()
        self.finished = False
        self.is_remote = False  # whether its messages pass between processes
        self.spent = 0  # iterations since this role began
        self._offered: dict[str, bytes] = {}  # last, by each algorithm: a walk repeats its best
        self._build_space, self._cutoff, self._allowance = space, cutoff, allowance
        if allowance <= 0:
            self.finish()

    @cached_property
    def _space(self) -> SearchSpace:
        """Built at first use, so that roles which only pass messages load no kernels."""
        return self._build_space()

    @property
    def model(self) -> Model:
        return self._space.model

    @property
    def prover(self) -> Prover:
        """That of the run's tree."""
        assert self._space.prover is not None, "the method has checked that there is one"
        return self._space.prover

    @property
    def best(self) -> Candidate:
        return self.incumbent.candidate

    @property
    def limit(self) -> Cost:
        """Only costs below this are of any use."""
        return min(self.incumbent.limit, self._cutoff)

    def offer(self, candidate: Candidate | None, by: str) -> bool:
        """Takes a solution found by the algorithm named, and says whether it is a new best."""
        if candidate is None or candidate.cost >= self.incumbent.entry:
            return False
        is_best = candidate.cost < self.best.cost
        if self.incumbent.keep == 1:
            self.incumbent = Incumbent(candidate, f"{self.name} ({by})")
        elif (genes := candidate.genes.tobytes()) != self._offered.get(by):
            self._offered[by] = genes
            self.incumbent = self.incumbent.offered(candidate, f"{self.name} ({by})", self.model)
        return is_best

    def hear(self, incumbent: Incumbent | None) -> None:
        """Takes in another role's best solutions."""
        if incumbent:
            self.incumbent = self.incumbent.merged(incumbent)

    def prove(self, bound: Cost, is_exhaustive: bool = False) -> None:
        """Declares that no solution of the whole problem costs less than min(bound, limit).

        Only the tree `is_exhaustive`, and so speaks of solutions that are worse than the best.
        """
        most = self.limit if is_exhaustive else min(self.limit, self.best.cost)
        self.outbox.bound = max(self.outbox.bound, min(bound, most))
        self.bound = max(self.bound, self.outbox.bound)

    def allow(self, steps: int) -> int:
        """`steps`, or fewer if the limit on iterations is near."""
        return int(min(steps, self._allowance - self.spent))

    def spend(self, steps: int) -> None:
        """Counts iterations. The worker is finished when it has made all that it may."""
        if steps:
            self.outbox.steps[self.name] += steps
        self.spent += steps
        if self.spent >= self._allowance:
            self.finish()

    def run(self, advance: Callable[[int], int | None], steps: int) -> tuple[int, bool]:
        """Makes and counts the steps allowed: how many, and whether they were cut short."""
        asked = self.allow(steps)
        made = advance(asked)
        self.spend(made := asked if made is None else made)
        return made, made < asked

    def count(self, what: str, number: int = 1) -> None:
        self.outbox.counts[what] += number

    def save_pool(self, name: str, candidates: list[Candidate]) -> None:
        self.outbox.pools[name] = Bulk(Pool.of(candidates))

    def save_note(self, name: str, value: float) -> None:
        self.outbox.notes[name] = value

    def finish(self) -> None:
        """Ends this worker's steps. The run ends when every worker has finished."""
        self.finished = True
