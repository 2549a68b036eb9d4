"""An instance as the searches see it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hybridray.problems.core.capabilities import BeamDefaults, other_heuristics
from hybridray.problems.core.components import Array, Candidate, Genes, Walk
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.mix import Mix, Polish
from hybridray.problems.core.shared import SharedByWorkers
from hybridray.problems.core.units import Cost, Units


class Model(SharedByWorkers, ABC):
    """Says what a solution is and what it costs, and hands out the components of the searches.

    Beside walks, it may offer what `HasProver`, `HasBeam`, `HasPopulation` and `HasRelaxation` ask
    for. It has no name and no best known value. The time limit is checked between calls, so none
    may take more than a moment, the constructor included.
    """

    size: int  # the number of decisions; defaults scale with it
    units = Units()  # how costs become the user's objective
    # Genes that break a rule cost at least this, the more the worse. All others cost less.
    ceiling: Cost = math.inf
    is_given_by_states = False  # it then has no components, but a search of its own
    lists_all = False  # its tree holds every solution, or one of its `images`: for `keep`
    walks: tuple[str, ...] = ()  # names that `walk` takes; the first is the best all-rounder

    @property
    def has_choices(self) -> bool:
        """False only if it has no other solution than the first."""
        return self.size > 0

    @abstractmethod
    def cost(self, genes: Genes) -> Cost:
        """What the searches minimise."""

    @abstractmethod
    def random(self, rng: np.random.Generator) -> Genes:
        """A random solution: a feasible one, unless that is hard to find."""

    def encode(self, solution: Any) -> Genes:
        """The genes of a solution that `Problem.evaluate` has accepted."""
        return np.array(solution, np.int32).ravel()

    def decode(self, genes: Genes) -> Any:
        """The solution in the user's terms, as plain Python."""
        return genes.tolist()

    def candidate(self, genes: Array) -> Candidate:
        """A copy of these genes, with their cost."""
        copy = genes.astype(np.int32)
        return Candidate(self.cost(copy), copy)

    def canonical(self, genes: Genes) -> Genes:
        """The same for all feasible genes that mean one solution."""
        return self.encode(self.decode(genes)).astype(np.int32)

    def images(self, genes: Genes) -> Iterator[Genes]:
        """Under symmetries that its tree leaves out. Applied again, they must give all the rest."""
        return iter(())

    def variations(self, genes: Genes) -> Iterable[Genes]:
        """Up to a few hundred solutions near a good one, from which alternatives begin."""
        return ()

    def opening(self, rng: np.random.Generator) -> Genes:
        """The first solution of a run: a quick construction, where the problem has one."""
        return self.random(rng)

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        """Where `opening` is slow, a cheap solution and then steps towards it."""
        yield self.opening(rng)

    def bounds(self) -> Iterator[Cost]:
        """Lower bounds on the cost, the cheapest first. With only one solution, one is exact."""
        return iter(())

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        """A local search, to be given its start by `restart`."""
        raise InputError("this method needs a local search, which this problem does not have")

    def mix(self, workers: int) -> Mix:
        """What `auto` runs: by default every component, and mostly the first walk."""
        walks = [Polish(name, weight=0.25 if k else 1) for k, name in enumerate(self.walks)]
        return Mix([walks] * workers, head_start=3).beside(other_heuristics(self))

    def ma_beam_defaults(self) -> BeamDefaults:
        """The settings of `beam`, `ma` and `ma-beam` that the user does not give."""
        return BeamDefaults()
