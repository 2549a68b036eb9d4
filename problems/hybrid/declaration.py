"""The hybrid flow shop."""

import numpy as np

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.hybrid.answer import Plan
from hybridray.problems.hybrid.problem import HybridFlowShop
from hybridray.problems.hybrid.reading.reader import HybridReader


def _everyday() -> HybridFlowShop:
    times = np.random.default_rng(0).integers(1, 99, (12, 3))
    return HybridFlowShop(times, [1, 3, 2], objective="flowtime")


DECLARATION = Declaration(
    HybridFlowShop, HybridReader(), everyday=_everyday, only_when_named=True, answer=Plan
)
