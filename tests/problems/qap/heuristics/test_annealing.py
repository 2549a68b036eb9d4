import itertools

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.qap.heuristics.annealing import anneal


def floor(side, seed=0):
    """Random flows, and the distances on a square grid."""
    cells = np.array(list(itertools.product(range(side), repeat=2)))
    flow = np.triu(np.random.default_rng(seed).integers(0, 10, (side**2, side**2)), 1)
    return flow + flow.T, np.abs(cells[:, None] - cells).sum(axis=2)


def annealing(model, **settings):
    rng = np.random.default_rng(0)
    walk = model.walk("annealing", rng, **settings)
    walk.restart(model.random(rng))
    return walk


@pytest.mark.parametrize("swapped", [False, True])
def test_every_pair_is_tried_and_neighbours_most(swapped):
    flow, distance = floor(7)
    problem = hr.QAP(distance, flow) if swapped else hr.QAP(flow, distance)
    pairs, weights, of_locations = annealing(problem.model()).table.proposals
    assert of_locations != swapped
    distinct, first, repeats = np.unique(pairs, axis=0, return_index=True, return_counts=True)
    assert distinct.tolist() == list(map(list, itertools.combinations(range(49), 2)))
    assert weights[first] * repeats == pytest.approx(repeats.mean())
    apart = distance[tuple(distinct.T)]
    assert repeats[apart == 1].min() > 5 * repeats[apart > 6].max()


def test_random_tables_have_no_favourite_pairs():
    pairs = annealing(hr.QAP(floor(7, 1)[0], floor(7, 2)[0]).model()).table.proposals.pairs
    assert np.unique(pairs, axis=0, return_counts=True)[1].max() <= 4


@pytest.mark.parametrize("largest", [2**13 - 1, 2**14 - 1, 2**14, 2**15])
def test_costs_stay_exact_at_the_limit_of_16_bits(largest):
    rng = np.random.default_rng(largest)
    flow = rng.choice([-largest, largest], (35, 35))
    model = hr.QAP(flow, rng.integers(0, 9, (35, 35))).model()
    walk = annealing(model)
    assert (walk.table.flow.dtype == np.int16) == (largest < 2**14)
    walk.advance(200)
    assert walk.current().cost == model.cost(walk.current().genes)


def test_one_temperature_gives_the_boltzmann_distribution():
    model = cases.qap("linear", 3, 4).model()
    orders = list(itertools.permutations(range(model.size)))
    costs = model.costs(np.array(orders, np.int32))
    temperature, table = float(costs.std()), annealing(model).table
    visits = dict.fromkeys(orders, 0)
    for _ in range(20_000):
        anneal(table, temperature, 7)
        visits[tuple(table.place.tolist())] += 1
    chances = np.exp((costs.min() - costs) / temperature)
    shares = np.array(list(visits.values())) / 20_000
    assert shares == pytest.approx(chances / chances.sum(), abs=0.01)


@pytest.mark.parametrize("unit", [1, 1e-7, 1e5])
def test_it_finds_its_temperatures_in_any_unit(unit):
    flow, distance = floor(6)
    model = hr.QAP(flow * unit, distance).model()
    tabu, rng = model.walk("rots", np.random.default_rng(0)), np.random.default_rng(1)
    tabu.restart(model.random(rng))
    tabu.advance(20_000)
    walk = annealing(model, heat=1.2, chill=20)
    walk.advance(walk.plan(20_000))
    assert walk.best().cost < 1.005 * tabu.best().cost
    assert walk.current().cost < 1.002 * walk.best().cost, "it ends with a quench"
