"""How long a node is worked on, and which item it branches on.

All of it follows from the path and the frozen reference, in integers and in floats that are only
added, multiplied and divided. So it is the same on every CPU. Bounds are totals of the scaled
instance here, and a node's *room* is how far its bound lies below the reference.

The constants were tuned on QAPLIB's nug, had and tai-a instances of sizes 15 to 22.
"""

from typing import Any

import numpy as np

from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import least_work
from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.messages import EXCLUDED, MOST_HEAT, is_excluded, work_after
from hybridray.problems.qap.proofs.rlt.node import (
    FACILITY,
    LOCATION,
    MOST_SIZE,
    Node,
    descend,
    exclude,
)
from hybridray.problems.qap.proofs.rlt.sweeps import Star, certify, relax

ROOT_SWEEPS, HIGH_SWEEPS, MOST_SWEEPS = 60, 30, 12  # at depth 0, at depth 1, and below
TRIAL_SWEEPS = 2
MOST_TRIED = 32  # with more free facilities, trying every cell would take too long for a slice

# What is known and decided at one depth.
PLAN = np.dtype(
    [
        ("mean_pair", np.float64),  # what two facilities cost at random places
        ("reference", np.int64),
        ("root_room", np.float64),
        ("bound", np.int64),
        ("room", np.float64),  # the parent's, until the node has its own bound
        ("heat", np.int64),
        ("sweeps", np.int64),  # that this node has taken
        ("tried", np.int64),  # the depth whose `work` holds here
        ("side", np.int64),
        ("index", np.int64),  # of the free item that the node branches on
        ("cells", np.int64, (MOST_SIZE, MOST_SIZE)),  # [i, j]: a bound for each
        ("work", np.float64, (MOST_SIZE, MOST_SIZE)),  # [facility, location]: under that child
        ("repeats", np.int64, (2, MOST_SIZE)),  # [side, i or j]: a symmetry makes it needless
        ("tally", np.float64, (2, MOST_SIZE)),  # [side, i or j]: the work under its children
    ]
)
Plan = Any  # a record of that type


@inline
def begin(plan: Plan, size: int, reference: int) -> None:
    """The root's room is a guess at first, which also caps it where the reference is far off."""
    plan.reference, plan.bound = reference, 0
    plan.root_room = plan.mean_pair * size * size / 8 + 1
    plan.room = min(reference, plan.root_room) / 5


@inline
def inherit(parent: Plan, plan: Plan, i: int, j: int) -> None:
    plan.reference, plan.root_room, plan.tried = parent.reference, parent.root_room, parent.tried
    plan.bound, plan.room = parent.cells[i, j], parent.room


@routine
def tighten(node: Node, copy: Node, star: Star, plan: Plan, depth: int, enough: int) -> None:
    """Raises the node's bound while that promises to close it, or until it is `enough`.

    Heat speeds the ascent but lowers its summit, so a node with little room is kept cold. Its first
    sweep, which has the furthest to go, is hotter.
    """
    heat = min(0.008 * plan.mean_pair + 0.45 * plan.room / node.left**2, 0.035 * plan.mean_pair)
    plan.heat = int(min(max(heat, 4), MOST_HEAT // 3))
    bound = -EXCLUDED
    for turn in range(MOST_SWEEPS if depth > 1 else HIGH_SWEEPS if depth else ROOT_SWEEPS):
        relax(node, star, plan.heat if turn else plan.heat * 7 // 3)
        before, bound = bound, certify(node, copy, star, False)
        plan.bound = max(plan.bound, bound)
        plan.sweeps += 1
        if bound >= enough:
            return
        if depth > 1 and MOST_SWEEPS * (bound - before) < plan.reference - bound:
            break
    plan.bound = max(plan.bound, certify(node, copy, star, True))
    plan.room = min(plan.reference - plan.bound, plan.root_room)
    for i in range(node.left):
        for j in range(node.left):
            simd.stay_rolled()
            plan.cells[i, j] = EXCLUDED if is_excluded(node.slack[i, j]) else star.bounds[i, j]


@inline
def is_worth_trials(plan: Plan, size: int, depth: int) -> bool:
    """Only a large subtree repays them. Under a poor reference every one looks large."""
    if depth == 0 or size - depth >= MOST_TRIED:
        return True
    return depth < size // 6 and plan.room > 0.6 * plan.root_room


@routine
def try_cells(node: Node, child: Node, copy: Node, star: Star, plan: Plan, depth: int) -> None:
    """Strong branching: a few sweeps on each child show what its cell gains.

    The nodes below go by these gains too, which costs them nothing and beats their own cell bounds.
    """
    plan.tried = depth
    if depth == 0:
        plan.root_room = plan.room
    for i in range(node.left):
        for j in range(node.left):
            bound = plan.cells[i, j]
            if bound < plan.reference and 2 < node.left <= MOST_TRIED:
                descend(node, child, i, j)
                for _ in range(TRIAL_SWEEPS):
                    relax(child, star, plan.heat * 4 // 3)
                bound = certify(child, copy, star, False)
                plan.cells[i, j] = max(plan.cells[i, j], bound)
                plan.sweeps += TRIAL_SWEEPS
            if plan.cells[i, j] >= plan.reference:
                exclude(node, i, j)
            work = work_after((bound - plan.bound) / plan.root_room)
            plan.work[node.free[FACILITY, i], node.free[LOCATION, j]] = work


@routine
def choose(node: Node, plan: Plan, tried: Plan) -> None:
    """Excludes the hopeless cells, and picks the item whose children promise the least work."""
    for a in range(node.left):
        plan.tally[FACILITY, a] = plan.tally[LOCATION, a] = 0
    for i in range(node.left):
        for j in range(node.left):
            if plan.cells[i, j] >= plan.reference:
                exclude(node, i, j)
                continue
            work = tried.work[node.free[FACILITY, i], node.free[LOCATION, j]]
            plan.tally[FACILITY, i] += 0 if plan.repeats[LOCATION, j] else work
            plan.tally[LOCATION, j] += 0 if plan.repeats[FACILITY, i] else work
    plan.side, plan.index = least_work(plan.tally, node.left)


@inline
def cell_of(plan: Plan, rank: int) -> tuple[int, int]:
    """The cell that a child stands for."""
    return (plan.index, rank) if plan.side == FACILITY else (rank, plan.index)
