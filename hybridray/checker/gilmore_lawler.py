"""Gilmore and Lawler's bound for a node of a quadratic assignment, once `qap_bound` has set it up.

In theory it is the weaker one. But it can be exact, as for a line on a grid or a hub that is
placed, and sweeps only come near that.

Overflow: all costs add up to under 2⁵⁸, and the prices of 64 locations to no more.
"""

from hybridray.checker.compiling import piece
from hybridray.checker.qap_bound import FACILITY, LOCATION, NEVER, State
from hybridray.checker.tape import Tape, take

MOST_PRICE = 2**52


@piece
def bound_cells(s: State, shift: int) -> None:
    """A facility's flows to the free ones cost least if the largest goes the shortest way."""
    left = s.head[0].left
    for side in range(2):
        for a in range(left):
            _rank(s, side, a)
    for i in range(left):
        for j in range(left):
            cost = 0
            for k in range(left - 1):
                cost += s.ranked[FACILITY, i, k] * s.ranked[LOCATION, j, left - 2 - k]
            s.cells[i, j] = s.base[i, j] + (cost >> shift) if s.is_open[i, j] else NEVER


@piece
def _rank(s: State, side: int, a: int) -> None:
    """Sorts a free item's entries towards the other free items, by insertion."""
    row, free = s.ranked[side, a], s.free[side]
    for count in range(s.head[0].left - 1):
        entry, place = s.between[side, free[a], free[count + (count >= a)]], count
        while place and row[place - 1] > entry:
            row[place], place = row[place - 1], place - 1
        row[place] = entry


@piece
def closes(s: State, tape: Tape) -> bool:
    """Reads a price for each free location. All are paid, and each facility pays its least rest."""
    left, total = s.head[0].left, 0
    for j in range(left):
        s.slack[j] = take(tape, -MOST_PRICE, MOST_PRICE)
        total += s.slack[j]
    for i in range(left):
        least = NEVER
        for j in range(left):
            least = min(least, s.cells[i, j] - s.slack[j] if s.is_open[i, j] else NEVER)
        if least == NEVER:  # the facility may go nowhere
            return True
        total += least
    return total > s.head[0].room
