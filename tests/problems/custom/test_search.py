"""One's own problem: orders that are not allowed, the moves, the clock, and errors."""

import itertools
import math
import time

import cloudpickle
import numba
import numpy as np
import pytest

import hybridray as hr
from hybridray.methods.registry import methods_for
from hybridray.problems.custom import pace
from hybridray.problems.custom.heuristics import moves

METHODS = methods_for(hr.PermutationProblem)
PROVING = [method for method in METHODS if method not in ("pareots", "rots", "eo", "ma")]
SETTINGS = {"bb": {"warm_up": 0}, "ma-beam": {"complete": True, "stable": 20}}
STEPS = np.random.default_rng(3).integers(1, 50, (6, 6))
ORDERS = np.array(list(itertools.permutations(range(6))))


def path(order):
    """Item 0 must come first, and no step of 30 or more may be taken."""
    total = 0.0
    for i in range(len(order) - 1):
        if STEPS[order[i], order[i + 1]] >= 30 or order[i + 1] == 0:
            return math.inf
        total += STEPS[order[i], order[i + 1]]
    return total


def swap_of(cost):
    def delta(order, i, j):
        swapped = order.copy()
        swapped[i], swapped[j] = order[j], order[i]
        return cost(swapped) - cost(order)

    return delta


def gain(order):
    return -path(order)


COMPILED = numba.njit(path)
BEST = min(map(path, ORDERS))


def solve(problem, method, **options):
    options = {"workers": 2, "engine": "local", "seed": 0} | options
    return hr.solve(problem, method, params=SETTINGS.get(method), **options)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("style", ["plain", "numba", "maximize"])
def test_infinity_means_not_allowed(method, style):
    problem, best = {
        "plain": (hr.PermutationProblem(6, path, path), BEST),
        "numba": (hr.PermutationProblem(6, COMPILED, COMPILED), BEST),
        "maximize": (hr.PermutationProblem(6, gain, gain, swap_of(gain), maximize=True), -BEST),
    }[style]
    result = solve(problem, method, iterations=3000, target=None if method in PROVING else best)
    assert math.isfinite(best)
    assert (result.objective, problem.evaluate(result.solution)) == (best, best)


@pytest.mark.parametrize("method", METHODS)
def test_no_allowed_order_is_proved_only_with_a_tree(method):
    problem = hr.PermutationProblem(4, lambda order: math.inf, lambda prefix: 0)
    result = solve(problem, method, time_limit=20 if method in PROVING else 0.05)
    assert result.status == ("infeasible" if method in PROVING else "unknown")
    assert (result.objective, result.solution) == (None, None)


def test_verify_knows_infinity():
    hr.verify(hr.PermutationProblem(6, path, path, swap_of(path)))
    hr.verify(hr.PermutationProblem(6, gain, gain, swap_of(gain), maximize=True))
    with pytest.raises(hr.InputError, match=r"bound\(.* is inf, but"):
        hr.verify(hr.PermutationProblem(6, path, lambda prefix: math.inf))
    with pytest.raises(hr.InputError, match="changes the cost by inf"):
        hr.verify(hr.PermutationProblem(6, path, delta=lambda *swap: min(swap_of(path)(*swap), 9)))
    with pytest.raises(hr.InputError, match=r"is -inf, not a finite number \(or inf"):
        hr.verify(hr.PermutationProblem(6, gain))
    with pytest.raises(hr.InputError, match="not allowed"):
        hr.PermutationProblem(6, path).evaluate([1, 0, 2, 3, 4, 5])


def test_moves_match_plain_lists():
    order, result, move = np.arange(9), np.zeros(9, int), np.zeros(4, int)
    ledger, random, seen = moves.ledger(9, False), np.ones(1, np.uint64), set()
    moves.revise(ledger)
    for _ in range(2000):
        with np.errstate(over="ignore"):
            moves.draw(move, ledger, 9, random)
        moves.apply(move, order, result)
        arm, first, last, shift = move.tolist()
        part = list(range(first, last + 1))
        rotated = part[shift:] + part[:shift]
        swapped = [last, *part[1:-1], first]
        moved = [swapped, rotated, part[::-1], rotated][arm % moves.KINDS]
        assert moved != part
        assert result.tolist() == [*range(first), *moved, *range(last + 1, 9)]
        seen.add(arm)
    assert len(seen) == moves.ARMS


