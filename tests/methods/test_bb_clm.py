"""The parts of `bb-clm` against plain readings of Framinan and Pastor, and its islands."""

import itertools
import json
import math
import shutil
from pathlib import Path

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.actors.messages.message import Bulk, Message
from hybridray.actors.messages.node_sharing import CanShare, NodeSharing, OpenNodes, Share
from hybridray.actors.messages.work_stealing import Dispatcher, LeaseReport
from hybridray.search.clm import CompleteLocalSearch, Thresholds
from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval, IntervalPool
from hybridray.search.node_list import Node, NodeList

PROOF = {"patience": 0, "kc": 2}


def prefix_prover(problem):
    return problem.model().prover().named("lb1")


def ends(times, order):
    done = [0] * times.shape[1]
    for job in order:
        for k, time in enumerate(times[job].tolist()):
            done[k] = max(done[k], done[k - 1] if k else 0) + time
    return done


def lb1(times, prefix):
    free = [job for job in range(len(times)) if job not in prefix]
    if not free:
        return ends(times, prefix)[-1]
    heads = np.min([ends(times, [*prefix, job]) - times[job] for job in free], axis=0)
    tails = np.min([times[job].sum() - times[job].cumsum() for job in free], axis=0)
    return (heads + times[free].sum(axis=0) + tails).max()


@pytest.mark.parametrize(
    ("kind", "jobs"), [*((kind, 6) for kind in cases.SHOP_KINDS), ("plain", 35), ("huge", 11)]
)
def test_a_node_fixes_a_prefix_and_its_bound_is_lb1(kind, jobs):
    prover, rng = prefix_prover(cases.shop(kind, 0, jobs)), np.random.default_rng(0)
    model, tree, path, prefix = prover.model, prover.tree(), (), []
    for depth in range(model.size):
        places, values = tree.choices(path)
        free = values.ravel().tolist()
        assert set(places.flat) == {depth} and sorted(prefix + free) == list(range(model.size))
        expected = [lb1(model.times, [*prefix, job]) for job in free]
        assert tree.expand(path).bounds.tolist() == expected
        rank = int(rng.integers(len(free)))
        path, prefix = (*path, rank), [*prefix, free[rank]]
    assert tree.expand(path).found.genes.tolist() == prefix


def closure(model, start, is_forbidden):
    """All that can be reached by improving insertions."""
    seen, waiting = set(), [tuple(start)]
    while waiting:
        order = waiting.pop()
        if order in seen or is_forbidden(order):
            continue
        seen.add(order)
        for i, j in itertools.permutations(range(len(order)), 2):
            moved = list(order)
            moved.insert(j, moved.pop(i))
            if ends(model.times, moved)[-1] < ends(model.times, order)[-1]:
                waiting.append(tuple(moved))
    return seen


@pytest.mark.parametrize("explored", [1, 3])
def test_clm_explores_each_improving_neighbour_once_unless_it_is_forbidden(explored):
    model = cases.shop("plain", 1, 5).model()
    start = model.candidate(max(map(np.array, itertools.permutations(range(5))), key=model.cost))
    search = CompleteLocalSearch(model, Thresholds(explored), 10**6)

    def is_forbidden(order):
        return order[0] == start.genes[-1]

    search.add(start)
    while not search.exhausted:
        search.iterate(is_forbidden, math.inf)
    assert search.explored == len(closure(model, start.genes.tolist(), is_forbidden)) > 20


@pytest.mark.parametrize("memory", [10**6, 9])
def test_live_takes_every_improving_neighbour_and_when_full_keeps_the_best(memory):
    model = hr.read("ta051").model()
    start, search = model.candidate(np.arange(50)), CompleteLocalSearch(model, Thresholds(), memory)
    costs = model.neighbour_costs(start.genes)
    search.add(start)
    best = search.iterate(lambda _: False, math.inf)
    assert (costs < start.cost).sum() > 200 and best.cost == costs.min()
    assert search.live == ((costs < start.cost).sum() if memory > 9 else 5)
    assert search.iterate(lambda _: False, math.inf).cost == model.neighbour_costs(best.genes).min()


def opened_list(prover, limit, nodes, memory=1000):
    size = math.prod(prover.radices())
    tree = NodeList(prover, prover.tree(), Interval(0, size), memory, None)
    for _ in range(nodes):
        children, _ = tree.open(tree.pop(), limit)
        tree.push([Node((bound,), path, bound) for bound, path in children])
    return tree


def test_only_children_that_are_fathomed_at_birth_are_forbidden():
    prover = prefix_prover(cases.shop("plain", 0))
    bounds = [lb1(prover.times, [job]) for job in range(6)]
    limit = sorted(bounds)[3]
    nodes = opened_list(prover, limit, 1)
    nodes.update(min(bounds))
    forbidden = [nodes.is_forbidden(np.roll(np.arange(6), -job)) for job in range(6)]
    assert forbidden == [bound >= limit for bound in bounds] and not len(nodes)


