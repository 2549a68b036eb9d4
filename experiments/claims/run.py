"""One run of a test of a claim."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from published import raw_rows
from published.raw_rows import Row

import hybridray as hr

SEEDS = range(10)


def deviation(cost: float, best: float) -> float:
    """In percent above the best known value."""
    return round(100 * (cost / best - 1), 6)


class Run(NamedTuple):
    instance: str
    label: str  # of the contender
    seed: int
    problem: Callable[[], Any]  # builds the instance
    options: Mapping[str, Any]  # of `solve`, with `workers`, and `iterations` so that it repeats
    measures: Callable[[hr.Result], Row] = lambda result: {}  # further columns

    def is_among(self, rows: Mapping[tuple[str, ...], Mapping[str, str]]) -> bool:
        """Whether it has a row that was made with today's settings."""
        row = rows.get(raw_rows.key(self._asdict()), {})
        return all(row.get(k) == str(v) for k, v in raw_rows.settings(self.options).items())

    def carry_out(self) -> Row:
        problem, start = self.problem(), time.process_time()
        result = hr.solve(problem, seed=self.seed, engine="local", **self.options)
        row = raw_rows.of_run(self.instance, self.label, self.options, result)
        del row["seconds"]  # many workers share few cores
        return row | {"cpu_seconds": round(time.process_time() - start, 2)} | self.measures(result)
