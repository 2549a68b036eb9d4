"""Checks the functions of a user's problem against brute force."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.custom.problem import PermutationProblem
from hybridray.problems.custom.values import CEILING
from hybridray.problems.states.problem import StateProblem
from hybridray.problems.states.verifying import verify_states

WHOLE, TAIL = 7, 5  # the largest size that is enumerated; and beyond it, the items that are
TRIES = 200  # for each sample that is to be an allowed order


def verify(problem: PermutationProblem | StateProblem, samples: int = 30, seed: int = 0) -> None:
    """Raises `InputError` with an example, if a bound, a delta or a dominance is wrong.

    For a `PermutationProblem` up to size 7, every prefix is checked against every order. On a
    larger one the check takes samples, each with its last five items in every order. For a
    `StateProblem` it takes random paths, and enumerates all that can follow their last states. So
    check a small case too.
    """
    rng = np.random.default_rng(seed)
    if isinstance(problem, StateProblem):
        verify_states(problem.rules, samples, rng)
        return
    if not isinstance(problem, PermutationProblem):
        raise InputError("verify takes a PermutationProblem or a StateProblem")
    orders = _samples(problem, samples, rng)
    for order in orders:
        cost = _call(problem.cost, "cost", order)
        if problem.objective(order) != cost and abs(cost) < CEILING:
            raise InputError(f"cost({order}) gave two different values")
        if problem.delta and abs(cost) < CEILING:  # no search asks a delta of any other order
            _check_deltas(problem, order, rng)
    if problem.bound:
        _check_bounds(problem, orders)


def _samples(problem: PermutationProblem, count: int, rng: np.random.Generator) -> list[list[int]]:
    """Random orders. Where some are not allowed, more are drawn to find as many that are."""
    orders = [rng.permutation(problem.size).tolist() for _ in range(count)]
    more = (rng.permutation(problem.size).tolist() for _ in range(TRIES * count))
    allowed = (order for order in more if math.isfinite(problem.objective(order)))
    lacking = sum(math.isinf(problem.objective(order)) for order in orders)
    return [*orders, *itertools.islice(allowed, lacking)]


def _check_deltas(problem: PermutationProblem, order: list[int], rng: np.random.Generator) -> None:
    pairs = list(itertools.combinations(range(problem.size), 2))
    before = problem.objective(order)
    for place in rng.permutation(len(pairs))[:500]:
        i, j = pairs[place]
        swapped = order.copy()
        swapped[i], swapped[j] = order[j], order[i]
        change = problem.objective(swapped) - before
        claimed = _call(problem.delta, "delta", order, i, j)
        if claimed != change and not abs(claimed - change) <= _noise(before):
            raise InputError(
                f"delta({order}, {i}, {j}) is {claimed}, but that swap changes the cost by {change}"
            )


def _check_bounds(problem: PermutationProblem, samples: list[list[int]]) -> None:
    sign = -1 if problem.maximize else 1
    best: dict[tuple[int, ...], tuple[Any, tuple[int, ...]]] = {}
    for order in _orders(problem.size, samples):
        entry = sign * problem.objective(order), order
        for length in range(1, problem.size + 1):
            best[order[:length]] = min(entry, best.get(order[:length], entry))
    for prefix in sorted(best, key=len):
        (cost, order), bound = best[prefix], _call(problem.bound, "bound", list(prefix))
        if math.isnan(bound) or sign * bound > cost + _noise(cost):
            raise InputError(
                f"bound({list(prefix)}) is {bound}, "
                f"but {list(order)} begins so and costs {sign * cost}"
            )


def _orders(size: int, samples: list[list[int]]) -> Iterator[tuple[int, ...]]:
    if size <= WHOLE:
        yield from itertools.permutations(range(size))
        return
    for sample in samples:
        for tail in itertools.permutations(sample[-TAIL:]):
            yield (*sample[:-TAIL], *tail)


def _call(function: Any, name: str, order: list[int], *rest: int) -> Any:
    array = np.array(order, np.int64)
    value = function(array, *rest)
    if array.tolist() != order:
        raise InputError(f"{name} changed the array that it was given")
    return value


def _noise(cost: Any) -> float:
    return 0 if isinstance(cost, int) else 1e-9 * max(abs(cost), 1e-3)
