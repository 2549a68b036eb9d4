"""Simulated annealing over orders, a trial at a time, with the cost worked out by the caller.

No temperature has to be known: it is steered so that the share of uphill trials that are accepted
falls from `HOT` to `COLD` in each cycle. Cycles grow, so no time limit has to be known either. The
first is a plain descent, which is all that a slow function has time for.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.custom.heuristics import moves
from hybridray.problems.custom.heuristics.moves import ARM, TRIED
from hybridray.problems.custom.values import CEILING
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.random import RandomState, uniform

CURRENT, BEST, TEMPERATURE, LEAST_RISE, WANTED, AGE, LENGTH = range(7)
HOT, COLD = 6, 0.1  # the share of uphill trials that are accepted, times n
GROWTH = 1.5  # of the cycles
STEERING = 1.015  # each uphill move that is accepted cools by this factor
REVISION = 256  # trials between revisions of the schedule and of the moves' chances


class Chain(NamedTuple):
    order: Array
    trial: Array  # the order after `move`, unless a delta rates that
    best: Array
    move: Array  # which awaits its cost
    ledger: Array
    state: Array  # by the names above. WANTED is the share of uphill trials to accept
    has_delta: bool
    random: RandomState


def chain(size: int, has_delta: bool, random: RandomState) -> Chain:
    state = np.zeros(LENGTH + 1)
    state[[LEAST_RISE, LENGTH]] = math.inf, 2 * size**2 + REVISION
    ledger = moves.ledger(size, has_delta)
    moves.revise(ledger)
    order, trial, best = (np.arange(size) for _ in range(3))
    return Chain(order, trial, best, np.zeros(4, np.int64), ledger, state, has_delta, random)


@inline
def by_delta(c: Chain) -> Any:
    """Whether the move is rated by the delta. That says nothing about an order not allowed."""
    return c.has_delta and moves.is_swap(c.move) and c.state[CURRENT] < CEILING


@kernel
def turn(c: Chain, cost: float) -> None:
    """Accepts or refuses the move, given its cost, and proposes the next. NaN only proposes."""
    if cost == cost:
        _judge(c, cost)
    moves.draw(c.move, c.ledger, len(c.order), c.random)
    if not by_delta(c):
        moves.apply(c.move, c.order, c.trial)


@inline
def _judge(c: Chain, cost: float) -> None:
    state, size = c.state, len(c.order)
    c.ledger[TRIED, c.move[ARM]] += 1
    rise = cost - state[CURRENT]
    if rise <= 1e-14 * abs(cost) or (cost < CEILING and _climbs(c, rise)):
        moves.credit(c.ledger, c.move, abs(rise) if state[CURRENT] < CEILING else 0.0)
        moves.apply(c.move, c.order, c.trial)
        moves.copy(c.trial, 0, c.order, 0, size)
        state[CURRENT] = cost
        if cost < state[BEST]:
            state[BEST] = cost
            moves.copy(c.order, 0, c.best, 0, size)
    state[AGE] += 1
    if int(state[AGE]) % REVISION == 0:
        moves.revise(c.ledger)
        _schedule(state, size)


@inline
def _climbs(c: Chain, rise: float) -> Any:
    """Metropolis's rule. The temperature settles where the wanted share is accepted."""
    state = c.state
    state[LEAST_RISE] = min(state[LEAST_RISE], rise)
    state[TEMPERATURE] *= 1 + (STEERING - 1) * state[WANTED]
    if rise < 20 * state[TEMPERATURE] and uniform(c.random) < np.exp(-rise / state[TEMPERATURE]):
        state[TEMPERATURE] /= STEERING
        return True
    return False


@inline
def _schedule(state: Array, size: int) -> None:
    if state[AGE] >= state[LENGTH] and state[LEAST_RISE] < math.inf:
        state[AGE], state[LENGTH] = 0, min(state[LENGTH] * GROWTH, 2.0**40)
        state[TEMPERATURE] = max(state[TEMPERATURE], state[LEAST_RISE])
    state[WANTED] = min(0.4, HOT / size) * (COLD / HOT) ** min(state[AGE] / state[LENGTH], 1)
