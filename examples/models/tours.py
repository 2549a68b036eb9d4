"""The shortest round trip from city 0 that reaches every city within its time window."""

import math
from typing import NamedTuple

import numpy as np

import hybridray as hr


class Roads(NamedTuple):
    time: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    fastest: np.ndarray  # by way of any other cities
    least_in: np.ndarray
    least_out: np.ndarray


class Tour(NamedTuple):
    left: hr.Set
    at: int
    now: int


def drive(s, city, d):
    if city not in s.left or s.now + d.time[s.at, city] > d.closes[city]:
        return None
    now = max(s.now + d.time[s.at, city], d.opens[city])
    return Tour(s.left.minus(city), city, now), d.time[s.at, city]


def go_home(s, d):
    return None if s.left else d.time[s.at, 0]


def bound(s, d):
    """Every city that is left must still be in reach, and be entered and left once."""
    if any(s.now + d.fastest[s.at, city] > d.closes[city] for city in s.left):
        return math.inf
    entering = d.least_in[0] + sum(d.least_in[city] for city in s.left)
    return max(entering, d.least_out[s.at] + sum(d.least_out[city] for city in s.left))


def tours(time, opens, closes):
    n, fastest = len(time), time
    for via in range(n):
        fastest = np.minimum(fastest, fastest[:, [via]] + fastest[via])
    arcs = np.where(np.eye(n, dtype=bool), time.max(), time)
    roads = Roads(time, opens, closes, fastest, arcs.min(axis=0), arcs.min(axis=1))
    start = Tour(hr.Set(n, range(1, n)), 0, 0)
    return hr.StateProblem(start, n, drive, go_home, data=roads, bound=bound, less=["now"])


rng = np.random.default_rng(1)
places, opens = rng.integers(0, 50, (30, 2)), rng.integers(0, 600, 30)
problem = tours(abs(places - places[:, None]).sum(axis=2), opens, opens + 200)
