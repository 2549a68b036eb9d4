import itertools

import cases
import numpy as np
import pytest

from hybridray.problems.kernels.assignment import assignment, least_cost
from hybridray.problems.permutation.ranks import DISTRIBUTIONS, rank_chances
from hybridray.problems.permutation.symmetry import automorphisms, twins
from hybridray.problems.qap.heuristics import walks
from hybridray.problems.qap.heuristics.swaps import CURRENT


def swapped(genes, *pairs):
    genes = genes.copy()
    for i, j in pairs:
        genes[[i, j]] = genes[[j, i]]
    return genes


def all_deltas(model, genes):
    pairs = itertools.combinations(range(model.size), 2)
    return {pair: model.cost(swapped(genes, pair)) - model.cost(genes) for pair in pairs}


def moved(before, after):
    return tuple(np.flatnonzero(before != after).tolist())


@pytest.mark.parametrize("kind", cases.QAP_KINDS)
def test_model_costs_are_the_users_objectives(kind):
    problem = cases.qap(kind, 1)
    model, rng = problem.model(), np.random.default_rng(0)
    for _ in range(10):
        genes = model.random(rng)
        solution = model.decode(genes)
        assert model.units.objective(model.cost(genes)) == pytest.approx(problem.evaluate(solution))
        assert model.decode(model.encode(solution)) == solution


@pytest.mark.parametrize("name", walks.WALKS)
@pytest.mark.parametrize("kind", cases.QAP_KINDS)
def test_walks_keep_their_cost_exact(kind, name):
    for size in 5, 19, 37:
        problem = cases.qap(kind, size, size if kind != "huge" else 6)
        model, rng = problem.model(), np.random.default_rng(0)
        walk = model.walk(name, rng)
        for _ in range(2):
            walk.restart(model.random(rng))
            for steps in 1, 7, 300:
                walk.advance(steps)
                for cost, genes in walk.current(), walk.best():
                    assert sorted(genes) == list(range(model.size))
                    assert cost == model.cost(genes)
                assert walk.table.score[CURRENT] == pytest.approx(walk.current().cost)


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "linear", "float"])
@pytest.mark.parametrize("size", [7, 18, 35])
def test_tabu_search_makes_the_move_that_the_plain_rule_makes(kind, size):
    model, rng = cases.qap(kind, 2, size).model(), np.random.default_rng(0)
    walk = model.walk("rots", rng, aspiration=0.9)
    walk.restart(model.random(rng))
    for now in range(1, 40):
        if now % 10 == 0:
            until = walk.memory.until.copy()
            walk.jump(swapped(walk.current().genes, (0, 1)))
            assert (walk.memory.until == until).all()
        (cost, genes), record, until = walk.current(), walk.best().cost, walk.memory.until.copy()
        deltas = all_deltas(model, genes)
        free = {(i, j): min(until[i, genes[j]], until[j, genes[i]]) for i, j in deltas}
        aspired = [
            delta
            for pair, delta in deltas.items()
            if cost + delta < record - 1e-9 or free[pair] < now - walk.aspiration
        ]
        allowed = [delta for pair, delta in deltas.items() if free[pair] < now]
        walk.advance(1)
        expected = min(aspired or allowed or deltas.values())
        assert deltas[moved(genes, walk.current().genes)] == pytest.approx(expected)


@pytest.mark.parametrize("size", [7, 18, 35])
@pytest.mark.parametrize("rank", [0, 3, 6])
def test_extremal_step_makes_the_best_swap_of_the_drawn_rank(size, rank):
    model, rng = cases.qap("asymmetric", 3, size).model(), np.random.default_rng(0)
    walk = model.walk("eo", rng)
    walk.ranking.chances[:] = np.arange(size) >= rank
    walk.restart(model.random(rng))
    for _ in range(15):
        genes = walk.current().genes
        deltas = all_deltas(model, genes)
        fitness = [min(delta for pair, delta in deltas.items() if i in pair) for i in range(size)]
        walk.advance(1)
        assert deltas[moved(genes, walk.current().genes)] == sorted(fitness)[rank]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_rank_distributions_favour_the_least_fit(distribution):
    chances = rank_chances(60, distribution)
    assert chances[-1] == 1
    assert chances[14] > 0.5


def test_power_law_has_the_papers_exponent():
    first, second = np.diff(rank_chances(50), prepend=0)[:2]
    assert first / second == pytest.approx(2 ** (1 + 1 / np.log(50)))


@pytest.mark.parametrize("name", ["rots", "eo"])
@pytest.mark.parametrize("kind", cases.Q3AP_KINDS)
def test_q3ap_deltas_match_plain_evaluation(kind, name):
    size = 5 if kind == "table" else 10
    problem = cases.q3ap(kind, 0, size)
    model, rng = problem.model(), np.random.default_rng(0)
    walk = model.walk(name, rng)
    walk.restart(model.random(rng))
    walk.advance(20)
    cost, genes = walk.current()
    assert model.units.objective(cost) == pytest.approx(problem.evaluate(model.decode(genes)))
    assert walk.table.cost[CURRENT] == pytest.approx(cost)
    walk.advance(1)
    for i, j in itertools.combinations(range(size), 2):
        first, second = (i, j), (size + i, size + j)
        for delta, pairs in zip(
            walk.table.delta, [[first], [second], [first, second]], strict=True
        ):
            assert delta[i, j] == pytest.approx(model.cost(swapped(genes, *pairs)) - cost, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_assignment_is_optimal_by_duality(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 22))
    cost = rng.integers(-3, 4 + seed**2, (size, size))
    lap = assignment(size)
    lap.cost[:, :size] = cost
    total = least_cost(lap, size)
    columns, u, v = lap.column_of[:size], lap.u[:size], lap.v[:size]
    assert sorted(columns) == list(range(size))
    assert total == cost[range(size), columns].sum() == u.sum() + v.sum()
    assert (cost - u[:, None] - v >= 0).all()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["twins", "grid", "zero"])
def test_symmetries_change_nothing(kind, seed):
    rng = np.random.default_rng(seed)
    for table in cases.matrices(kind, 8, rng):
        labels = rng.integers(0, 1 + seed % 2, (8, 1))
        exchanges = [swapped(np.arange(8), pair) for pair in enumerate(twins(table, labels))]
        for images in [*exchanges, *automorphisms(table, labels, 62)]:
            assert (table[np.ix_(images, images)] == table).all()
            assert (labels[images] == labels).all()


def test_symmetries_of_a_grid_are_found():
    _, distance = cases.matrices("grid", 8, np.random.default_rng(0))
    assert len(automorphisms(distance, np.zeros((8, 1)), 62)) == 3
