"""Writes a QAP's certificate: how long to work on each node, and where to branch.

The choices are those of the RLT tree in `rlt/branching.py`, made for the checker's bound.
"""

from typing import NamedTuple

import numpy as np

from hybridray.checker import gilmore_lawler, qap, qap_bound
from hybridray.checker.gilmore_lawler import MOST_PRICE
from hybridray.checker.instance import Instance
from hybridray.checker.qap_bound import FACILITY, FREE, LOCATION, MOST, State
from hybridray.problems.core.components import Array
from hybridray.problems.kernels.assignment import Assignment, assign, assignment
from hybridray.problems.kernels.certifying import Pen, Stack, StepWriter, put, rewind, write_steps
from hybridray.problems.kernels.depth_first import least_work
from hybridray.problems.kernels.jit import inline, kernel, routine, signed
from hybridray.problems.kernels.messages import work_after
from hybridray.problems.permutation.rounding import common_divisor
from hybridray.problems.permutation.symmetry import automorphisms, twins

COLD_SWEEPS, MOST_SWEEPS = 60, 16  # for a node without its parent's messages, and for others
TRIAL_SWEEPS, MOST_TRIED = 2, 32
MOST_SYMMETRIES = 200
LEAST_PAIR = 256  # a smaller one would leave no heat
OUTLIER = 200  # times the median


class Plan(NamedTuple):
    rules: State
    trial: State  # for the children that are only tried
    shift: int
    exact_shift: int  # by which no cost is rounded, if the rules allow one so low
    mean_pair: float  # how much two facilities cost at random places, over their least
    first_choice: int  # the depth once the fixed facilities are placed
    twin: Array  # [side, item]: the first of the items that are interchangeable with it
    symmetries: Array  # [side, symmetry, item]
    warm: Array  # [depth]: whether messages have been handed down to it
    rooms: Array  # [depth]: between the last parent's bound and the claim. Last, the root's
    work: Array  # [depth, facility, location]: a guess at the size of that child's subtree
    heats: Array  # [sweep]: scratch, like the rest
    tally: Array  # [side, i or j]
    repeats: Array  # [side, i or j]
    image: Array  # [item]
    lap: Assignment


class QAPWriter(StepWriter):
    def __init__(self, instance: Instance, claim: int | None) -> None:
        s = instance.state(claim)
        size, labels = len(s.own), np.hstack([s.own, s.allowed])
        sides = list(zip(s.between, [labels, np.hstack([s.own.T, s.allowed.T])], strict=True))
        found = [automorphisms(*side, most=MOST_SYMMETRIES) for side in sides]
        count = max(map(len, found))
        shift, mean_pair = _units(s)
        plan = Plan(
            s,
            instance.state(claim),
            shift,
            _exact_shift(s),
            mean_pair,
            fixed := int((s.allowed.sum(axis=1) == 1).sum()),
            np.array([twins(*side) for side in sides]),
            np.array([[*each, *[range(size)] * (count - len(each) + 1)] for each in found]),
            warm=np.zeros(size + 2, bool),
            rooms=np.full(size + 3, mean_pair * (size - fixed) * size / 8 + 1),
            work=np.zeros((size + 2, size, size)),
            heats=np.zeros(COLD_SWEEPS, np.int64),
            tally=np.zeros((2, size)),
            repeats=np.zeros((2, size), bool),
            image=np.zeros(size, np.int64),
            lap=assignment(size),
        )
        self._claim = claim
        super().__init__(instance, write, plan)

    def fresh_state(self) -> Plan:
        plan: Plan = self._plan
        rules = self.instance.state(self._claim)
        trial = plan.trial._replace(inherited=rules.inherited)
        return plan._replace(rules=rules, trial=trial, warm=np.zeros_like(plan.warm))


def _units(s: State) -> tuple[int, float]:
    """A shift by which messages can carry the costs, and the usual size of a pair after it.

    A cost that no better solution could pay would only take digits from the others.
    """
    size, apart = len(s.own), ~np.eye(len(s.own), dtype=bool)
    flow, distance = (np.sort(table[apart] * 1.0) for table in s.between)
    ends = np.outer(flow[[0, -1]], distance[[0, -1]]) if size > 1 else np.zeros(1)
    affordable = max(s.most - float(flow @ distance[::-1]), 0) + 2 * abs(ends.min())
    largest = min(max(2 * abs(ends).max(), s.own.max()), 4 * affordable)
    shift = max(s.least_shift, int(4 * largest / MOST).bit_length())
    usual = 2 * _usual(flow - flow[:1]) * _usual(distance - distance[:1])
    usual = max(usual, _usual(s.own.clip(max=largest)) / size)
    return shift, max(usual / 2**shift, LEAST_PAIR)


