import itertools

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.flowshop.heuristics.moves import shift
from hybridray.search.beam import BeamSearch


def plain_makespan(times, order):
    ends = np.zeros(times.shape[1] + 1)
    for job in order:
        for machine, time in enumerate(times[job], 1):
            ends[machine] = max(ends[machine], ends[machine - 1]) + time
    return ends[-1]


@pytest.mark.parametrize("kind", ["plain", "zeros", "wide", "huge", "one-machine"])
@pytest.mark.parametrize("jobs", [2, 9, 40])
def test_insertion_costs_match_plain_makespans(kind, jobs):
    problem = cases.shop(kind, 0, jobs)
    model = problem.model()
    order = model.random(np.random.default_rng(1))
    table = model.neighbour_costs(order)
    for old in range(0, jobs, 3):
        for new in range(jobs):
            moved = order.tolist()
            moved.insert(new, moved.pop(old))
            assert model.neighbour(order, old, new).tolist() == moved
            if not 0 <= old - new <= 1:
                assert table[old, new] == plain_makespan(problem.times, moved)


def test_neh_matches_its_plain_form():
    problem = cases.shop("plain", 3, 40)
    order = []
    for job in np.argsort(-problem.times.sum(axis=1), kind="stable"):
        trials = [[*order[:at], job, *order[at:]] for at in range(len(order) + 1)]
        order = min(trials, key=lambda each: plain_makespan(problem.times, each))
    assert problem.model().opening(np.random.default_rng(0)).tolist() == order


@pytest.mark.parametrize("kind", ["plain", "ties", "decimal"])
def test_iterated_greedy_ends_each_step_at_a_local_optimum(kind):
    model, rng = cases.shop(kind, 0, 45).model(), np.random.default_rng(0)
    walk = model.walk("ig", rng)
    walk.restart(model.random(rng))
    for _ in range(5):
        walk.advance(3)
        for cost, genes in walk.current(), walk.best():
            assert sorted(genes) == list(range(45))
            assert cost == model.cost(genes) <= model.neighbour_costs(genes).min()


def test_shift_moves_one_job():
    order = np.arange(5)
    shift(order, 3, 1)
    assert order.tolist() == [0, 3, 1, 2, 4]


@pytest.mark.parametrize("kind", ["plain", "decimal", "float", "zeros"])
def test_schedule_respects_machines_and_routes(kind):
    problem, order = cases.shop(kind, 0), [3, 1, 5, 0, 2, 4]
    schedule = problem.schedule(order)
    assert list(schedule) == ["job", "machine", "start", "end"]
    assert schedule.end.max() == problem.evaluate(order)
    assert problem.evaluate(order) == pytest.approx(plain_makespan(problem.times, order))
    durations = problem.times[schedule.job, schedule.machine]
    assert (schedule.end - schedule.start).to_numpy() == pytest.approx(durations)
    for key in "job", "machine":
        assert not (schedule.start < schedule.groupby(key).end.shift()).any()


def test_decimal_times_add_exactly():
    assert hr.FlowShop([[0.1, 0.2]]).evaluate([0]) == 0.3


@pytest.mark.parametrize("unit", [1, 10**6])
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (2, 3), (7, 1), (7, 5)])
def test_the_beam_by_buffers_is_exact_if_it_is_wide_enough(jobs, machines, unit):
    times = np.random.default_rng(jobs).integers(0, 50, (jobs, machines)) * unit + 1
    model = hr.FlowShop(times).model()
    best = model.costs(np.array(list(itertools.permutations(range(jobs))))).min()
    for width in 2, 6000:
        search, found = BeamSearch(model.beam("buffers"), width), []
        while not search.done:
            found += filter(None, search.step(2**60)[1:])
        assert search.cut <= best <= found[-1].cost
    assert found[-1].cost == best


def test_on_many_machines_buffers_guide_a_beam_better_than_the_bound():
    model = hr.FlowShop(np.random.default_rng(0).integers(1, 100, (150, 40))).model()
    costs = []
    for guide in "strong", "bound":
        search = BeamSearch(model.beam(guide), 32)
        while not search.done:
            found = search.step(2**60)[1]
        costs.append(found.cost)
    assert costs[0] < 0.98 * costs[1]
