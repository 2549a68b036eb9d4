"""The three-dimensional quadratic assignment problem."""

from functools import partial

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.q3ap.answer import TwoPlaces
from hybridray.problems.q3ap.problem import Q3AP
from hybridray.problems.q3ap.reading.reader import Q3APReader
from hybridray.problems.qap.reading.generator import SIZES, taillard


def _from_taillard(size: int) -> Q3AP:
    qap = taillard(size)
    return Q3AP.from_qap(qap.flow, qap.distance)


DECLARATION = Declaration(
    Q3AP,
    Q3APReader(),
    built_in={f"tai{size}a": partial(_from_taillard, size) for size in SIZES},
    everyday=partial(_from_taillard, 12),
    only_when_named=True,
    answer=TwoPlaces,
)
