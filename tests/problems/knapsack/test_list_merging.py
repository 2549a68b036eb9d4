import itertools

import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.knapsack.heuristics import list_merging
from hybridray.problems.knapsack.model import LIST_MERGING


def narrow(items, rows, width, wide=0, unit=1, copies=1):
    """It has a solution. The last rows have no minimum."""
    rng = np.random.default_rng([items, rows])
    weights = rng.integers(1, 1001, (rows + wide, items))
    loads = weights @ rng.integers(0, copies + 1, items)
    least = [(load - width) / unit for load in loads[:rows]] + [None] * wide
    profits = weights.mean(axis=0).astype(int) + rng.integers(500, size=items)
    return hr.Knapsack(profits, weights / unit, loads / unit, minimums=least, copies=copies)


def test_a_row_and_its_opposite_are_one_range_in_their_own_unit():
    weights = [[6, 9, 3, 12, 3], [5, 1, 2, 4, 7], [1, 1, 1, 1, 1]]
    problem = hr.Knapsack([1] * 5, weights, [20, 12, np.inf], minimums=[13, None, 2])
    rows = list_merging.ranges(problem.model().items)
    assert rows.weights.tolist() == [[2, 3, 1, 4, 1], [5, 1, 2, 4, 7], [-1] * 5]
    assert (rows.low.tolist(), rows.high.tolist()) == ([5, -np.inf, -np.inf], [6, 12, -2])


@pytest.mark.parametrize(
    ("rows", "width", "is_used"), [(3, 0, True), (1, 0, False), (8, 200, False)]
)
def test_it_is_used_where_the_odds_are_long(rows, width, is_used):
    walks = [getattr(x, "walk", None) for x in narrow(60, rows, width).model().mix(1).workers[0]]
    assert (LIST_MERGING in walks) == is_used


def test_a_group_lists_its_cheapest_subsets():
    rng = np.random.default_rng(0)
    effects, losses = rng.integers(-99, 99, (11, 3)), rng.random(11)
    subsets = np.array(list(itertools.product((0, 1), repeat=11)))
    cheapest = subsets[(subsets @ losses).argsort()[:100]]
    listed = list_merging._cheapest(effects, losses, 100)
    assert (listed.flips[:, 0] == cheapest @ 2 ** np.arange(11)).all()
    assert (listed.sums == cheapest @ effects).all()


@pytest.mark.parametrize(
    "shape",
    [
        {"items": 200, "rows": 5, "width": 0},
        {"items": 120, "rows": 4, "width": 3, "wide": 3},
        {"items": 120, "rows": 4, "width": 0, "unit": 100},
        {"items": 120, "rows": 4, "width": 0, "copies": 3},
        {"items": 30, "rows": 2, "width": 1},
    ],
)
def test_it_meets_narrow_rows(shape):
    problem = narrow(**shape)
    model, rng = problem.model(), np.random.default_rng(0)
    walk = model.walk(LIST_MERGING, rng)
    walk.restart(np.zeros(model.size, np.int32))
    for _ in range(60):
        walk.advance(10)
        if (best := walk.best()).cost < model.ceiling:
            break
    assert problem.evaluate(model.decode(best.genes)) == model.units.objective(best.cost)
    assert best.cost < model.ceiling


@pytest.mark.parametrize("items", [2, 5, 24])
def test_rounds_survive_few_items_and_rows_that_cannot_be_met(items):
    weights = np.random.default_rng(items).integers(10**5, 10**6, (3, items))
    loads = weights.sum(axis=1) * 3 // 4
    model = hr.Knapsack([1] * items, weights, loads, minimums=loads).model()
    walk = model.walk(LIST_MERGING, np.random.default_rng(0))
    walk.restart(np.zeros(model.size, np.int32))
    walk.advance(100)
    assert walk.best().cost >= model.ceiling
