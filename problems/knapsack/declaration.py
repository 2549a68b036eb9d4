"""The multidimensional knapsack."""

import numpy as np

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.knapsack.answer import Selection
from hybridray.problems.knapsack.problem import Knapsack
from hybridray.problems.knapsack.reading.reader import KnapsackReader


def _everyday() -> Knapsack:
    weights = np.random.default_rng(0).integers(1, 1000, (10, 60))
    return Knapsack(weights.sum(axis=0), weights, weights.sum(axis=1) // 2)


DECLARATION = Declaration(
    Knapsack,
    KnapsackReader(),
    everyday=_everyday,
    answer=Selection,
    certifier="hybridray.problems.knapsack.proofs.certificate:ProgramWriter",
)