@pytest.mark.parametrize("memory", [1000, 12])
def test_a_split_parts_the_nodes_where_it_parts_the_interval(memory):
    prover = prefix_prover(cases.shop("plain", 2, 9))
    nodes, code = opened_list(prover, math.inf, 5, memory), CodedTree(prover.radices())
    before = len(nodes)
    part, given = nodes.split()
    kept = list(iter(nodes.pop, None))
    assert (nodes.interval.start, nodes.interval.end, part.end) == (0, part.start, code.size)
    assert len(kept) == before // 2 == before - len(given)
    assert all(code.range(node.path)[1] <= part.start for node in kept)
    assert all(code.number(node.path) >= part.start for node in given)
    assert part.bound == min(node.bound for node in given)


def test_one_island_is_asked_for_each_that_is_dry_and_the_nodes_follow_the_lease():
    dispatcher = Dispatcher(IntervalPool([Interval(0, 50), Interval(50, 99)]), 0)
    sharing = NodeSharing(dispatcher)

    def send(sender, held=(), returned=(), *parts):
        report, reply = Message(), Message()
        for part in (*parts, *[CanShare()] * len(held)):
            report.put(part)
        reply.put(dispatcher.answer(sender, LeaseReport([], list(held), list(returned), not held)))
        sharing.answer(sender, report, reply)
        return reply

    send("a"), send("b")
    assert not send("a", [Interval(0, 50)]).get(Share)
    send("dry")
    assert send("a", [Interval(0, 50)]).get(Share)
    assert not send("b", [Interval(50, 99)]).get(Share)
    given = OpenNodes((20, 50), Bulk([]))
    assert not send("a", [Interval(0, 20)], [Interval(20, 50)], given).get(Share)
    assert send("dry").get(OpenNodes) is given


@pytest.mark.parametrize("selection", ["best", "depth"])
def test_islands_share_a_proof_and_repeat_next_to_nothing(selection):
    problem = cases.shop("wide", 3, 7)
    best = hr.solve(problem, "bb", workers=1)
    options = {"initial": best.solution, "iterations": 10**6, "seed": 0, "engine": "local"}
    alone, shared = (
        hr.solve(problem, "bb-clm", workers=n, params=PROOF | {"selection": selection}, **options)
        for n in (1, 4)
    )
    assert (shared.status, shared.objective) == ("optimal", best.objective)
    assert shared.stats["nodes_shared"] > 0
    assert alone.nodes <= shared.nodes <= alone.nodes + 4 * 7  # the ways to the islands' edges


@pytest.mark.parametrize("params", [{"width": 1, "patience": 0}, {"patience": 1}, {"patience": 4}])
@pytest.mark.parametrize("seed", range(4))
def test_islands_that_give_up_leave_nobody_waiting_and_the_bound_valid(params, seed):
    problem = cases.shop("plain", seed, 8)
    best = hr.solve(problem, "bb", workers=1).objective
    result = hr.solve(problem, "bb-clm", workers=5, engine="local", params=params | {"kc": 1})
    assert result.stopped_by in ("method", "proof")
    assert result.bound <= best <= result.objective


def test_clm_alone_opens_no_node_and_proves_nothing():
    result = hr.solve("ta011", "bb-clm", iterations=3, workers=1, seed=0, params={"tree": False})
    assert (result.nodes, result.unexplored, result.stats["solutions_explored"]) == (0, 1, 300)
    assert result.objective < hr.solve("ta011", "bb-clm", iterations=0).objective


def stored_tree(folder):
    return json.loads((folder / "checkpoint.json").read_text())["state"]["proof"]["tree"]["name"]


def test_a_proof_of_format_1_goes_on_in_the_two_ended_tree(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "format_1/flowshop", tmp_path / "run")
    before = hr.load_results(folder).unexplored[0]
    assert hr.resume(folder, method="bb-clm", iterations=1, workers=1).unexplored <= before < 1
    assert stored_tree(folder) == "two-ended"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("first", "params", "then", "tree"),
    [
        ("bb-clm", {}, "bb-clm", "lb1"),
        ("bb-clm", {"bound": "two-ended"}, "bb-clm", "two-ended"),
        ("bb-clm", {}, "bb", "two-ended"),  # as nothing was closed
        ("bb", {"bound": "lb1", "warm_up": 0}, "auto", "lb1"),
    ],
)
@pytest.mark.slow
def test_a_proof_keeps_its_tree_once_it_has_closed_something(first, params, then, tree, tmp_path):
    problem, steps = cases.shop("wide", 3, 7), 20 if first == "bb" else 1
    begun = hr.solve(problem, first, iterations=steps, workers=1, params=params, out=tmp_path)
    assert begun.status == "feasible" and (begun.unexplored < 1) == (first == "bb")
    result = hr.resume(tmp_path, method=then, workers=1)
    assert (result.status, result.objective) == ("optimal", cases.optimum(problem))
    assert stored_tree(tmp_path) == tree
