"""Two-ended beam search for the flow shop, after Libralesso, Focke, Secardin and Jost (2022).

A node branches at the end whose children have less room under the incumbent. The guide is the
bound, plus a charge for idle time as a share of each machine's time so far, which fades towards
the leaves. No one charge suits all shops, so there are two guides.

A node is a row of floats, which hold these integers exactly: for the front and for the back, when
each machine is done and how long it has worked; then the count of jobs at the front; then for each
job its position, or -1.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, signed, unsigned
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset
from hybridray.problems.permutation.model import PermutationModel

FRONT, BACK = 0, 1
PER_SIDE = 2  # a node's columns for each machine: when it is done, and how long it has worked
CHARGES = {"bound": 0.4, "strong": 2.0}  # in mean operation times


class Shop(NamedTuple):
    by_machine: Array  # [machine, job]
    work: Array  # [machine]: of all jobs
    bounds: Array  # [side, job]: scratch
    guides: Array  # [lane]: scratch
    fronts: int  # the column of a node that counts the jobs at the front
    positions: int  # and the first of those with the jobs' positions


def float_lane(longest: float) -> type[np.floating[Any]]:
    return np.float32 if longest < 2**24 else np.float64


class TwoEndedBeam:
    def __init__(self, model: PermutationModel, times: Array, longest: float, guide: str) -> None:
        self._model = model
        self._charge = CHARGES.get(guide, CHARGES["strong"]) * float(times.mean())
        jobs, machines = times.shape
        lane = float_lane(longest)
        fronts = 2 * PER_SIDE * machines
        self._shop = Shop(
            simd.aligned_copy(times.T, lane),
            times.sum(axis=0).astype(lane),
            simd.aligned((2, jobs), lane),
            simd.aligned((1,), lane),
            fronts,
            positions=fronts + 1,
        )
        self._ceiling = int(longest) + 1
        self._positions = slice(self._shop.positions, self._shop.positions + jobs)
        self._root = np.zeros((1, self._shop.positions + simd.padded(jobs, lane)), lane)
        self._root[0, self._positions] = -1
        self.node_bytes = self._root.nbytes
        self.stride = max(1, 10**7 // (300 + times.size // 2))
        self._out = offspring(self.stride * jobs, 2, np.int32, 0)
        children = self.expand(self.root(), 0, 2**62, np.inf)
        self.grow(self.root(), 0, children.parents[:1], children.moves[:1])

    def root(self) -> Array:
        return frozen(self._root)

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        out = reset(self._out, min(limit, self._ceiling), threshold)
        self._list_children(frozen(nodes.view()), depth, out)
        children = collect(self._out, self._model)
        if depth < self._model.size - 1 or not len(children.bounds):
            return children
        best = [children.bounds.argmin()]  # the last job's bound is the makespan
        (leaf,) = self.grow(nodes, depth, children.parents[best], children.moves[best])
        found = self._model.candidate(leaf[self._positions].argsort())
        return collect(reset(self._out, limit, threshold), self._model)._replace(
            cut=children.cut, found=found
        )

    def _list_children(self, nodes: Array, depth: int, out: Offspring) -> None:
        jobs = self._model.size
        _expand(self._shop, nodes, self._charge * (1 - (depth + 1) / jobs), jobs, out)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        grown = nodes[parents]
        _place(self._shop, grown, moves, depth, self._model.size)
        return grown

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        positions = node[self._positions].astype(int)
        partial = np.full(len(positions), -1, np.int32)
        partial[positions[positions >= 0]] = np.flatnonzero(positions >= 0)
        return self._model.complete(partial, np.arange(len(partial), dtype=np.int32))


@kernel
def _expand(shop: Shop, nodes: Array, charge: float, jobs: int, out: Offspring) -> None:
    for parent in range(len(nodes)):
        node = nodes[parent]
        front, back = _bound(shop, node, FRONT, jobs, out), _bound(shop, node, BACK, jobs, out)
        side = BACK if back < front else FRONT
        settled = _idle_share(shop, node, 1 - side)
        for block in range(0, jobs, simd.lanes(shop.bounds)):
            bounds = simd.load(shop.bounds, (side, block))
            alive = bounds < out.limit[0]
            if simd.bits(alive):
                idle = settled + _idle_shares(shop, node, side, block)
                guides = bounds - out.limit[0] + charge * idle
                _enlist_lanes(shop, out, parent, side, block, alive, guides)


@inline
def _enlist_lanes(
    shop: Shop, out: Offspring, parent: int, side: int, block: int, alive: Any, guides: Any
) -> None:
    over = alive & (guides > out.threshold[0])
    if simd.bits(over):
        least = simd.least(simd.where(over, simd.load(shop.bounds, (side, block)), np.inf))
        out.cut[0] = min(out.cut[0], signed(least))
    simd.store(shop.guides, 0, guides)
    wanted = simd.bits(alive ^ over)
    while wanted:
        lane = simd.lowest_bit(wanted)
        row = enlist(out, parent, shop.guides[lane], shop.bounds[side, block + lane])
        if row >= 0:
            out.moves[row, 0], out.moves[row, 1] = side, block + lane
        wanted &= wanted - 1


@inline
def columns(shop: Shop, side: int, step: int) -> Any:
    """The machine at this step from one end, and the columns of when it is done and has worked."""
    machines = len(shop.work)
    machine = machines - 1 - step if side else step
    done = PER_SIDE * side * machines + machine
    return unsigned(machine), unsigned(done), unsigned(done + machines)


@inline
def _bound(shop: Shop, node: Array, side: int, jobs: int, out: Offspring) -> float:
    """Bounds the children at one end, and returns the room that they have under the limit."""
    machines, room = len(shop.work), 0.0
    for block in range(0, jobs, simd.lanes(shop.bounds)):
        free = simd.load(node, shop.positions + block) < 0
        ready = bound = simd.splat(node, 0)
        for step in range(machines if simd.bits(free) else 0):
            machine, done, worked = columns(shop, side, step)
            _, other_done, other_worked = columns(shop, 1 - side, machines - 1 - step)
            rest = shop.work[machine] - node[worked] - node[other_worked] + node[other_done]
            start = simd.maximum(ready, node[done])
            bound = simd.maximum(bound, start + rest)
            ready = start + simd.load(shop.by_machine, (machine, block))
        simd.store(shop.bounds, (side, block), simd.where(free, bound, np.inf))
        room += simd.total(simd.where(free, simd.maximum(out.limit[0] - bound, 0), 0))
    return room


@inline
def _idle_share(shop: Shop, node: Array, side: int) -> float:
    share = 0.0
    for step in range(len(shop.work)):
        _, done, worked = columns(shop, side, step)
        share += 1 - node[worked] / max(node[done], 1)
    return share


@inline
def _idle_shares(shop: Shop, node: Array, side: int, block: int) -> Any:
    """`_idle_share`, after each lane's job is placed."""
    ready = busy = simd.splat(node, 0)
    for step in range(len(shop.work)):
        machine, done, worked = columns(shop, side, step)
        time = simd.load(shop.by_machine, (machine, block))
        ready = simd.maximum(ready, node[done]) + time
        busy += (time + node[worked]) / simd.maximum(ready, 1)
    return len(shop.work) - busy


@kernel
def _place(shop: Shop, nodes: Array, moves: Array, depth: int, jobs: int) -> None:
    for row in range(len(nodes)):
        node, side, job = nodes[row], moves[row, 0], np.uint32(moves[row, 1])
        ready = nodes.dtype.type(0)
        for step in range(len(shop.work)):
            machine, done, worked = columns(shop, side, step)
            ready = node[done] = max(ready, node[done]) + shop.by_machine[machine, job]
            node[worked] += shop.by_machine[machine, job]
        fronts = node[shop.fronts]
        node[shop.positions + job] = jobs - 1 - (depth - fronts) if side else fronts
        node[shop.fronts] += 1 - side
