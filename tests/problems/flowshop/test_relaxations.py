"""The Lagrangian bound, the programme over sets and branch and cut, against plainer methods."""

import itertools

import numpy as np
import pytest
from shops import every_combination, shop

import hybridray as hr
from hybridray.problems.flowshop.variants.proofs import lagrangian, prefix_sets
from hybridray.problems.flowshop.variants.proofs.subtours import subtours


def least_cost(model):
    return model.costs(np.array(list(itertools.permutations(range(model.size))))).min()


def settled(relaxation, limit):
    """Its bounds, and the costs of its solutions."""
    relaxation.collect(limit)
    bounds = []
    while not relaxation.settled:
        bounds.append(relaxation.step())
    return [x for x in bounds if x is not None], [x.cost for x in relaxation.collect(limit)]


@every_combination
def test_the_lagrangian_bound_is_valid_at_every_step(rules):
    for seed, jobs, machines, unit in (0, 6, 4, 1), (1, 2, 1, 10**9), (2, 5, 2, 1):
        model = shop(rules, seed, jobs, machines, unit, least_weight=1).model()
        relaxation, best = lagrangian.Lagrangian(model.shop), least_cost(model)
        for _ in range(25):
            relaxation.step()
            assert relaxation.bound() <= best


@pytest.mark.parametrize(
    ("name", "rules", "best", "most_gap"),
    [
        ("ta001", {"objective": "flowtime"}, 14033, 0.03),
        ("ta011", {"buffer": "blocking"}, 1698, 0.1),
    ],
)
def test_the_lagrangian_bound_comes_close(name, rules, best, most_gap):
    relaxation = lagrangian.Lagrangian(hr.FlowShop(hr.read(name).times, **rules).model().shop)
    for _ in range(200):
        relaxation.step()
    assert (1 - most_gap) * best < relaxation.bound() <= best


@every_combination
def test_the_programme_over_sets_finds_and_proves_the_optimum(rules, monkeypatch):
    monkeypatch.setattr(prefix_sets, "FIRST_STEPS", 10)
    for seed, above in enumerate([1, 0, 10**6, 5]):
        model = shop(rules, seed, jobs=7, machines=1 + seed, least_weight=1).model()
        relaxation, best = prefix_sets.PrefixSets(model, model.shop, model.loads), least_cost(model)
        bounds, found = settled(relaxation, int(best) + above)
        assert (max(bounds), bounds[-1], found) == (best, best, [best] if above else [])


def test_a_programme_that_runs_out_of_room_claims_no_proof(monkeypatch):
    for name, value in {"MOST_BYTES": 500, "FIRST_STEPS": 10}.items():
        monkeypatch.setattr(prefix_sets, name, value)
    monkeypatch.setattr(lagrangian, "MOST_STEPS", 40)
    model = hr.FlowShop(hr.read("ta011").times, objective="flowtime").model()
    bounds, found = settled(model.relaxation(), 30_000)
    assert (max(bounds) < 20_911, found) == (True, [])


@pytest.mark.parametrize("seed", range(10))
def test_subtours_are_found_exactly_where_there_are_some(seed):
    rng, sets = np.random.default_rng(seed), np.array(list(itertools.product([0, 1], repeat=7)))
    traffic = sum(np.eye(7)[rng.permutation(7)] for _ in range(1 + seed % 3)) / (1 + seed % 3)

    def leaving(members):
        return ((members @ traffic) * (1 - members)).sum(axis=1)

    found = subtours(traffic).astype(int)
    assert bool(len(found)) == (leaving(sets[1:-1]).min() < 0.99)
    assert (leaving(found) < 0.99).all()


def shortest_tour(model):
    """Held and Karp's recursion, over the costs of pairs."""
    jobs, times = model.size, model.shop.times[:, 0].astype(np.int64)
    steps = model.shop.setups[:jobs, 0, :jobs] + times[:jobs]
    best, bits = np.full((2**jobs, jobs), 2**60), 1 << np.arange(jobs)
    best[bits, range(jobs)] = model.shop.release[:jobs] + times[:jobs]
    for members in range(1, 2**jobs):
        others = np.flatnonzero(members & bits == 0)
        best[members | bits[others], others] = (best[members, :, None] + steps).min(axis=0)[others]
    return best[-1].min()


@pytest.mark.parametrize("seed", range(24))
def test_branch_and_cut_finds_and_proves_the_shortest_tour(seed):
    rng, unit = np.random.default_rng(seed), (1, 1, 10**10)[seed % 3]
    spots = rng.integers(0, (5, 100)[seed % 2], (12, 2))  # nearly symmetric steps need branching
    setups = np.abs(spots[:, None] - spots).sum(axis=2) + rng.integers(0, 3, (12, 12))
    times = rng.integers(0, 9, (12, 1 + seed % 4))
    model = hr.FlowShop(times * unit, setups=setups * unit, buffer="no-wait").model()
    best = int(shortest_tour(model))
    for above in 0, 1, best:
        bounds, found = settled(model.relaxation(), best + above)
        assert (max(bounds), bounds[-1], min(found, default=0)) == (best, best, best * (above > 0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rules", "best"),
    [("ta051", {"buffer": "no-wait"}, 6129), ("ta001", {"objective": "flowtime"}, 14033)],
)
def test_auto_proves_shops_that_its_tree_cannot(name, rules, best):
    shop = hr.FlowShop(hr.read(name).times, **rules)
    result = hr.solve(shop, time_limit=120, workers=1)
    assert (result.status, result.objective) == ("optimal", best)
