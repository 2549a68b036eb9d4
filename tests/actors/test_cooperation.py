"""What cooperation does to a search. Messages are passed by hand, so that each step is seen."""

import math
from functools import partial

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.actors.actor import Actor, RunSettings
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.roles.bb_island import GAReport, OpenIntervals
from hybridray.actors.roles.beam_worker import ToExpand
from hybridray.actors.roles.coordinator import Proof, Snapshot, build_coordinator
from hybridray.actors.roles.head_node import Visited
from hybridray.actors.roles.ma_beam import Follower
from hybridray.methods.parameters import settle
from hybridray.methods.registry import METHODS
from hybridray.problems.core.prover import SearchSpace
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval


def actors_of(problem, method, workers, start=None, **params):
    """The model, and the method's actors by name."""
    model, definition = problem.model(), METHODS[method]
    genes = model.random(np.random.default_rng(0)) if start is None else model.encode(start)
    size = math.prod(model.prover().radices())
    state = SharedState(Incumbent(model.candidate(genes), "opening"))
    settings = RunSettings(0, model.units)
    root, _ = build_coordinator(settings, Snapshot(state, Proof(size, [Interval(0, size)], None)))
    specs = definition.topology(model, settle(definition.params, params, method), workers)
    actors = {
        spec.name: Actor(spec, settings, SearchSpace.of(model).for_worker, state) for spec in specs
    }
    return model, actors | {"coordinator": root}


def report(actors, name):
    """Passes one report and its reply on each step up to the coordinator."""
    while parent := actors[name].context.parent:
        actors[name].read(actors[parent].answer(name, actors[name].write()))
        name = parent


def message(part):
    made = Message()
    made.put(part)
    return made


@pytest.mark.parametrize("adopt", [0, 1])
def test_an_explorer_adopts_the_very_solution_in_its_teams_pool(adopt):
    problem = hr.read("tai30a")
    good = hr.solve(problem, "rots", iterations=20_000, workers=1, seed=0).solution
    model, actors = actors_of(problem, "rots", 1, update=5, report=5, pool_size=1, adopt=adopt)
    elite, explorer = model.candidate(model.encode(good)), actors["explorer-0"]
    actors["head-node-0"].answer("another", message(Visited([elite], None)))
    report(actors, "explorer-0")
    walk = explorer.role._walk
    explorer.step()
    report(actors, "explorer-0")
    walk.stride = 0  # the next slice only looks at the pool
    explorer.step()
    assert (model.decode(walk.current().genes) == good) == adopt
    assert walk.memory.clock[0] == 5  # so its tabu memory is kept


def test_under_an_iteration_limit_each_report_reaches_the_pool_before_the_next_step():
    _, actors = actors_of(hr.read("tai30a"), "pareots", 2, update=10)
    for name in "explorer-0", "explorer-1":
        actors[name].step()
        assert actors[name].context.spent == 5 and actors[name].role.urgent()
        report(actors, name)
    assert len(actors["explorer-1"].role._elites.members) == 2


def test_a_migrant_arrives_in_the_other_population():
    problem = cases.knapsack("correlated", 0, 200)
    _, actors = actors_of(problem, "ma", 2, migration=1, stable=10**9)
    islands = [actors[f"island-{number}"] for number in range(2)]

    def members(island):
        return [each.genes.tolist() for each in island.role._population.members(100)]

    for island in islands:
        while not island.context.spent:
            island.step()
    best = members(islands[0])[0]
    assert best not in members(islands[1])
    report(actors, "island-0")
    report(actors, "island-1")
    assert best in members(islands[1])


@pytest.mark.parametrize("marked", [False, True])
def test_a_promising_node_is_what_the_slave_explores_next(marked):
    model, actors = actors_of(cases.qap("asymmetric", 0, 12), "ga-bb", 2)
    slave, node = actors["slave-1"], (9, 4)
    for _ in range(2):
        report(actors, "slave-1")
    assert slave.role._search.interval.start == 0
    actors["bb-island-0"].answer("ga-island-0", message(GAReport(1, False, [(0, node)] * marked)))
    for _ in range(2):
        report(actors, "slave-1")
    assert (
        slave.role._search.interval[:2] == CodedTree(model.prover().radices()).range(node)
    ) == marked


def named_to_the_ga(island):
    reply = island.answer("ga-island-0", message(GAReport(1000, False, [])))
    return [each[:2] for each in reply.get(OpenIntervals).intervals]


