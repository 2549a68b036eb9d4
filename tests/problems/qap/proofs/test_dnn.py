"""The DNN bound of a node, and the tree that it prunes, against brute force."""

import itertools
import math

import cases
import numpy as np
import pytest
from qap_cases import EXTREMES, every_solution, grid, instance, rlt_tree
from threadpoolctl import threadpool_info, threadpool_limits

import hybridray as hr
from hybridray.problems.core.blas import one_thread
from hybridray.problems.qap.proofs.dnn import attempt, root
from hybridray.problems.qap.proofs.dnn import tree as dnn_tree
from hybridray.problems.qap.proofs.dnn.lifted import lift
from hybridray.problems.qap.proofs.dnn.regions import regions
from hybridray.problems.qap.proofs.dnn.root import begin
from hybridray.problems.qap.proofs.dnn.splitting import Splitting
from hybridray.problems.qap.proofs.dnn.triangles import SIGNS, Triangles
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval

KINDS = [*cases.QAP_KINDS, *EXTREMES]


def feasible_solutions(model):
    genes, costs = every_solution(model)
    allowed = model.violations(genes) == 0
    return genes[allowed], costs[allowed]


def with_any_cuts(model, rng):
    return Splitting.cold(lift(model.form, model.forbidden), rng.choice([-1, 1], (3, model.size)))


@pytest.fixture
def eager(monkeypatch):
    """Every node of a small tree gets the bound."""
    monkeypatch.setattr(dnn_tree, "SIZES", range(99))
    monkeypatch.setattr(dnn_tree, "LEAST_SIZE", 3)
    monkeypatch.setattr(dnn_tree._Experience, "looks_large", lambda *_: True)
    monkeypatch.setattr(attempt, "LEAST_STEPS", 8)
    monkeypatch.setattr(attempt, "MOST_STEPS", 16)


@pytest.mark.parametrize("kind", KINDS)
def test_the_lifted_form_costs_what_each_solution_does(kind):
    model = instance(kind, 0, 5).model()
    lifted = lift(model.form, model.forbidden)
    for places, cost in zip(*feasible_solutions(model), strict=True):
        whole = np.eye(model.size)[places]
        rest = np.delete(whole[1:], places[0], axis=1)
        for each, cells in (lifted, whole), (lifted.child(0, places[0]), rest):
            x = np.append(1, cells)
            assert 0 <= cost - each.cost(x @ each.costs @ x) <= 1e-8 * (model.magnitude or 1)


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_along_a_path_passes_the_best_solution_below_it(kind):
    model, rng = instance(kind, 1, 6).model(), np.random.default_rng(0)
    genes, costs = feasible_solutions(model)
    splitting, places = with_any_cuts(model, rng), rng.choice(genes)
    for depth in range(model.size - 2):
        best = costs[(genes[:, :depth] == places[:depth]).all(axis=1)].min().item()
        for step in range(60):
            splitting.step()
            assert step % 10 or splitting.bound() <= best
        assert splitting.bound() >= best - 0.03 * (model.magnitude or 1)
        assert splitting.estimate() == pytest.approx(
            splitting.bound(), abs=1e-3 * (model.magnitude or 1)
        )
        splitting = splitting.child(0, int((places[depth:] < places[depth]).sum()))


@pytest.mark.parametrize("noise", [1e-3, 0.1, 1e6, math.nan])
def test_the_bound_holds_for_any_factor_and_multipliers(noise):
    model, rng = instance("forbidden", 2, 6).model(), np.random.default_rng(0)
    splitting = with_any_cuts(model, rng)
    for _ in range(60):
        splitting.step()
    for table in splitting._multipliers, splitting._factor:
        table += noise * rng.standard_normal(table.shape)
        assert splitting.bound() <= feasible_solutions(model)[1].min()


