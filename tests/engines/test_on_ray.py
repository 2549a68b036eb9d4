"""On real Ray. Where a test asserts an event, a role is changed so that the event must happen."""

import gc
import itertools
import json
import os
import re
import signal
import threading
import time
import types
from contextlib import suppress

import cases
import psutil
import pytest
from programs import wait_until
from ray._private.internal_api import memory_summary

import hybridray as hr
from hybridray.actors.hosting import ray_internals
from hybridray.actors.hosting.dashboard import directions
from hybridray.actors.messages.node_sharing import OpenNodes
from hybridray.actors.roles.beam_worker import ToExpand
from hybridray.actors.roles.certifier import Certifier
from hybridray.actors.roles.clm_island import CLMIsland
from hybridray.actors.roles.explorer import Explorer
from hybridray.actors.roles.ma_beam import Follower, Leader
from hybridray.actors.roles.slave import Slave
from hybridray.checker import check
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
def leaves_nothing(joined_ray, monkeypatch):
    monkeypatch.setattr("hybridray.engines.on_ray.LAG", 300)  # so that every worker takes part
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


def test_a_dry_island_gets_nodes_from_another(monkeypatch, tmp_path):
    taken = tmp_path / "taken"

    class Island(CLMIsland):
        """The first is lent the whole tree, and rests until another has taken nodes of it."""

        def __init__(self, context, plan, thresholds, islands):
            super().__init__(context, plan, thresholds, islands=1)
            self._stride, self.has_given = 1, False

        def step(self):
            resting = self.has_given or (self._nodes and self._nodes.can_split)
            return (taken.exists() or not resting) and super().step()

        def read(self, reply):
            super().read(reply)
            self.has_given |= bool(self._given)
            if reply.get(OpenNodes) and not self.has_given:
                taken.touch()

    problem = cases.shop("wide", 3, 8)
    best = hr.solve(problem, workers=1).objective
    monkeypatch.setattr("hybridray.methods.bb_clm.CLMIsland", Island)
    result = on_ray(problem, "bb-clm", workers=3, params={"patience": 0})
    assert (result.status, result.objective) == ("optimal", best)
    assert taken.exists()
    assert result.stats["nodes_shared"] > 0


def test_teams_count_their_iterations_and_adoptions(monkeypatch):
    class Patient(Explorer):
        """Far from any good solution, it waits for its team's pool."""

        def step(self):
            if self._age and not self._elites.members:
                return False
            if self._update_due:
                self._walk.restart(self.context.model.random(self.context.rng))
            return super().step()

    monkeypatch.setattr("hybridray.methods.teams.Explorer", Patient)
    result = on_ray("tai30a", "pareots", iterations=300_000, params={"update": 2000, "adopt": 1})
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


def test_a_certificate_survives_lost_actors_and_a_resume(joined_ray, monkeypatch, tmp_path):
    class Slow(Certifier):
        def step(self):
            time.sleep(0.1)
            self._slices += 25
            return super().step()

    folder, proof = tmp_path / "run", tmp_path / "proof"
    draft = folder / "certificate.draft"

    def kill_each():
        for name in "certifier-0", "coordinator", "certifier-1", None:
            size = draft.stat().st_size if draft.exists() else 1000
            wait_until(lambda size=size: draft.exists() and draft.stat().st_size > size)
            if name:
                wait_until(lambda n=name: actors(joined_ray).get(n, {}).get("Pid"))
                os.kill(actors(joined_ray)[name]["Pid"], signal.SIGKILL)
                time.sleep(1)

    with monkeypatch.context() as patch:
        patch.setattr("hybridray.engines.certifying.Certifier", Slow)
        first = run_until(kill_each, "ta017", "auto", engine="ray", out=folder, certificate=proof)
    assert (first.status, first.uncertified) == ("optimal", "the run was interrupted")
    begun = draft.read_bytes()
    assert hr.resume(folder, 300, workers=2, engine="ray").certified
    assert proof.read_bytes().startswith(begun)
    assert check(hr.read("ta017"), proof).objective == "1484"


@pytest.mark.parametrize(
    "problem", [cases.qap("grid", 0, 10), cases.knapsack("plain", 0, 40)], ids=str
)
def test_actors_write_a_certificate(problem, tmp_path):
    assert hr.solve(problem, time_limit=300, engine="ray", certificate=tmp_path / "proof").certified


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
    read_in_place = tmp_path / "read in place"

    class Idle(Leader):
        """Once a level has chunks to lend, it leaves them to its follower."""

        def step(self):
            return not (self._seeds and self._search.depth >= 5) and super().step()

    class Spy(Follower):
        def read(self, reply):
            work = reply.get(ToExpand)
            if work and work.chunk.reference and not work.chunk.value.nodes.flags.owndata:
                read_in_place.touch()
            super().read(reply)

    def pools():
        path = tmp_path / "run" / "checkpoint.json"
        return json.loads(path.read_text())["state"]["pools"] if path.exists() else {}

    def fetched(engine, pools, fetch=RayEngine._fetched):
        stored_pools.extend(pool.reference is not None for pool in pools.values())
        return fetch(engine, pools)

    stored_pools = []
    monkeypatch.setattr("hybridray.methods.ma_beam.Follower", Spy)
    monkeypatch.setattr(RayEngine, "_fetched", fetched)
    monkeypatch.setattr("hybridray.methods.ma_beam.Leader", Idle)
    options = {"params": {"k": 50_000, "stable": 500, "l": 10}, "out": tmp_path / "run"}
    run_until(
        lambda: wait_until(lambda: read_in_place.exists() and "island-1" in pools()),
        "ta051",
        "ma-beam",
        engine="ray",
        **options,
    )
    assert read_in_place.exists()
    assert stored_pools
    assert all(stored_pools)
    assert len(pools()["island-1"]) == 100
    wait_until(lambda: gc.collect() + 1 and not stored_objects(joined_ray))


def test_a_silent_slaves_lease_expires(monkeypatch, tmp_path):
    frozen = tmp_path / "frozen"

    class Freezing(Slave):
        """The first to be lent an interval stops dead. That one is the whole tree."""

        def step(self):
            if self._search and not frozen.exists():
                frozen.write_text(str(os.getpid()))
                psutil.Process().suspend()
            return super().step()

    monkeypatch.setattr("hybridray.engines.driver.LEASE_SECONDS", 2)
    monkeypatch.setattr("hybridray.methods.bb.Slave", Freezing)
    monkeypatch.setattr("hybridray.methods.bb.Portfolio", lambda context, **_: Freezing(context))
    result = on_ray("ta011", "bb", params=COLD)
    assert (result.status, result.objective) == ("optimal", 1582)
    with suppress(psutil.NoSuchProcess):
        psutil.Process(int(frozen.read_text())).kill()


def test_a_ray_without_the_private_parts_still_places_and_shows_actors(joined_ray, monkeypatch):
    class Later(ray_internals.NodeAffinitySchedulingStrategy):
        def __init__(self, node_id, soft):
            super().__init__(node_id, soft)

    assert not isinstance(ray_internals.preferably_on(joined_ray.nodes()[0]["NodeID"], 1), str)
    monkeypatch.setattr(ray_internals, "NodeAffinitySchedulingStrategy", Later)
    monkeypatch.setattr(ray_internals, "ray", types.ModuleType("ray"))
    ray_internals.set_process_title("unchanged")
    assert "8265" in directions()
    assert on_ray("ta011", "bb", params=COLD).status == "optimal"
