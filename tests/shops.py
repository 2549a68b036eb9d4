"""Random flow shops under every combination of rules."""

import itertools

import numpy as np
import pytest

import hybridray as hr

COMBINATIONS = list(
    itertools.product(
        ["makespan", "flowtime", "tardiness"],
        ["unlimited", "blocking", "no-wait"],
        [False, True],
        ["none", "shared", "each"],
    )
)[1:]
every_combination = pytest.mark.parametrize(
    "rules", COMBINATIONS, ids=lambda rules: "-".join(map(str, rules))
)


def shop(rules, seed, jobs=5, machines=3, unit=1, least_weight=0):
    objective, buffer, released, setups = rules
    rng = np.random.default_rng([seed, jobs])

    def draw(low, high, *shape):
        return rng.integers(low, high, shape) * unit

    shapes = {"shared": (jobs, jobs), "each": (machines, jobs, jobs)}
    return hr.FlowShop(
        draw(0, 20, jobs, machines),
        objective=objective,
        buffer=buffer,
        due=draw(-10, 15 * (jobs + machines), jobs) if objective == "tardiness" else None,
        release=draw(0, 10 * jobs, jobs) if released else None,
        weights=rng.integers(least_weight, 5, jobs) if objective != "makespan" else None,
        setups=draw(0, 25, *shapes[setups]) if setups in shapes else None,
    )
