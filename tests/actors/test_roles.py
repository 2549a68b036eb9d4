import itertools
import math
from functools import partial

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.actors.actor import RunSettings
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.pacing import BUSY, Pacer
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.messages.work_stealing import Dispatcher, LeaseReport
from hybridray.actors.roles.bb_island import NodeDispatcher
from hybridray.actors.roles.coordinator import Proof, Snapshot
from hybridray.engines.engine import Topology
from hybridray.engines.local import LocalEngine
from hybridray.methods.parameters import settle
from hybridray.methods.registry import METHODS
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.prover import SearchSpace
from hybridray.search.coded_tree import CodedTree
from hybridray.search.elite import ElitePool
from hybridray.search.intervals import Interval, IntervalPool

IDLE = LeaseReport([], [], [], idle=True)
teams = partial(hr.solve, "tai25a", iterations=20_000, seed=0, engine="local")


def test_the_elite_pool_keeps_the_best_distinct_solutions():
    costs = [5, 3, 3, 9, 1, 7, 4]
    pool = ElitePool(4, [Candidate(cost, np.array([cost])) for cost in costs])
    assert [member.cost for member in pool.members] == [1, 3, 4, 5]


def test_explorers_adopt_unless_they_are_independent():
    assert teams("pareots", workers=4, params={"update": 500}).stats["adoptions"] > 0
    assert "adoptions" not in teams("pareots", workers=4, params={"adopt": 0, "update": 500}).stats
    with pytest.warns(hr.InputWarning, match="makes the walks independent"):
        alone = teams("pareots", workers=4, params={"team_size": 1, "update": 500})
    assert "adoptions" not in alone.stats


def test_teams_that_come_too_close_are_scattered():
    params = {"team_size": 2, "update": 500, "patience": 0}
    assert teams("rots", workers=4, params=params | {"apart": 1}).stats["diversifications"] > 0
    assert "diversifications" not in teams("rots", workers=4, params=params | {"apart": 0}).stats


def test_a_team_restarts_only_if_it_is_given_patience():
    assert "restarts" not in teams("rots", workers=2, params={"update": 200}).stats
    assert teams("rots", workers=2, params={"update": 200, "patience": 8}).stats["restarts"] > 0


def test_any_mix_of_explorers_can_be_set():
    mix = {"explorers": "eo(tau=2, distribution=gamma), rots(tenure=1), breakout"}
    method = METHODS["pareots"]
    specs = method.topology(hr.read("tai12a").model(), settle(method.params, mix, "pareots"), 4)
    walks = [(spec.role.keywords["walk"], spec.role.keywords["settings"]) for spec in specs[1:]]
    assert walks[0] == walks[3] == ("eo", {"distribution": "gamma", "tau": 2, "perturb": 0})
    assert walks[1:3] == [("rots", {"tenure": 1, "aspiration": 4}), ("breakout", {})]


def test_a_lost_lease_returns_and_a_late_report_is_harmless():
    dispatcher = Dispatcher(IntervalPool([Interval(0, 100)]), 0)
    assert dispatcher.answer("lost", IDLE).lease[:2] == (0, 100)
    assert dispatcher.answer("other", IDLE).lease is None
    dispatcher.forget("lost")
    assert dispatcher.answer("other", IDLE).lease[:2] == (0, 100)
    dispatcher.answer("other", LeaseReport([(0, 10)], [Interval(10, 100)], [], False))
    for _ in range(2):
        dispatcher.answer(
            "lost", LeaseReport([(0, 30)], [Interval(30, 60)], [Interval(60, 100)], False)
        )
    assert dispatcher.pool.size == sum(each.size for each in dispatcher.pool.held_by("other")) == 70


def test_a_lease_whose_reply_was_lost_is_lent_again():
    dispatcher = Dispatcher(IntervalPool([Interval(0, 100)]), 0)
    assert dispatcher.answer("slave", IDLE).lease == dispatcher.answer("slave", IDLE).lease


def test_a_relay_gets_an_interval_for_each_idle_worker_and_others_are_asked_for_as_many():
    dispatcher = Dispatcher(IntervalPool(Interval(k, k + 1) for k in range(5)), 0)
    grant = dispatcher.answer("rich", IDLE._replace(wanted=4))
    held = [grant.lease, *grant.more]
    assert sorted(each.start for each in held) == [0, 1, 2, 3]
    assert dispatcher.answer("poor", IDLE._replace(wanted=3)).lease.start == 4
    assert dispatcher.answer("poor", LeaseReport([(4, 5)], [], [], True, wanted=3)).lease is None
    assert dispatcher.answer("rich", LeaseReport([], held[:2], held[2:], False)).share


def test_promising_nodes_interrupt_the_sequence_and_go_first():
    dispatcher = NodeDispatcher(CodedTree([4, 3, 2, 1]))
    dispatcher.pool.add(Interval(0, 24))
    lease = dispatcher.answer("slave", IDLE).lease
    dispatcher.mark([(7, (1,)), (5, (3, 1))])
    assert dispatcher.answer("slave", LeaseReport([], [lease], [], False)).recall
    assert dispatcher.answer("slave", LeaseReport([], [], [lease], True)).lease[:2] == (20, 22)
    assert dispatcher.answer("slave", LeaseReport([(20, 22)], [], [], True)).lease[:2] == (6, 12)
    assert dispatcher.answer("slave", LeaseReport([(6, 12)], [], [], True)).lease[:2] == (0, 6)


@pytest.mark.parametrize("method", ["bb", "ga-bb"])
def test_open_intervals_only_shrink_and_stay_disjoint(method):
    model = cases.qap("symmetric", 0, 13).model()
    size, definition = math.prod(model.prover().radices()), METHODS[method]
    start = Incumbent(model.candidate(model.random(np.random.default_rng(0))), "opening")
    specs = definition.topology(
        model, settle(definition.params, {"couples": 2} if method != "bb" else {}, ""), 5
    )
    saved = Snapshot(SharedState(start), Proof(size, [Interval(0, size)], None))
    engine, before = (
        LocalEngine(Topology(SearchSpace.of(model), RunSettings(0, model.units), specs), saved),
        saved.proof.intervals,
    )
    while before:
        engine.poll()
        now = engine.snapshot().proof.intervals
        assert all(one.end <= other.start for one, other in itertools.pairwise(now))
        earlier = IntervalPool(before)
        size_before = earlier.size
        for interval in now:
            earlier.close(interval.start, interval.end)
        assert size_before - earlier.size == sum(interval.size for interval in now)
        before = now
    assert engine.poll()[0].unexplored == 0


@pytest.mark.slow
def test_a_level_spread_over_workers_gives_the_same_result():
    run = partial(
        hr.solve, "ta051", "beam", engine="local", params={"k": 60_000, "complete": False}
    )
    alone, spread = run(workers=1), run(workers=3)
    assert spread.stats["chunks_shared"] > 0
    assert (spread.nodes, spread.objective) == (
        pytest.approx(alone.nodes, 0.05),
        pytest.approx(alone.objective, 0.003),
    )


def test_memetic_islands_exchange_migrants():
    problem = cases.knapsack("correlated", 0, 200)
    for method in "ma", "ma-beam":
        options = {
            "iterations": 40_000,
            "workers": 2,
            "engine": "local",
            "params": {"migration": 100},
        }
        assert hr.solve(problem, method, seed=0, **options).stats["migrations"] > 0


def test_many_children_are_asked_to_report_less_often():
    pacer = Pacer()
    pacer.count_message(urgent=True, children=1000)
    assert 1000 / pacer.pause * 0.001 == pytest.approx(BUSY)
