"""The searches of a hybrid flow shop against a brute force, and its kernels against plain code."""

import itertools
import math

import numpy as np
import pytest
from benchmarks.hybrid_weeks import week
from hybrid_shops import OBJECTIVES, RULES, best_replanning, drawn, optimum

import hybridray as hr
from hybridray.problems.kernels.annealing import BEST

COMBINATIONS = [set(itertools.compress(RULES, x)) for x in itertools.product([0, 1], repeat=10)]


def check(shop, seed):
    """Returns the status. What is refused must have no timetable."""
    best = optimum(shop)
    try:
        problem = hr.HybridFlowShop(**shop)
    except hr.InputError as error:
        assert "frozen" in str(error)
        assert best == math.inf, seed
        return "refused"
    model = problem.model()
    assert next(model.bounds()) <= min(best, model.ceiling), seed
    method, params = ("auto", {}) if seed % 16 == 5 else ("bb", {"warm_up": 0})
    result = hr.solve(problem, method, workers=1, seed=seed, params=params)
    expected = ("infeasible", None) if best == math.inf else ("optimal", best)
    assert (result.status, result.objective) == expected, seed
    return result.status


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_combination_of_rules_equals_brute_force(objective):
    """The objectives take turns."""
    turn = OBJECTIVES.index(objective)
    cases = list(enumerate(COMBINATIONS, 10_000 * turn))[turn::3]
    statuses = {check(drawn(k, rules, objective), k) for k, rules in cases}
    assert statuses == {"optimal", "infeasible", "refused"}


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "shortest", "count"), [(4, 1, 45), (3, 0, 300)])
def test_larger_shops_and_operations_that_take_no_time(jobs, shortest, count):
    rng, statuses = np.random.default_rng(jobs), []
    for seed in range(count):
        rules = {rule for rule in RULES if rng.random() < 0.35}
        shop = drawn(seed, rules, OBJECTIVES[seed % 3], jobs, shortest)
        if jobs < 4 or len(shop["stages"]) < 4:
            statuses.append(check(shop, seed))
    assert statuses.count("optimal") > count / 3


@pytest.mark.slow
def test_planning_again_moves_as_few_as_brute_force():
    rng, moves = np.random.default_rng(0), []
    for seed in range(60):
        rules = {rule for rule in RULES[:-2] if rng.random() < 0.4}
        shop = drawn(seed, rules, OBJECTIVES[seed % 3])
        model = hr.HybridFlowShop(**shop).model()
        plan = [(job, k, at) for job, k, at in model.decode(model.random(rng)) if job or seed % 2]
        shop["now"] = int(rng.integers(0, 6))
        if (best := best_replanning(shop, plan))[0] < math.inf:
            problem = hr.HybridFlowShop(**shop, plan=plan)
            result = hr.solve(problem, "bb" if seed % 4 else "auto", workers=1, seed=seed)
            assert result.status == "optimal"
            assert (result.objective, result.table().moved.sum()) == best, seed
            moves.append(best[1])
    assert len(moves) > 40
    assert {0, 1, 2} < set(moves)


@pytest.mark.parametrize("seed", range(60))
def test_each_walk_knows_the_cost_of_what_it_finds(seed):
    rng = np.random.default_rng(seed)
    rules = {rule for rule in RULES if rng.random() < 0.4 * (seed % 5 > 0)} - {"frozen"}
    shop = drawn(seed, rules, OBJECTIVES[seed % 4 % 3], jobs=12, shortest=seed % 2)
    model = hr.HybridFlowShop(**shop).model()
    earlier = model.decode(model.random(rng))
    if seed % 3 == 1 and seed % 2:
        shop |= {"frozen": earlier[3::5]} if seed % 4 == 1 else {"plan": earlier, "now": 9}
    problem = hr.HybridFlowShop(**shop)
    model = problem.model()
    for name, settings, _ in itertools.chain(*model.mix(1).workers[0][0].courses):
        walk = model.walk(name, rng, **settings)
        walk.restart(model.encode(earlier))
        walk.advance(300)
        cost, genes = walk.best()
        assert cost == model.cost(genes)
        if cost < model.ceiling:
            assert problem.evaluate(model.decode(genes)) == model.units.objective(cost)
            claimed = walk._state[BEST]
            assert model.units.objective(claimed) == model.units.objective(cost), name
            assert model.cost(model.encode(model.decode(genes))) <= cost


@pytest.mark.parametrize("factor", [0.1, 1 / 3, 1 / 60, 2**0.5, 10**9])
@pytest.mark.parametrize("seed", range(6))
def test_another_unit_gives_the_same_optimum(factor, seed):
    shop = drawn(seed, set(RULES) - {"closed", "frozen"}, OBJECTIVES[seed % 3])
    scaled = shop | {
        x: np.multiply(shop[x], factor) for x in ("times", "due", "release", "now") if x in shop
    }
    scaled["setups"] = {k: table * factor for k, table in shop["setups"].items()}
    result = hr.solve(hr.HybridFlowShop(**scaled), "bb", workers=1)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum(shop) * factor, rel=1e-9)
    again = hr.HybridFlowShop(**scaled | {"now": 7 * factor}, plan=result.solution)
    assert hr.solve(again, "bb", workers=1).objective == pytest.approx(result.objective, rel=1e-9)


def test_a_seeded_run_repeats_and_a_folder_resumes(tmp_path):
    problem, options = hr.HybridFlowShop(**week(0, 30)), {"iterations": 20_000, "workers": 2}
    first = hr.solve(problem, seed=1, out=tmp_path, engine="local", **options)
    assert hr.solve(problem, seed=1, engine="local", **options).solution == first.solution
    assert hr.resume(tmp_path, engine="local", **options).objective <= first.objective
    assert hr.solve(problem, initial=first.table(), iterations=0).objective == first.objective


@pytest.mark.slow
def test_actors_anneal_and_prove(joined_ray):
    shop = drawn(3, set(RULES) - {"frozen"}, "tardiness")
    proved = hr.solve(
        hr.HybridFlowShop(**shop), "bb", workers=2, engine="ray", params={"warm_up": 0}
    )
    assert (proved.status, proved.objective) == ("optimal", optimum(shop))
    plain = hr.HybridFlowShop(np.random.default_rng(0).integers(1, 99, (40, 8)), [3] * 8)
    for problem in plain, hr.HybridFlowShop(**week(1)):
        result = hr.solve(problem, workers=2, engine="ray", iterations=50_000)
        assert result.objective < hr.solve(problem, iterations=0).objective
        assert "actor_compilations" not in result.stats
