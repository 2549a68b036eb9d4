"""QAPLIB's .dat files, and Taillard's uniform instances by generator."""

from itertools import islice

import numpy as np

from hybridray.problems.base import Problem
from hybridray.problems.qap.problem import QAP
from hybridray.problems.taillard import taillard_integers
from hybridray.problems.text import Text, parse_number

_SIZES = (12, 15, 17, 20, 25, 30, 35, 40, 50, 60, 80, 100)


def built_in() -> list[str]:
    return [f"tai{size}a" for size in _SIZES]


def generate(name: str) -> QAP:
    size = int(name[3:-1])
    stream = taillard_integers(123456789, 0, 99)
    upper = np.triu_indices(size, 1)
    first, second = np.zeros((2, size, size), np.int64)
    for matrix in first, second:
        matrix[upper] = list(islice(stream, len(upper[0])))
        matrix += matrix.T
    return QAP(first, second) if size in (50, 100) else QAP(second, first)


def resembles(text: Text) -> bool:
    return parse_number(text.first_words[0]) is not None and (
        text.suffix == ".dat" or len(text.first_words) != 3
    )


def parse(text: Text) -> list[Problem]:
    """The size, then two matrices. Some files add the optimum, after the size or at the end."""
    numbers = text.numbers()
    on_first_line = numbers.left_on_line
    size = numbers.count("the size")
    if on_first_line == 2 and (size > 1 or numbers.left > 2):
        numbers.one("the optimum")
    flow = numbers.take((size, size), "the first matrix")
    distance = numbers.take((size, size), "the second matrix")
    if numbers.left == 1 and numbers.at_line_start and size > 1:
        numbers.one("the optimum")
    numbers.finish(f"two matrices of size {size}")
    return [QAP(flow, distance)]
