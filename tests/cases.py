"""Small seeded instances of every awkward kind, and their optima by brute force."""

import itertools
import re

import numpy as np

import hybridray as hr

QAP_KINDS = [
    *("symmetric", "asymmetric", "one-sided", "negative", "decimal", "float", "huge"),
    *("grid", "twins", "zero", "linear", "fixed", "maximize", "rectangular", "everything"),
]
Q3AP_KINDS = ["symmetric", "asymmetric", "negative", "decimal", "float", "grid", "zero", "table"]


def matrices(kind, size, rng):
    flow, distance = rng.integers(0, 10, (2, size, size))
    if kind in ("symmetric", "twins"):
        flow, distance = flow + flow.T, distance + distance.T
    if kind == "one-sided":
        flow = flow + flow.T
    if kind in ("negative", "everything"):
        flow, distance = flow - 5, distance - 4
    if kind in ("decimal", "everything"):
        flow, distance = flow / 10, distance / 4
    if kind == "float":
        flow, distance = rng.random((2, size, size))
    if kind == "huge":
        flow, distance = flow * 10**7 + flow.T, distance * 10**8 + distance.T
    if kind == "twins":
        groups = rng.integers(0, 3, size)
        flow = flow[np.ix_(groups, groups)]
    if kind == "grid":
        x, y = np.divmod(np.arange(size), 2)
        distance = abs(x - x[:, None]) + abs(y - y[:, None])
        ring = np.roll(np.eye(size, dtype=int), 1, axis=0)
        flow = 3 * (ring + ring.T) + (rng.integers(2) * np.roll(ring, 1, axis=0))
    if kind == "zero":
        flow = 0 * flow
    return flow, distance


def qap(kind, seed, size=6):
    rng = np.random.default_rng(seed)
    flow, distance = matrices(kind, size, rng)
    if kind in ("rectangular", "everything"):
        flow = flow[2:, 2:]
    linear = rng.integers(-20, 50, (len(flow), size)) if kind in ("linear", "everything") else None
    fixed = {1: size - 1, 2: 0} if kind in ("fixed", "everything") else None
    return hr.QAP(flow, distance, linear, fixed, maximize=kind in ("maximize", "everything"))


def q3ap(kind, seed, size=4):
    rng = np.random.default_rng(seed)
    if kind == "table":
        return hr.Q3AP(rng.integers(-9, 30, (size,) * 6), rng.integers(-9, 30, (size,) * 3))
    return hr.Q3AP.from_qap(*matrices(kind, size, rng))


def solutions(problem):
    if problem.kind == "qap":
        for places in itertools.permutations(range(len(problem.distance)), len(problem.flow)):
            if all(places[facility] == at for facility, at in problem.fixed.items()):
                yield list(places)
    elif problem.kind == "q3ap":
        yield from itertools.product(itertools.permutations(range(problem.size)), repeat=2)
    elif problem.kind == "knapsack":
        for chosen in itertools.product([False, True], repeat=len(problem.profits)):
            if is_feasible(problem, items := np.flatnonzero(chosen).tolist()):
                yield items
    else:
        yield from itertools.permutations(range(len(problem.times)))


def optimum(problem):
    if problem.kind == "supersequence":
        return shortest_supersequence(problem.strings)
    return (max if problem.maximize else min)(map(problem.evaluate, solutions(problem)))


SHOP_KINDS = [
    "plain",
    "one-job",
    "one-machine",
    "ties",
    "zeros",
    "decimal",
    "float",
    "wide",
    "huge",
]
KNAPSACK_KINDS = [
    *("plain", "correlated", "one-row", "zeros", "misfits", "decimal", "float", "huge", "all-fit"),
]
STRING_KINDS = ["binary", "wide", "empty", "repeats", "unicode"]


def shop(kind, seed, jobs=6):
    rng = np.random.default_rng(seed)
    shape = 1 if kind == "one-job" else jobs, {"one-machine": 1, "wide": 35}.get(kind, 4)
    times = rng.integers(1, 3 if kind == "ties" else 100, shape)
    factor = {"zeros": rng.integers(0, 2, shape), "float": rng.random(shape), "huge": 10**12}
    return hr.FlowShop(times / 100 if kind == "decimal" else times * factor.get(kind, 1))


def knapsack(kind, seed, items=11):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 100, (1 if kind == "one-row" else 4, items))
    profits = rng.integers(1, 100, items)
    if kind == "correlated":
        profits = weights.sum(axis=0) // 4 + rng.integers(0, 10, items)
    if kind == "zeros":
        weights, profits = weights * rng.integers(0, 2, weights.shape), profits - 20
        weights[:, 0] = weights[1] = 0
    if kind == "huge":
        weights, profits = weights + 10**15 * rng.integers(1, 3, weights.shape), profits + 10**15
    capacities = weights.sum(axis=1) // (1 if kind == "all-fit" else 2)
    if kind == "misfits":
        weights[0, ::3] = 10**6
    if kind in ("decimal", "float"):
        unit = 10 if kind == "decimal" else 7**0.5
        weights, profits, capacities = weights / unit, profits / unit, capacities / unit
    return hr.Knapsack(profits, weights, capacities)


def strings(kind, seed, count=4):
    rng = np.random.default_rng(seed)
    symbols = list({"binary": "01", "wide": "abcdef", "unicode": "α β🙂"}.get(kind, "ACGT"))
    words = ["".join(rng.choice(symbols, rng.integers(2, 7))) for _ in range(count)]
    return hr.Supersequence(words + {"empty": [""], "repeats": words[:2]}.get(kind, []))


def shortest_supersequence(words):
    level, length = {(0,) * len(words)}, 0
    while tuple(map(len, words)) not in level:
        level = {
            tuple(i + (word[i : i + 1] == symbol) for word, i in zip(words, at, strict=True))
            for at in level
            for symbol in set("".join(words))
        }
        length += 1
    return length


def is_feasible(problem, solution):
    """Checks that use none of hybridray's code."""
    if problem.kind == "knapsack":
        loads = problem.weights[:, solution].sum(axis=1)
        slack = 1e-9 if problem.weights.dtype.kind == "f" else 0
        return len(set(solution)) == len(solution) and (loads <= problem.capacities + slack).all()
    if problem.kind == "supersequence":
        patterns = (".*?".join(map(re.escape, word)) for word in problem.strings)
        return all(re.search(pattern, solution, re.DOTALL) for pattern in patterns)
    return all(len(set(each)) == len(each) for each in np.atleast_2d(solution).tolist())
