"""The QAP's walks: each is a kernel, and the tables that it keeps up to date."""

import math
from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Walk
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.kernels.jit import preload
from hybridray.problems.kernels.random import random_state
from hybridray.problems.permutation.ranks import rank_chances
from hybridray.problems.qap.heuristics import tabu
from hybridray.problems.qap.heuristics.annealing import Annealer, anneal, annealer, follow_places
from hybridray.problems.qap.heuristics.extremal import extremal, ranking
from hybridray.problems.qap.heuristics.lanes import Lanes
from hybridray.problems.qap.heuristics.swaps import BEST, CURRENT, Swaps, rebuild, swap_table

REBUILT_IN_A_SLICE = 10**7  # products of vectors
QUENCH = 0.2  # of the last temperature, at which an annealing's final stretch runs
STEERING = 0.1  # the most by which one stretch of an annealing raises the next one's temperature

Table = TypeVar("Table", Swaps, Annealer)


class Landscape(Protocol):
    """What a walk needs of the QAP's model."""

    size: int
    units: Units

    def cost(self, genes: Genes) -> Cost: ...

    def candidate(self, genes: Array) -> Candidate: ...

    def random(self, rng: np.random.Generator) -> Genes: ...

    def repaired(self, genes: Genes) -> Genes: ...

    def violations(self, genes: Genes) -> Any: ...


