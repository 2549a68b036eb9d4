"""Flow shops with rules, against a simulation that shares no code with them."""

import itertools
import time
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from shops import COMBINATIONS, every_combination, shop

import hybridray as hr
from hybridray.problems.core.errors import InputWarning
from hybridray.search.beam import BeamSearch

NAMED = pd.DataFrame([[1, 2], [3, 4], [5, 6]], list("ABC"), ["saw", "drill"])


def simulated(problem, order):
    """Raises each job's starts until they break no rule."""
    machines = problem.times.shape[1]
    times = [list(map(exact, row)) for row in problem.times.tolist()]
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
        left = [start + length for start, length in zip(starts, times[job], strict=True)]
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


@pytest.mark.slow
@every_combination
def test_exact_methods_agree_with_brute_force(rules):
    problem = shop(rules, 0)
    best = optimum(problem)
    for method in "auto", "bb", "ga-bb", "bb-clm", "beam", "ma-beam":
        params = {"ma-beam": {"stable": 20}}.get(method)
        result = hr.solve(problem, method, workers=1, seed=0, params=params)
        assert (method, result.status, result.objective) == (method, "optimal", best)


@every_combination
def test_no_bound_exceeds_the_best_order_below_it(rules):
    problem = shop(rules, 1, jobs=5, machines=1 + len(rules[0]) % 3)
    model = problem.model()
    tree, orders = model.prover().tree(), np.array(list(itertools.permutations(range(5))))
    costs = model.costs(orders).reshape(5, 4, 3, 2, 1)
    assert max(model.bounds()) <= costs.min()
    for depth in range(5):
        for node in np.ndindex(costs.shape[:depth]):
            assert tree.expand(node).bounds.max() <= costs[node].min()


@pytest.mark.slow
@every_combination
def test_a_proof_goes_on_after_a_resume(rules, tmp_path):
    problem = shop(rules, 2, jobs=6)
    hr.solve(problem, "bb", iterations=2, workers=1, seed=0, params={"warm_up": 0}, out=tmp_path)
    result = hr.resume(tmp_path, workers=1)
    assert (result.status, result.objective) == ("optimal", optimum(problem))


@pytest.mark.slow
@every_combination
def test_tree_beam_and_walks_agree_on_ten_jobs(rules):
    model, rng = shop(rules, 3, jobs=10).model(), np.random.default_rng(0)
    best = hr.solve(shop(rules, 3, jobs=10), workers=1, seed=0)
    cost = model.cost(model.encode(best.solution))
    assert best.status == "optimal"
    assert max(model.bounds()) <= cost
    search, found = BeamSearch(model.beam("strong"), 50), []
    while not search.done:
        found += filter(None, search.step(2**60)[1:])
    assert min(search.cut, min(each.cost for each in found)) <= cost
    for name in model.walks:
        walk = model.walk(name, rng)
        walk.restart(model.random(rng))
        walk.advance(300)
        assert walk.current().cost == model.cost(walk.current().genes)
        assert cost <= walk.best().cost == model.cost(walk.best().genes) <= 1.05 * cost


@pytest.mark.slow
@pytest.mark.parametrize("unit", [0.25, 10**11, 1 / 3])
def test_decimal_and_huge_numbers_give_the_optimum(unit):
    for rules in COMBINATIONS[4::6]:
        problem = shop(rules, 4, unit=unit)
        result = hr.solve(problem, workers=1, seed=0)
        assert result.status == "optimal"
        tolerance = 1e-12 if unit == 1 / 3 else 0
        assert result.objective == pytest.approx(optimum(problem), rel=tolerance, abs=0)


@pytest.mark.parametrize("buffer", ["unlimited", "blocking", "no-wait"])
def test_the_longest_schedule_fits_in_sixteen_bits(buffer):
    rules = {"buffer": buffer, "release": [0, 9000, 0], "setups": np.full((3, 3), 5000)}
    for length in 6922, 6923, 10383, 10384, 14000:
        problem = hr.FlowShop(np.full((3, 2), length), **rules)
        assert problem.model().cost(np.array([1, 0, 2])) == simulated(problem, [1, 0, 2])


@pytest.mark.slow
@pytest.mark.parametrize("rules", [("tardiness", "unlimited", True, "none"), COMBINATIONS[5]])
def test_a_huge_shop_is_worked_on_in_short_steps(rules):
    model, rng = shop(rules, 0, jobs=2000, machines=30).model(), np.random.default_rng(0)
    start, walk = model.random(rng), model.walk("ig", rng)
    walk.restart(start)
    began = time.process_time()
    walk.advance(walk.stride)
    assert time.process_time() - began < 1
    assert walk.best().cost == model.cost(walk.best().genes) < model.cost(start)
    partial = np.where(np.arange(2000) % 1995 < 5, start, -1)
    completed = model.complete(partial, model.random(rng))
    assert sorted(completed) == list(range(2000))
    assert (completed == partial).sum() == 10


