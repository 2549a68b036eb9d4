"""Writes a plain flow shop's certificate, which says only at which end each node branches."""

from typing import NamedTuple

from hybridray.checker import flowshop
from hybridray.checker.flowshop import BACK, FREE, FRONT, WORK, FlowShop, State
from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.horizon import longest_makespan
from hybridray.problems.flowshop.order_model import lane_type
from hybridray.problems.flowshop.proofs.two_ended import nodes
from hybridray.problems.flowshop.proofs.two_ended.nodes import Nodes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.certifying import Pen, Stack, StepWriter, put, write_steps
from hybridray.problems.kernels.jit import inline, kernel


class Plan(NamedTuple):
    rules: State
    nodes: Nodes  # only its first level is used


class FlowShopWriter(StepWriter):
    def __init__(self, instance: FlowShop, claim: int | None) -> None:
        lane = lane_type(longest_makespan(instance.times))
        plan = Plan(instance.state(claim), nodes.of_shop(instance.times, lane))
        super().__init__(instance, write, plan)


@kernel
def write(plan: Plan, stack: Stack, pen: Pen, effort: int) -> None:
    write_steps(_write_step, plan, stack, pen, effort)


@inline
def _write_step(p: Plan, node: Array, hints: Array, children: Array, pen: Pen) -> tuple[int, int]:
    s, (jobs, machines), lanes = (
        p.nodes,
        (len(p.nodes.by_job) - 1, len(p.rules.times)),
        simd.lanes(p.nodes.never),
    )
    for k in range(machines):
        simd.stay_rolled()
        load, work = s.loads[1, k], node[WORK * machines + k]
        front, back = node[FRONT * machines + k], node[BACK * machines + k]
        load.ends[FRONT], load.ends[BACK] = front, back
        load.rests[FRONT], load.rests[BACK] = work + back, work + front
    for block in range(len(s.bounds)):
        first, free = FREE * machines + block * lanes, 0
        for lane in range(min(lanes, jobs - block * lanes)):
            simd.stay_rolled()
            free |= node[first + lane] << lane
        s.free[1, block] = free
    put(pen, int(nodes.better_side(s, 1, nodes.fitted(s, p.rules.limit), False)))
    return flowshop.step(p.rules, node, children, pen.tape), 50 + jobs * machines
