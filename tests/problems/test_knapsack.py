import cases
import highspy
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.knapsack.nodes import COUNT, bounder, root_node
from hybridray.problems.knapsack.nodes import assess_freely as assess
from hybridray.problems.knapsack.simplex import FREE


def highs_relaxation(items, node):
    size = len(items.profits)
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(size, (node[:size] == 1) * 1.0, (node[:size] != 0) * 1.0)
    highs.changeColsCost(size, np.arange(size), -1.0 * items.profits)
    for weights, capacity in zip(items.weights, items.capacities, strict=True):
        highs.addRow(-np.inf, capacity, size, np.arange(size), weights * 1.0)
    if node[COUNT] >= 0:
        highs.addRow(node[COUNT], node[COUNT], size, np.arange(size), np.ones(size))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


@pytest.mark.parametrize("seed", range(12))
def test_dual_simplex_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    size, rows = rng.integers(5, 120), rng.integers(1, 20)
    weights = rng.integers(0, 1000, (rows, size)) * (rng.random((rows, size)) < 0.8)
    profits = (weights.mean(axis=0) + 500 * rng.random(size) + 1).astype(int) * 1000
    items = hr.Knapsack(profits, weights, weights.sum(axis=1) // 2 + 1000).model().items
    solver, solved = bounder(items, np.arange(size)), root_node(items)
    for trial in range(12):
        node = solved.copy()  # with the last basis
        node[:size] = rng.choice([0, 1, FREE], size, p=[0.1, 0.1, 0.8])
        node[COUNT] = -1 if trial % 2 else rng.integers(size // 3, 2 * size // 3 + 1)
        expected = highs_relaxation(items, node)
        bound, solved = assess(solver, node), node
        assert bound > 0 if expected is None else expected - 1e-3 <= bound <= expected + 1


@pytest.mark.parametrize("kind", ["plain", "zeros", "correlated", "huge"])
def test_repair_drops_and_adds_in_order_of_utility(kind):
    model, rng = cases.knapsack(kind, 0, 40).model(), np.random.default_rng(0)
    _, weights, capacities = model.items
    for _ in range(20):
        genes = rng.integers(0, 2, model.size) | (rng.random(model.size) < rng.random())
        expected = genes.copy()
        for item in model._order[::-1]:
            if (weights @ expected > capacities).any():
                expected[item] = 0
        for item in model._order:
            if not expected[item] and (weights @ expected + weights[:, item] <= capacities).all():
                expected[item] = 1
        assert model._repaired(genes).tolist() == expected.tolist()


def test_decimal_weights_add_exactly():
    result = hr.solve(hr.Knapsack([1, 1, 1.5], [0.1, 0.2, 0.3], 0.3), workers=1)
    assert (result.status, result.objective, result.solution) == ("optimal", 2, [0, 1])


def test_an_overweight_solution_is_refused():
    with pytest.raises(hr.InputError, match="weighs 7 in constraint 0"):
        hr.Knapsack([1, 2], [[3, 4]], [5]).evaluate([0, 1])
