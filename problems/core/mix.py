"""The terms in which a model tells `auto` what to run. `methods/auto.py` turns them into roles.

Each heuristic has a `weight`: its share of its worker's time, relative to the others there.
"""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

Settings = Mapping[str, Any]


class Polish(NamedTuple):
    """One long walk, which moves to the incumbent whenever something else has improved that."""

    walk: str
    settings: Settings = MappingProxyType({})
    weight: float = 1.0


class Breed(NamedTuple):
    """A memetic algorithm over permutations, which learns which of its walks suit the instance."""

    walks: Sequence[tuple[str, Settings]]
    population: int
    depth: float  # steps of each walk, as a multiple of n
    weight: float = 1.0
    rival: Settings | None = None  # of long annealings, which take over if they do better


class Phase(NamedTuple):
    """An annealing, and its share of a round."""

    walk: str
    settings: Settings
    share: float


class Anneal(NamedTuple):
    """Ever longer rounds from an elite pool. Each takes one of the courses, a phase at a time."""

    courses: Sequence[Sequence[Phase]]
    weight: float = 1.0


class Evolve(NamedTuple):
    """The model's own population."""

    stable: int  # children with no record, after which it starts afresh
    weight: float = 1.0


class Widen(NamedTuple):
    """Beam search, again and again, twice as wide each time."""

    guide: str = "strong"
    weight: float = 1.0


class Relax(NamedTuple):
    """The model's relaxation, which raises the bound."""

    weight: float = 1.0
    head_start: int = 500  # slices before it begins: a short run is better spent on solutions
    lead: int = 0  # slices for which its worker's prover waits, where this is the likelier proof


class Enumerate(NamedTuple):
    """Every solution of a tiny problem over permutations, which needs no search to be compiled."""

    weight: float = 1.0


Heuristic = Polish | Breed | Anneal | Evolve | Widen | Relax | Enumerate


class Mix(NamedTuple):
    workers: Sequence[Sequence[Heuristic]]  # what each worker divides its time among
    head_start: int | None  # slices before a prover joins each worker, or None for no prover
    uses_tree: bool = True  # false where its proofs come from enumeration, or a full beam

    def beside(self, others: Sequence[Heuristic]) -> "Mix":
        """With these too. Every worker gets a population, but two would only repeat a beam."""
        each = [heuristic for heuristic in others if isinstance(heuristic, Evolve)]
        first, *rest = self.workers
        return self._replace(workers=[[*first, *others], *([*own, *each] for own in rest)])
