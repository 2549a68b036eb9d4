"""How long a node is worked on, and which line of cells it branches on.

As in the QAP's tree, all of it follows from the path and the frozen reference, and is the
same on every CPU. A node's *room* is how far its bound lies below the reference.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.kernels.depth_first import least_work
from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.messages import EXCLUDED, MOST_HEAT, is_excluded, work_after
from hybridray.problems.q3ap.proofs.cell_bounds import FIRST, ITEM, SECOND
from hybridray.problems.q3ap.proofs.lines import cell_on
from hybridray.problems.q3ap.proofs.rlt.node import (
    LANES,
    MOST_SIZE,
    Node,
    Replies,
    descend,
    exclude,
    width,
)
from hybridray.problems.q3ap.proofs.rlt.probing import Probe, list_cells, probe, tabulate
from hybridray.problems.q3ap.proofs.rlt.sweeps import Star, certify, relax
from hybridray.problems.q3ap.proofs.symmetry import Symmetries, is_repeat

ROOT_SWEEPS = 40
TRIAL_EFFORT = 60_000_000  # for all the cells that the root tries


class Tuning(NamedTuple):
    """What tells the versions of the tree apart."""

    most_sweeps: int  # at a node below the root
    patience: int  # a node goes on if so many sweeps like its last would close it
    probes: tuple[int, int]  # sweeps over all children, and then over those that are still open


VERSIONS = {1: Tuning(12, 8, (0, 0)), 2: Tuning(30, 30, (1, 4))}

# What is known and decided at one depth.
PLAN = np.dtype(
    [
        ("mean_pair", np.float64),  # what two items cost at random places
        ("reference", np.int64),
        ("bound", np.int64),
        ("room", np.float64),  # the parent's, until the node has its own bound
        ("heat", np.int64),
        ("effort", np.int64),  # that this node has taken
        ("alive", np.int64),  # a bit for each symmetry that leaves all chosen cells in place
        ("axis", np.int64),
        ("index", np.int64),  # of the line that the node branches on
        ("cells", np.int64, (MOST_SIZE,) * 3),  # [i, j, l]: a bound for each
        ("work", np.float64, (3, MOST_SIZE)),  # at the root: the mean work under a line's children
        ("tally", np.float64, (3, MOST_SIZE)),  # [axis, index]: scratch
    ]
)
Plan = Any  # a record of that type


class Bench(NamedTuple):
    """The records that all depths share."""

    copy: Node
    trial: Node
    replies: Replies
    star: Star
    probe: Probe
    tuning: Tuning


@inline
def sweep_effort(left: int) -> int:
    """For one step of `relax` and `certify`."""
    return 500 + left**4 * width(left) // 16


@routine
def tighten(node: Node, bench: Bench, plan: Plan, depth: int, enough: int) -> None:
    """Raises the node's bound while that promises to close it, or until it is `enough`."""
    left, bound = node.left, -EXCLUDED
    heat = min(0.015 * plan.mean_pair + 0.8 * plan.room / left**2, 0.1 * plan.mean_pair)
    plan.heat = int(min(max(heat, 3), MOST_HEAT // 3))
    for turn in range(bench.tuning.most_sweeps if depth else ROOT_SWEEPS):
        relax(node, bench.replies, bench.star, plan.heat if turn else 2 * plan.heat, depth + turn)
        before, bound = bound, certify(node, bench.copy, bench.replies, bench.star, False)
        plan.bound = max(plan.bound, bound)
        plan.effort += sweep_effort(left)
        if bound >= enough:
            return
        if depth > 1 and bench.tuning.patience * (bound - before) < plan.reference - bound:
            break
    plan.bound = max(plan.bound, certify(node, bench.copy, bench.replies, bench.star, True))
    plan.room = min(plan.reference - plan.bound, plan.mean_pair * left * left + 1)
    for i in range(left):
        for lane in range(left * left):
            bound = EXCLUDED if is_excluded(node.slack[i, lane]) else bench.star.bounds[i, lane]
            plan.cells[i, lane // left, lane % left] = max(bound, plan.bound)


@routine
def try_cells(root: Node, bench: Bench, plan: Plan) -> None:
    """Strong branching: one sweep on a child shows what its cell gains. All nodes go by that.

    The cells are too many, so each line gets an even sample of them.
    """
    size, tried = root.left, plan.tally
    every = min(size, 1 + size**3 * sweep_effort(size - 1) // TRIAL_EFFORT)
    for axis in range(3):
        for index in range(size):
            plan.work[axis, index], tried[axis, index] = 1e-9, 1e-9
    for i in range(size if size > 2 else 0):
        for j in range(size):
            for l in range(-(i + j) % every, size, every):
                descend(root, bench.trial, bench.replies, (i, j, l))
                relax(bench.trial, bench.replies, bench.star, plan.heat * 4 // 3, 0)
                bound = certify(bench.trial, bench.copy, bench.replies, bench.star, False)
                plan.cells[i, j, l] = max(plan.cells[i, j, l], bound)
                plan.effort += sweep_effort(size - 1)
                for axis, index in enumerate((i, j, l)):
                    plan.work[axis, index] += work_after((bound - plan.bound) / plan.room)
                    tried[axis, index] += 1
    for axis in range(3):
        for index in range(size):
            plan.work[axis, index] /= tried[axis, index]


@routine
def choose(node: Node, plan: Plan, root: Plan, symmetries: Symmetries) -> None:
    """Excludes the hopeless cells, and picks the line whose children promise the least work."""
    left = node.left
    for axis in range(3):
        for index in range(left):
            plan.tally[axis, index] = 0
    for i in range(left):
        for j in range(left):
            for l in range(left):
                room = plan.reference - plan.cells[i, j, l]
                if room <= 0:
                    exclude(node, i, j * left + l)
                    continue
                cell, share = own_cell(node, (i, j, l)), min(room / plan.room, 1) + 0.05
                for axis, index in enumerate((i, j, l)):
                    if not is_repeat(symmetries, plan.alive, axis, cell):
                        plan.tally[axis, index] += share * root.work[axis, cell[axis]]
    plan.axis, plan.index = least_work(plan.tally, left)


@inline
def own_cell(node: Node, at: tuple[int, int, int]) -> Any:
    """A cell in the instance's own numbers."""
    return node.free[ITEM, at[ITEM]], node.free[FIRST, at[FIRST]], node.free[SECOND, at[SECOND]]


@routine
def probe_children(node: Node, bench: Bench, plan: Plan, symmetries: Symmetries) -> None:
    """Raises their bounds. The node must be the last that was tightened."""
    left, p = node.left, bench.probe
    tabulate(node, bench.copy, bench.replies, p)
    list_cells(node, p, plan.axis, plan.index)
    for sweeps in bench.tuning.probes:
        count = 0
        for child in range(left * left):
            i, j, l = at = cell_on(plan.axis, plan.index, child // left, child % left)
            is_needless = is_repeat(symmetries, plan.alive, plan.axis, own_cell(node, at))
            p.item[count], p.lane[count] = i, j * left + l
            count += plan.cells[at] < plan.reference and not is_needless
            if count == LANES or (count and child == left * left - 1):
                _probe_listed(bench, plan, count, sweeps)
                count = 0
    plan.effort += p.effort


@inline
def _probe_listed(bench: Bench, plan: Plan, count: int, sweeps: int) -> None:
    p = bench.probe
    probe(bench.copy, p, count, plan.reference, sweeps)
    for child in range(count):
        at = p.item[child], p.lane[child] // p.left, p.lane[child] % p.left
        plan.cells[at] = max(plan.cells[at], p.aim[child] - p.room[child])
