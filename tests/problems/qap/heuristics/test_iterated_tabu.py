import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.core.mix import Polish
from hybridray.problems.qap.heuristics import iterated_tabu
from hybridray.problems.qap.model import ITERATED_TABU


def instance(size, seed=0, top=100, idle=0, **options):
    """Its flows are not symmetric, and may be negative. So many facilities have none."""
    rng = np.random.default_rng(seed)
    flow, half = rng.integers(-top // 4, top, (size, size)), rng.integers(0, top // 2, (size, size))
    linear = rng.integers(0, top**2, (size, size))
    flow[:idle] = flow[:, :idle] = linear[:idle] = 0
    return hr.QAP(flow, half + half.T, linear=linear, **options)


def uses_it(problem):
    return any(isinstance(x, Polish) for x in problem.model().mix(1).workers[0])


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("size", "idle"), [(3, 0), (5, 5), (16, 0), (33, 9), (49, 0), (64, 60)])
def test_its_costs_stay_exact(size, idle, maximize):
    model, rng = instance(size, idle=idle, maximize=maximize).model(), np.random.default_rng(1)
    walk = model.walk(ITERATED_TABU, rng)
    for _ in range(2):
        walk.restart(model.random(rng))
        for steps in 1, 1, 7, 500, 20_000:
            walk.advance(steps)
            for each in walk.current(), walk.best():
                assert sorted(each.genes) == list(range(size))
                assert each.cost == model.cost(each.genes)


@pytest.mark.parametrize("size", [15, 40, 64])
def test_each_step_is_the_best_swap_that_is_not_tabu(size):
    model, rng = instance(size).model(), np.random.default_rng(2)
    walk, made = model.walk(ITERATED_TABU, rng, tenure=0.2, period=100), []
    walk.restart(model.random(rng))
    for _ in range(150):
        before = walk.current()
        deltas = model.form.swap_deltas(before.genes)
        for pair in made[-round(0.2 * size) :]:
            deltas[pair] = np.inf
        walk.advance(1)
        made.append(tuple(np.flatnonzero(walk.current().genes != before.genes)[::-1]))
        assert walk.current().cost - before.cost == deltas.min() == deltas[made[-1]]


def test_the_largest_numbers_that_it_takes_do_not_overflow():
    """Two facilities are busy, and two places remote, so one swap nears the bound on all."""
    flow, distance = np.zeros((2, 40, 40), int)
    flow[0, 2:], flow[1, 2:], distance[0, 2:], distance[1, 2:] = 16_000, -16_000, 3, 0
    model, rng = hr.QAP(flow, distance + distance.T).model(), np.random.default_rng(3)
    assert iterated_tabu.suits(model.form, model._lanes)
    walk = model.walk(ITERATED_TABU, rng, period=0.2, kicks=1)
    walk.restart(model.random(rng))
    walk.advance(100_000)
    assert walk.current().cost == model.cost(walk.current().genes)


def test_auto_uses_it_only_where_it_is_exact():
    rng = np.random.default_rng(4)
    assert uses_it(instance(40))
    assert not uses_it(instance(65))
    assert not uses_it(instance(40, top=2000))
    assert not uses_it(instance(40, forbidden=[(0, 1)]))
    assert not uses_it(hr.QAP(*rng.integers(0, 9, (2, 40, 40))))
    assert not uses_it(hr.QAP(rng.random((40, 40)), np.ones((40, 40))))