def test_the_ga_goes_on_until_the_intervals_are_too_small():
    model, actors = actors_of(cases.qap("asymmetric", 0, 12), "ga-bb", 2)
    island, size = actors["bb-island-0"], math.prod(model.prover().radices())
    pool = island.role._dispatcher.pool
    for _ in range(2):
        report(actors, "slave-1")
    pool.split(3)
    assert named_to_the_ga(island) == [(0, size)]
    pool.close(10**5, 10**6)
    assert named_to_the_ga(island) == [(10**6, size), (0, 10**5)]
    pool.close(0, size)  # it will borrow more
    assert named_to_the_ga(island) == [(10**6, size), (0, 10**5)]
    pool.add(Interval(0, 100))
    assert named_to_the_ga(island) == []


@pytest.mark.parametrize("workers", [1, 34])
def test_the_ga_alone_visits_no_node_and_counts_its_generations_at_their_cost(workers):
    params = {"prove": False, "warm_up": 0, "generations": 2, "generation_cost": 10}
    options = {"iterations": 55, "workers": workers, "seed": 0, "engine": "local"}
    result = hr.solve("tai12a", "ga-bb", params=params, **options)
    assert (result.status, result.nodes, result.iterations) == ("feasible", 0, 55 * workers)
    assert result.stats["migrations"] == 3 * workers


def test_a_stolen_interval_is_explored_once(monkeypatch):
    """From the optimum the tree is the same for any number of slaves, so nodes can be compared."""
    problem = cases.qap("asymmetric", 0, 11)
    optimum = hr.solve(problem, "bb", workers=1, seed=0).solution
    few_nodes = partial(IntervalSearch.step, most=25)
    monkeypatch.setattr(IntervalSearch, "step", lambda search, limit, _: few_nodes(search, limit))

    def prove(slaves):
        _, actors = actors_of(problem, "bb", slaves, optimum)
        coordinator, closed = actors["coordinator"].role, []
        pool = coordinator._dispatcher.pool
        size, close = pool.size, pool.close
        pool.close = lambda *span: (closed.append((name, *span)), close(*span))
        while pool.size:
            for name in [f"slave-{number}" for number in range(slaves)]:
                actors[name].step()
                report(actors, name)
        spans = sorted((start, end) for _, start, end in closed if start < end)
        assert [start for start, _ in spans] == [0, *(end for _, end in spans[:-1])]
        assert spans[-1][1] == size
        return coordinator.status().counts["nodes"], {name for name, *_ in closed}

    leases, begin = [], IntervalSearch.__init__
    monkeypatch.setattr(IntervalSearch, "__init__", lambda *a: (leases.append(a[-1]), begin(*a))[1])
    alone, _ = prove(1)
    together, workers = prove(3)
    assert len(workers) == 3
    # A thief visits again only the nodes on the way down to the two ends of what it stole.
    assert alone <= together <= alone + 2 * len(leases) * 11 < 1.5 * alone


@pytest.mark.parametrize("method", ["bb", "auto"])
@pytest.mark.slow
def test_many_workers_share_a_proof_through_sub_coordinators(monkeypatch, method):
    monkeypatch.setattr("hybridray.actors.roles.sub_coordinator.MOST_WORKERS", 3)
    problem = cases.qap("asymmetric", 0, 12)
    _, actors = actors_of(problem, method, 8)
    assert {each.spec.parent for each in actors.values() if each.spec.worker} == {
        f"sub-coordinator-{number}" for number in range(3)
    }
    alone = hr.solve(problem, "bb", workers=1, seed=0)
    result = hr.solve(problem, method, workers=8, seed=0, engine="local")
    assert (result.status, result.objective) == ("optimal", alone.objective)


@pytest.mark.parametrize("iterations", [3, 10, 30])
def test_their_last_workers_still_get_work_when_the_others_are_done(iterations):
    options = {"iterations": iterations, "workers": 34, "seed": 0, "engine": "local"}
    result = hr.solve(cases.qap("asymmetric", 0, 12), "bb", 60, **options)
    assert (result.stopped_by, result.iterations) == ("iterations", 34 * iterations)


@pytest.mark.slow
def test_a_beam_whose_objects_are_all_lost_loses_no_node(monkeypatch):
    class Unlucky(Follower):
        def read(self, reply):
            if work := reply.get(ToExpand):
                work.chunk.value = None
                self.context.count("lost")
            super().read(reply)

    monkeypatch.setattr("hybridray.methods.ma_beam.Follower", Unlucky)
    options = {"iterations": 10**9, "seed": 0, "params": {"k": 30_000, "complete": False}}
    alone, both = (hr.solve("ta051", "beam", workers=n, engine="local", **options) for n in (1, 2))
    assert both.stats["lost"] > 0
    assert (both.objective, both.bound, both.nodes) == (alone.objective, alone.bound, alone.nodes)
