"""The rules for a quadratic assignment.

Where there are more locations than facilities, facilities without flows fill them. A node lists
the location of each facility, or FREE. `qap_bound.py` or `gilmore_lawler.py` bounds it, and this
module branches.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hybridray.checker import exact, gilmore_lawler, qap_bound
from hybridray.checker.compiling import piece
from hybridray.checker.errors import Rejected
from hybridray.checker.instance import BETTER, Instance
from hybridray.checker.qap_bound import FACILITY, FREE, LOCATION, State
from hybridray.checker.tape import Array, Tape, take

MOST_LOCATIONS = 64
MOST_SWEEPS, MOST_HEAT = 200, 127
BY_SORTING = -1  # in place of the number of sweeps: Gilmore and Lawler's bound closes the node


@piece
def step(s: State, node: Array, children: Array, tape: Tape) -> int:
    shift, sweeps = take(tape, s.least_shift, 62), take(tape, BY_SORTING, MOST_SWEEPS)
    qap_bound.set_up(s, node, shift)
    if sweeps == BY_SORTING:
        gilmore_lawler.bound_cells(s, shift)
        if not gilmore_lawler.closes(s, tape):
            raise Rejected("a bound does not close its node")
        return 0
    for _ in range(sweeps):
        qap_bound.sweep(s, take(tape, 0, MOST_HEAT) ** 3)
    if qap_bound.closes(s, False) or qap_bound.closes(s, True):
        return 0
    qap_bound.hand_down(s)
    return branch(s, node, children, tape)


@piece
def branch(s: State, node: Array, children: Array, tape: Tape) -> int:
    """The chosen facility is at some free location, or the chosen location has some free facility.

    A child is needless if its bound is too high, or if a symmetry maps it to an earlier one.
    """
    left = s.head[0].left
    if not left:
        raise Rejected(BETTER)
    side, chosen = take(tape, FACILITY, LOCATION), take(tape, 0, left - 1)
    count = 0
    for other in range(left):
        i, j = (chosen, other) if side == FACILITY else (other, chosen)
        if s.cells[i, j] > s.head[0].room:
            continue
        if take(tape, 0, 1):
            _check_symmetry(s, 1 - side, other, tape)
            continue
        for facility in range(len(node)):
            children[count, facility] = node[facility]
        children[count, s.free[FACILITY, i]] = s.free[LOCATION, j]
        count += 1
    return count


@piece
def _check_symmetry(s: State, side: int, other: int, tape: Tape) -> None:
    """Reads a renumbering of one side's free items that lowers `other`, and changes no cost.

    It maps each solution of the node to one of the same cost. So whatever the child of `other`
    holds, an earlier child holds too, and by induction one that is kept or that is bounded.
    """
    size, image = len(s.image), s.image
    for item in range(size):
        image[item] = item
    for a in range(s.head[0].left):
        image[s.free[side, a]] = s.free[side, take(tape, 0, s.head[0].left - 1)]
    holds = image[s.free[side, other]] < s.free[side, other]
    for a in range(size):
        for b in range(size):
            i, j = (a, b) if side == FACILITY else (b, a)
            k, l = (image[a], b) if side == FACILITY else (b, image[a])
            holds &= s.own[i, j] == s.own[k, l] and s.allowed[i, j] == s.allowed[k, l]
            holds &= s.between[side, a, b] == s.between[side, image[a], image[b]]
            holds &= a == b or image[a] != image[b]
    if not holds:
        raise Rejected("a symmetry does not hold")


class QAP(Instance):
    step = staticmethod(step)

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        known = "flow", "distance", "linear", "fixed", "maximize", "forbidden", "current"
        exact.require_only(arrays, *known)  # `current` means nothing without `max_moves`
        self._facilities, size = arrays["linear"].shape
        exact.require_size(size, MOST_LOCATIONS, "locations")
        flow, flow_scale = exact.whole(arrays["flow"], "the flows")
        distance, distance_scale = exact.whole(arrays["distance"], "the distances")
        linear, linear_scale = exact.whole(arrays["linear"], "the linear costs")
        self.scale = max(flow_scale * distance_scale, linear_scale)
        self.scale *= -1 if arrays["maximize"] else 1
        flows, own = np.zeros((2, size, size), object)
        flows[: len(flow), : len(flow)] = flow * (self.scale // (flow_scale * distance_scale))
        own[: len(flow)] = linear * (self.scale // linear_scale)
        own += np.outer(flows.diagonal(), distance.diagonal())
        allowed = np.ones((size, size), np.int64)
        allowed[: len(flow)] -= arrays.get("forbidden", 0)
        for facility, location in arrays["fixed"].tolist():
            allowed[facility] &= np.arange(size) == location
        apart = 1 - np.eye(size, dtype=object)
        self.tables = [flows * apart, distance * apart, own * allowed, allowed]
        exact.require_room(64 * self._magnitude(*self.tables[:3]), "the costs")  # for a lift of 2
        self.root, self.most_children = np.full((1, size), FREE), size

    def value(self, solution: Any) -> int:
        flow, distance, own, allowed = self.tables
        places = exact.indices(solution, len(flow))
        if not len(places) == len(set(places)) == self._facilities:
            raise Rejected("the solution does not give each facility a location of its own")
        if not all(allowed[cell] for cell in enumerate(places)):
            raise Rejected("the solution breaks a rule")
        pairs = flow[: len(places), : len(places)] * distance[np.ix_(places, places)]
        return int(pairs.sum() + sum(own[cell] for cell in enumerate(places)))

    def state(self, claim: int | None) -> State:
        """To show that there is no solution, every one costs 0 and counts as better."""
        flow, distance, own = (table * (claim is not None) for table in self.tables[:3])
        own, paid = _less_minima(own, self.tables[3] > 0)
        both_ways = 2 if (flow == flow.T).all() and (distance == distance.T).all() else 1
        divisor = math.gcd(both_ways * math.gcd(*flow.flat) * math.gcd(*distance.flat), *own.flat)
        most = 0 if claim is None else claim - paid - max(divisor, 1)  # as that divides every cost
        lift = 2 ** (58 - self._magnitude(flow, distance, own).bit_length())
        flow, distance = _evened(flow * lift, distance)
        return qap_bound.state(flow, distance, own * lift, self.tables[3], most * lift)

    @staticmethod
    def _magnitude(flow: Array, distance: Array, own: Array) -> int:
        """No entry, and no sum of some of a solution's costs, is as large."""
        most_pairs = (abs(flow).sum() + 1) * (abs(distance).max() + 1)
        return int(most_pairs + abs(own).max(axis=1).sum())


def _evened(flow: Array, distance: Array) -> tuple[Array, Array]:
    """If one table is symmetric, only the mean of the other's two ways counts. No flow is odd."""
    if (distance == distance.T).all():
        return (flow + flow.T) // 2, distance
    if (flow == flow.T).all():
        return flow // 2, distance + distance.T
    return flow, distance


def _less_minima(own: Array, allowed: Array) -> tuple[Array, int]:
    """Takes out of each row, and then each column, what every solution has to pay there."""
    own, paid = own.copy(), 0
    for line, is_allowed in zip([*own, *own.T], [*allowed, *allowed.T], strict=True):
        least = min(line[is_allowed], default=0)
        line[is_allowed] -= least
        paid += least
    return own, paid
