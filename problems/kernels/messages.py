"""The arithmetic of message passing in 16-bit lanes, which the RLT bounds of QAP and Q3AP share.

A *cell* is one decision, such as a facility at a location. It sends messages that shift cost
between its own *slack* and the *rests* of its pairs with other cells: see `qap/proofs/rlt/node.py`.
"""

from typing import Any

from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, unsigned

INFINITE = 2**15 - 1
EXCLUDED = 2**28  # more than any total: the slack of an excluded cell, and of the padding
MOST_HEAT = 500
MOST_SHARE = 3000  # on top of a floor of about 20,000, and with the overshoot, it fits a lane


@inline
def is_excluded(slack: Any) -> Any:
    return slack > EXCLUDED // 2


@inline
def pay(node: Any, amount: int) -> None:
    node.paid = min(node.paid + amount, EXCLUDED)


@inline
def lesser(low: Any, value: Any, heat: int, soft: bool) -> Any:
    """The soft minimum lies below the true one where the two differ by less than the heat."""
    least = simd.minimum(low, value)
    return simd.minimum(least, simd.average(low, value - heat)) if soft else least


@inline
def one_share(over: Any, count: int) -> Any:
    """About `over / count`, and no more, in 32-bit lanes."""
    return simd.minimum(over, MOST_SHARE * count) * (2**16 // unsigned(count)) >> 16


@inline
def overshoot(message: Any, aim: Any) -> Any:
    """3/8 further than from `message` to `aim`, which saves many sweeps. Half would be unstable."""
    step = aim - message
    return simd.maximum(aim + (step >> 2) + (step >> 3), 0)


@inline
def work_after(gain: float) -> float:
    """A guess at the size of a subtree whose bound has gained this share of the root's room.

    It is about exp(-8 gain), which a library might round otherwise on another machine.
    """
    value = 1 / (1 + max(8 * gain, -8.0) / 16)
    for _ in range(4):
        value *= value
    return value
