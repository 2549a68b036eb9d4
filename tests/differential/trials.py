"""Solves a drawn instance by drawn methods and stopping rules, and compares with the oracle."""

import dataclasses
import math
import random
import tempfile
import warnings
from collections import Counter
from fractions import Fraction
from typing import get_args, get_type_hints

from differential import oracle

import hybridray as hr
from hybridray.methods.registry import METHODS, methods_for

PATIENCE = 30  # seconds, which no run may need
# With these parameters a method has to end in a proof. The others need an iteration limit.
EXACT = {
    "auto": {"prove": True},
    "bb": {},
    "ga-bb": {"prove": True},
    "bb-clm": {"patience": 0, "width": None, "tree": True},
    "beam": {"complete": True, "memory": 200},
    "ma-beam": {"complete": True, "memory": 200, "stable": 20},
}


def trial(draw, seed, solves=4):
    """Counts what happened. Raises AssertionError for a wrong result."""
    rng = random.Random(f"{draw.__name__} {seed}")
    make, enumerate_all, arguments = draw(rng)
    tally = Counter(instances=1)
    with warnings.catch_warnings(action="ignore", category=hr.InputWarning):
        try:
            problem = make(**arguments)
        except hr.InputError:
            assert _may_be_refused(arguments), arguments
            return tally + Counter(refused=1)
        solutions, objective = enumerate_all(**arguments)
        values = [value for value in map(objective, solutions) if value is not None]
        best = (max if problem.maximize else min)(values, default=None)
        rounding = _rounding(enumerate_all, arguments, values)
        for _ in range(solves):
            options = _options(rng, problem, best)
            try:
                for result, complete in _results(rng, problem, options):
                    _check(result, complete, objective, best, rounding)
                    tally.update(["solves", result.status])
            except Exception as error:
                error.add_note(f"{draw.__name__} {seed}: {arguments}\n{options}\noptimum {best}")
                raise
    return tally


def _options(rng, problem, best):
    suitable = methods_for(problem)
    method = rng.choice([*suitable, *(name for name in suitable if name in EXACT), "auto", "bb"])
    params = _parameters(rng, METHODS[method].params) | EXACT.get(method, {})
    has_choice = problem.kind == "qap" or "flow" in problem.arrays()
    if has_choice and hasattr(METHODS[method].params, "bound") and rng.random() < 0.5:
        params["bound"] = "rlt"  # which no probe would pick for so small an instance
    options = {"method": method, "params": params, "workers": rng.choice([1, 1, 2, 3, 4, 7])}
    if method not in EXACT or rng.random() < 0.35:
        options["iterations"] = rng.choice([0, 1, 3, 20, 200])
    if best is not None and rng.random() < 0.2:
        near = best + rng.choice([-1, 0, 1])
        options[rng.choice(["target", "cutoff"])] = near if isinstance(near, int) else float(near)
    return options | {"seed": rng.randrange(2**31), "engine": "local", "time_limit": PATIENCE}


def _parameters(rng, declared):
    """Some of a method's parameters, at or near the low end of their ranges."""
    params, hints = {}, get_type_hints(declared)
    for field in dataclasses.fields(declared):
        kind, rules = (*get_args(hints[field.name]), hints[field.name])[0], field.metadata
        if rng.random() < 0.6 or (kind is str and not rules["choices"]):
            continue
        if kind in (str, bool):
            params[field.name] = rng.choice(rules["choices"] or [False, True])
        else:
            steps = [0, 1, 2, 9] if kind is int else [0, 0.3, 1, 4]
            params[field.name] = min(rules["low"] + rng.choice(steps), rules["high"])
    return params


def _results(rng, problem, options):
    """Each with whether it had to be a proof. A run that is cut short may be resumed."""
    complete = not options.keys() & {"iterations", "target"}
    if complete or rng.random() < 0.7:
        yield hr.solve(problem, **options), complete
        return
    with tempfile.TemporaryDirectory() as folder:
        yield hr.solve(problem, out=folder, **options), False
        given = problem if problem.kind == "custom" else None
        again = PATIENCE, rng.choice(["auto", "bb"]), rng.randint(1, 3)
        yield hr.resume(folder, *again, problem=given, engine="local"), True


def _check(result, complete, objective, best, rounding):
    assert result.stopped_by != "time"
    assert result.stopped_by == "proof" or not complete
    sign = -1 if result.maximize else 1
    if result.objective is None:
        assert result.status == "unknown" or (result.status, best) == ("infeasible", None)
    else:
        value = objective(result.solution)
        assert value is not None, "the solution breaks a rule"
        assert abs(oracle.exact(result.objective) - value) <= rounding + _last_digit(result, value)
        assert result.status == "feasible" or abs(value - best) <= rounding
    if result.bound is not None and best is not None:
        assert sign * (oracle.exact(result.bound) - best) <= rounding + _last_digit(result, best)


def _last_digit(result, value):
    """A float cannot say more."""
    return Fraction(math.ulp(value)) * (float in map(type, (result.objective, result.bound)))


def _flat(data):
    if isinstance(data, dict | list):
        for each in data.values() if isinstance(data, dict) else data:
            yield from _flat(each)
    elif isinstance(data, int | float) and math.isfinite(data):
        yield data


def _absolute(table):
    return [_absolute(each) for each in table] if isinstance(table, list) else table and abs(table)


def _has_short_decimals(arguments):
    return all(round(number, 9) == number for number in _flat(arguments))


def _may_be_refused(arguments):
    """Large numbers, fixed places that clash, or a negative capacity that nothing can meet."""
    is_extreme = any(abs(number) > 1000 for number in _flat(arguments))
    has_no_room = min(arguments.get("capacities", [0])) < 0 <= min(_flat(arguments["weights"]))
    return is_extreme or "fixed" in arguments or has_no_room


def _rounding(enumerate_all, arguments, values):
    """None for integers. Other data may be worked in floats, where its sums have over 15 digits."""
    if all(isinstance(number, int) for number in _flat(arguments)):
        return 0
    if "flow" in arguments and not _has_short_decimals(arguments):  # its terms may cancel
        tables = {key: _absolute(arguments.get(key)) for key in ("flow", "distance", "linear")}
        solutions, objective = enumerate_all(
            **{key: tables.get(key, each) for key, each in arguments.items()}
        )
        values = [value for value in map(objective, solutions) if value is not None]
    return Fraction(max(map(abs, values), default=0) + 1) / 10**13
