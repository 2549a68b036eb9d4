"""The multiple knapsack."""

import numpy as np

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.multiknapsack.answer import Loading
from hybridray.problems.multiknapsack.problem import MultipleKnapsack
from hybridray.problems.multiknapsack.reading.reader import BagsReader


def _everyday() -> MultipleKnapsack:
    profits, weights = np.random.default_rng(0).integers(10, 100, (2, 30))
    return MultipleKnapsack(profits, weights, [150, 200, 250])


DECLARATION = Declaration(
    MultipleKnapsack,
    BagsReader(),
    everyday=_everyday,
    only_when_named=True,
    answer=Loading,
    certifier="hybridray.problems.multiknapsack.certificate:BagsWriter",
)
