import itertools

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.qap.heuristics.construction import Construction, is_sparse


def hidden_grid(rows, columns, seed):
    """As in Drezner's instances: neighbours have flows and distances of 1, and nothing else hints
    at the grid. Returns the tables, and the optimum."""
    rng, size = np.random.default_rng(seed), rows * columns
    cells = np.array(list(itertools.product(range(rows), range(columns))))
    adjacent = np.abs(cells[:, None] - cells).sum(axis=2) == 1
    flow = adjacent * rng.integers(1, 10, (size, size))
    distance = np.where(adjacent, 1, rng.integers(2, 10, (size, size)))
    order = rng.permutation(size)
    return flow[np.ix_(order, order)], distance, flow.sum()


def built(model, like, kept):
    construction = Construction(model.form, np.random.default_rng(0))
    construction.begin(like, kept)
    for _ in like:
        construction.place_next()
    return construction.solution()


@pytest.mark.parametrize("kind", cases.QAP_KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_beam_that_holds_every_solution_finds_the_optimum(kind, seed):
    model = cases.qap(kind, seed, 5).model()
    everything = np.array(list(itertools.permutations(range(model.size))), np.int32)
    found = built(model, everything[-1], 0)
    assert model.cost(found) == pytest.approx(model.costs(everything).min())


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("kept", [0, 30, 42])
def test_kept_facilities_stay(swapped, kept):
    tables = hidden_grid(6, 7, 0)[:2]
    model = hr.QAP(*tables[:: -1 if swapped else 1]).model()
    like = model.random(np.random.default_rng(1))
    found = built(model, like, kept)
    assert sorted(found) == list(range(42))
    assert kept <= (found == like).sum() <= kept + 8


@pytest.mark.parametrize("swapped", [False, True])
def test_auto_finds_a_hidden_grid(swapped):
    *tables, optimum = hidden_grid(9, 10, 0)
    problem = hr.QAP(*tables[:: -1 if swapped else 1])
    result = hr.solve(problem, iterations=2_000_000, target=optimum, workers=1, seed=0)
    assert result.objective == optimum


def test_empty_locations_do_not_make_a_table_sparse():
    flow, distance, _ = hidden_grid(6, 7, 0)
    assert is_sparse(hr.QAP(flow, distance).model().form)
    assert not is_sparse(hr.QAP(distance[:12, :12], distance).model().form)
    assert not is_sparse(hr.QAP(0 * flow, distance).model().form)


def test_slices_make_no_difference_and_rules_are_kept():
    flow, distance, _ = hidden_grid(6, 7, 0)
    forbidden = np.argwhere(np.random.default_rng(0).random((42, 42)) < 0.3).tolist()
    model, found = hr.QAP(flow, distance, forbidden=forbidden).model(), []
    for slices in [20_000], [1, 7, 992] * 20:
        walk = model.walk("construction", np.random.default_rng(1))
        walk.restart(model.random(np.random.default_rng(2)))
        assert [walk.advance(steps) for steps in slices] == slices
        found.append(walk.best().genes)
    assert found[0].tolist() == found[1].tolist()
    assert not model.violations(found[0])