@pytest.mark.slow
def test_annealing_learns_to_reverse_on_a_tour():
    angles = np.random.default_rng(0).permutation(60) * (2 * math.pi / 60)
    apart = np.abs(np.exp(1j * angles) - np.exp(1j * angles[:, None]))

    @numba.njit
    def length(order):
        total = 0.0
        for stop in range(len(order)):
            total += apart[order[stop - 1], order[stop]]
        return total

    model, rng = hr.PermutationProblem(60, length).model(), np.random.default_rng(0)
    walk = model.walk("multimove", rng)
    walk.restart(model.random(rng))
    walk.advance(2)
    far = np.diff(walk.chain.ledger[moves.CHANCE], prepend=0)[: moves.KINDS]
    assert far.argmax() == moves.REVERSE
    for _ in range(3):
        walk.advance(walk.stride)
    assert walk.best().cost == pytest.approx(length(angles.argsort()))


@pytest.mark.parametrize("method", METHODS)
def test_a_seeded_run_repeats_whatever_the_clock_says(method, monkeypatch):
    table = np.random.default_rng(0).random((11, 11))

    def cost(order):
        return table[order[:-1], order[1:]].sum()

    runs, steps = [], 1 if method == "bb-clm" else 40
    for speed in 1e-6, 0.03:
        monkeypatch.setattr(pace, "monotonic", itertools.count(0, speed).__next__)
        result = solve(hr.PermutationProblem(11, cost, cost), method, iterations=steps)
        runs.append((result.solution, result.iterations, result.nodes, result.bound))
    assert runs[0] == runs[1]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_slow_function_keeps_the_time_limit(method):
    def slow(order):
        time.sleep(0.02)
        return int(order @ np.arange(len(order)))

    result = solve(hr.PermutationProblem(35, slow, slow), method, time_limit=0.4, iterations=10**6)
    assert (result.status, result.stopped_by) == ("feasible", "time")
    assert result.seconds < 1.4


@pytest.mark.parametrize("limit", [1, 30])
@pytest.mark.parametrize("method", METHODS)
def test_a_saved_run_ends_within_two_calls_of_its_limit(method, limit, tmp_path, monkeypatch):
    """On a clock that only the function moves, by 0.7 s a call."""
    now = [0.0]

    def slow(order):
        now[0] += 0.7
        return int(order @ np.arange(len(order)))

    for reader in "recall.perf_counter", "pace.monotonic":
        monkeypatch.setattr(f"hybridray.problems.custom.{reader}", lambda: now[0])
    monkeypatch.setattr("hybridray.runs.clock.Clock.seconds", property(lambda _: now[0]))
    problem = hr.PermutationProblem(12, slow, lambda prefix: 0)
    first = solve(problem, method, time_limit=limit, workers=2, out=tmp_path)
    assert (first.stopped_by, now[0] <= limit + 1.4) == ("time", True)
    now[0] = 0
    with pytest.warns(hr.InputWarning, match="begins anew"):
        again = hr.resume(tmp_path, limit, problem=problem, engine="local")
    assert (again.objective <= first.objective, now[0] <= limit + 1.4) == (True, True)
    with pytest.raises(hr.InputError, match="other data"):
        hr.resume(tmp_path, problem=hr.PermutationProblem(12, lambda order: slow(order) + 1))


@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_the_users_function_reaches_the_caller(method):
    calls = itertools.count()

    def failing(order):
        if next(calls) == 200:
            raise ZeroDivisionError("the user's own")
        return int(STEPS[order[:-1] % 6, order[1:] % 6].sum())

    with pytest.raises(ZeroDivisionError, match="the user's own"):
        solve(hr.PermutationProblem(9, failing, failing), method, time_limit=20)


def test_compiled_functions_raise_too():
    @numba.njit
    def cost(order):
        if order[0] == 5 and order[1] == 4 and order[2] == 3:
            return math.nan
        return -1.0 * (36 * order[0] + 6 * order[1] + order[2])

    with pytest.raises(hr.InputError, match=r"cost\(\[5, 4, 3, .* is nan"):
        solve(hr.PermutationProblem(6, cost), "auto", time_limit=20)


def test_in_a_ray_actor_a_slow_slice_pauses():
    model = hr.PermutationProblem(30, lambda order: time.sleep(0.01) or 0).model()
    assert model.for_worker().repeatable
    model, rng = cloudpickle.loads(cloudpickle.dumps(model)), np.random.default_rng(0)
    walk = model.walk("multimove", rng)
    walk.restart(model.random(rng))
    assert walk.advance(1) == 0


def test_only_plain_python_holds_the_gil():
    assert not hr.PermutationProblem(6, COMPILED, COMPILED).model().holds_gil
    assert hr.PermutationProblem(6, COMPILED, path).model().holds_gil
