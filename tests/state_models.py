"""One model over states whose data makes it any kind of problem, and its optimum by enumeration."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

import hybridray as hr


class Data(NamedTuple):
    members: np.ndarray  # the number in the set that each choice stands for
    clears: np.ndarray  # a second one that it takes along, so that states meet at different depths
    cost: np.ndarray  # [last choice, choice]
    allowed: np.ndarray
    load: np.ndarray
    capacity: int
    stop: np.ndarray
    most_left: int  # with which a path may stop
    easy: float  # no rest is better than this for each member that is left, and for the stop
    sums: bool
    dead: float


class State(NamedTuple):
    left: hr.Set
    last: int
    load: float
    flags: tuple[bool, int]


def step(s, choice, d):
    load = s.load + d.load[choice]
    if d.members[choice] not in s.left or not d.allowed[s.last, choice] or load > d.capacity:
        return None
    left = s.left.minus(d.members[choice]).minus(d.clears[choice])
    return State(left, choice, load, (not s.flags[0], choice % 2)), d.cost[s.last, choice]


def finish(s, d):
    return d.stop[s.last] if len(s.left) <= d.most_left else None


def bound(s, d):
    if len(s.left) > d.most_left and all(s.load + x > d.capacity for x in d.load):
        return d.dead
    return d.easy * (len(s.left) + 1) if d.sums else d.easy


def random_problem(seed, n=7):
    rng = np.random.default_rng(seed)
    maximize, sums, floats, bounded = (bool(seed >> bit & 1) for bit in range(4))
    size = int(rng.choice([n, 64, 70, 130, 256]))
    members, sign = rng.permutation(size)[:n], -1 if maximize else 1
    costs = rng.integers(rng.choice([-9, 1]), 20, (n + 1, n)) * (0.37 if floats else 1)
    easy = min(sign * costs.ravel()) * sign
    data = Data(
        members,
        np.where(rng.random(n) < 0.3, rng.permutation(members), members),
        costs[:n],
        rng.random((n, n)) < rng.choice([0.3, 0.7, 1]),
        rng.integers(0, 9, n) * (0.5 if floats else 1),
        int(rng.integers(n, 6 * n)),
        costs[n],
        int(rng.choice([0, 0, 2])),
        float(sign * min(0, sign * easy) if sums else easy),
        sums,
        sign * math.inf,
    )
    start = State(hr.Set(size, members), 0, 0, (False, 0))
    options = {"combine": "sum" if sums else "max", "maximize": maximize, "less": ["load"]}
    return hr.StateProblem(
        start, n, step, finish, data=data, bound=bound if bounded else None, **options
    )


def optimum(problem):
    rules, best = problem.rules, max if problem.maximize else min

    @cache
    def rest(state):
        values = [rules.finish(state, rules.data)]
        for choice in range(rules.choices):
            if (found := rules.step(state, choice, rules.data)) and (
                x := rest(found[0])
            ) is not None:
                values.append(found[1] + x if rules.sums else max(found[1], x))
        return best((each for each in values if each is not None), default=None)

    return rest(rules.layout.start)


def is_right(result, problem):
    if (best := optimum(problem)) is None:
        return result.status == "infeasible"
    return result.status == "optimal" and math.isclose(result.objective, best, abs_tol=1e-9)
