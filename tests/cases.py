"""Small seeded instances of every awkward kind, and their optima by brute force."""

import itertools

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
    else:
        yield from itertools.permutations(range(len(problem.times)))


def optimum(problem):
    return (max if problem.maximize else min)(map(problem.evaluate, solutions(problem)))
