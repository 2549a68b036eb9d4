"""Tells whether a user's problem is the one that a stored proof was about."""

import hashlib
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from hybridray.problems.core.captured import Opaque, digest_of
from hybridray.problems.core.components import Array

MOST_SECONDS = 1.0  # for the probes


def identify(
    size: int, maximize: bool, cost: Any, bound: Any, delta: Any, seconds_a_call: float
) -> str | None:
    """A hash of the functions' code, of the data that they capture, and of exact probes.

    The probes catch what inspection cannot see, such as a file that a function reads. None says
    that something captured has no hash, or that the functions are too slow to be probed.
    """
    if size * seconds_a_call > MOST_SECONDS:
        return None
    values = hashlib.sha256(f"{size} {maximize}".encode())
    deadline = None
    for number, order in enumerate(probes(size)):
        results = [cost(order.copy())]
        if bound:
            results.append(bound(order[: 1 + number % size].copy()))
        if delta and size > 1 and abs(results[0]) < np.inf:
            results.append(delta(order.copy(), number % (size - 1), size - 1))
        values.update(repr([np.asarray(each).tolist() for each in results]).encode())
        deadline = deadline or time.monotonic() + MOST_SECONDS  # the first call may compile
        if time.monotonic() > deadline:
            return None
    try:
        values.update(digest_of([cost, bound, delta]))
    except (Opaque, RecursionError):
        return None
    return values.hexdigest()[:32]


def probes(size: int) -> Iterator[Array]:
    """Williams's design: each item stands at each position, and directly before each other item."""
    steps = np.arange(size)
    zigzag = np.where(steps % 2, (steps + 1) // 2, -(steps // 2))  # 0, 1, -1, 2, -2 and so on
    for shift in range(size):
        yield (order := (zigzag + shift) % size)
        if size % 2:
            yield order[::-1]