def test_the_cuts_matrix_sums_their_left_sides():
    size, rng = 6, np.random.default_rng(0)
    sides = rng.choice([-1, 1], (2, size))
    cuts, places = Triangles(sides), rng.permutation(size)
    cuts.multipliers += rng.random(cuts.multipliers.shape)
    cuts, sides = cuts.child(2, places[2], 1.0), np.delete(sides, places[2], axis=1)
    places, matrix = np.delete(places, 2).argsort().argsort(), np.zeros((26, 26))
    constant, x = cuts.write(matrix), np.append(1, np.eye(5)[places])
    left_sides = [
        1 + a * i * k + b * i * h + a * b * k * h
        for region in sides[:, places]
        for i, k, h in itertools.combinations(region, 3)
        for a, b in SIGNS
    ]
    assert min(left_sides) == 0
    assert x @ matrix @ x + constant == pytest.approx(cuts.multipliers.ravel() @ left_sides)


def test_the_regions_of_a_shuffled_grid_are_the_sides_of_its_lines():
    cells = np.random.default_rng(0).permutation(list(np.ndindex(3, 5)))
    found = regions(np.abs(cells[:, None] - cells).sum(axis=2))
    lines = [cells[:, axis] < at for axis, count in enumerate((3, 5)) for at in range(1, count)]
    assert found.fit == pytest.approx(1)
    assert {tuple(x == x[0]) for x in found.sides} == {tuple(x == x[0]) for x in lines}
    assert not regions(np.ones((4, 4))).sides.size


@pytest.mark.parametrize("is_turned", [False, True])
def test_cuts_raise_the_bound_whichever_table_is_the_grid(is_turned):
    cells, rng = np.array(list(np.ndindex(3, 4))), np.random.default_rng(1)
    flow = np.triu(rng.integers(0, 9, (12, 12)), 1)
    tables = flow + flow.T, np.abs(cells[:, None] - cells).sum(axis=2)
    problem = hr.QAP(*(tables[::-1] if is_turned else tables))
    model = problem.model()
    plain = Splitting.cold(lift(model.form, model.forbidden), np.zeros((0, 12)))
    cut, turned = begin(model.form, model.forbidden)
    for _ in range(200):
        plain.step(), cut.step()
    optimum = hr.solve(problem, "bb", workers=1, engine="local").objective
    assert turned == is_turned
    assert 0 <= optimum - cut.bound() < (optimum - plain.bound()) / 2


def search_in_parts(model, limit):
    """Node by node, giving parts away on the way. Returns the best cost, and the tree."""
    tree, code = rlt_tree(model), CodedTree(model.prover().radices())
    tree.freeze(limit)
    waiting, best = [Interval(0, code.size)], feasible_solutions(model)[1].min()
    while waiting:
        search, turn = IntervalSearch(tree, code, waiting.pop()), 0
        while not search.exhausted:
            _, found = search.step(limit, 1)
            limit, turn = found.cost if found else limit, turn + 1
            if turn % 7 == 0 and (part := search.split(limit)):
                waiting.append(part)
            if limit > best:
                assert min(each.bound for each in [search.rest(), *waiting] if each) <= best
    return limit, tree


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_pruned_tree_keeps_the_optimum(kind, eager, monkeypatch):
    monkeypatch.setattr(root, "LEAST_FIT", 0)  # so each has cuts, and some are turned
    model = instance(kind, 3, 6).model()
    costs = np.sort(feasible_solutions(model)[1])
    found, tree = search_in_parts(model, costs[len(costs) // 20].item())
    assert found == pytest.approx(costs[0], rel=1e-12, abs=0)
    assert tree._path or costs[0] == costs[len(costs) // 20]


def test_it_spares_nodes_and_changes_no_branching(eager):
    model = grid(10, 0).model()
    trees = (rlt_tree(model), dnn_tree.RLTTree(model, model.form, model.forbidden, 2.0))
    code, outcomes = CodedTree(model.prover().radices()), []
    for tree in trees:
        tree.freeze(limit := model.cost(model.random(np.random.default_rng(0))))
        search, records, nodes = IntervalSearch(tree, code, Interval(0, code.size)), [], 0
        while not search.exhausted:
            count, found = search.step(limit, 1)
            nodes += count
            if found:
                limit = found.cost
                records.append(found.genes.tolist())
        outcomes.append((records, nodes))
    (records, nodes), (plain_records, plain_nodes) = outcomes
    assert records == plain_records
    assert nodes < plain_nodes


def test_blas_gets_its_threads_back_when_the_last_user_leaves():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if "numpy" in each["filepath"]}

    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__(), second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before
