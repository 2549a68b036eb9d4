"""The tree: a node branches on one free facility, or on one free location.

A cell is excluded if no solution that uses it beats the frozen reference. So no bound is claimed
above the reference. A leaf's cost is worked out from the instance itself, and is exact.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import (
    Cursor,
    DepthFirstTree,
    depth_first,
    keep,
    offer,
)
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.permutation.scaling import Gauge, as_bound, enough_for
from hybridray.problems.qap.form import Form, cost
from hybridray.problems.qap.proofs.rlt.branching import (
    PLAN,
    begin,
    cell_of,
    choose,
    inherit,
    is_worth_trials,
    tighten,
    try_cells,
)
from hybridray.problems.qap.proofs.rlt.node import (
    FACILITY,
    LOCATION,
    NODE,
    blocks,
    copy,
    descend,
    pairs,
    scale,
    write_instance,
)
from hybridray.problems.qap.proofs.rlt.sweeps import STAR
from hybridray.problems.qap.proofs.symmetries import Symmetries, is_repeat, note_cell, symmetries

_INSTANCE, _TRIAL, _COPY = -1, -2, -3  # the spare nodes


class Stack(NamedTuple):
    """The nodes from the root to the current one."""

    form: Form
    forbidden: Array  # [facility, location]
    gauge: Gauge
    symmetries: Symmetries
    nodes: Array  # [depth], and then the spare ones
    plans: Array  # [depth]
    star: Array  # [0]
    place: Array  # [facility]: the location of each assigned one


class RLTTree(DepthFirstTree):
    def __init__(self, model: Model, form: Form, forbidden: Array, step: float) -> None:
        size = len(form.flow)
        scaled = scale(form, forbidden)
        stack = Stack(
            form,
            forbidden.copy(),
            Gauge(scaled.offset, scaled.unit, step),
            symmetries(form, forbidden),
            nodes=simd.aligned_records(size + 4, NODE),
            plans=simd.aligned_records(size + 1, PLAN),
            star=simd.aligned_records(1, STAR),
            place=np.zeros(size, np.int32),
        )
        write_instance(stack.nodes[_INSTANCE], scaled, forbidden)
        stack.plans["mean_pair"] = scaled.mean_pair
        super().__init__(model, search, stack, size, form.flow.dtype)

    def branching(self, depth: int) -> tuple[Array, Array]:
        node, plan = self.state.nodes[depth], self.state.plans[depth]
        free = node["free"][:, : node["left"], None].astype(int)
        free[plan["side"]] = free[plan["side"], plan["index"]]
        return free[FACILITY], free[LOCATION]


@kernel
def search(stack: Stack, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, stack, cursor, effort, most)


@inline
def _visit(s: Stack, cursor: Cursor, depth: int, rank: int) -> int:
    size = len(s.place)
    node, plan, left = s.nodes[depth], s.plans[depth], size - depth
    if depth:
        parent = s.nodes[depth - 1]
        i, j = cell_of(s.plans[depth - 1], rank)
        facility, location = parent.free[FACILITY, i], parent.free[LOCATION, j]
        s.place[facility] = location
        note_cell(s.symmetries, depth, facility, location)
        descend(parent, node, i, j)
        inherit(s.plans[depth - 1], plan, i, j)
    else:
        copy(s.nodes[_INSTANCE], node)
        begin(plan, size, enough_for(s.gauge, cursor.reference[0]))
    if left == 0:
        offer(cursor, cost(s.form, s.place), s.place)
        return size * size

    enough = min(enough_for(s.gauge, cursor.limit[0]), plan.reference)
    plan.side, plan.index, plan.sweeps = FACILITY, 0, 0
    if left > 1 and plan.bound < enough:
        tighten(node, s.nodes[_COPY], s.star[0], plan, depth, enough)
    if plan.bound >= enough and enough < plan.reference:
        return _effort(left, plan.sweeps)  # the live limit has cut it short: it must not branch
    for side in range(2):
        for a in range(left):
            plan.repeats[side, a] = is_repeat(s.symmetries, depth, side, node.free, a)
    is_open = left > 1 and plan.bound < enough
    if is_open:
        if is_worth_trials(plan, size, depth):
            try_cells(node, s.nodes[_TRIAL], s.nodes[_COPY], s.star[0], plan, depth)
        choose(node, plan, s.plans[plan.tried])
    for child in range(left):
        i, j = cell_of(plan, child)
        total = plan.cells[i, j] = max(plan.cells[i, j] if is_open else 0, plan.bound)
        is_barred = s.forbidden[node.free[FACILITY, i], node.free[LOCATION, j]]
        if not (is_barred or plan.repeats[1 - plan.side, child]):
            keep(cursor, depth, child, as_bound(s.gauge, cursor, total, plan.reference))
    return _effort(left, plan.sweeps)


@inline
def _effort(left: int, sweeps: int) -> int:
    return left * (60 + sweeps * (100 + 3 * blocks(left) * pairs(left) ** 2))
