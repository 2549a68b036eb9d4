"""The tree: a node branches on one item or one place, into the cells that use it.

A cell is excluded if no solution that uses it beats the frozen reference. So no bound is claimed
above the reference. A leaf's cost is worked out from the instance itself, and is exact.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, offer
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.permutation.scaling import Gauge, as_bound, enough_for
from hybridray.problems.q3ap.form import Form, cost
from hybridray.problems.q3ap.proofs.cell_bounds import ITEM
from hybridray.problems.q3ap.proofs.lines import cell_on, line_choices
from hybridray.problems.q3ap.proofs.rlt.branching import (
    PLAN,
    VERSIONS,
    Bench,
    Tuning,
    choose,
    own_cell,
    probe_children,
    sweep_effort,
    tighten,
    try_cells,
)
from hybridray.problems.q3ap.proofs.rlt.node import (
    NODE,
    REPLIES,
    copy,
    descend,
    scale,
    write_instance,
)
from hybridray.problems.q3ap.proofs.rlt.probing import PROBE
from hybridray.problems.q3ap.proofs.rlt.sweeps import STAR
from hybridray.problems.q3ap.proofs.symmetry import Symmetries, is_repeat, still_alive, symmetries

_INSTANCE, _TRIAL, _COPY = -1, -2, -3  # the spare nodes


class Stack(NamedTuple):
    """The nodes from the root to the current one."""

    form: Form
    gauge: Gauge
    symmetries: Symmetries
    tuning: Tuning
    nodes: Array  # [depth], and then the spare ones
    plans: Array  # [depth]
    replies: Array  # [0]
    star: Array  # [0]
    probe: Array  # [0]
    genes: Array  # p and q, for the items that are placed


class RLTTree(DepthFirstTree):
    def __init__(self, model: Model, form: Form, step: float, version: int) -> None:
        size, scaled = len(form.linear), scale(form)
        stack = Stack(
            form,
            Gauge(scaled.offset, scaled.unit, step),
            symmetries(form),
            VERSIONS[version],
            nodes=simd.aligned_records(size + 4, NODE),
            plans=simd.aligned_records(size + 1, PLAN),
            replies=simd.aligned_records(1, REPLIES),
            star=simd.aligned_records(1, STAR),
            probe=simd.aligned_records(1, PROBE),
            genes=np.zeros(2 * size, np.int32),
        )
        write_instance(stack.nodes[_INSTANCE], scaled)
        stack.plans["mean_pair"] = scaled.mean_pair
        stack.plans["alive"][0] = 2 ** len(stack.symmetries.mirrored) - 1
        super().__init__(model, search, stack, 2 * size, form.linear.dtype)

    def branching(self, depth: int) -> tuple[Array, Array]:
        node, plan = self.state.nodes[depth], self.state.plans[depth]
        free = node["free"][:, : node["left"]]
        return line_choices(free, plan["axis"], plan["index"], len(self.state.form.linear))


@kernel
def search(stack: Stack, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, stack, cursor, effort, most)


@inline
def _visit(s: Stack, cursor: Cursor, depth: int, rank: int) -> int:
    size = len(s.genes) // 2
    node, plan, left = s.nodes[depth], s.plans[depth], size - depth
    bench = Bench(s.nodes[_COPY], s.nodes[_TRIAL], s.replies[0], s.star[0], s.probe[0], s.tuning)
    if depth:
        parent, above = s.nodes[depth - 1], s.plans[depth - 1]
        at = cell_on(above.axis, above.index, rank // (left + 1), rank % (left + 1))
        item, first, second = cell = own_cell(parent, at)
        s.genes[item], s.genes[size + item] = first, second
        plan.alive = still_alive(s.symmetries, above.alive, cell)
        plan.reference, plan.bound, plan.room = above.reference, above.cells[at], above.room
        descend(parent, node, bench.replies, at)
    else:
        copy(s.nodes[_INSTANCE], node, bench.replies)
        plan.reference, plan.bound = enough_for(s.gauge, cursor.reference[0]), 0
        plan.room = min(plan.reference, plan.mean_pair * size * size / 8) / 3
    if left == 0:
        offer(cursor, cost(s.form, s.genes), s.genes)
        return size * size

    enough = min(enough_for(s.gauge, cursor.limit[0]), plan.reference)
    plan.axis, plan.index, plan.effort = ITEM, 0, sweep_effort(left) // 4
    if left > 1 and plan.bound < enough:
        tighten(node, bench, plan, depth, enough)
    if plan.bound >= enough and enough < plan.reference:
        return plan.effort  # the live limit has cut it short: it must not branch
    is_open = left > 1 and plan.bound < enough
    if is_open:
        if depth == 0:
            try_cells(node, bench, plan)
        choose(node, plan, s.plans[0], s.symmetries)
        if depth and s.tuning.probes[0]:
            probe_children(node, bench, plan, s.symmetries)
    for child in range(left * left):
        at = cell_on(plan.axis, plan.index, child // left, child % left)
        total = plan.cells[at] = plan.cells[at] if is_open else plan.bound
        if not is_repeat(s.symmetries, plan.alive, plan.axis, own_cell(node, at)):
            keep(cursor, depth, child, as_bound(s.gauge, cursor, total, plan.reference))
    return plan.effort
