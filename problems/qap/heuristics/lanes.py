"""A QAP's tables as its walks read them: padded, and in the narrowest type that holds a delta.

A walk may pass through forbidden places, as swaps alone need not connect the feasible solutions.
It pays a penalty there, which only steers it: no such solution counts as its best.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.permutation.symmetry import twins
from hybridray.problems.qap.form import Form

MOST_STUDIED = 1000  # above this size, nothing is worth sorting the tables for


class Lanes(NamedTuple):
    """All walks of a model share these, and none writes to them."""

    flow: Array  # [term, k, i]: F[i, k] of `Form.terms`
    distance: Array  # [term, x, l]: D[l, x]
    both_flow: Array  # [i, k]: the flow there and back
    both_distance: Array  # [l, x]: likewise
    linear: Array  # [i, l]: with the penalty
    forbidden: Array  # [i, l], or empty
    twin: Array  # [i]: equal for facilities whose swap changes nothing; those are never swapped
    never: Any  # the delta of such a swap, larger than any real one
    barrier: Any  # a swap with a delta below this uses no more forbidden places than before


class SharedLanes:
    """Built at first use, and then once for all copies of a model in a process."""

    def __init__(self, form: Form, forbidden: Array) -> None:
        self._source = form, forbidden

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedLanes, self._source

    @cached_property
    def tables(self) -> Lanes:
        return _lanes(*self._source)


def _lanes(form: Form, forbidden: Array) -> Lanes:
    largest, penalty = largest_delta(form), 0.0
    if restricted := forbidden.any():
        penalty = 2 * largest + 1
    lane = form.flow.dtype
    if lane.kind != "f":
        # Near the limit of 64 bits a smaller penalty has to do. No delta reaches 9.2e18.
        penalty = min(penalty, (9.22e18 - min(largest, 9.2e18)) / 2)
        lane = np.dtype(np.int32 if largest + 2 * penalty < 2**31 - 2 else np.int64)
    linear = form.linear + forbidden * form.flow.dtype.type(penalty) if restricted else form.linear
    # The last term is the transpose of the first, so in reverse they are their own transposes.
    flows, distances = zip(*form.terms()[::-1], strict=True)
    flow, distance = _stacked(flows, lane), _stacked(distances, lane)
    never = lane.type(np.inf if lane.kind == "f" else np.iinfo(lane).max)
    return Lanes(
        flow,
        distance,
        both_flow=_there_and_back(form.flow, flow),
        both_distance=_there_and_back(form.distance, distance),
        linear=simd.aligned_copy(linear, lane),
        forbidden=forbidden.copy() if restricted else np.zeros((0, 0), bool),
        twin=simd.aligned_copy(_twins(form.flow, linear), lane),
        never=never,
        barrier=lane.type(penalty / 2) if restricted else never,
    )


def _stacked(tables: tuple[Array, ...], lane: np.dtype[Any]) -> Array:
    size = len(tables[0])
    stack = simd.aligned((len(tables), size, size), lane)
    for layer, table in zip(stack, tables, strict=True):
        layer[:, :size] = table
    return stack


def _there_and_back(table: Array, stack: Array) -> Array:
    both = stack[0] + stack[1] if len(stack) == 2 else table + table.T
    return simd.aligned_copy(both, stack.dtype)


def largest_delta(form: Form) -> float:
    """Two facilities' flows, against the most that each distance can change."""
    largest = 2 * (float(form.linear.max()) - float(form.linear.min()))
    flow = np.abs(form.flow, dtype=np.float64)
    for flows, axis in (flow, 0), (flow.T, 1):
        changes = form.distance.max(axis) * 1.0 - form.distance.min(axis)
        if len(flow) > MOST_STUDIED:
            by_facility = flows.sum(axis=1) * changes.max()
        else:
            by_facility = (np.sort(flows) * np.sort(changes)).sum(axis=1)
        largest += np.sort(by_facility)[-2:].sum()
    return largest


def _twins(flow: Array, linear: Array) -> Array:
    if len(flow) <= MOST_STUDIED:
        return twins(flow, linear)
    idle = ~(flow.any(axis=0) | flow.any(axis=1) | linear.any(axis=1))
    return np.where(idle, idle.argmax(), np.arange(len(flow)))
