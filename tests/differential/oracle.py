"""Each problem by enumeration, in Python's integers and fractions. It imports nothing of ours.

An oracle takes a problem's arguments. It gives every candidate solution, and a function from a
solution to its objective, or to None where the solution breaks a rule.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise, permutations, product


def exact(values):
    """A float means the decimal that it prints as, unless it is whole (docs/interface.md)."""
    if isinstance(values, list):
        return [exact(each) for each in values]
    if isinstance(values, float) and math.isfinite(values):
        return Fraction(values if values.is_integer() else repr(values))
    return values


def qap(flow, distance, linear=None, fixed=None, maximize=False, forbidden=()):
    flow, distance, linear = exact([flow, distance, linear])

    def objective(p):
        banned = any(p[i] == at for i, at in forbidden)
        if banned or len(set(p)) < len(flow) or any(p[i] != at for i, at in (fixed or {}).items()):
            return None
        pairs = sum(flow[i][k] * distance[p[i]][p[k]] for i, k in product(range(len(p)), repeat=2))
        return pairs + (sum(row[at] for row, at in zip(linear, p, strict=True)) if linear else 0)

    return permutations(range(len(distance)), len(flow)), objective


def q3ap(flow, distance):
    flow, d = exact([flow, distance])

    def objective(solution):
        p, q = solution
        if not sorted(p) == sorted(q) == list(range(len(flow))):
            return None
        pairs = product(range(len(flow)), repeat=2)
        return sum(flow[i][k] ** 2 * d[p[i]][p[k]] * d[q[i]][q[k]] for i, k in pairs)

    return product(permutations(range(len(flow))), repeat=2), objective


def q3ap_table(costs):
    costs = exact(costs)

    def objective(solution):
        cells = list(zip(range(len(costs)), *solution, strict=True))
        return sum(costs[i][j][l][k][x][y] for (i, j, l), (k, x, y) in product(cells, repeat=2))

    return product(permutations(range(len(costs))), repeat=2), objective


def flow_shop(
    times, objective="makespan", due=None, release=None, weights=None, setups=None, buffer=None
):
    jobs, machines = len(times), len(times[0])
    times, due, release, weights, setups = exact(
        [times, due, release or [0] * jobs, weights or [1] * jobs, setups]
    )
    if setups and not isinstance(setups[0][0], list):
        setups = [setups] * machines

    def ends(order):
        left, previous = [0] * machines, None  # when the previous job left each machine
        for job in order:
            ready = [
                left[k] + (setups[k][previous][job] if setups and previous is not None else 0)
                for k in range(machines)
            ]
            now = release[job]
            if buffer == "no-wait":
                now = max(now, *(ready[k] - sum(times[job][:k]) for k in range(machines)))
            for k in range(machines):
                now = max(now, ready[k]) + times[job][k]
                blocked = buffer == "blocking" and k + 1 < machines
                left[k] = max(now, ready[k + 1]) if blocked else now
            previous = job
            yield job, now

    def value(order):
        if sorted(order) != list(range(jobs)):
            return None
        if objective == "makespan":
            return max(end for _, end in ends(order))
        since = release if objective == "flowtime" else due
        return sum(weights[job] * max(0, end - since[job]) for job, end in ends(order))

    return permutations(range(jobs)), value


def knapsack(profits, weights, capacities, minimums=None, fixed=None, copies=None):
    profits, weights, capacities, minimums = exact([profits, weights, capacities, minimums])
    copies = copies or [1] * len(profits)

    def objective(items):
        counts = Counter(items)
        loads = [sum(row[item] for item in items) for row in weights]
        broken = [
            *(load > most for load, most in zip(loads, capacities, strict=True)),
            *(load < least for load, least in zip(loads, minimums or (), strict=False)),
            *(counts[item] != count for item, count in (fixed or {}).items()),
            *(count > copies[item] for item, count in counts.items()),
        ]
        return None if any(broken) else sum(profits[item] for item in items)

    choices = product(*(range(most + 1) for most in copies))
    return (list(Counter(dict(enumerate(each))).elements()) for each in choices), objective


def supersequence(strings):
    def objective(solution):
        holds = (all(symbol in rest for symbol in s) for s in strings for rest in [iter(solution)])
        return len(solution) if all(holds) else None

    level = {(0,) * len(strings): ()}  # breadth first, over how much of each string is covered
    while (goal := tuple(map(len, strings))) not in level:
        level = {
            tuple(i + (symbol in list(s[i : i + 1])) for s, i in zip(strings, at, strict=True)): (
                *prefix,
                symbol,
            )
            for at, prefix in level.items()
            for symbol in set().union(*strings)
        }
    return [level[goal]], objective


def path(steps, maximize=False):
    """An order that costs the sum of its steps, of which the infinite ones are not allowed."""

    def objective(order):
        taken = [exact(steps[a][b]) for a, b in pairwise(order)]
        return None if math.inf in map(abs, taken) else sum(taken)

    return permutations(range(len(steps))), objective
