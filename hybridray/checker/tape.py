"""The steps of a proof, as a run of whole numbers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridray.checker.compiling import piece
from hybridray.checker.errors import Rejected

Array = NDArray[Any]


class Tape(NamedTuple):
    data: Array  # [byte]
    at: Array  # [0]: the next byte to read


@piece
def take(tape: Tape, least: int, most: int) -> int:
    """The next number, which has to lie in this range. Rules read in no other way.

    0, -1, 1, -2, ... are coded as 0, 1, 2, 3, ... A byte holds seven bits of the code, the lowest
    first, and its eighth bit says that another byte follows.
    """
    code = shift = 0
    follows = True
    while follows:
        if tape.at[0] >= len(tape.data) or shift > 56:
            raise Rejected("a number is cut short, or too long")
        byte = int(np.int64(tape.data[tape.at[0]]))
        tape.at[0] += 1
        code, shift, follows = code | (byte & 127) << shift, shift + 7, byte > 127
    number = (code >> 1) ^ -(code & 1)
    if not least <= number <= most:
        raise Rejected("a number is out of range")
    return number
