"""The components that a model offers beside its walks. One that it lacks rules out some methods.

A model has a capability if it has the protocol's method. Ours also name the protocol as a base.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from hybridray.problems.core.components import Beam, Genes, Population, Relaxation
from hybridray.problems.core.mix import Evolve, Heuristic, Relax, Widen


@runtime_checkable
class HasBeam(Protocol):
    """A model for `beam`, and with a population for `ma-beam`."""

    @abstractmethod
    def beam(self, guide: str) -> Beam:
        """With Gallardo et al.'s guide (`paper`), or the model's best (`strong`)."""


@runtime_checkable
class HasPopulation(Protocol):
    """A model for `ma`, and with a beam for `ma-beam`."""

    @abstractmethod
    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        """The rates are `crossover`, `mutation` (for each gene) and `local_search`."""


@runtime_checkable
class HasRelaxation(Protocol):
    """A model whose bound `auto` raises while it searches."""

    @abstractmethod
    def relaxation(self) -> Relaxation: ...


@runtime_checkable
class HasConstructions(Protocol):
    """A model with greedy constructions that are methods of their own, as `mm` is."""

    @classmethod
    @abstractmethod
    def construction_names(cls) -> tuple[str, ...]: ...

    @abstractmethod
    def construct(self, name: str, rng: np.random.Generator) -> Iterator[Genes]:
        """Endless tries of one of them."""


class BeamDefaults(NamedTuple):
    """What Gallardo et al. set for each problem, and which of their settings apply to it."""

    width: int = 100  # k
    first_levels: int = 0  # l0
    levels: int = 1  # l
    stable: int = 2000  # the memetic algorithm has settled after so many children with no record
    widen: bool = True  # whether beam search alone starts again, wider
    literal_guide: str = "paper"  # another name, where `paper` comes with refinements of ours
    guides_differ: bool = True  # the beam has more than one guide
    descends: bool = False  # the population has a local search


def other_heuristics(model: object) -> list[Heuristic]:
    """A heuristic of `auto` for each of these components that the model has."""
    known: list[tuple[type, Heuristic]] = [
        (HasBeam, Widen()),
        (HasPopulation, Evolve(stable=20_000)),
        (HasRelaxation, Relax(weight=0.25)),
    ]
    return [heuristic for protocol, heuristic in known if issubclass(type(model), protocol)]
