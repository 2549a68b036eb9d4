"""Forbidden places in a QAP, against brute force."""

import itertools
import re

import cases
import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.problems.qap.heuristics import walks
from hybridray.problems.qap.matching import Clash, Matching

KINDS = ["symmetric", "grid", "twins", "zero", "float", "huge", "maximize", "everything"]
SETTINGS = {"bb": {"warm_up": 0}, "bb-clm": {"patience": 0}}


def restricted(kind, seed, share, size=6):
    plain = cases.qap(kind, seed, size)
    table = np.random.default_rng(seed).random(plain.linear.shape) < share
    given = plain.flow, plain.distance, plain.linear, plain.fixed, plain.maximize
    return plain, table, hr.QAP(*given, forbidden=np.argwhere(table))


def brute_force(plain, table):
    allowed = (p for p in cases.solutions(plain) if not table[range(len(p)), p].any())
    return (max if plain.maximize else min)(map(plain.evaluate, allowed), default=None)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_exact_methods_match_brute_force(kind):
    statuses = set()
    for seed, share in enumerate([0.1, 0.2, 0.3, 0.45, 0.6, 0.8]):
        plain, table, problem = restricted(kind, seed, share)
        best = brute_force(plain, table)
        assert (problem.conflict() is None) == (best is not None)
        for method in "auto", "bb", "ga-bb", "bb-clm":
            options = {"workers": 2, "engine": "local", "params": SETTINGS.get(method)}
            result = hr.solve(problem, method, 20, seed=seed, **options)
            assert result.status == ("infeasible" if best is None else "optimal")
            assert result.objective == (pytest.approx(best) if kind == "float" else best)
            statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("name", walks.WALKS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_walks_best_is_always_allowed(kind, name):
    plain, table, problem = restricted(kind, 1, 0.25)
    model, rng = problem.model(), np.random.default_rng(0)
    walk, met = model.walk(name, rng), []
    for _ in range(4):
        walk.restart(rng.permutation(model.size).astype(np.int32))
        walk.advance(500)
        met.append(problem.evaluate(model.decode(walk.best().genes)))
        assert model.units.objective(walk.best().cost) == pytest.approx(met[-1])
    assert brute_force(plain, table) in met


def test_solutions_that_no_swap_connects_are_both_found():
    size = 12
    ring = [(i, j) for i in range(size) for j in range(size) if (j - i) % size > 1]
    problem = hr.QAP(*np.zeros((2, size, size)), np.eye(size), forbidden=ring)
    options = {"initial": range(size), "iterations": 20_000, "workers": 1, "seed": 0}
    assert hr.solve(problem, params={"prove": False}, **options).objective == 0


def test_a_clash_is_a_least_hall_violator():
    rng, clashes = np.random.default_rng(0), 0
    for _ in range(200):
        forbidden = rng.random((5, 6)) < 0.7
        found = Matching(forbidden).nearest(rng.permutation(6)[:5].tolist())
        if isinstance(found, Clash):
            clashes += 1
            assert np.flatnonzero(~forbidden[found.facilities].all(0)).tolist() == found.locations
            assert len(found.locations) == len(found.facilities) - 1
            for fewer in itertools.combinations(found.facilities, len(found.locations)):
                assert (~forbidden[list(fewer)].all(0)).sum() >= len(fewer)
        else:
            assert len(set(found)) == 5
            assert not forbidden[range(5), found].any()
    assert 20 < clashes < 180


def office(**rules):
    people, rooms = ["Lab", "Shop", "Desk"], ["N", "S", "E", "W"]
    flow = pd.DataFrame(np.ones((3, 3)), people, people)
    return hr.QAP(flow, pd.DataFrame(np.arange(16).reshape(4, 4), rooms, rooms), **rules)


def test_a_conflict_names_the_facilities():
    pairs = [("Lab", room) for room in "SEW"]
    assert office(forbidden=pairs).conflict() is None
    assert office(forbidden=pairs, fixed={"Desk": "N"}).conflict() == (
        "the 2 facilities 'Lab' and 'Desk' may only take location 'N' (fixed: 'Desk')"
    )
    assert "every location" in office(forbidden=[*pairs, ("Lab", "N")]).conflict()
    everything = {"Lab": "S", "Shop": "N", "Desk": "E"}
    result = hr.solve(office(forbidden=pairs, fixed=everything), workers=1)
    assert result.status == "infeasible"
    assert "'Lab' is fixed at location 'S'" in result.conflict


def test_infinity_forbids_and_rounds_nothing(tmp_path):
    odd, zeros = 2**60 + 1, np.zeros((2, 2))
    result = hr.solve(hr.QAP(zeros, zeros, [[np.inf, odd], [2, 0]]), workers=1, out=tmp_path)
    assert (result.objective, result.solution) == (odd + 2, [1, 0])
    assert hr.resume(tmp_path, workers=1).objective == odd + 2
    most = hr.QAP(zeros, zeros, pd.DataFrame([[9, 1], [1, -np.inf]]), maximize=True)
    assert hr.solve(most, workers=1).objective == 2


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"forbidden": ("Lab", "N")}, "list of (facility, location) pairs"),
        ({"forbidden": {"Lab": "N"}}, "list of (facility, location) pairs"),
        ({"forbidden": [("Lab", "X")]}, "nothing is named 'X'"),
        ({"forbidden": [(0, 4)]}, "outside 0 to 3"),
        ({"linear": np.full((3, 4), -np.inf)}, "To forbid a place write inf"),
        ({"linear": np.full((3, 4), np.inf), "maximize": True}, "To forbid a place write -inf"),
        ({"linear": [[np.inf, 1], [2]]}, "different lengths"),
        ({"linear": np.full((3, 4), np.nan)}, "not a finite number"),
    ],
)
def test_bad_rules_are_named(rules, message):
    with pytest.raises(hr.InputError, match=re.escape(message)):
        office(**rules)


def test_a_solution_with_a_forbidden_place_is_refused():
    with pytest.raises(hr.InputError, match="'S' is forbidden to facility 'Shop'"):
        office(forbidden=[("Shop", "S")]).evaluate([0, 1, 2])
