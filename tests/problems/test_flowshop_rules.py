"""Flow shops with rules, against a simulation that shares no code with them."""

import itertools
from fractions import Fraction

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


def shop(rules, seed, jobs=5, machines=3, unit=1):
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
        weights=rng.integers(0, 5, jobs) if objective != "makespan" else None,
        setups=draw(0, 25, *shapes[setups]) if setups in shapes else None,
    )


def simulated(problem, order):
    """Raises each job's starts until they break no rule."""
    machines = problem.times.shape[1]
    times = [[exact(time) for time in row] for row in problem.times.tolist()]
    left, total, previous = [0] * machines, 0, None
    for job in order:
        release = 0 if problem.release is None else exact(problem.release[job].item())
        starts = [max(release, moment) for moment in left]
        if problem.setups is not None and previous is not None:
            setups = np.broadcast_to(problem.setups[..., previous, job], machines).tolist()
            starts = [max(release, left[k] + exact(setups[k])) for k in range(machines)]
        for k in range(1, machines):
            starts[k] = max(starts[k], starts[k - 1] + times[job][k - 1])
        for k in reversed(range(machines - 1) if problem.buffer == "no-wait" else []):
            starts[k] = starts[k + 1] - times[job][k]
        end = starts[-1] + times[job][-1]
        left = [start + time for start, time in zip(starts, times[job], strict=True)]
        left, previous = [*starts[1:], end] if problem.buffer == "blocking" else left, job
        weight = 1 if problem.weights is None else exact(problem.weights[job].item())
        if problem.objective == "tardiness":
            total += weight * max(0, end - exact(problem.due[job].item()))
        else:
            total = total + weight * (end - release) if problem.objective == "flowtime" else end
    return total


def exact(number):
    return number if isinstance(number, int) else Fraction(str(number))


def optimum(problem):
    orders = itertools.permutations(range(len(problem.times)))
    return min(simulated(problem, order) for order in orders)


@every_combination
def test_every_move_costs_what_the_simulation_says(rules):
    for jobs, machines in (1, 2), (4, 1), (37, 3):
        problem, rng = shop(rules, 0, jobs, machines), np.random.default_rng(1)
        model = problem.model()
        order = model.random(rng)
        assert problem.evaluate(order) == simulated(problem, order)
        assert model.units.objective(model.cost(order)) == simulated(problem, order)
        table = model.neighbour_costs(order)
        moves = np.argwhere(np.isfinite(table))
        assert len(moves) == (jobs - 1) ** 2
        moved = np.array([model.neighbour(order, *move) for move in moves]).reshape(-1, jobs)
        assert table[np.isfinite(table)].tolist() == model.costs(moved).tolist()


@every_combination
@pytest.mark.parametrize("method", ["auto", "bb"])
def test_exact_methods_agree_with_brute_force(rules, method):
    problem = shop(rules, 0)
    result = hr.solve(problem, method, workers=1, seed=0)
    assert (result.status, result.objective) == ("optimal", optimum(problem))