def _exact_shift(s: State) -> int:
    divisor = common_divisor([s.between[FACILITY], s.own])
    return max(s.least_shift, (divisor & -divisor).bit_length() - 1)


def _usual(values: Array) -> float:
    """The mean, without outliers."""
    sizes = values[values > 0]
    return float(values.clip(max=OUTLIER * np.median(sizes)).mean()) if sizes.size else 0.0


@kernel
def write(plan: Plan, stack: Stack, pen: Pen, effort: int) -> None:
    write_steps(_write_step, plan, stack, pen, effort)


@inline
def _write_step(p: Plan, node: Array, hints: Array, children: Array, pen: Pen) -> tuple[int, int]:
    """It does what `qap.step` will do, and learns on the way what it has to write."""
    s, size = p.rules, len(node)
    qap_bound.set_up(s, node, p.shift)
    left = s.head[0].left
    depth, effort = size - left, 1000 + left**4 * 3 // 4  # of a sweep
    heat = min(0.01 * p.mean_pair + 0.8 * p.rooms[depth] / max(left, 1) ** 2, 0.06 * p.mean_pair)
    is_forced = left < 2 or _has_one_place(s)
    is_high = depth < p.first_choice + 2
    if is_high and not is_forced and _close_by_sorting(p, node, pen):
        return 0, effort
    sweeps, is_closed = (0, qap_bound.closes(s, False)) if is_forced else _tighten(p, is_high, heat)
    is_closed = is_closed or qap_bound.closes(s, True)
    if not (is_closed or is_high or is_forced) and _close_by_sorting(p, node, pen):
        return 0, (sweeps + 2) * effort
    put(pen, p.shift)
    put(pen, sweeps)
    for turn in range(sweeps):
        put(pen, p.heats[turn])
    pen.tape.at[0] = pen.end[0]
    if is_closed:
        return 0, (sweeps + 1) * effort
    qap_bound.hand_down(s)
    for facility in range(size):
        for location in range(size):
            p.work[depth + 1, facility, location] = p.work[depth, facility, location]
    p.warm[depth + 1], p.rooms[depth + 1] = p.warm[depth] or not is_forced, p.rooms[depth]
    if not is_forced:
        room = s.head[0].room - s.head[0].bound + 1.0
        p.rooms[-1] = min(room, p.rooms[-1]) if depth == p.first_choice else p.rooms[-1]
        p.rooms[depth + 1] = min(room, p.rooms[-1])
        sweeps += _guess_work(p, node, heat)
    _choose(p, node, pen)
    return qap.branch(s, node, children, pen.tape), (sweeps + 1) * effort


@routine
def _close_by_sorting(p: Plan, node: Array, pen: Pen) -> bool:
    """Its prices take more bytes than heats do. So it is for where sweeps are dear, or fail."""
    s, head, start = p.trial, p.trial.head[0], pen.end[0]
    qap_bound.set_up(s, node, p.exact_shift)
    if not _sorting_suffices(p, p.exact_shift):
        return False
    put(pen, p.exact_shift)
    put(pen, qap.BY_SORTING)
    pen.tape.at[0] = pen.end[0]
    for j in range(head.left):
        put(pen, signed(p.lap.v[j]) if abs(p.lap.v[j]) <= MOST_PRICE else 0)
    if gilmore_lawler.closes(s, pen.tape):
        return True
    rewind(pen, start)
    return False


@routine
def _sorting_suffices(p: Plan, shift: int) -> bool:
    """Whether Gilmore and Lawler's bound exceeds the trial's room. `lap` then has its prices."""
    s, head = p.trial, p.trial.head[0]
    gilmore_lawler.bound_cells(s, shift)
    for i in range(head.left):
        for j in range(head.left):
            p.lap.cost[i, j] = min(s.cells[i, j], MOST_PRICE)
    return bool(assign(p.lap, head.left, head.room + 1.0) > head.room)


@inline
def _has_one_place(s: State) -> bool:
    """Whether some facility has no choice. Then there is nothing to think about."""
    for i in range(s.head[0].left):
        places = 0
        for j in range(s.head[0].left):
            places += s.is_open[i, j]
        if places < 2:
            return True
    return False


