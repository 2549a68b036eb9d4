import math

import knapsacks
import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.problems.knapsack.heuristics.enumeration import is_tiny
from hybridray.problems.knapsack.proofs import relaxation
from hybridray.search.tree_identity import identify_tree

pytestmark = pytest.mark.filterwarnings("ignore:the parameter")
EXACT = {"auto": {}, "bb": {"warm_up": 0}, "beam": {"complete": True}}
EXACT["ma-beam"] = {"complete": True, "stable": 20, "population": 4}


def check(given, result, best):
    if best is None:
        assert (result.status, result.objective, result.solution) == ("infeasible", None, None)
        assert result.conflict
    else:
        counts = np.bincount(result.solution, minlength=len(given["profits"])).tolist()
        assert (result.status, knapsacks.profit_of(given, counts)) == ("optimal", best)
        assert result.objective == (best if best.denominator == 1 else float(best))


def solved(given, method="bb", **more):
    return hr.solve(
        hr.Knapsack(**given), method, 20, workers=1, seed=0, params=EXACT[method], **more
    )


@pytest.mark.slow
@pytest.mark.parametrize("rules", knapsacks.COMBINATIONS, ids=" + ".join)
def test_every_combination_equals_brute_force_and_survives_a_resume(rules, tmp_path):
    for seed in range(3):
        given = knapsacks.draw(rules, seed)
        best = knapsacks.optimum(given)
        for method in EXACT:
            check(given, solved(given, method), best)
    solved(given, iterations=2, out=tmp_path / "run")
    check(given, hr.resume(tmp_path / "run", workers=1), best)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_tree_agrees_with_enumeration_at_mixed_magnitudes(seed):
    rng = np.random.default_rng(seed)
    given = knapsacks.draw(knapsacks.RULES[: 1 + seed % 5], 3 * seed, items=9)
    size = len(given["profits"])
    for row in given["profits"], *given["weights"][:2]:
        row[rng.integers(size, size=2)] += rng.choice([10**9, 10**15, -(10**12)], 2)
    given["capacities"][1] += np.sort(given["weights"][1])[-1]
    check(given, solved(given), knapsacks.optimum(given))


@pytest.mark.slow
def test_auto_searches_beyond_what_it_enumerates():
    for seed in range(6):
        given = knapsacks.draw(knapsacks.RULES, seed, items=26)
        assert not is_tiny(hr.Knapsack(**given).model().items)
        auto, tree = solved(given, "auto"), solved(given)
        assert (auto.status, auto.objective) == (tree.status, tree.objective) != ("feasible", None)


def test_many_copies_need_few_nodes():
    """The reference is dynamic programming over the capacity."""
    weights, profits, best = [31, 47, 53, 90], [40, 61, 69, 118], np.zeros(300_001, int)
    for weight, profit in zip(weights, profits, strict=True):
        for doubling in range(14):
            step, gain = weight << doubling, profit << doubling
            best[step:] = np.maximum(best[step:], best[: max(len(best) - step, 0)] + gain)
    result = hr.solve(hr.Knapsack(profits, weights, 300_000, copies=math.inf), "bb", workers=1)
    assert (result.status, result.objective) == ("optimal", best[-1])
    assert result.nodes < 5000


def test_the_fewest_coins_and_an_odd_sum_of_even_ones():
    def change(coins, amount):
        knapsack = hr.Knapsack([-1] * len(coins), coins, amount, minimums=amount, copies=10**12)
        return hr.solve(knapsack, "bb", workers=1)

    assert change([1, 15, 25], 100_030).solution == [1] * 2 + [2] * 4000
    assert change(list(range(2, 80, 2)), 100_001).status == "infeasible"


def test_a_population_and_a_walk_climb_to_feasibility():
    rng = np.random.default_rng(0)
    weights, profits = rng.integers(1, 1000, (10, 80)), rng.integers(-300, 300, 80)
    halves = weights.sum(axis=1) // 2
    problem = hr.Knapsack(profits, weights, halves + 300, minimums=halves - 300)
    model = problem.model()
    population, walk = model.population(30, rng), model.walk("hyperplane", rng)
    for _ in range(30):
        population.add(start := model.candidate(model.random(rng)))
    assert start.cost >= model.ceiling
    population.evolve(20_000)
    walk.restart(start.genes)
    walk.advance(50_000)
    assert all(model.cost(genes) == cost for cost, genes in population.members(30))
    for cost, genes in walk.best(), *population.members(1):
        assert problem.evaluate(model.decode(genes)) == model.units.objective(cost)


@pytest.mark.parametrize("rules", [(), knapsacks.RULES])
def test_surrogate_rows_lose_no_solution(rules, monkeypatch):
    monkeypatch.setattr(relaxation.Relaxation.__init__, "__defaults__", (1,))
    for seed in range(6):
        given = knapsacks.draw(rules, seed)
        check(given, solved(given), knapsacks.optimum(given))


