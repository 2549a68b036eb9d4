"""The QAP's walks: each is a kernel on one table of swaps."""

from collections.abc import Callable

import numpy as np

from hybridray.problems.core.components import Candidate, Genes, Walk
from hybridray.problems.core.model import Model
from hybridray.problems.kernels.jit import preload
from hybridray.problems.kernels.random import random_state
from hybridray.problems.permutation.ranks import rank_chances
from hybridray.problems.qap import tabu
from hybridray.problems.qap.annealing import anneal
from hybridray.problems.qap.extremal import extremal, ranking
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.swaps import rebuild, swap_table


class SwapWalk:
    def __init__(self, model: Model, form: Form) -> None:
        self.model, self.table = model, swap_table(form)
        self.stride = max(1, 10**7 // (250 + 8 * model.size + model.size**2 // 6))
        self._drift = 0  # steps since the table was exact, if it holds floats
        preload(rebuild, self.table, np.zeros(0, np.int32))

    def run(self, steps: int) -> None:
        raise NotImplementedError

    def restart(self, genes: Genes) -> None:
        self.table.best[:] = genes
        self._rebuild(genes)

    def advance(self, steps: int) -> None:
        self.run(steps)
        self._drift += steps * (not self.model.units.whole)
        if self._drift > 200 * self.model.size:
            self._rebuild(self.table.place)

    def current(self) -> Candidate:
        return self._candidate(0, self.table.place)

    def best(self) -> Candidate:
        return self._candidate(1, self.table.best)

    def _candidate(self, which: int, places: Genes) -> Candidate:
        if self.model.units.whole:
            return Candidate(self.table.cost[which].item(), places.astype(np.int32))
        return self.model.candidate(places)

    def _rebuild(self, genes: Genes) -> None:
        rebuild(self.table, genes.astype(np.int32))
        best = self.model.cost(self.table.best)
        noise = 0 if self.model.units.whole else 1e-12 * abs(best)
        self.table.cost[:] = self.model.cost(genes), best, noise
        self._drift = 0


class MemoryWalk(SwapWalk):
    def __init__(self, model: Model, form: Form, rng: np.random.Generator, tenure: float) -> None:
        super().__init__(model, form)
        self.memory = tabu.tabu_memory(self.table, random_state(rng))
        self.tenure = float(min(tenure * model.size, 2**28))
        preload(tabu.forget, self.table, self.memory)

    def restart(self, genes: Genes) -> None:
        super().restart(genes)
        tabu.forget(self.table, self.memory)

    def advance(self, steps: int) -> None:
        if self.memory.clock[0] + steps > tabu.CLOCK_END:
            tabu.forget(self.table, self.memory)
        super().advance(steps)


class RobustTabu(MemoryWalk):
    """Tenures reach `tenure` × n. A swap is overdue after `aspiration` × n² steps."""

    def __init__(
        self,
        model: Model,
        form: Form,
        rng: np.random.Generator,
        tenure: float = 8,
        aspiration: float = 4,
    ) -> None:
        super().__init__(model, form, rng, tenure)
        self.aspiration = int(min(aspiration * model.size**2, 2**30))
        self.run(0)

    def run(self, steps: int) -> None:
        tabu.robust_tabu(self.table, self.memory, self.tenure, self.aspiration, steps)


class Breakout(MemoryWalk):
    """A local optimum is left by `jumps` × n swaps, or more."""

    def __init__(
        self,
        model: Model,
        form: Form,
        rng: np.random.Generator,
        jumps: float = 0.15,
        tenure: float = 1,
    ) -> None:
        super().__init__(model, form, rng, tenure)
        self.jumps = max(2, round(jumps * model.size))
        self.phase = np.zeros(5)
        self.run(0)

    def restart(self, genes: Genes) -> None:
        super().restart(genes)
        self.phase[:] = self.jumps, 0, 0, 0, np.nan

    def run(self, steps: int) -> None:
        tabu.breakout(self.table, self.memory, self.phase, self.jumps, self.tenure, steps)


class Extremal(SwapWalk):
    def __init__(
        self,
        model: Model,
        form: Form,
        rng: np.random.Generator,
        distribution: str = "power",
        tau: float | None = None,
    ) -> None:
        super().__init__(model, form)
        chances = rank_chances(model.size, distribution, tau)
        self.ranking = ranking(self.table, chances, random_state(rng))
        self.run(0)

    def run(self, steps: int) -> None:
        extremal(self.table, self.ranking, steps)


class Annealing(SwapWalk):
    """Cools over `length` × n steps, and then starts again.

    No temperature has to be known: it is steered so that the share of swaps accepted falls from
    `heat` / n to about one in n².
    """

    def __init__(
        self,
        model: Model,
        form: Form,
        rng: np.random.Generator,
        length: float = 100,
        heat: float = 2,
    ) -> None:
        super().__init__(model, form)
        self.random = random_state(rng)
        self.length, self.age = max(1, int(length * model.size)), 0
        self.hot, self.cold = min(0.5, heat / model.size), 2 / model.size**2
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
