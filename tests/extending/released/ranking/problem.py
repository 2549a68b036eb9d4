"""The user's side: the data, and the objective in plain code."""

from itertools import combinations
from typing import Any

import numpy as np

import hybridray as hr
from hybridray.extending import Problem
from ranking.model import RankingModel


class Ranking(Problem):
    """`wins[a, b]` counts the wins of team a over team b. A solution lists them, best first."""

    kind = "ranking"

    def __init__(self, wins: Any) -> None:
        table = np.array(wins)
        if table.ndim != 2 or len(table) != table.shape[1] or table.dtype.kind != "i":
            raise hr.InputError("wins must be a square table of integers")
        if table.min() < 0 or table.sum(dtype=object) >= 2**62:
            raise hr.InputError("wins must not be negative, and their sum must be below 2⁶²")
        self.wins = table.astype(np.int64)
        self.wins.flags.writeable = False  # as it will be in Ray's object store

    def evaluate(self, solution: Any) -> int:
        if sorted(solution) != list(range(len(self.wins))):
            raise hr.InputError("the solution must list each team once")
        return sum(int(self.wins[lower, higher]) for higher, lower in combinations(solution, 2))

    def describe(self) -> str:
        return f"{len(self.wins)} teams"

    def arrays(self) -> dict[str, np.ndarray]:
        return {"wins": self.wins}

    @classmethod
    def model_type(cls) -> type[RankingModel]:
        return RankingModel
