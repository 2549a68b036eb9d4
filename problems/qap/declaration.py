"""The quadratic assignment problem."""

from functools import partial

import numpy as np

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.qap.answer import Layout
from hybridray.problems.qap.problem import QAP
from hybridray.problems.qap.reading.generator import SIZES, taillard
from hybridray.problems.qap.reading.reader import QAPReader

DECLARATION = Declaration(
    QAP,
    QAPReader(),
    built_in={f"tai{size}a": partial(taillard, size) for size in SIZES},
    everyday=lambda: QAP(*np.random.default_rng(0).integers(0, 100, (2, 12, 12))),
    answer=Layout,
    certifier="hybridray.problems.qap.proofs.certificate:QAPWriter",
)