@inline
def _tighten(p: Plan, is_high: bool, heat: float) -> tuple[int, bool]:
    """Sweeps while that promises to close the node. The first has furthest to go, and is hotter."""
    s, head = p.rules, p.rules.head[0]
    depth, bound = len(s.own) - head.left, -qap_bound.NEVER
    least = COLD_SWEEPS if is_high else 1 if p.warm[depth] else 10
    most = MOST_SWEEPS if least == 1 else COLD_SWEEPS
    for turn in range(most):
        p.heats[turn] = _code(heat if turn else 2.5 * heat)
        qap_bound.sweep(s, p.heats[turn] ** 3)
        if qap_bound.closes(s, False):
            return turn + 1, True
        gain, bound = head.bound - bound, head.bound
        if turn + 1 >= least and MOST_SWEEPS * float(gain) < head.room - bound:
            return turn + 1, False
    return most, False


@inline
def _code(heat: float) -> int:
    return min(int(heat ** (1 / 3) + 0.5), qap.MOST_HEAT)


@routine
def _guess_work(p: Plan, node: Array, heat: float) -> int:
    """Strong branching, where the subtree is large. The nodes below go by its gains too."""
    s, size, head = p.rules, len(node), p.rules.head[0]
    depth, level = size - head.left, size - head.left - p.first_choice
    is_known = p.work[depth, s.free[FACILITY, 0], s.free[LOCATION, 0]] > 0
    is_large = level < (size - p.first_choice) // 6 and p.rooms[depth + 1] > 0.6 * p.rooms[-1]
    tries = (is_large or not is_known) and 2 < head.left <= MOST_TRIED
    if is_known and not tries:
        return 0
    for i in range(head.left):
        for j in range(head.left):
            facility, location = s.free[FACILITY, i], s.free[LOCATION, j]
            room = head.room - s.cells[i, j]
            if tries and room >= 0:
                node[facility] = location
                qap_bound.set_up(p.trial, node, p.shift)
                node[facility] = FREE
                for _ in range(TRIAL_SWEEPS):
                    qap_bound.sweep(p.trial, int(heat * 4 / 3))
                qap_bound.closes(p.trial, False)
                room = p.trial.head[0].room - p.trial.head[0].bound
                if room >= 0 and _sorting_suffices(p, p.shift):
                    room = -1
            gain = (head.room - head.bound - room) / p.rooms[-1]
            p.work[depth + 1, facility, location] = work_after(min(gain, 100))
    return tries * TRIAL_SWEEPS * head.left**2


@inline
def _choose(p: Plan, node: Array, pen: Pen) -> None:
    """Writes the item whose children promise the least work, and the symmetries among them."""
    s, head = p.rules, p.rules.head[0]
    if not head.left:
        return
    for side in range(2):
        for a in range(head.left):
            p.tally[side, a], p.repeats[side, a] = 0, _find_symmetry(p, side, a)
    for i in range(head.left):
        for j in range(head.left):
            if s.cells[i, j] <= head.room:
                work = p.work[len(node) - head.left + 1, s.free[FACILITY, i], s.free[LOCATION, j]]
                work = work or 1.0
                p.tally[FACILITY, i] += 0 if p.repeats[LOCATION, j] else work
                p.tally[LOCATION, j] += 0 if p.repeats[FACILITY, i] else work
    side, chosen = least_work(p.tally, head.left)
    put(pen, side)
    put(pen, chosen)
    for other in range(head.left):
        i, j = (chosen, other) if side == FACILITY else (other, chosen)
        if s.cells[i, j] <= head.room:
            put(pen, int(_find_symmetry(p, 1 - side, other)))
            for a in range(head.left if p.repeats[1 - side, other] else 0):
                put(pen, p.image[a])


@routine
def _find_symmetry(p: Plan, side: int, a: int) -> bool:
    """One that maps free item `a` to an earlier one. `image` then has it, among the free items."""
    left, free = p.rules.head[0].left, p.rules.free[side]
    for b in range(left):
        p.image[b] = b
    for b in range(a):
        if p.twin[side, free[b]] == p.twin[side, free[a]]:
            p.image[a], p.image[b] = b, a
            return True
    for images in p.symmetries[side]:
        if images[free[a]] < free[a]:
            moved = 0
            for item, image in enumerate(images):
                moved += image != item
            for b in range(left):
                for c in range(left):
                    if images[free[b]] == free[c]:
                        p.image[b], moved = c, moved - (b != c)
            if not moved:
                return True
    return False
