"""Layouts and knapsacks under every combination of rules: optima, the k best, and conflicts."""

import itertools

import numpy as np
import pytest
from assignments import RULES, drawn, problem_of, solutions

import hybridray as hr
from hybridray.problems.kernels.annealing import BEST
from hybridray.runs.conflicts import irreducible


def instances(kind, first):
    """What is refused must have no solution."""
    flags = itertools.product([0, 1], repeat=len(RULES[kind]))
    for seed, each in enumerate(flags, first):
        given = drawn(kind, seed, set(itertools.compress(RULES[kind], each)))
        every = solutions(kind, given)
        try:
            yield seed, problem_of(kind, given), every
        except hr.InputError as error:
            assert "together and apart" in str(error)
            assert not every


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the parameter warm_up")
@pytest.mark.parametrize("kind", RULES)
def test_the_k_best_equal_brute_force(kind):
    counts = set()
    for seed, problem, every in instances(kind, 0):
        values = sorted(every.values(), reverse=problem.maximize)
        for keep in 1, (3, 7, 40)[seed % 3]:
            method, params = ("auto", {}) if seed % 8 == 3 else ("bb", {"warm_up": 0})
            result = hr.solve(problem, method, workers=1, seed=seed, params=params, keep=keep)
            assert result.status == ("optimal" if every else "infeasible"), seed
            assert [value for value, _ in result.alternatives] == values[:keep], seed
            assert len({tuple(x) for _, x in result.alternatives}) == len(values[:keep])
            assert all(every[tuple(x)] == value for value, x in result.alternatives)
            assert result.alternatives_proved
        counts.add(min(len(values), 1) + (len(values) > keep))
    assert counts == {0, 1, 2}


def has_solution(problem, kept):
    """By enumeration. Without bounds of its own, that trusts `evaluate`, which is checked above."""
    relaxed = problem.with_rules(kept)
    if problem.kind == "knapsack":
        copies = np.ones(6, int) if problem.copies is None else problem.copies
        every = (
            np.repeat(range(6), x).tolist() for x in itertools.product(*map(range, copies + 1))
        )
    elif problem.kind == "multiknapsack":
        every = itertools.product([None, 0, 1, 2], repeat=6)
    elif problem.kind == "qap":
        every = itertools.permutations(range(6), len(problem.flow))
    else:
        every = itertools.product(range(len(problem.distance)), repeat=len(problem.flow))
    for solution in every:
        try:
            return relaxed.evaluate(list(solution)) == 0
        except hr.InputError:
            continue
    return False


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
def test_a_conflict_is_infeasible_and_needs_each_of_its_rules(kind):
    sizes = []
    for first in range(1000, 1300 if kind != "GQAP" else 1100, 100):
        for seed, problem, every in instances(kind, first):
            if not every and (texts := problem.rule_texts()) and len(sizes) < 25:
                conflict = hr.solve(problem, workers=1).conflict
                named = conflict.split(": ", 1)[1].split(" (the ")[0].split("; ")
                kept = list(map(texts.index, named))
                assert not has_solution(problem, kept), seed
                assert all(has_solution(problem, set(kept) - {rule}) for rule in kept), seed
                sizes.append(len(kept))
    assert len(sizes) > 2
    assert max(sizes) > 1


def test_a_conflict_says_when_it_may_be_too_large():
    assert irreducible(9, lambda kept: not {2, 7} <= set(kept)) == ([2, 7], True)
    assert irreducible(3, lambda kept: None) == ([0, 1, 2], False)


@pytest.mark.parametrize("kind", ["GQAP", "MultipleKnapsack"])
@pytest.mark.parametrize("seed", range(20))
def test_the_walk_knows_the_cost_of_what_it_finds(kind, seed):
    rng = np.random.default_rng(seed)
    given = drawn(kind, seed, {rule for rule in RULES[kind] if rng.random() < 0.5} - {"together"})
    model, values = problem_of(kind, given).model(), solutions(kind, given).values()
    walk = model.walk("shifts", rng)
    walk.plan(50_000)
    walk.restart(model.random(rng))
    walk.advance(50_000)
    if values:
        assert walk._state[BEST] == walk.best().cost
        assert model.units.objective(walk.best().cost) in (min(values), max(values))
    else:
        assert walk.best().cost >= model.ceiling


@pytest.mark.parametrize("factor", [0.1, 1 / 3, 10**6])
@pytest.mark.parametrize("kind", ["GQAP", "MultipleKnapsack"])
def test_other_units_give_the_same_list(kind, factor):
    for seed in range(6):
        given = drawn(kind, seed, {"linear", "two"})
        values = sorted(solutions(kind, given).values(), reverse=kind != "GQAP")[:4]
        scaled = {name: x if name == "distance" else x * factor for name, x in given.items()}
        result = hr.solve(problem_of(kind, scaled), "bb", workers=1, keep=4)
        assert [x / factor for x, _ in result.alternatives] == pytest.approx(values)


@pytest.mark.parametrize("seed", range(8))
def test_few_moves_among_many_equal_brute_force(seed):
    rng, n, m = np.random.default_rng(seed), 14, 4
    flow, distance = rng.integers(-3, 9, (n, n)), rng.integers(0, 9, (m, m))
    sizes, today = rng.integers(1, 4, n), rng.permutation(n) % m
    problem = hr.GQAP(flow, distance, sizes, [10] * m, current=today, max_moves=3)
    values = {}
    for movers in itertools.combinations(range(n), 3):
        for places in itertools.product(range(m), repeat=3):
            p = today.copy()
            p[list(movers)] = places
            if np.bincount(p, sizes).max() <= 10:
                values[tuple(p)] = (flow * distance[p][:, p]).sum()
    result = hr.solve(problem, "bb", workers=1, keep=3, params={"warm_up": 0})
    assert [x for x, _ in result.alternatives] == sorted(values.values())[:3]


def test_alike_bags_do_not_multiply_the_proof():
    profits, weights = np.random.default_rng(0).integers(20, 60, (2, 13))
    options = {"method": "bb", "workers": 1, "seed": 0}
    alike = hr.solve(hr.MultipleKnapsack(profits, weights, [80] * 5), **options)
    unlike = hr.solve(hr.MultipleKnapsack(profits, 10 * weights, range(800, 805)), **options)
    assert (alike.status, alike.objective) == ("optimal", unlike.objective)
    assert alike.nodes < unlike.nodes / 20


@pytest.mark.parametrize("seed", range(4))
def test_the_merged_bags_bound_and_prove_a_larger_instance(seed):
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(10, 99, (2, 18))
    rules = {"requires": [(0, 1), (2, 3)], "exclusive": [(4, 5, 6)], "fixed": {7: True, 8: 1}}
    problem = hr.MultipleKnapsack(profits, weights, [150, 210], **rules)
    best, relaxation = hr.solve(problem, "bb", workers=1), problem.model().relaxation()
    bounds = [relaxation.step() for _ in range(30)]
    assert relaxation.settled
    assert 0.95 * -best.objective >= max(filter(None, bounds)) >= 1.05 * -best.objective
    assert max(filter(None, bounds)) <= -best.objective == -hr.solve(problem, workers=2).objective
