"""How much to put into each of some projects, in turn, for the greatest return on one budget."""

from typing import NamedTuple

import numpy as np

import hybridray as hr

LEVELS = ["nothing", "pilot", "half", "full"]


class Projects(NamedTuple):
    price: np.ndarray  # [project, level]
    gain: np.ndarray
    best_rate: np.ndarray  # of gain to price, from each project on


class Plan(NamedTuple):
    project: int
    money: int


def invest(s, level, d):
    if s.project == len(d.price) or d.price[s.project, level] > s.money:
        return None
    return Plan(s.project + 1, s.money - d.price[s.project, level]), d.gain[s.project, level]


def decided(s, d):
    return 0 if s.project == len(d.price) else None


def bound(s, d):
    return s.money * d.best_rate[s.project]


def investments(price, gain, budget):
    rates = np.append((gain / np.maximum(price, 1)).max(axis=1), 0)
    projects = Projects(price, gain, np.maximum.accumulate(rates[::-1])[::-1])
    rules = {"data": projects, "bound": bound, "more": ["money"], "maximize": True}
    return hr.StateProblem(Plan(0, budget), LEVELS, invest, decided, **rules)


rng = np.random.default_rng(1)
prices = (rng.integers(10, 100, (60, 4)) * [0, 1, 1, 1]).cumsum(axis=1)
problem = investments(prices, (prices * rng.uniform(0.8, 1.6, (60, 4))).astype(int), 3000)
