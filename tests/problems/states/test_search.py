"""The search over states against enumeration: alone, shared, short of memory, and on Ray."""

import runpy
from typing import NamedTuple

import numpy as np
import pytest
from programs import ROOT
from state_models import is_right, optimum, random_problem

import hybridray as hr
from hybridray.actors.roles import shared_pass
from hybridray.problems.states.search.graphs import Graph

GALLERY = sorted((ROOT / "examples" / "models").glob("*.py"))
WAYS = [
    ("auto", 1, {}),
    ("ma-beam", 2, {"k": 1}),
    ("beam", 3, {"k": 1, "shared_from": 0}),
    ("bb", 1, {"k": 1, "memory": 0.004}),
    ("beam", 2, {"k": 2, "memory": 0.02, "shared_from": 0}),
]


def gallery(name):
    return runpy.run_path(str(ROOT / "examples" / "models" / f"{name}.py"))


@pytest.mark.parametrize(("method", "workers", "params"), WAYS)
def test_random_models_equal_enumeration(method, workers, params):
    statuses = set()
    for seed in range(96):
        problem = random_problem(seed)
        result = hr.solve(problem, method, workers=workers, params=params, engine="local", seed=0)
        assert is_right(result, problem), seed
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_a_single_pass_gives_a_valid_bound_at_any_width():
    unproved = 0
    for seed in range(8, 200, 5):
        problem = random_problem(seed, n=8)
        best, sign = optimum(problem), -1 if problem.maximize else 1
        for k in (1, 3, 20) if best is not None else ():
            result = hr.solve(problem, "beam", workers=1, params={"k": k, "complete": False})
            assert result.bound is None or sign * result.bound <= sign * best + 1e-9, seed
            assert result.status != "infeasible"
            unproved += result.status != "optimal"
    assert unproved > 10


class Load(NamedTuple):
    item: int
    used: tuple[int, int]
    tools: hr.Set


def take(s, taken, d):
    if s.item == len(d) or any(x + taken * w > d.sum() // 9 for x, w in zip(s.used, d[s.item])):  # noqa: B905
        return None
    used = tuple(x + taken * d[s.item, k] for k, x in enumerate(s.used))
    tools = s.tools.minus(d[s.item, 3] % 9) if taken and d[s.item, 3] else s.tools
    return s._replace(item=s.item + 1, used=used, tools=tools), taken * d[s.item, 2]


def sell_tools(s, d):
    return 5 * len(s.tools) if s.item == len(d) else None


@pytest.mark.parametrize("seed", range(4))
def test_long_fronts_of_tuples_and_sets_keep_the_optimum(seed):
    items = np.random.default_rng(seed).integers(1, 60, (13, 4)) * [1, 1, 1, seed % 2]
    start, rules = Load(0, (0, 0), hr.Set(9, range(9))), {"less": ["used"], "more": ["tools"]}
    problem, plain = (
        hr.StateProblem(start, 2, take, sell_tools, data=items, maximize=True, **x)
        for x in (rules, {})
    )
    result, without = (hr.solve(x, "bb", workers=1, params={"k": 10**4}) for x in (problem, plain))
    assert is_right(result, problem)
    assert result.nodes < without.nodes


@pytest.mark.slow
@pytest.mark.parametrize("file", GALLERY, ids=lambda file: file.stem)
def test_the_gallery_is_short_right_and_proved(file):
    problem = gallery(file.stem)["problem"]
    hr.verify(problem, samples=2)
    alone, shared = (
        hr.solve(problem, "ma-beam", workers=k, engine="local", params={"shared_from": 500})
        for k in (1, 2)
    )
    assert (alone.status, shared.status, alone.objective) == (
        "optimal",
        "optimal",
        shared.objective,
    )
    assert list(alone.table())[4:] == list(problem.rules.layout.start._fields)
    assert file.read_text().count("\n") < 60


def wide_problem(jobs):
    rng = np.random.default_rng(jobs)
    data = rng.integers(1, 100, jobs), rng.integers(1, 10, jobs), rng.integers(0, 30 * jobs, jobs)
    return gallery("weighted_tardiness")["weighted_tardiness"](*data)


def test_improving_paths_beats_the_beam_alone_and_repeats():
    def run(method, workers=1):
        return hr.solve(
            wide_problem(80), method, workers=workers, seed=0, iterations=400_000, engine="local"
        )

    assert run("ma-beam").objective < run("beam").objective
    assert run("ma-beam", 2).solution == run("ma-beam", 2).solution


def test_a_lost_parcel_begins_the_pass_again(monkeypatch):
    take, count = shared_pass.SharedPass.take, iter(range(10**9))

    def losing(self, parcel):
        if next(count) in (5, 40) and isinstance(parcel, shared_pass.Children):
            parcel.rows.value = None
        take(self, parcel)

    monkeypatch.setattr(shared_pass.SharedPass, "take", losing)
    problem = wide_problem(12)
    assert is_right(
        hr.solve(problem, "beam", workers=2, engine="local", params={"shared_from": 0}), problem
    )


def test_a_resumed_run_goes_on_at_its_width(tmp_path):
    problem, options = wide_problem(26), {"workers": 1, "params": {"k": 1}}
    whole = hr.solve(problem, "beam", **options)
    first = hr.solve(problem, "beam", iterations=whole.nodes // 2, out=tmp_path, **options)
    rest = hr.resume(tmp_path, workers=1, problem=wide_problem(26))
    assert (first.status, rest.status, rest.objective) == ("feasible", "optimal", whole.objective)
    assert first.stats["passes"] + rest.stats["passes"] <= whole.stats["passes"] + 1
    with pytest.raises(hr.InputError, match="belongs to other data"):
        hr.resume(tmp_path, problem=wide_problem(25))


@pytest.mark.slow
def test_actors_share_a_beam(joined_ray):
    """The first actor to start may end so small a proof alone, so it has several chances."""
    shared = 0
    for seed in (9, 14) * 5:
        problem, params = random_problem(seed, n=10), {"k": 1, "shared_from": 0}
        result = hr.solve(problem, "beam", workers=2, engine="ray", params=params)
        assert is_right(result, problem)
        if (shared := shared + ("shared_passes" in result.stats)) == 2:
            break
    assert shared


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["worker-1", "coordinator"])
def test_a_proof_survives_a_lost_actor(joined_ray, victim, monkeypatch):
    from hybridray.engines.on_ray import RayEngine

    problem, killed, poll = wide_problem(26), [], RayEngine.poll

    def poll_and_kill_once(*arguments):
        status, is_over = poll(*arguments)
        for actor in [] if killed else joined_ray.util.list_named_actors(all_namespaces=True):
            if actor["name"] == victim and status.counts["shared_passes"]:
                killed.append(joined_ray.kill(joined_ray.get_actor(**actor)))
        return status, is_over

    monkeypatch.setattr(RayEngine, "poll", poll_and_kill_once)
    options = {"workers": 2, "params": {"k": 2, "shared_from": 0}}
    for _ in range(8):  # the proof may end before the second actor has started
        result = hr.solve(problem, "bb", 200, engine="ray", **options)
        if killed:
            break
    assert killed
    assert (result.status, result.objective) == ("optimal", hr.solve(problem, workers=1).objective)


def test_a_graph_may_offer_a_choice_many_times():
    beam = wide_problem(1).model().state_beam(megabytes=1)
    beam.begin(1, Graph(np.array([0, 10**5]), np.zeros((10**5, 2), np.int64)))
    beam.advance(10**7)
    assert beam.best_path()[1].tolist() == [0]
