"""The searches' side: genes are the teams in order, and the cost is the number of upsets."""

from typing import Any

import numpy as np

from hybridray.extending import Array, Branching, Genes, HasBranching, PermutationModel, Walk
from ranking.branching import prefixes
from ranking.walk import KickAndDescend


class RankingModel(PermutationModel, HasBranching):
    walks = ("insertion",)

    def __init__(self, wins: Array) -> None:
        self.wins, self.size = wins, len(wins)

    def costs(self, population: Genes) -> Array:
        higher, lower = np.triu_indices(self.size, 1)
        return self.wins[population[:, lower], population[:, higher]].sum(axis=1)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return KickAndDescend(self, self.wins, rng)

    def branching(self) -> Branching:
        return prefixes(self.wins)
