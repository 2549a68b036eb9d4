"""Walks that work in rounds: a new start of their own making, and then a short tabu search."""

import numpy as np

from hybridray.problems.core.components import Candidate, Genes
from hybridray.problems.kernels.jit import preload
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.heuristics import mean_field
from hybridray.problems.qap.heuristics.construction import Construction
from hybridray.problems.qap.heuristics.lanes import Lanes
from hybridray.problems.qap.heuristics.walks import Landscape, RobustTabu

SWEEPS = 150  # of a mean-field annealing
POLISH = 8  # steps of tabu search after a start is made, for each facility
AFRESH = 0.5  # of the constructions keep nothing of the best solution


class Rounds:
    """A round has `preparation` steps in which its start is made, and `search` steps from there.

    The first round after a restart starts from the solution given, unless it has a preparation.
    """

    def __init__(self, tabu: RobustTabu, search: int, preparation: int = 0) -> None:
        self._tabu, self._preparation = tabu, preparation
        self._round_steps, self.stride = preparation + search, tabu.stride
        self._best: Candidate  # before this round's search
        self._done = 0  # steps since the restart
        self._searched = -1  # the round that the tabu search is in

    def prepare(self, first: int, last: int) -> None:
        """Makes these steps of the preparation, if there is one."""

    def start(self) -> Genes:
        raise NotImplementedError

    def plan(self, steps: int) -> int:
        """A round that is cut short would be wasted."""
        return self._round_steps * max(1, round(steps / self._round_steps))

    def restart(self, genes: Genes) -> None:
        model = self._tabu.model
        self._best, self._done, self._searched = model.candidate(model.repaired(genes)), 0, -1

    def advance(self, steps: int) -> int:
        first, last = self._done, self._done + steps
        while self._done < last:
            number, step = divmod(self._done, self._round_steps)
            if step < self._preparation:
                made = min(last - self._done, self._preparation - step)
                self.prepare(step, step + made)
            elif not (
                made := self._search(number, min(last - self._done, self._round_steps - step))
            ):
                break
            self._done += made
        return self._done - first

    def current(self) -> Candidate:
        return self._best if self._searched < 0 else self._tabu.current()

    def best(self) -> Candidate:
        if self._searched < 0:
            return self._best
        return min(self._tabu.best(), self._best, key=lambda each: each.cost)

    def _search(self, number: int, steps: int) -> int:
        if number != self._searched:
            self._best = self.best()
            self._tabu.restart(self.start() if number or self._preparation else self._best.genes)
            self._searched = number
        return self._tabu.advance(steps)


class MeanFieldRounds(Rounds):
    """Each round starts from an annealing of its own. A sweep counts as the steps that it costs."""

    def __init__(
        self, model: Landscape, form: Form, lanes: Lanes, rng: np.random.Generator
    ) -> None:
        self._field, self._rng = mean_field.mean_field(form), rng
        self._price = 16 + model.size // 7
        tabu = RobustTabu(model, lanes, rng, tenure=1)
        super().__init__(tabu, POLISH * model.size, SWEEPS * self._price)
        preload(mean_field.cool, self._field, 0, 0, SWEEPS)
        mean_field.rounded(self._field)  # which compiles it

    def prepare(self, first: int, last: int) -> None:
        if not first:
            mean_field.melt(self._field, self._rng)
        mean_field.cool(self._field, first // self._price, last // self._price, SWEEPS)

    def start(self) -> Genes:
        return mean_field.rounded(self._field)


class ConstructionRounds(Rounds):
    """Each round builds its start anew, in whole or in part. A facility's turn counts as the steps
    that it costs."""

    def __init__(
        self, model: Landscape, form: Form, lanes: Lanes, rng: np.random.Generator
    ) -> None:
        self._construction, self._rng = Construction(form, rng), rng
        self._price = 8000 // model.size
        tabu = RobustTabu(model, lanes, rng, tenure=1)
        super().__init__(tabu, POLISH * model.size, model.size * self._price)

    def prepare(self, first: int, last: int) -> None:
        if not first:
            genes = self.best().genes
            kept = 0 if self._rng.random() < AFRESH else int(self._rng.integers(len(genes)))
            self._construction.begin(genes, kept)
        for _ in range(first // self._price, last // self._price):
            self._construction.place_next()

    def start(self) -> Genes:
        return self._construction.solution()
