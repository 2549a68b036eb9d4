"""The QAP's walks: each is a kernel on one table of swaps."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Walk
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.kernels.jit import preload
from hybridray.problems.kernels.random import random_state
from hybridray.problems.permutation.ranks import rank_chances
from hybridray.problems.qap import tabu
from hybridray.problems.qap.annealing import anneal
from hybridray.problems.qap.extremal import extremal, ranking
from hybridray.problems.qap.lanes import Lanes
from hybridray.problems.qap.swaps import BEST, CURRENT, rebuild, swap_table

REBUILT_IN_A_SLICE = 10**7  # products of vectors


class Landscape(Protocol):
    """What a walk needs of the QAP's model."""

    size: int
    units: Units

    def cost(self, genes: Genes) -> Cost: ...

    def candidate(self, genes: Array) -> Candidate: ...

    def random(self, rng: np.random.Generator) -> Genes: ...

    def repaired(self, genes: Genes) -> Genes: ...

    def violations(self, genes: Genes) -> Any: ...


class SwapWalk:
    """A restart takes O(n³), so on a large instance it is spread over the slices that follow."""

    def __init__(self, model: Landscape, lanes: Lanes) -> None:
        self.model, self.table = model, swap_table(lanes)
        self.stride = max(1, 10**7 // (250 + 8 * model.size + model.size**2 // 6))
        self._drift = 0  # steps since the table was exact, if it holds floats
        self._rebuilt = 0  # strips of the table that are up to date
        preload(rebuild, self.table, 0, 0)

    def run(self, steps: int) -> None:
        raise NotImplementedError

    def restart(self, genes: Genes) -> None:
        self.table.best[:] = genes = self.model.repaired(genes)
        self._start_from(genes)

    def advance(self, steps: int) -> int:
        if self._rebuilt < len(self.table.delta):
            self._rebuild_some()
            return 0
        self.run(steps)
        self._drift += steps * (not self.model.units.whole)
        if self._drift > 200 * self.model.size:
            self._start_from(self.model.repaired(self.table.place))
        return steps

    def current(self) -> Candidate:
        return self._candidate(CURRENT, self.table.place)

    def best(self) -> Candidate:
        return self._candidate(BEST, self.table.best)

    def _candidate(self, which: int, places: Genes) -> Candidate:
        rebuilding = self._rebuilt < len(self.table.delta)
        if rebuilding or (self.model.units.whole and not self.table.forbidden.size):
            return Candidate(self.table.score[which].item(), places.astype(np.int32))
        return self.model.candidate(places)

    def _start_from(self, genes: Genes) -> None:
        model, table = self.model, self.table
        table.place[:] = genes
        best = model.cost(table.best)
        noise = 0 if model.units.whole else 1e-12 * abs(best)
        table.score[:] = model.cost(genes), best, noise, model.violations(genes)
        self._drift = self._rebuilt = 0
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


class Annealing(SwapWalk):
    """Cools over `length` × n steps, and then starts again.

    No temperature has to be known: it is steered so that the share of swaps accepted falls from
    `heat` / n to `chill` / n².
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
        super().__init__(model, lanes)
        self.random = random_state(rng)
        self.length, self.age = max(1, int(length * model.size)), 0
        self.hot, self.cold = min(0.5, heat / model.size), chill / model.size**2
        samples = [model.cost(model.random(rng)) for _ in range(4)]
        self.scale = float(np.std(samples) / model.size) or 1.0
        self.temperature = self.scale
        anneal(self.table, self.random, 1.0, 0)

    def restart(self, genes: Genes) -> None:
        super().restart(genes)
        self.age = 0

    def run(self, steps: int) -> None:
        size = self.model.size
        price = 16 + size * size // 40
        while steps > 0:
            part = min(steps, max(size, self.length // 200))
            tried = anneal(self.table, self.random, self.temperature, part)
            accepted = max(part - tried / price, 0.5) / tried
            wanted = self.hot * (self.cold / self.hot) ** (self.age % self.length / self.length)
            self.temperature *= min(max((wanted / accepted) ** 0.15, 0.8), 1.5)
            self.temperature = min(max(self.temperature, self.scale * 1e-9), self.scale * 1e9)
            steps, self.age = steps - part, self.age + part


WALKS: dict[str, Callable[..., Walk]] = {
    "rots": RobustTabu,
    "eo": Extremal,
    "breakout": Breakout,
    "annealing": Annealing,
}
