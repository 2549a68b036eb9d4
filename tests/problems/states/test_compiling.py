"""Plain functions in, compiled search out; and one clear error for each kind of wrong model."""

import math
import pickle
from typing import NamedTuple

import numpy as np
import pytest
from programs import python
from state_models import is_right, random_problem

import hybridray as hr

WEIGHTS, TABLE = [3, 1, 4, 1, 5], np.arange(4)


class Count(NamedTuple):
    done: int
    seen: hr.Set = hr.Set(5)


def at_five(s, d):
    return 0 if s.done == 5 else None


def counting(cost, finish=at_five, **options):
    def step(s, choice, d):
        return (
            None if choice in s.seen else (Count(s.done + 1, s.seen.plus(choice)), cost(s, choice))
        )

    return hr.StateProblem(Count(0), 5, step, finish, **options)


def helper(s, choice):
    others = hr.Set(5, (k for k in range(5) if k != choice)) - s.seen
    evens = hr.Set(5, range(0, 5, 2))
    pair = (s.done, choice)
    pair = pair[: choice % 2] + (7,) + pair[choice % 2 + 1 :]  # noqa: RUF005
    total = sum(WEIGHTS[k] * choice for k in others | s.seen & evens) + pair[0] - others.size
    total += min((k - choice for k in others), default=9) + max(
        [k * j for k in evens for j in evens]
    )
    return total + (others == evens) + 2 * (others <= evens) + 4 * (-1 in others) + bool(others)


@pytest.mark.parametrize(
    "cost",
    [
        helper,
        lambda s, choice: (np.zeros(3) + choice).sum() * s.done,
        lambda s, choice: math.inf if s.done == choice else 2**choice / (1 + s.done),
    ],
)
def test_everyday_python_is_compiled(cost):
    problem = counting(cost)
    assert problem.model().program.is_compiled
    assert is_right(hr.solve(problem, "bb", workers=1), problem)


class Clock(NamedTuple):
    ticks: int
    now: int


def test_a_field_that_becomes_a_float_late_is_never_rounded():
    def step(s, choice, d):
        now = s.now + (0.25 if s.ticks == 50 and choice else 1)
        return (Clock(s.ticks + 1, now), 0) if s.ticks < 60 else None

    problem = hr.StateProblem(Clock(0, 0), 2, step, lambda s, d: s.now if s.ticks == 60 else None)
    assert hr.solve(problem, workers=1).objective == 59.25


def test_what_numba_cannot_compile_runs_as_python_with_a_warning_that_names_the_line():
    prices = {k: k * 0.5 for k in range(5)}

    def cost(s, choice):
        return prices[choice] * s.done

    problem, line = counting(cost, bound=lambda s, d: 0), cost.__code__.co_firstlineno + 1
    with pytest.warns(hr.InputWarning, match=rf"test_compiling.py, line {line} cannot be compiled"):
        assert is_right(hr.solve(problem, workers=2, engine="local"), problem)


def late(step):
    """A model that goes wrong only where the first steps in plain Python do not reach."""
    return hr.StateProblem(Count(0), 2, step, lambda s, d: 0 if s.done == 50 else None, data=TABLE)