class TableWalk(Generic[Table]):
    """Keeps a table's solutions and their costs, which are worked out anew before floats drift."""

    def __init__(self, model: Landscape, table: Table) -> None:
        self.model = model
        self.table: Table = table
        self.stride = max(1, 10**7 // (250 + 8 * model.size + model.size**2 // 6))
        self._drift = 0  # steps since the table was exact, if it holds floats

    def run(self, steps: int) -> None:
        raise NotImplementedError

    def restart(self, genes: Genes) -> None:
        self.table.best[:] = genes = self.model.repaired(genes)
        self._start_from(genes)

    def advance(self, steps: int) -> int:
        self.run(steps)
        self._drift += steps * (not self.model.units.whole)
        if self._drift > 200 * self.model.size:
            self._start_from(self.model.repaired(self.table.place))
        return steps

    def current(self) -> Candidate:
        return self._candidate(CURRENT, self.table.place)

    def best(self) -> Candidate:
        return self._candidate(BEST, self.table.best)

    @property
    def _scores_are_costs(self) -> bool:
        return self.model.units.whole and not self.table.forbidden.size

    def _candidate(self, which: int, places: Genes) -> Candidate:
        if self._scores_are_costs:
            return Candidate(self.table.score[which].item(), places.astype(np.int32))
        return self.model.candidate(places)

    def _start_from(self, genes: Genes) -> None:
        model, table = self.model, self.table
        table.place[:] = genes
        best = model.cost(table.best)
        noise = 0 if model.units.whole else 1e-12 * abs(best)
        table.score[:] = model.cost(genes), best, noise, model.violations(genes)
        self._drift = 0


class SwapWalk(TableWalk[Swaps]):
    """A restart takes O(n³), so on a large instance it is spread over the slices that follow."""

    def __init__(self, model: Landscape, lanes: Lanes) -> None:
        super().__init__(model, swap_table(lanes))
        self._rebuilt = 0  # strips of the table that are up to date
        preload(rebuild, self.table, 0, 0)

    def advance(self, steps: int) -> int:
        if self._rebuilding:
            self._rebuild_some()
            return 0
        return super().advance(steps)

    @property
    def _rebuilding(self) -> bool:
        return self._rebuilt < len(self.table.delta)

    @property
    def _scores_are_costs(self) -> bool:
        return self._rebuilding or super()._scores_are_costs

    def _start_from(self, genes: Genes) -> None:
        super()._start_from(genes)
        self._rebuilt = 0
        self._rebuild_some()

    def _rebuild_some(self) -> None:
        first, strips = self._rebuilt, max(1, REBUILT_IN_A_SLICE // self.table.flow.size)
        self._rebuilt = min(first + strips, len(self.table.delta))
        rebuild(self.table, first, self._rebuilt)


class MemoryWalk(SwapWalk):
    def __init__(
        self, model: Landscape, lanes: Lanes, rng: np.random.Generator, tenure: float
    ) -> None:
        super().__init__(model, lanes)
        self.memory = tabu.tabu_memory(self.table, random_state(rng))
        self.tenure = float(min(tenure * model.size, 2**28))
        tabu.forget(self.table, self.memory)
        tabu.date_swaps(self.table, self.memory)

    def restart(self, genes: Genes) -> None:
        tabu.forget(self.table, self.memory)
        self.jump(genes)

    def jump(self, genes: Genes) -> None:
        super().restart(genes)
        tabu.date_swaps(self.table, self.memory)

    def advance(self, steps: int) -> int:
        if self.memory.clock[0] + steps > tabu.CLOCK_END:
            tabu.forget(self.table, self.memory)
            tabu.date_swaps(self.table, self.memory)
        return super().advance(steps)


class RobustTabu(MemoryWalk):
    """Tenures reach `tenure` × n. A swap is overdue after `aspiration` × n² steps."""

    def __init__(
        self,
        model: Landscape,
        lanes: Lanes,
        rng: np.random.Generator,
        tenure: float = 8,
        aspiration: float = 4,
    ) -> None:
        super().__init__(model, lanes, rng, tenure)
        self.aspiration = int(min(aspiration * model.size**2, 2**30))
        self.run(0)

    def run(self, steps: int) -> None:
        tabu.robust_tabu(self.table, self.memory, self.tenure, self.aspiration, steps)


class Breakout(MemoryWalk):
    """A local optimum is left by `jumps` × n swaps, or more."""

    def __init__(
        self,
        model: Landscape,
        lanes: Lanes,
        rng: np.random.Generator,
        jumps: float = 0.15,
        tenure: float = 1,
    ) -> None:
        super().__init__(model, lanes, rng, tenure)
        self.jumps = max(2, round(jumps * model.size))
        self.phase = np.zeros(5)
        self.run(0)

    def jump(self, genes: Genes) -> None:
        super().jump(genes)
        self.phase[:] = self.jumps, 0, 0, 0, np.nan

    def run(self, steps: int) -> None:
        tabu.breakout(self.table, self.memory, self.phase, self.jumps, self.tenure, steps)


class Extremal(SwapWalk):
    def __init__(
        self,
        model: Landscape,
        lanes: Lanes,
        rng: np.random.Generator,
        distribution: str = "power",
        tau: float | None = None,
    ) -> None:
        super().__init__(model, lanes)
        chances = rank_chances(model.size, distribution, tau)
        self.ranking = ranking(self.table, chances, random_state(rng))
        self.run(0)

    def run(self, steps: int) -> None:
        extremal(self.table, self.ranking, steps)


class Annealing(TableWalk[Annealer]):
    """Cools over `length` × n steps, and then starts again. A step tries n swaps.

    No temperature has to be known. The first and the last are steered, so that the share of all
    swaps that would be accepted falls from `heat` / n to `chill` / n².
    """

    def __init__(
        self,
        model: Landscape,
        lanes: Lanes,
        rng: np.random.Generator,
        length: float = 100,
        heat: float = 2,
        chill: float = 2,
    ) -> None:
        super().__init__(model, annealer(lanes, rng))
        self._lanes, self._length, self._age = lanes, max(1, int(length * model.size)), 0
        self._shares = min(0.5, heat / model.size), chill / model.size**2
        samples = [model.cost(model.random(rng)) for _ in range(4)]
        self._scale = float(np.std(samples) / model.size) or 1.0
        self._hot = self._cold = 0.0  # logarithms of temperatures, in that scale
        anneal(self.table, 1.0, 0)

    def plan(self, steps: int) -> int:
        self._length = steps
        return steps

    def restart(self, genes: Genes) -> None:
        super().restart(genes)
        self._age = 0

    def run(self, steps: int) -> None:
        size = self.model.size
        stretch = max(size, self._length // 200)
        while steps > 0 and size > 1:
            part, left = min(steps, stretch), self._length - self._age % self._length
            if left > stretch:
                self._cool(1 - left / self._length, part)
            else:
                anneal(self.table, self._temperature(1) * QUENCH, part * size)
            steps, self._age = steps - part, self._age + part

    def _cool(self, done: float, steps: int) -> None:
        size, (first, last) = self.model.size, self._shares
        share = anneal(self.table, self._temperature(done), steps * size) / (steps * size)
        wanted = first * (last / first) ** done
        change = STEERING * max(1 - share / wanted, -2) * min(1, steps / size)
        self._hot += change * (1 - done)
        self._cold += change

    def _temperature(self, done: float) -> float:
        level = self._hot * (1 - done) + self._cold * done
        return self._scale * math.exp(min(max(level, -20), 20))

    def _start_from(self, genes: Genes) -> None:
        super()._start_from(genes)
        follow_places(self.table, self._lanes)


WALKS: dict[str, Callable[..., Walk]] = {
    "rots": RobustTabu,
    "eo": Extremal,
    "breakout": Breakout,
    "annealing": Annealing,
}
