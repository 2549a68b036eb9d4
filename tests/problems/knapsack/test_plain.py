import cases
import highspy
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.knapsack.packing import packing
from hybridray.problems.knapsack.proofs.nodes import assess_freely, parts
from hybridray.problems.knapsack.proofs.relaxation import Relaxation


def highs_relaxation(items, node):
    size = len(items.profits)
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(size, node.low[:size] * 1.0, node.high[:size] * 1.0)
    highs.changeColsCost(size, np.arange(size), -1.0 * items.profits)
    for weights, capacity in zip(items.weights, items.capacities, strict=True):
        highs.addRow(-np.inf, capacity, size, np.arange(size), weights * 1.0)
    highs.addRow(node.low[size], node.high[size], size, np.arange(size), np.ones(size))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


@pytest.mark.parametrize("seed", range(24))
def test_dual_simplex_agrees_with_highs(seed):
    """Odd seeds have negative numbers, and every third has copies."""
    rng = np.random.default_rng(seed)
    size, rows = rng.integers(5, 120 if seed < 21 else 1500), rng.integers(1, 20)
    weights = rng.integers(-400 * (seed % 2), 1000, (rows, size)) * (rng.random((rows, size)) < 0.8)
    profits = (weights.mean(axis=0) + 500 * rng.random(size) + 1 - seed % 2 * 400).astype(int)
    copies = rng.integers(1, 2 if seed % 3 else 200, size)
    problem = hr.Knapsack(1000 * profits, weights, weights @ copies // 2 + 1000, copies=copies)
    items = problem.model().items
    relaxation, size = Relaxation(items), len(items.copies)
    solver, row = relaxation.bounder(packing(items, np.arange(size))), relaxation.root.copy()
    node = parts(row, size)  # it keeps the last basis
    for trial in range(12):
        node.low[:size] = rng.integers(items.copies + 1) * (rng.random(size) < 0.2)
        node.high[:size] = np.where(rng.random(size) < 0.1, node.low[:size], items.copies)
        total = items.copies.sum()
        count = rng.integers(total // 3, 2 * total // 3 + 1)
        node.low[size], node.high[size] = (0, total) if trial % 2 else (count, count)
        expected, bound = highs_relaxation(items, node), assess_freely(solver, row)
        if expected is None:
            assert bound >= items.ceiling
        else:
            assert expected - 1e-3 - abs(expected) * 1e-9 <= bound <= expected + 1


@pytest.mark.parametrize("kind", ["plain", "zeros", "correlated", "huge"])
def test_repair_drops_and_adds_in_order_of_utility(kind):
    model, rng = cases.knapsack(kind, 0, 40).model(), np.random.default_rng(0)
    _, weights, capacities, _ = model.items
    order = Relaxation(model.items).order()
    for _ in range(20):
        genes = rng.integers(0, 2, model.size) | (rng.random(model.size) < rng.random())
        expected = genes.copy()
        for item in order[::-1]:
            if (weights @ expected > capacities).any():
                expected[item] = 0
        for item in order:
            if not expected[item] and (weights @ expected + weights[:, item] <= capacities).all():
                expected[item] = 1
        assert model.repaired(genes).tolist() == expected.tolist()


def test_decimal_weights_add_exactly():
    result = hr.solve(hr.Knapsack([1, 1, 1.5], [0.1, 0.2, 0.3], 0.3), workers=1)
    assert (result.status, result.objective, result.solution) == ("optimal", 2, [0, 1])


def test_an_overweight_solution_is_refused():
    with pytest.raises(hr.InputError, match="weighs 7 in constraint 0"):
        hr.Knapsack([1, 2], [[3, 4]], [5]).evaluate([0, 1])


@pytest.mark.parametrize("capacity", [10222222222247.193, 10222222222247.5, 10222222222247])
def test_decimal_weights_that_would_be_lost_are_refused_whatever_the_capacitys_digits(capacity):
    weights = [5111111111108, 1.067647049, 5111111111111, 6.926776582, 8.314264266, 12.952225445]
    with pytest.raises(hr.InputError, match=r"constraint 0 range from 1\.067647049"):
        hr.Knapsack([6, 3, 9, 8, 3, 1], [weights], [capacity])
