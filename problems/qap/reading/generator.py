"""Taillard's uniform instances, tai12a to tai100a."""

from itertools import islice

import numpy as np

from hybridray.problems.core.taillard import taillard_integers
from hybridray.problems.qap.problem import QAP

SIZES = (12, 15, 17, 20, 25, 30, 35, 40, 50, 60, 80, 100)


def taillard(size: int) -> QAP:
    stream = taillard_integers(123456789, 0, 99)
    upper = np.triu_indices(size, 1)
    first, second = np.zeros((2, size, size), np.int64)
    for matrix in first, second:
        matrix[upper] = list(islice(stream, len(upper[0])))
        matrix += matrix.T
    return QAP(first, second) if size in (50, 100) else QAP(second, first)
