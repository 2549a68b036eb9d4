"""The generalised quadratic assignment problem."""

import numpy as np

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.gqap.answer import SharedLayout
from hybridray.problems.gqap.problem import GQAP
from hybridray.problems.gqap.reading.reader import GQAPReader


def _everyday() -> GQAP:
    flow, distance = np.random.default_rng(0).integers(0, 100, (2, 12, 12))
    return GQAP(flow, distance[:4, :4], [2, 3] * 6, [9] * 4)


DECLARATION = Declaration(
    GQAP, GQAPReader(), everyday=_everyday, only_when_named=True, answer=SharedLayout
)
