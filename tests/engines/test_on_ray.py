import gc
import itertools
import json
import os
import re
import signal
import threading
from contextlib import suppress

import cases
import psutil
import pytest
from programs import wait_until
from ray._private.internal_api import memory_summary

import hybridray as hr
from hybridray.actors.beam_worker import ToExpand
from hybridray.actors.ma_beam import Follower
from hybridray.engines.on_ray import RayEngine
from hybridray.search.tree_identity import identify_tree

pytestmark = pytest.mark.slow

COLD = {"warm_up": 0}


def actors(ray):
    return {
        each["Name"]: each
        for each in ray._private.state.actors().values()
        if each["State"] == "ALIVE"
    }


@pytest.fixture(autouse=True)
def leaves_nothing(joined_ray):
    yield
    wait_until(lambda: not actors(joined_ray) and joined_ray.available_resources().get("CPU") == 3)


def on_ray(problem, method, **options):
    result = hr.solve(
        problem, method, seed=0, engine="ray", **{"workers": 2, "time_limit": 300} | options
    )
    assert result.engine == "ray"
    assert "actor_compilations" not in result.stats
    return result


@pytest.mark.parametrize(
    ("make", "kind", "method", "params"),
    [
        (cases.qap, "everything", "bb", COLD),
        (cases.qap, "float", "ga-bb", COLD),
        (cases.q3ap, "table", "bb", COLD),
        (cases.q3ap, "asymmetric", "ga-bb", COLD | {"couples": 2}),
        (cases.shop, "plain", "bb-clm", {"patience": 0}),
        (cases.knapsack, "correlated", "bb", COLD),
        (cases.knapsack, "plain", "ma-beam", {"complete": True, "k": 1, "stable": 50}),
        (cases.strings, "wide", "bb", COLD),
    ],
)
def test_proofs_equal_brute_force(make, kind, method, params):
    problem = make(kind, 1)
    result = on_ray(problem, method, params=params)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cases.optimum(problem)))


def test_a_dry_island_gets_nodes_from_another():
    problem = cases.shop("wide", 3, 8)
    result = on_ray(problem, "bb-clm", workers=3, params={"patience": 0})
    assert (result.status, result.objective) == ("optimal", hr.solve(problem, workers=1).objective)
    assert result.stats["nodes_shared"] > 0


def test_teams_count_their_iterations_and_adoptions():
    result = on_ray("tai30a", "pareots", iterations=300_000, params={"update": 2000})
    assert (result.stopped_by, result.iterations) == ("iterations", 600_000)
    assert result.stats["adoptions"] > 0


@pytest.mark.parametrize(
    "problem",
    ["tai30a", "ta051", cases.knapsack("correlated", 0, 300), hr.random_strings(8)],
    ids=str,
)
def test_auto_compiles_nothing_in_its_actors(problem):
    assert on_ray(problem, "auto", iterations=30_000).iterations > 0


def test_more_workers_than_cpus_start_with_those_there_are():
    result = on_ray("tai20a", "rots", workers=5, iterations=200_000)
    assert result.stopped_by == "iterations"
    assert result.iterations in (200_000, 400_000, 600_000)


def run_until(done, problem, method, **options):
    """A run that is interrupted once `done`, which runs beside it, returns."""

    def watch():
        try:
            done()
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    watcher = threading.Thread(target=watch)
    watcher.start()
    result = hr.solve(problem, method, 200, workers=2, seed=0, **options)
    watcher.join()
    return result


def title(ray, name):
    try:
        return psutil.Process(actors(ray)[name]["Pid"]).cmdline()[0]
    except (KeyError, IndexError, psutil.Error):
        return ""