def out_of_range(s, choice, d):
    return (Count(s.done + 1, s.seen), d[s.done // 10]) if s.done < 50 else None


def not_a_member(s, choice, d):
    return (Count(s.done + 1, s.seen.plus(s.done // 8)), 0) if s.done < 50 else None


def other_size(s, choice, d):
    return (Count(s.done + 1, hr.Set(5 + s.done // 40)), 0) if s.done < 50 else None


def not_a_number(s, choice, d):
    return (Count(s.done + 1, s.seen), math.nan if s.done == 40 else 1.0) if s.done < 50 else None


def overflowing(s, choice, d):
    return (Count(s.done + 1, s.seen), s.done * 2**58 % 7) if s.done < 50 else None


def too_costly(s, choice, d):
    return (Count(s.done + 1, s.seen), 2**48 - 1) if s.done < 50 else None


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (out_of_range, r"step\(Count\(done=40, .*index 4 is out of bounds(?s:.*)line \d+: return"),
        (not_a_member, "5 is out of range for a set of size 5"),
        (other_size, r"seen must be a set of size 5, but is Set\(6"),
        (not_a_number, "done=40.*NaN"),
        (overflowing, "overflows 64 bits.*done=32"),
        (too_costly, "value overflows"),
        (lambda s, choice, d: (Count(s.done - 1, s.seen), 0), "a path never ends"),
        (lambda s, choice, d: s, "must return a state and a cost"),
        (lambda s, choice, d: ((1, s.seen), 0), "the state must be a Count"),
        (lambda s, choice, d: (Count(s.seen, s.seen), 0), "done must be a number"),
    ],
)
def test_a_wrong_step_gets_one_error_that_names_the_cause(step, cause):
    with pytest.raises(hr.InputError, match=cause):
        hr.solve(late(step), workers=1)


@pytest.mark.parametrize(
    ("start", "options", "cause"),
    [
        ((0, 1), {}, "must be a NamedTuple"),
        (Count("a"), {}, "done must be an int"),
        (Count(0), {"less": ["dome"]}, "unknown field in less: 'dome'. Did you mean 'done'"),
        (Count(0), {"less": "done", "more": ["done"]}, "both less and more"),
        (Count(0), {"combine": "min"}, "Valid: sum, max"),
    ],
)
def test_a_wrong_declaration_is_refused(start, options, cause):
    with pytest.raises(hr.InputError, match=cause):
        hr.StateProblem(start, 2, out_of_range, at_five, **options)


def test_verify_finds_a_bound_that_overshoots_and_a_false_dominance():
    for seed in range(8, 16):
        hr.verify(random_problem(seed), samples=3)
    with pytest.raises(hr.InputError, match=r"bound\(Count\(done=\d, seen=Set.* is 4, but"):
        hr.verify(counting(lambda s, choice: 1, bound=lambda s, d: 4 * (s.done < 5)))

    def wait(s, choice, d):
        return (Clock(s.ticks + 1, s.now + choice), 0) if s.ticks < 3 else None

    problem = hr.StateProblem(Clock(0, 0), 2, wait, lambda s, d: -s.now, less=["now"])
    with pytest.raises(hr.InputError, match=r"less now can be worse: from Clock\(ticks="):
        hr.verify(problem)


def test_sets_behave_as_pythons_own():
    rng = np.random.default_rng(0)
    for size in 0, 5, 64, 200:
        a, b = (set(np.flatnonzero(rng.random(size) < 0.4).tolist()) for _ in range(2))
        x, y = hr.Set(size, a), pickle.loads(pickle.dumps(hr.Set(size, b)))
        assert [list(z) for z in (x | y, x & y, x - y)] == list(map(sorted, (a | b, a & b, a - b)))
        assert (len(x), x == y, x & y <= x, -1 in x) == (len(a), a == b, True, False)


SCRIPT = """
import sys
from typing import NamedTuple
import hybridray as hr
from hybridray.problems.kernels.compiling import CompileWatch
from prices import price

class Left(NamedTuple):
    items: hr.Set

def step(s, item, d):
    return (Left(s.items.minus(item)), price(item)) if item in s.items else None

def finish(s, d):
    return None if s.items else 0

(watch := CompileWatch()).start()
n = int(sys.argv[1])
result = hr.solve(hr.StateProblem(Left(hr.Set(n, range(4))), n, step, finish), workers=1)
print(result.objective, watch.take_count() > 0)
"""


@pytest.mark.slow
def test_a_model_is_compiled_once_and_again_when_a_helpers_constant_changes(tmp_path):
    (tmp_path / "model.py").write_text(SCRIPT)
    printed, rate = [], tmp_path.stat().st_mtime_ns % 10**9  # which no earlier test run has cached
    for size, more in (5, 0), (200, 0), (5, 10**9):
        helper = f"RATE = {rate + more}\ndef price(item):\n    return RATE * item\n"
        (tmp_path / "prices.py").write_text(helper)
        printed.append(python("-B", "model.py", str(size), cwd=tmp_path).split())
    meant = [(rate, True), (rate, False), (rate + 10**9, True)]
    assert printed == [[str(6 * each), str(compiled)] for each, compiled in meant]


HEAVY, NEEDS = hr.Set(70, [1, 68]), [hr.Set(70), hr.Set(70, [2]), hr.Set(70, [0])]


class Shelf(NamedTuple):
    left: hr.Set


def test_global_sets_are_compiled_in():
    def lift(s, item, d):
        if item not in s.left or s.left & NEEDS[item]:
            return None
        return Shelf(s.left.minus(item)), len(s.left & HEAVY) + (item in HEAVY)

    def stop(s, d):
        return None if s.left else 0

    problem = hr.StateProblem(Shelf(hr.Set(70, range(3))), 3, lift, stop)
    assert problem.model().program.is_compiled
    result = hr.solve(problem)
    assert (result.solution, result.objective) == ([0, 2, 1], 4)
