"""A `StateProblem` for the searches. Its genes are the choices along a path."""

import math
import sys
from collections.abc import Iterator

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.states.compiling.program import Program
from hybridray.problems.states.rules import Rules
from hybridray.problems.states.search.beam import Pace, StateBeam
from hybridray.problems.states.search.kernel import noise

NO_PATH = np.array([-1], np.int32)


class StateModel(Model):
    is_given_by_states = True
    ceiling = sys.float_info.max  # the cost of `NO_PATH`: a checkpoint holds no infinity

    def __init__(self, rules: Rules) -> None:
        self.program, self.rules, self.size = Program(rules), rules, rules.choices
        whole = self.program.is_whole
        self.units = Units(rules.sign, whole=whole, decimal=not whole, exact=whole)
        self.holds_gil = not self.program.is_compiled
        self.shares_memory = self.program.is_compiled

    def cost(self, genes: Genes) -> Cost:
        if np.array_equal(genes, NO_PATH):
            return self.ceiling
        return self.rules.sign * self.rules.value(genes.tolist())

    def replayed(self, cost: float, path: Array) -> Candidate:
        """What the search has found, checked by the plain functions."""
        found = self.candidate(path)
        if not math.isclose(found.cost, cost, rel_tol=1e-9, abs_tol=1e-9):
            raise InputError(
                f"the path {path.tolist()} had the value {self.rules.sign * cost} in the search, "
                f"but now has {self.rules.sign * found.cost}. The functions must depend on their "
                "arguments alone"
            )
        return found

    def random(self, rng: np.random.Generator) -> Genes:
        return NO_PATH

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        """The greedy path, if it leads anywhere."""
        beam, pace = self.state_beam(megabytes=1), self.pace()
        beam.begin(1)
        while not beam.is_expanded:
            beam.advance(pace.work)
            found = beam.best_path()
            yield found[1] if found else NO_PATH

    def bounds(self) -> Iterator[Cost]:
        yield self.rounded(self.rules.sign * self.rules.best_rest(self.rules.layout.start))

    def rounded(self, bound: float) -> Cost:
        """Up to the next possible cost, but for the noise of floats."""
        if not (self.units.whole and math.isfinite(bound)):
            return min(bound, self.ceiling)
        return max(math.floor(bound), math.ceil(bound - noise(bound)))

    def state_beam(self, megabytes: float) -> StateBeam:
        return StateBeam(self.program, megabytes)

    def pace(self) -> Pace:
        return Pace(self.program.is_compiled, self.repeatable)
