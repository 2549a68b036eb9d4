"""The searches' side: genes are the teams in order, and the cost is the number of upsets."""

from typing import Any

import numpy as np

from hybridray.extending import PermutationModel, Tree, Units, Walk
from ranking.tree import PrefixTree
from ranking.walk import KickAndDescend


class RankingModel(PermutationModel):
    units = Units()
    walks = ("insertion",)
    can_bound = True
    tree_name = "prefixes"

    def __init__(self, wins: np.ndarray) -> None:
        self.wins, self.size = wins, len(wins)

    def encode(self, solution: Any) -> np.ndarray:
        return np.array(solution, np.int32)

    def decode(self, genes: np.ndarray) -> list[int]:
        return genes.tolist()

    def costs(self, population: np.ndarray) -> np.ndarray:
        higher, lower = np.triu_indices(self.size, 1)
        return self.wins[population[:, lower], population[:, higher]].sum(axis=1)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return KickAndDescend(self, self.wins, rng)

    def tree(self) -> Tree:
        return PrefixTree(self, self.wins)
