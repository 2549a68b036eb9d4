"""Checks a model's bound and dominance against the true rest of a path, in plain Python.

Random paths give some rests that a bound must not overshoot. From the end of each path backwards,
all that can follow is enumerated for as long as that is little, which gives the best rests.
"""

import math
from collections import defaultdict
from contextlib import suppress
from itertools import islice, permutations
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.states.layout import flat
from hybridray.problems.states.rules import MOST_STEPS, Rules, never_ends

MOST_CALLS, MOST_DEPTH = 20_000, 300  # of `step`, for the subtrees of one path
MOST_PAIRS = 5000  # of states with one key

Rest = tuple[Cost, tuple[int, ...]]  # its value, and its choices


class _TooLarge(Exception):
    pass


def verify_states(rules: Rules, samples: int, rng: np.random.Generator) -> None:
    known = _BestRests(rules)
    for _ in range(samples):
        states = _check_a_path(rules, rng)
        known.calls = 0
        with suppress(_TooLarge):
            for state in states[::-1]:
                known.of(state)
    _check_dominance(rules, known.rests)


def _check_a_path(rules: Rules, rng: np.random.Generator) -> list[Any]:
    """Half of the paths avoid the states that the bound calls dead ends, and so get further."""
    states, steps, is_wary = [rules.layout.start], [], rng.random() < 0.5
    while options := list(rules.successors(states[-1])):
        options = [options[k] for k in rng.permutation(len(options))]
        alive = (x for x in options if rules.sign * rules.best_rest(x[1]) < math.inf)
        choice, state, cost = next(alive, options[0]) if is_wary else options[0]
        if rules.successor(states[-1], choice) != (state, cost):
            raise InputError(f"step({states[-1]}, {choice}) gave two different results")
        states.append(state)
        steps.append((choice, cost))
        if len(steps) > MOST_STEPS:
            raise never_ends(state)
    if (value := rules.stopping_cost(states[-1])) is not None:
        for place in range(len(steps))[::-1]:
            value = rules.combined(steps[place][1], value)
            _check_bound(rules, states[place], (value, tuple(x for x, _ in steps[place:][:50])))
    return states


class _BestRests:
    def __init__(self, rules: Rules) -> None:
        self._rules, self.calls = rules, 0
        self.rests: dict[Any, Rest | None] = {}

    def of(self, state: Any, depth: int = 0) -> Rest | None:
        if state in self.rests:
            return self.rests[state]
        rules = self._rules
        self.calls += rules.choices
        if depth > MOST_DEPTH or (depth and self.calls > MOST_CALLS):
            raise _TooLarge
        stop = rules.stopping_cost(state)
        found: list[Rest] = [] if stop is None else [(stop, ())]
        for choice, following, cost in rules.successors(state):
            if rest := self.of(following, depth + 1):
                found.append((rules.combined(cost, rest[0]), (choice, *rest[1])))
        best = self.rests[state] = min(found, key=lambda x: rules.sign * x[0], default=None)
        if best:
            _check_bound(rules, state, best)
        return best


def _check_bound(rules: Rules, state: Any, rest: Rest) -> None:
    if _is_worse(rules, bound := rules.best_rest(state), rest[0]):
        raise InputError(f"bound({state}) is {bound}, but {_gives(rest)} from there")


def _check_dominance(rules: Rules, rests: dict[Any, Rest | None]) -> None:
    leaves, alike = rules.layout.leaves, defaultdict(list)
    for state in rests:
        pairs = zip(leaves, flat(state), strict=True)
        alike[tuple(value for leaf, value in pairs if not leaf.order)].append(state)
    for states in alike.values():
        for one, other in islice(permutations(states, 2), MOST_PAIRS):
            fields = zip(leaves, flat(one), flat(other), strict=True)
            differing = [(leaf, a, b) for leaf, a, b in fields if a != b]
            dominates = all(a <= b if leaf.order > 0 else b <= a for leaf, a, b in differing)
            mine, theirs = rests[one], rests[other]
            if dominates and theirs and (not mine or _is_worse(rules, mine[0], theirs[0])):
                claim = " and ".join(
                    f"{'less' if x.order > 0 else 'more'} {x.name}" for x, *_ in differing
                )
                best = f"the best is {mine[0]}" if mine else "no path can stop"
                raise InputError(
                    f"{claim} can be worse: from {one} {best}, but from {other} {_gives(theirs)}"
                )


def _is_worse(rules: Rules, one: Cost, other: Cost) -> bool:
    return rules.sign * (one - other) > 1e-9 * max(abs(other), 1e-3) * isinstance(
        one + other, float
    )


def _gives(rest: Rest) -> str:
    return f"the choices {list(rest[1])} give {rest[0]}" if rest[1] else f"stopping gives {rest[0]}"
