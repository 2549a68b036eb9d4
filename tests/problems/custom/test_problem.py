import itertools

import numba
import numpy as np
import pytest

import hybridray as hr
from hybridray.methods.registry import methods_for

GAINS = np.random.default_rng(0).integers(0, 50, (6, 6))


def cost(order):
    total = 0
    for i in range(len(order) - 1):
        total += GAINS[order[i], order[i + 1]]
    return total


def ceiling(prefix):
    return cost(prefix) + 50 * (6 - len(prefix))


VALUES = [cost(order) for order in itertools.permutations(range(6))]
CUSTOM = methods_for(hr.PermutationProblem)
SETTINGS = {"bb": {"warm_up": 0}, "ma-beam": {"complete": True, "stable": 20}}


@pytest.mark.slow
@pytest.mark.parametrize("method", CUSTOM)
@pytest.mark.parametrize("style", ["plain", "numba", "maximize"])
def test_every_method_reaches_the_optimum(method, style):
    problem, best = {
        "plain": (hr.PermutationProblem(6, cost, cost), min(VALUES)),
        "numba": (hr.PermutationProblem(6, numba.njit(cost), numba.njit(cost)), min(VALUES)),
        "maximize": (hr.PermutationProblem(6, cost, ceiling, maximize=True), max(VALUES)),
    }[style]
    options = {"workers": 2, "engine": "local", "params": SETTINGS.get(method)}
    result = hr.solve(problem, method, iterations=3000, seed=0, **options)
    assert result.objective == best
    assert result.status == ("feasible" if method in ("pareots", "rots", "eo", "ma") else "optimal")


@pytest.mark.parametrize("method", CUSTOM)
@pytest.mark.parametrize("size", [1, 2])
def test_the_smallest_sizes(method, size):
    result = hr.solve(
        hr.PermutationProblem(size, cost, cost), method, iterations=200, workers=1, seed=0
    )
    assert result.objective == min(map(cost, itertools.permutations(range(size))))


@pytest.mark.parametrize("method", ["bb", "ga-bb", "bb-clm", "ma-beam"])
def test_a_method_says_which_piece_is_missing(method):
    with pytest.raises(hr.InputError, match="needs a lower bound"):
        hr.solve(hr.PermutationProblem(6, cost), method, workers=1)


def test_verify_finds_wrong_deltas_and_invalid_bounds():
    hr.verify(hr.PermutationProblem(6, cost, cost))
    hr.verify(hr.PermutationProblem(6, cost, ceiling, maximize=True))
    with pytest.raises(hr.InputError, match=r"bound\(\[.*begins so and costs"):
        hr.verify(
            hr.PermutationProblem(6, cost, lambda prefix: cost(prefix) + (len(prefix) == 5) * 9)
        )
    with pytest.raises(hr.InputError, match=r"delta\(.*changes the cost by"):
        hr.verify(hr.PermutationProblem(6, cost, delta=lambda order, i, j: 0))
    with pytest.raises(hr.InputError, match="not a finite number"):
        hr.verify(hr.PermutationProblem(6, lambda order: None))


def test_ones_own_explorer_joins_a_team():
    problem = hr.read("tai12a")
    problem.add_explorer("shuffle", lambda solution, rng: rng.permutation(solution))
    options = {"iterations": 300, "workers": 1, "seed": 0, "params": {"explorers": "shuffle"}}
    assert "(shuffle)" in hr.solve(problem, "pareots", **options).trace.found_by.dropna().iloc[-1]
    problem.add_explorer("shuffle", lambda solution, rng: solution[1:])
    with pytest.raises(hr.InputError, match="shuffle returned no solution"):
        hr.solve(problem, "pareots", **options)


def test_resume_needs_the_same_functions(tmp_path):
    problem = hr.PermutationProblem(6, cost, cost)
    hr.solve(problem, "bb", iterations=5, workers=1, out=tmp_path)
    with pytest.raises(hr.InputError, match="pass problem="):
        hr.resume(tmp_path)
    with pytest.raises(hr.InputError, match="other data"):
        hr.resume(tmp_path, problem=hr.PermutationProblem(6, lambda order: cost(order[::-1])))
    assert hr.resume(tmp_path, problem=problem, workers=1).objective == min(VALUES)