def test_a_proof_that_began_without_surrogate_rows_keeps_its_tree(monkeypatch):
    problem = hr.Knapsack(**knapsacks.draw((), 0, items=40))
    before = identify_tree(problem.model().prover(), 0)
    monkeypatch.setattr(relaxation.Relaxation.__init__, "__defaults__", (1,))
    prover = problem.model().prover()
    assert prover.version != before.version
    assert identify_tree(prover.earlier(before.name, before.version, [], 0), 0) == before


@pytest.mark.parametrize(
    ("arguments", "best"),
    [
        (([19.99, 19.90, -1e18], [[1, 1, 1]], [1]), 19.99),
        (([19.90, 19.99, 4e18], [[1, 1, 2]], [1]), 19.99),
        (([2, 3], [[10**15, 10**15 + 500], [1, 1]], [2 * 10**15, 2.5]), 3),
        (([2, 3], [[10**15, 10**15 + 500], [0.5, 1]], [2 * 10**15, 2]), 3),
        (([2, 3], [[10**15, 10**15 + 500]], [2 * 10**15 + 0.5]), 3),
        (([2, 3], [[2**60, 2**53 + 1]], [float(2**53)]), 0),
        (([2**53 + 1, 2.0**53], [[1, 1]], [1]), 2**53 + 1),
    ],
)
@pytest.mark.parametrize("method", ["auto", "bb"])
def test_huge_numbers_leave_the_others_exact(arguments, best, method):
    result = hr.solve(hr.Knapsack(*arguments), method, workers=1)
    assert (result.status, result.objective) == ("optimal", best)


def test_targets_and_cutoffs_are_exact_above_two_to_the_53():
    units = hr.Knapsack([2**60, 1], [[1, 1]], [1]).model().units
    assert units.at_most(2**60 + 1) == units.at_least(2**60 + 1) == -(2**60) - 1
    assert units.at_most(2.0**60) == -(2**60)
    assert hr.Knapsack([0.1, 7], [1, 1], 1).model().units.at_most(0.3) == -3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"minimums": [6]}, "minimum of constraint 0 is 6, above its capacity of 5"),
        ({"minimums": [1, 2]}, "minimums must have 1 entries"),
        ({"fixed": {"tent": 1}}, "nothing is named 'tent'"),
        ({"fixed": {0: 2}}, "must be 0 or 1"),
        ({"fixed": [0]}, "must be a dict"),
        ({"copies": [1, 1.5]}, "whole number, or inf"),
        ({"copies": [1, -1]}, "must not be negative"),
        ({"copies": math.inf, "weights": [0, 1]}, "keeps item 0 within the limit"),
        ({"capacities": [5, 7]}, "Several bags .* another problem"),
        ({"capacities": [math.nan]}, "not a finite number"),
        ({"capacities": [-1]}, "must not be negative"),
        ({"profits": [4e18, 0.25]}, "the profits range from 0.25 to 4e\\+18"),
        ({"profits": [2**53 + 1, 0.5]}, "profits\\[0\\] is 9007199254740993"),
        ({"weights": np.broadcast_to(1, (1000, 10**6))}, "over the limit of 5,000,000"),
    ],
)
def test_a_bad_rule_is_refused_by_name(changes, message):
    with pytest.raises(hr.InputError, match=message):
        hr.Knapsack(**{"profits": [1, 2], "weights": [[3, 4]], "capacities": [5]} | changes)


def test_rules_follow_labels():
    names = ["tent", "map", "rope"]
    table = pd.DataFrame({"profit": [9, 1, 4], "kg": [5, 1, 2], "l": [3, 0, 1]}, names)
    problem = hr.Knapsack(
        table.profit.sort_values(),
        table[["kg", "l"]],
        {"l": 4, "kg": 9},
        minimums={"l": 4},
        fixed={"tent": 1},
        copies=pd.Series({"map": 5}),
    )
    assert problem.labels == {"items": ["map", "rope", "tent"], "resources": ["l", "kg"]}
    assert hr.solve(problem, workers=1).labelled == ["map", "map", "rope", "tent"]
    numbered = table.reset_index(drop=True)
    sorted_first = hr.Knapsack(numbered.profit.sort_values(), numbered.kg, 5)
    assert hr.solve(sorted_first, workers=1).objective == 9


def test_solutions_that_break_a_rule_are_refused():
    problem = hr.Knapsack([1, 2, 3], [3, 4, 1], 12, minimums=7, fixed={2: 1}, copies=[2, 1, 1])
    assert problem.evaluate([0, 2, 0]) == 5
    for solution, cause in {
        (0, 2): "under the minimum of 7",
        (0, 1): "fixed at 1",
        (1, 1, 2): "of which there are 1",
    }.items():
        with pytest.raises(hr.InputError, match=cause):
            problem.evaluate(solution)


@pytest.mark.parametrize(("capacity", "chosen"), [(1e17 + 96, 2), (10**17 + 100, 3)])
def test_a_huge_float_stands_for_the_whole_number_that_it_holds(capacity, chosen):
    """The float prints as 1.000000000000001e17, which is the integer."""
    problem = hr.Knapsack([5, 4, 3], [[10**17, 50, 50]], [capacity])
    assert len(hr.solve(problem, workers=1).solution) == chosen
