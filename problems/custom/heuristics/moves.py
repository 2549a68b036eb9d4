"""Moves on an order, and a choice among them that learns which ones pay.

A move pays by how much its accepted trials change the cost and how far they reach, for the work
that they take. One that is always refused, or that changes nothing, earns nothing.
"""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline, unsigned
from hybridray.problems.kernels.random import RandomState, below, uniform

SWAP, INSERT, REVERSE, INSERT_BLOCK = range(4)
KINDS = 4
ARMS = 2 * KINDS  # each kind over any distance, and then each over a short one
ARM, FIRST, LAST, SHIFT = range(4)  # of a move
EFFORT, TRIED, GAINED, CHANCE = range(4)  # rows of the ledger; the chances are cumulative
FADING = 0.98  # what is left of an arm's record at each revision
LEAST_SHARE = 0.01  # of the work, for any arm


def ledger(size: int, has_delta: bool) -> Array:
    """A delta is taken to be n / 4 times as quick as the cost."""
    table = np.zeros((4, ARMS))
    table[EFFORT] = 1
    table[EFFORT, SWAP::KINDS] = min(1, 4 / size) if has_delta else 1
    return table


@inline
def is_swap(move: Array) -> Any:
    return move[ARM] % KINDS == SWAP


@inline
def draw(move: Array, ledger: Array, size: int, random: RandomState) -> None:
    drawn, arm = uniform(random) * ledger[CHANCE, ARMS - 1], 0
    for each in range(ARMS - 1):
        arm += ledger[CHANCE, each] <= drawn
    if arm < KINDS:
        one, other = below(random, size), below(random, size - 1)
        first, last = min(one, other), max(one, other + (other >= one))
    else:
        span = _short(random, min(size - 1, 4 + size // 8))
        first = below(random, size - span)
        last = first + span
    block = _short(random, last - first) if arm % KINDS == INSERT_BLOCK else 1
    move[ARM], move[FIRST], move[LAST] = arm, first, last
    move[SHIFT] = block if below(random, 2) else last - first + 1 - block


@inline
def apply(move: Array, order: Array, result: Array) -> None:
    """Writes the moved order. An insertion turns the stretch round by `SHIFT` places."""
    first, last, shift = move[FIRST], move[LAST], move[SHIFT]
    copy(order, 0, result, 0, len(order))
    if is_swap(move):
        result[first], result[last] = order[last], order[first]
    elif move[ARM] % KINDS == REVERSE:
        for step in range(last - first + 1):
            result[unsigned(first + step)] = order[unsigned(last - step)]
    else:
        copy(order, first + shift, result, first, last + 1 - first - shift)
        copy(order, first, result, last + 1 - shift, shift)


@inline
def credit(ledger: Array, move: Array, change: float) -> None:
    ledger[GAINED, move[ARM]] += change * (move[LAST] - move[FIRST])


@inline
def revise(ledger: Array) -> None:
    """Shares out the work in proportion to what each arm has paid of late."""
    total = chance = 0.0
    for arm in range(ARMS):
        total += _pay(ledger, arm)
    for arm in range(ARMS):
        share = _pay(ledger, arm) / total if 0 < total < np.inf else 1 / ARMS
        chance += (share + LEAST_SHARE) / ledger[EFFORT, arm]
        ledger[CHANCE, arm] = chance
        ledger[TRIED, arm] *= FADING
        ledger[GAINED, arm] *= FADING


@inline
def copy(source: Array, start: int, target: Array, to: int, count: int) -> None:
    for step in range(count):
        target[unsigned(to + step)] = source[unsigned(start + step)]


@inline
def _pay(ledger: Array, arm: int) -> Any:
    return ledger[GAINED, arm] / ((ledger[TRIED, arm] + 1) * ledger[EFFORT, arm])


@inline
def _short(random: RandomState, most: int) -> int:
    """From 1 to `most`, and mostly small."""
    return 1 + below(random, 1 + below(random, most))
