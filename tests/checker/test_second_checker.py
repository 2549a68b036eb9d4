"""A checker that was written from the format's page alone agrees with the solver's certificates."""

import json
import struct
import zlib
from contextlib import suppress
from decimal import Decimal
from itertools import combinations, product
from math import inf

import numpy as np
import pytest
from assignments import RULES, drawn, problem_of
from second_checker import MAGIC, check, decoded, frames

import hybridray as hr

GRID = np.array(list(product(range(2), range(4))))
STREETS = abs(GRID[:, None] - GRID).sum(2)
ITEMS = {"profits": [5, 4, 3, 7], "weights": [[2, 3, 4, 5]], "capacities": [11]}
REPEATS = {"requires": [(2, 1), (0, 3), (2, 1)], "exclusive": [(2, 3), (0, 1), (3, 2), ()]}


def table(seed, low, high, *shape):
    return np.random.default_rng(seed).integers(low, high, shape)


def trips(seed):
    upper = np.triu(table(seed, 0, 9, 8, 8), 1)
    return upper + upper.T


def projects(n, **rules):
    weights = table(1, 10, 99, 3, n)
    given = {"profits": weights.sum(0) + table(2, 0, 20, n), "weights": weights}
    return given | {"capacities": weights.sum(1) // 2} | rules


# Each has a tree that branches.
TREES = {
    "shop": ("FlowShop", {"times": table(2, 1, 99, 9, 5)}),
    "shop in decimals": ("FlowShop", {"times": table(3, 0, 99, 10, 8) / 100}),
    "knapsack": ("Knapsack", projects(18)),
    "knapsack with rules": (
        "Knapsack",
        projects(
            14,
            minimums=[300, None, 250.5],
            fixed={3: 1, 5: 0},
            copies=[inf, 1, 2, 3, inf, 1, 1] * 2,
            requires=[(0, 1), (9, 2)],
            exclusive=[(4, 6, 7)],
        ),
    ),
    "endless copies at a loss": (
        "Knapsack",
        {
            "profits": -(table(5, 20, 99, 8) + table(0, 0, 4, 8)) / 10,
            "weights": table(5, 20, 99, 1, 8) / 100,
            "capacities": [inf],
            "minimums": [5.555],
            "copies": [2, *[inf] * 7],
            "requires": [(0, 1)],
        },
    ),
    "bags": (
        "MultipleKnapsack",
        {
            "profits": table(2, -5, 60, 10) / 10,
            "weights": table(7, 5, 40, 2, 10) / 10,
            "capacities": [[5.05, 4], [4.5, inf], [4, 4]],
            "fixed": {7: True, 1: 2, 4: None, 2: True},
            "requires": [(0, 3)],
            "exclusive": [(5, 6)],
        },
    ),
    "grid": ("QAP", {"flow": trips(24), "distance": STREETS}),
    "grid of flows": ("QAP", {"flow": STREETS, "distance": trips(24)}),
    "one-way streets": ("QAP", {"flow": trips(5), "distance": table(1, -9, 9, 8, 8)}),
    "spare locations": ("QAP", {"flow": table(29, -9, 9, 6, 6), "distance": table(2, -9, 9, 9, 9)}),
    "maximum in decimals": (
        "QAP",
        {
            "flow": table(97, -99, 99, 8, 8) / 10,
            "distance": table(4, -99, 99, 8, 8) / 10,
            "linear": np.where(np.eye(8), -inf, table(5, -999, 999, 8, 8) / 1000),
            "maximize": True,
        },
    ),
    "forbidden places": (
        "QAP",
        {
            "flow": table(6, -9, 9, 10, 10),
            "distance": table(7, -9, 9, 10, 10),
            "forbidden": table(8, 0, 10, 6, 2).tolist(),
            "fixed": {2: 5},
        },
    ),
}
INFEASIBLE = {
    "parity": (
        "Knapsack",
        {**ITEMS, "weights": [[2, 4, 6, 8]], "minimums": [11], "copies": inf},
    ),
    "no root": ("Knapsack", {**ITEMS, "fixed": {0: 9}, "copies": inf}),
    "bags": (
        "MultipleKnapsack",
        {**ITEMS, "capacities": [[8], [4], [2]], "fixed": {0: 0, 1: True, 2: True, 3: True}}
        | {"weights": [[2, 5, 4, 3]]},
    ),
    "crowded": (
        "QAP",
        {"flow": trips(0), "distance": STREETS, "forbidden": [*product(range(4), range(3, 8))]},
    ),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "small.proof"


def accepted(path, kind, given):
    """The claim of a new certificate, and the steps of its parts."""
    result = hr.solve(problem_of(kind, given), certificate=path, workers=1, seed=0)
    claim, steps = check(path, kind, **given)
    assert result.certified
    assert claim["solution"] == result.solution
    return claim, steps


def rewrite(path, claim, parts=None):
    parts = list(frames(path.read_bytes()))[1:] if parts is None else parts
    sized = [struct.pack("<I", len(x)) + x for x in (json.dumps(claim).encode(), *parts, b"")]
    path.write_bytes(MAGIC + b"".join(x + struct.pack("<I", zlib.crc32(x)) for x in sized))


def neighbours(kind, solution):
    for a, b in combinations(range(len(solution)), 2):
        other = solution.copy()
        if kind == "Knapsack":
            other[a] = solution[b]
        else:
            other[a], other[b] = solution[b], solution[a]
        yield sorted(other) if kind == "Knapsack" else other
    for a in range(len(solution) if "Knapsack" in kind else 0):
        yield solution[:a] + [None] * (kind == "MultipleKnapsack") + solution[a + 1 :]


def worse(kind, given, claim):
    """The claim for the best neighbour that keeps the rules and is not optimal."""
    problem, best, found = problem_of(kind, given), Decimal(claim["objective"]), {}
    for solution in neighbours(kind, claim["solution"]):
        with suppress(ValueError):
            found[Decimal(f"{problem.evaluate(solution):.9f}")] = solution
    value = min(found.keys() - {best}, key=lambda x: abs(x - best))
    return claim | {"solution": found[value], "objective": f"{value.normalize():f}"}


def assert_false_claims_fail(path, kind, given, claim):
    for false in worse(kind, given, claim), claim | {"solution": None, "objective": None}:
        rewrite(path, false)
        with pytest.raises(AssertionError, match=r"number|node|better solution|symmetry"):
            check(path, kind, **given)


@pytest.mark.parametrize("name", TREES)
def test_a_tree_proves_its_claim_and_no_worse_one(path, name):
    kind, given = TREES[name]
    claim, steps = accepted(path, kind, given)
    assert sum(steps) >= 4
    assert_false_claims_fail(path, kind, given, claim)


def test_a_step_that_sorts_proves_its_claim_and_no_worse_one(path):
    given = {"flow": np.outer(np.eye(8)[0], table(0, 1, 99, 8)), "distance": STREETS}
    claim, steps = accepted(path, "QAP", given)
    assert sum(steps) >= 2
    assert -1 in decoded(zlib.decompress(list(frames(path.read_bytes()))[-1]))
    assert_false_claims_fail(path, "QAP", given, claim)


@pytest.mark.parametrize("name", INFEASIBLE)
def test_it_confirms_that_there_is_no_solution(path, name):
    claim, steps = accepted(path, *INFEASIBLE[name])
    assert claim["solution"] is None
    assert bool(steps) == (name != "no root")


@pytest.mark.parametrize("kind", ["Knapsack", "MultipleKnapsack", "QAP"])
@pytest.mark.parametrize("seed", range(8))
def test_it_accepts_any_mix_of_rules(path, kind, seed):
    rng = np.random.default_rng(seed)
    rules = [rule for rule in RULES[kind] if rule != "max_moves" and rng.random() < 0.6]
    accepted(path, kind, drawn(kind, seed, rules))


@pytest.mark.parametrize(
    ("kind", "more"),
    [("Knapsack", {}), ("MultipleKnapsack", {"capacities": [[6], [5]], "fixed": {2: False}})],
)
def test_a_repeated_condition_gives_one_row(path, kind, more):
    accepted(path, kind, ITEMS | REPEATS | more)


@pytest.mark.parametrize("name", ["shop in decimals", "knapsack", "bags", "grid"])
def test_parts_join_only_if_all_are_there_and_in_order(path, monkeypatch, name):
    monkeypatch.setattr("hybridray.problems.kernels.certifying.SLICE", 20_000)
    monkeypatch.setattr("hybridray.actors.roles.certifier.PART_SLICES", 2)
    kind, given = TREES[name]
    claim, steps = accepted(path, kind, given)
    assert len(steps) > 1
    parts = list(frames(path.read_bytes()))[1:]
    for broken, reason in (parts[:-2], "left open"), (parts[2:] + parts[:2], "not open"):
        rewrite(path, claim, broken)
        with pytest.raises(AssertionError, match=reason):
            check(path, kind, **given)


@pytest.mark.parametrize("name", ["shop", "knapsack", "bags", "maximum in decimals"])
def test_the_claim_must_fit_the_instance(path, name):
    kind, given = TREES[name]
    result = hr.solve(problem_of(kind, given), certificate=path, workers=1, seed=0)
    claim = json.loads(next(frames(path.read_bytes())))
    for change, reason in [
        ({"digest": claim["digest"][::-1]}, "another instance"),
        ({"objective": claim["objective"] + "1"}, "another objective"),
        ({"solution": result.solution[1:2] * len(result.solution)}, "no solution"),
    ]:
        rewrite(path, claim | change)
        with pytest.raises(AssertionError, match=reason):
            check(path, kind, **given)
