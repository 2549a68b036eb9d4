"""The two-ended beam for shops with many machines, where the bound says little until the very end.

A machine's *buffer* is how much later it is done than the one before it. Machines with large
buffers seldom wait, and jobs that are longer on the later machines build them up for nothing, as in
Johnson's rule. So the guide adds three terms to the bound, all of which fade towards the leaves:

- a charge for idle time, at first mostly on the early machines, as it fills the later buffers;
- a reward for work on the late machines, and a charge for work on the early ones;
- a charge for the square of what each buffer lacks.

The constants were fitted by an evolution strategy, on random shops from 100 × 20 to 450 × 50.
The ends take turns, and "early" and "late" count from the end in question.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.heuristics.beam import Shop, TwoEndedBeam, columns, float_lane
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, signed, unsigned
from hybridray.problems.kernels.offspring import Offspring, enlist, offspring
from hybridray.problems.permutation.model import PermutationModel

STRENGTHS = {"buffers": 1.0, "light buffers": 0.5}  # of the charges, by the name of the guide
ENOUGH = 3.85  # a buffer that lacks nothing: the mean time and so many standard deviations


class Charges(NamedTuple):
    """Those of one level. A step is a machine, counted from an end."""

    idle: Array  # [step]
    work: Array  # [step]
    lack: float
    enough: Array  # [side, step]


class Candidates(NamedTuple):
    """Scratch. Nodes of one level have placed much the same jobs, so only the others get a slot."""

    jobs: Array  # [slot]
    times: Array  # [step, slot]
    work_charges: Array  # [slot]
    barred: Array  # [slot]: infinite if this node has placed the job, and else 0
    rests: Array  # [step]: what this node adds to the next job's start there, for a bound
    best: Array  # [(guide, bound, block), lane]


class BufferBeam(TwoEndedBeam):
    """Of a node's children, only the best in each lane is listed. So it never ends in a proof."""

    def __init__(self, model: PermutationModel, times: Array, longest: float, guide: str) -> None:
        jobs, machines = times.shape
        self._lane = lane = float_lane(longest)
        self._strength = 0.213 * STRENGTHS.get(guide, 1) * machines**0.5 / jobs ** (1 / 3)
        self._spread = max(float(np.sqrt(times.var(axis=0).mean())), 1.0)
        enough = times.mean(axis=0) + ENOUGH * self._spread
        self._enough = np.array([enough, enough[::-1]], lane)
        self._enough[:, 0] = 0
        self._steps = (np.arange(machines) + 0.5) / machines
        self._lateness = np.sqrt(self._steps) - np.sqrt(self._steps).mean()
        slots = jobs + 2 * simd.padded(1, lane)
        self._candidates = Candidates(
            np.zeros(slots, np.uint32),
            simd.aligned((machines, slots), lane),
            work_charges=simd.aligned((slots,), lane),
            barred=simd.aligned((slots,), lane),
            rests=np.zeros(machines, lane),
            best=simd.aligned((3, 1), lane),
        )
        super().__init__(model, times, longest, guide)
        self.stride = max(1, 10**7 // (1000 + times.size // 8))
        self._out = offspring(self.stride * simd.padded(1, lane), 2, np.int32, 0)

    def _list_children(self, nodes: Array, depth: int, out: Offspring) -> None:
        jobs = self._model.size
        _expand(self._shop, self._candidates, self._charges(depth), nodes, depth % 2, jobs, out)

    def _charges(self, depth: int) -> Charges:
        placed = (depth + 0.5) / self._model.size
        mean = self._strength * (1 - placed)
        idle = (1 - self._steps) ** (7.5 * (1 - placed) ** 2)
        return Charges(
            (mean / idle.mean() * idle).astype(self._lane),
            (-0.45 * mean / (placed + 0.02) ** 0.6 * self._lateness).astype(self._lane),
            lack=0.14 * mean / (1 - placed) ** (1 / 3) / self._spread,
            enough=self._enough,
        )


@kernel
def _expand(
    shop: Shop, c: Candidates, charges: Charges, nodes: Array, side: int, jobs: int, out: Offspring
) -> None:
    count, lanes = _gather(shop, c, charges, nodes, side, jobs), simd.lanes(c.best)
    for parent in range(len(nodes)):
        node = nodes[parent]
        for slot in range(count):
            c.barred[slot] = 0 if node[unsigned(shop.positions) + c.jobs[slot]] < 0 else np.inf
        settled = _prepare(shop, c, charges, node, side)
        simd.store(c.best, (0, 0), simd.splat(node, np.inf))
        least = simd.splat(node, np.inf)
        for block in range(0, count, 2 * lanes):  # two at once, as each step waits for the last
            one, other = _begin(c, block), _begin(c, block + lanes)
            for step in range(len(shop.work)):
                done = node[columns(shop, side, step)[1]]
                one = _step(c, charges, one, side, step, block, done)
                other = _step(c, charges, other, side, step, block + lanes, done)
            least = simd.minimum(least, _keep_best(c, charges, one, block, out))
            least = simd.minimum(least, _keep_best(c, charges, other, block + lanes, out))
        out.cut[0] = min(out.cut[0], signed(min(simd.least(least), out.limit[0])))
        for lane in range(lanes):
            if c.best[0, lane] < np.inf:
                row = enlist(out, parent, settled + c.best[0, lane], c.best[1, lane])
                if row >= 0:
                    slot = signed(c.best[2, lane]) + lane
                    out.moves[row, 0], out.moves[row, 1] = side, c.jobs[slot]


@inline
def _gather(shop: Shop, c: Candidates, charges: Charges, nodes: Array, side: int, jobs: int) -> int:
    """Gives a slot to each job that is free in any of the nodes, and returns how many they are."""
    count, lanes = 0, simd.lanes(c.best)
    for block in range(0, jobs, lanes):
        free = 0
        for row in range(len(nodes)):
            free |= simd.bits(simd.load(nodes, (row, shop.positions + block)) < 0)
        while free:
            c.jobs[count], c.work_charges[count] = block + simd.lowest_bit(free), 0
            count, free = count + 1, free & (free - 1)
    for step in range(len(shop.work)):
        machine = columns(shop, side, step)[0]
        for slot in range(count):
            c.times[step, slot] = shop.by_machine[machine, c.jobs[slot]]
            c.work_charges[slot] += charges.work[step] * c.times[step, slot]
    for slot in range(count, len(c.barred)):
        c.barred[slot] = np.inf
    return count


@inline
def _prepare(shop: Shop, c: Candidates, charges: Charges, node: Array, side: int) -> float:
    """Fills in `rests`, and returns the part of the guide that all the node's children share."""
    machines, settled, before = len(shop.work), 0.0, 0.0
    for step in range(machines):
        machine, done, worked = columns(shop, side, step)
        _, facing_done, facing_worked = columns(shop, 1 - side, machines - 1 - step)
        c.rests[step] = shop.work[machine] - node[worked] - node[facing_worked] + node[facing_done]
        _, other_done, other_worked = columns(shop, 1 - side, step)
        both = float(node[worked]) + node[other_worked]
        lack = max(0.0, charges.enough[1 - side, step] - node[other_done] + before)
        idle = float(node[done]) + node[other_done] - both
        settled += charges.idle[step] * idle + charges.work[step] * both + charges.lack * lack**2
        before = node[other_done]
    return settled


@inline
def _begin(c: Candidates, block: int) -> Any:
    """For each lane's job: when it leaves the last step, its bound, its charges and its lacks."""
    zero = simd.splat(c.best, 0)
    return zero, simd.load(c.barred, block), simd.load(c.work_charges, block), zero


@inline
def _step(
    c: Candidates, charges: Charges, jobs: Any, side: int, step: int, block: int, done: Any
) -> Any:
    arrival, bound, charged, lacks = jobs
    start = simd.maximum(arrival, done)
    end = start + simd.load(c.times, (step, block))
    lack = simd.maximum(arrival + charges.enough[side, step] - end, 0)
    charged += (start - done) * charges.idle[step]
    return end, simd.maximum(bound, start + c.rests[step]), charged, lacks + lack * lack


@inline
def _keep_best(c: Candidates, charges: Charges, jobs: Any, block: int, out: Offspring) -> Any:
    """Returns the bounds."""
    _, bounds, charged, lacks = jobs
    guides = bounds + charged + lacks * charges.lack
    better = (bounds < out.limit[0]) & (guides < simd.load(c.best, (0, 0)))
    simd.store(c.best, (0, 0), simd.where(better, guides, simd.load(c.best, (0, 0))))
    simd.store(c.best, (1, 0), simd.where(better, bounds, simd.load(c.best, (1, 0))))
    simd.store(c.best, (2, 0), simd.where(better, block, simd.load(c.best, (2, 0))))
    return bounds