def test_a_huge_number_for_never_costs_no_precision():
    times, never = [[0.01, 0.02], [0.02, 0.01], [0.03, 0.03]], 1e18 * np.eye(3)
    problem = hr.FlowShop(times, objective="tardiness", due=[1e18, 0.02, np.inf], setups=never)
    assert hr.solve(problem, workers=1).objective == 0.01


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"objective": "lateness"}, "unknown objective 'lateness'.*tardiness"),
        ({"buffer": "nowait"}, "Did you mean 'no-wait'"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"due": [1, 2]}, "due must have 3 entries"),
        ({"due": [1, np.nan, 2]}, r"due\[1\] is nan"),
        ({"release": [0, -1, 0]}, r"release\[1\] is -1"),
        ({"release": {"A": 0, "B": 1, "D": 2}}, "'D' is unknown"),
        ({"weights": [0, -1, 0]}, r"weights\[1\] is -1"),
        ({"setups": np.ones((2, 2))}, "each of the 3 jobs"),
        ({"setups": np.ones((3, 3, 3))}, "each of the 2 machines"),
        ({"setups": -np.ones((2, 3, 3))}, r"setups\[saw\].*negative"),
        ({"setups": {"saw": np.ones((3, 3)), "oven": np.ones((3, 3))}}, "named 'oven'"),
        ({"setups": np.broadcast_to(1, (2, 10**5, 10**5))}, "setup times are over the limit"),
        ({"objective": "flowtime", "weights": [10**15, 1, 1]}, "weights × times can reach"),
        ({"objective": "flowtime", "weights": [1e15, 0.01, 1]}, "weights and times differ"),
        ({"release": [1e15, 0.01, 0]}, "too large to be exact in steps of 0.01"),
        ({"release": [1e13, 1 / 3, 0]}, "differ so much in size"),
    ],
)
def test_a_bad_rule_is_named(rules, cause):
    with pytest.raises(hr.InputError, match=cause):
        hr.FlowShop(NAMED, **rules)


def test_rules_are_matched_by_label():
    setups = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], list("ABC"), list("ABC"))
    problem = hr.FlowShop(
        NAMED,
        objective="tardiness",
        due=pd.Series({"C": np.inf, "A": 1, "B": 2}),
        release={"B": 5, "C": 6, "A": 4},
        setups={"drill": 2 * setups.iloc[::-1], "saw": setups.iloc[:, ::-1]},
    )
    assert (problem.due.tolist(), problem.release.tolist()) == ([1, 2, np.inf], [4, 5, 6])
    assert (problem.setups == [setups, 2 * setups]).all()


def test_each_rule_changes_the_fingerprint_and_is_stored():
    problems = [hr.FlowShop(shop(COMBINATIONS[0], 0).times), *(shop(r, 0) for r in COMBINATIONS)]
    problems.append(hr.FlowShop(NAMED, setups=1 + np.eye(3) / 2))
    assert len({problem.fingerprint for problem in problems}) == len(problems)
    for problem in problems:
        again = hr.FlowShop.from_arrays(problem.arrays())
        assert (again.fingerprint, again.describe()) == (problem.fingerprint, problem.describe())


def test_each_variant_of_a_benchmark_has_its_own_record():
    times = hr.read("ta001").times
    assert hr.best_known(hr.FlowShop(times, objective="flowtime")) == 14033
    assert hr.best_known(hr.FlowShop(times, objective="flowtime", buffer="blocking")) is None


def test_unused_due_dates_warn_and_keep_the_plain_tree():
    with pytest.warns(InputWarning, match="--objective tardiness"):
        problem = hr.FlowShop(NAMED, due=[3, 4, 5])
    assert problem.model().prover().name == "two-ended"


def test_schedule_shows_setups_blocking_and_lateness():
    rules = {"objective": "tardiness", "due": [9, 8], "setups": [[0, 1], [0, 0]]}
    schedule = hr.FlowShop([[1, 5], [2, 3]], buffer="blocking", **rules).schedule([0, 1])
    assert schedule[schedule.job == 1].to_dict("list") == {
        "job": [1, 1],
        "machine": [0, 1],
        "start": [2, 7],
        "end": [4, 10],
        "setup_start": [1, 6],
        "setup_end": [2, 7],
        "leave": [7, 10],
        "due": [8, 8],
        "lateness": [2, 2],
    }
