"""Blocks that are found from a QAP's data alone, and the walk that exchanges them."""

import itertools

import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.qap.heuristics.blocks import find_blocks
from hybridray.problems.qap.heuristics.coarse import Coarse


def nested(rng, shape, ranges):
    """Blocks within blocks. An entry depends only on where its two items part."""
    table = np.zeros((1, 1), int)
    for count, (low, high) in zip(shape, ranges, strict=True):
        groups = len(table)
        table = np.kron(table, np.ones((count, count), int))
        for start in range(0, groups * count, count):
            part = np.triu(rng.integers(low, high, (count, count)), 1)
            table[start : start + count, start : start + count] = part + part.T
    return table


def building(seed, shape=(4, 3, 3)):
    """Relabelled, with the floor of each location."""
    rng, size = np.random.default_rng(seed), np.prod(shape)
    flow = nested(rng, shape, [(0, 3), (20, 40), (200, 210)])
    distance = nested(rng, shape, [(100, 200), (20, 40), (1, 4)])
    p, q = rng.permutation(size), rng.permutation(size)
    return flow[p][:, p], distance[q][:, q], q // (size // shape[0])


def together(labels):
    return (labels == labels[:, None]).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_floors_and_wings_are_found_whatever_the_labels(seed):
    flow, distance, floors = building(seed)
    sides, matched = find_blocks(hr.QAP(flow, distance).model().form)
    assert matched
    assert all({4, 12} <= {each.max() + 1 for each in side.levels} for side in sides)
    assert together(sides[1].levels[0]) == together(floors)


def test_random_tables_and_plain_grids_have_none():
    rng, (x, y) = np.random.default_rng(0), np.divmod(np.arange(100), 10)
    flow, other = rng.integers(0, 100, (2, 100, 100))
    for distance in other, abs(x - x[:, None]) + abs(y - y[:, None]), 0 * other:
        assert not find_blocks(hr.QAP(flow, distance).model().form).sides


def test_the_coarse_problem_ranks_exchanges_as_the_real_one_does():
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(5), 3)
    distance = nested(rng, (5, 3), [(1, 100), (0, 1)])
    model = hr.QAP(rng.integers(0, 100, (15, 15)), distance).model()
    coarse = Coarse(model.form, labels, labels, np.bincount(labels), rng)
    orders = np.array(list(itertools.permutations(range(5))))
    real = model.costs(3 * orders[:, labels] + np.arange(15) % 3)
    assert np.corrcoef(real, [coarse.cost(each) for each in orders])[0, 1] > 0.9999


@pytest.mark.parametrize("rules", ["none", "floats", "forbidden", "one side"])
def test_exchanging_blocks_beats_swaps_at_equal_steps(rules):
    flow, distance, _ = building(1, (6, 3, 3))
    rng = np.random.default_rng(0)
    if rules == "one side":  # facilities that attract each other, but whose rows are not alike
        flow = flow * (rng.random(flow.shape) < 0.3)
    barred = [(k, k) for k in range(54)] if rules == "forbidden" else None
    model = hr.QAP(flow * (np.pi if rules == "floats" else 1), distance, forbidden=barred).model()
    totals = dict.fromkeys(["blocks", "rots"], 0)
    for name, start in itertools.product(totals, [model.random(rng) for _ in range(3)]):
        walk = model.walk(name, rng)
        walk.restart(start)
        assert walk.advance(1500) == 1500
        cost, genes = walk.best()
        assert sorted(genes) == list(range(54))
        assert cost == pytest.approx(model.cost(genes)) and not model.violations(genes)
        totals[name] += cost
    assert totals["blocks"] < totals["rots"]


def test_auto_tries_the_walk_only_where_there_are_blocks():
    flow, distance, _ = building(0, (6, 3, 3))
    options = {"iterations": 300_000, "workers": 1, "seed": 0}
    assert hr.solve(hr.QAP(flow, distance), **options).stats["children_of_blocks"]
    assert "children_of_blocks" not in hr.solve("tai50a", **options).stats
