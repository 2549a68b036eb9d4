"""What the actors of a run learn together: the incumbent, the bound, counts and populations."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Bulk
from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.units import Cost


class Pool(NamedTuple):
    """An elite pool or a population, as arrays."""

    costs: Array  # [member]
    ends: Array  # [member]: where its genes end
    genes: Genes  # of all members, one after another

    @classmethod
    def of(cls, members: Sequence[Candidate]) -> "Pool":
        genes = [member.genes for member in members]
        return cls(
            np.array([member.cost for member in members]),
            np.cumsum([len(each) for each in genes], dtype=np.int64),
            np.concatenate([np.zeros(0, np.int32), *genes]),
        )

    def members(self) -> list[Candidate]:
        return list(map(Candidate, self.costs.tolist(), np.split(self.genes.copy(), self.ends)))


class KnownBound(NamedTuple):
    """In every reply."""

    bound: Cost


@dataclass
class SharedState:
    """Each actor sends on what is new. The coordinator's sum goes into the checkpoint."""

    incumbent: Incumbent | None = None
    bound: Cost = -math.inf  # no solution costs less
    counts: Counter[str] = field(default_factory=Counter)  # nodes, adoptions and the like
    steps: Counter[str] = field(default_factory=Counter)  # iterations, by worker
    proving_seconds: float = 0  # of CPU, in slaves' slices. It is for forecasts alone
    pools: dict[str, Bulk[Pool]] = field(default_factory=dict)  # elites and populations
    notes: dict[str, float] = field(default_factory=dict)  # such as the width that a beam reached
    finished: set[str] = field(default_factory=set)  # workers that have nothing more to do
    silent: set[str] = field(default_factory=set)  # actors given up for lost
    open_nodes: Array | None = None  # of a certificate. Only the state to begin from has them

    def add(self, other: "SharedState") -> None:
        if other.incumbent:
            self.incumbent = (self.incumbent or other.incumbent).merged(other.incumbent)
        self.bound = max(self.bound, other.bound)
        self.counts.update(other.counts)
        self.steps.update(other.steps)
        self.proving_seconds += other.proving_seconds
        self.pools.update(other.pools)
        self.notes.update(other.notes)
        self.finished |= other.finished
        self.silent |= other.silent

    def pool(self, name: str) -> list[Candidate]:
        """The members of a saved pool: none, if there is no such pool."""
        saved = self.pools.get(name)
        return saved.value.members() if saved and saved.value else []

    def copy(self) -> "SharedState":
        copy = SharedState()
        copy.add(self)
        return copy