def test_auto_moves_to_ray_and_lost_actors_are_replaced(joined_ray):
    seen = []

    def kill_each():
        for name in "explorer-1", "head-node-0", "coordinator":
            wait_until(lambda name=name: "best" in title(joined_ray, name))
            seen.append(title(joined_ray, name))
            pid = actors(joined_ray)[name]["Pid"]
            os.kill(pid, signal.SIGKILL)
            wait_until(
                lambda n=name, old=pid: actors(joined_ray).get(n, {"Pid": old})["Pid"] != old
            )
        wait_until(lambda: "best" in title(joined_ray, "explorer-0"))

    result = run_until(kill_each, "tai60a", "pareots")
    assert (result.engine, result.stopped_by) == ("ray", "interrupt")
    assert result.stats["coordinators_replaced"] == 1
    assert result.trace.objective.is_monotonic_decreasing
    assert seen[0].startswith("ray::explorer-1 | eo in head-node-0 | best ")


@pytest.mark.parametrize(
    ("make", "arrives_as"),
    [
        (lambda: ZeroDivisionError("in the user's code"), ZeroDivisionError),
        (lambda: SystemExit("in the user's code"), SystemExit),
        (lambda: UnicodeError("in the user's code", threading.Lock()), RuntimeError),
    ],
)
def test_an_exception_in_an_actor_reaches_the_user_with_the_best_saved(tmp_path, make, arrives_as):
    driver, calls = os.getpid(), itertools.count()

    def cost(order):
        if os.getpid() != driver and next(calls) > 500:
            raise make()
        return int(order[0])

    with pytest.raises(arrives_as, match="in the user's code"):
        on_ray(hr.PermutationProblem(5, cost), "rots", out=tmp_path)
    assert hr.load_results(tmp_path).stopped_by.tolist() == ["error"]
    assert (tmp_path / "checkpoint.json").exists()


def test_a_worker_with_another_tree_takes_no_part(monkeypatch):
    def foreign(*arguments):
        return identify_tree(*arguments)._replace(fingerprint="0" * 16)

    monkeypatch.setattr("hybridray.engines.driver.identify_tree", foreign)
    with pytest.raises(hr.InputError, match="builds another search tree"):
        on_ray("tai12a", "bb")


def stored_objects(ray):
    """How many objects the object store holds, by the node's own count."""
    summary = memory_summary(ray.get_runtime_context().gcs_address, stats_only=True)
    return int(re.search(r"Plasma memory usage \S+ MiB, (\d+) objects", summary)[1])


def test_nodes_and_populations_go_through_the_object_store_and_none_stays(
    joined_ray, monkeypatch, tmp_path
):
    class Spy(Follower):
        def read(self, reply):
            if (work := reply.get(ToExpand)) and work.chunk.reference:
                self.context.count("read_in_place", not work.chunk.value.nodes.flags.owndata)
            super().read(reply)

    def fetched(engine, pools, fetch=RayEngine._fetched):
        stored_pools.extend(pool.reference is not None for pool in pools.values())
        return fetch(engine, pools)

    stored_pools = []
    monkeypatch.setattr("hybridray.methods.ma_beam.Follower", Spy)
    monkeypatch.setattr(RayEngine, "_fetched", fetched)
    params = {"k": 50_000, "stable": 500, "l": 10}
    result = on_ray("ta051", "ma-beam", params=params, time_limit=200, out=tmp_path)
    assert result.stats["read_in_place"] > 0
    assert stored_pools
    assert all(stored_pools)
    pools = json.loads((tmp_path / "checkpoint.json").read_text())["state"]["pools"]
    assert len(pools["island-1"]) == 100
    wait_until(lambda: gc.collect() + 1 and not stored_objects(joined_ray))


def test_a_silent_slaves_lease_expires(joined_ray, monkeypatch):
    monkeypatch.setattr("hybridray.engines.driver.LEASE_SECONDS", 2)
    stopped = []

    def stop_one():
        wait_until(lambda: "holds" in title(joined_ray, "slave-0"))
        stopped.append(psutil.Process(actors(joined_ray)["slave-0"]["Pid"]))
        stopped[0].suspend()

    threading.Thread(target=stop_one).start()
    result = on_ray("ta022", "bb", time_limit=200)
    assert (result.status, result.objective, len(stopped)) == ("optimal", 2099, 1)
    with suppress(psutil.NoSuchProcess):
        stopped[0].kill()
