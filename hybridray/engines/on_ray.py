"""The Ray engine: actors that are taken in as the cluster has room, and replaced when lost."""

import pickle
import time
import uuid
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from typing import Any

import ray

from hybridray.actors.actor import RunSettings
from hybridray.actors.hosting.failure import ActorFailure
from hybridray.actors.hosting.ray_actor import RayActor
from hybridray.actors.hosting.ray_internals import preferably_on
from hybridray.actors.hosting.shipping import ShippedModel
from hybridray.actors.hosting.transport import unpack
from hybridray.actors.messages.message import Bulk
from hybridray.actors.messages.shared_state import Pool
from hybridray.actors.role import COORDINATOR, ActorSpec, Role
from hybridray.actors.roles.coordinator import Snapshot, Status, build_coordinator
from hybridray.checker.container import Part
from hybridray.checker.open_nodes import OpenNodes
from hybridray.engines.engine import RayLost
from hybridray.engines.placement import plan_nodes
from hybridray.engines.refusals import require_installed
from hybridray.runs.cpus import task_cpus

POLL = 0.05  # seconds
AWAITED = 60  # seconds for which a lost worker's replacement keeps a run from being finished
LAG = 3  # seconds for which the first worker that is ready waits for the others
SHORT_LIFE, MOST_SHORT_LIVES = 10, 6  # an actor that keeps dying this young ends the run


@dataclass
class _Remote:
    spec: ActorSpec
    sender: str
    handle: Any
    call: Any  # `prepare`, then `run`; None between the two
    short_lives: int  # of its predecessors, in a row
    born: float
    node: str | None = None  # known once it is prepared
    running: bool = False
    parts: Any = None  # a call of `collect` that is under way


class RayEngine:
    """Launches its actors at once. They search after `start`."""

    def __init__(
        self,
        specs: list[ActorSpec],
        settings: RunSettings,
        model: ShippedModel,
        saved: Snapshot,
        label: str,
    ) -> None:
        self._specs = [ActorSpec(COORDINATOR, Role, parent="", worker=False), *specs]
        self._settings, self._label = settings, label
        self._model = ray.put(model)
        # Within a task, some workers use the task's own CPUs. Tasks may be holding all the others.
        self._on_own_cpus = [spec.name for spec in specs if spec.worker][: task_cpus()]
        self._actors: dict[str, _Remote] = {}
        self._launches = 0
        self._ran_at: dict[str, float] = {}  # when each worker was last seen running
        self._started = False
        self._first_ready: float | None = None
        self._status: Status
        self._saved: Snapshot
        self._kept_at: float
        self._stored: Any = None  # the snapshot in the object store, once an actor has needed it
        self._keep(saved)
        self._launch_all()

    def ready(self) -> bool:
        """Whether the workers that have room are prepared, or some have waited long enough."""
        self._tend(POLL)
        prepared = sum(each.spec.worker and bool(each.node) for each in self._actors.values())
        if not prepared or not self._actors[COORDINATOR].node:
            return False
        self._first_ready = self._first_ready or time.monotonic()
        expected = (self._actors.get(name) for name in self._nodes)
        return all(a and a.node for a in expected) or time.monotonic() > self._first_ready + LAG

    def start(self, saved: Snapshot) -> None:
        self._keep(saved)
        self._started = True
        self._tend(0)

    def poll(self, within: float) -> tuple[Status, bool]:
        self._tend(0 if self._actors[COORDINATOR].running else POLL)
        self._status = self._ask("status", within) or self._status
        if time.monotonic() > self._kept_at + 1:
            self.snapshot()
        for actor in list(self._actors.values()):
            if actor.sender in self._status.silent and actor.spec.name in self._actors:
                self._replace(actor, "it fell silent")
        now = time.monotonic()
        running = (name for name, each in self._actors.items() if each.spec.worker and each.running)
        self._ran_at |= dict.fromkeys(running, now)
        working = {name for name, then in self._ran_at.items() if now < then + AWAITED}
        return self._status, bool(working) and working <= self._status.finished

    def snapshot(self) -> Snapshot:
        if packet := self._ask("snapshot"):
            (self._status, saved), _ = unpack(packet)
            saved.state.pools = self._saved.state.pools | self._fetched(saved.state.pools)
            saved.state.open_nodes = self._saved.state.open_nodes
            self._saved, self._stored = saved, None
        self._kept_at = time.monotonic()
        self._saved.state.incumbent = self._status.incumbent
        return self._saved

    def collect(self) -> list[Part]:
        """The coordinator hands each over once, so a slow answer is awaited in the next call.

        A new coordinator begins from the nodes that the collected parts have left open.
        """
        coordinator, state = self._actors[COORDINATOR], self._saved.state
        if not coordinator.running or state.open_nodes is None:
            return []
        coordinator.parts = coordinator.parts or coordinator.handle.collect.remote()
        try:
            parts, _ = unpack(ray.get(coordinator.parts, timeout=0.5))
        except ray.exceptions.GetTimeoutError:
            return []
        except ray.exceptions.RayError as error:
            self._replace(coordinator, str(error))
            return []
        coordinator.parts, open_nodes = None, OpenNodes(state.open_nodes)
        for part in parts:
            open_nodes.replace(part)
        state.open_nodes, self._stored = open_nodes.rows(), None
        return list(parts)

    def show_forecast(self, seconds_left: float) -> None:
        self._ask("show_forecast", seconds_left)

    def stop(self) -> tuple[Status, Snapshot]:
        depths = {COORDINATOR: 0}
        for spec in self._specs[1:]:
            depths[spec.name] = depths[spec.parent] + 1
        deadline = time.monotonic() + 0.4
        for depth in range(max(depths.values()), 0, -1):
            tier = [a for name, a in self._actors.items() if a.running and depths[name] == depth]
            calls = [actor.handle.halt.remote() for actor in tier]
            left = max(0, deadline - time.monotonic())
            for call in ray.wait(calls, num_returns=len(calls), timeout=left)[0] if calls else ():
                with suppress(ray.exceptions.RayActorError):
                    _outcome(call)
        saved = self.snapshot()
        return self._status, saved

    def close(self) -> None:
        for actor in self._actors.values():
            ray.kill(actor.handle)
        self._actors.clear()
        self._model = self._stored = None

    def _keep(self, saved: Snapshot) -> None:
        """Remembers the state that new actors begin from, a new coordinator among them."""
        self._saved, self._stored, self._kept_at = saved, None, time.monotonic()
        self._status = build_coordinator(self._settings, saved)[1].status()

    def _fetched(self, pools: dict[str, Bulk[Pool]]) -> dict[str, Bulk[Pool]]:
        """Copies of the pools, which outlive their actors. Those that are lost are left out."""
        stored = [pool.reference for pool in pools.values() if pool.reference]
        near = set(ray.wait(stored, num_returns=len(stored), timeout=0.2)[0] if stored else ())
        for pool in pools.values():
            with suppress(ray.exceptions.RayError):
                if pool.reference in near:
                    pool.value = deepcopy(ray.get(pool.reference, timeout=0.2))
        return {name: Bulk(pool.value) for name, pool in pools.items() if pool.value}

    def _ask(self, question: str, *arguments: Any) -> Any:
        """The coordinator's answer, or None if it gives none in time."""
        coordinator = self._actors[COORDINATOR]
        try:
            if coordinator.running:
                return ray.get(
                    getattr(coordinator.handle, question).remote(*arguments), timeout=0.5
                )
        except (ray.exceptions.GetTimeoutError, ray.exceptions.RayActorError):
            pass
        return None

    def _launch_all(self, short_lives: int = 0) -> None:
        self._namespace = f"hybridray-{self._label}-{uuid.uuid4().hex[:6]}"
        self._nodes = plan_nodes(self._specs)
        self._nodes |= dict.fromkeys(self._on_own_cpus, self._nodes[COORDINATOR])
        self._vacant = {spec.name: 0 for spec in self._specs} | {COORDINATOR: short_lives}
        self._fill_vacancies()

    def _fill_vacancies(self) -> None:
        """A worker goes to its parent's node. An unplanned parent follows its first child."""
        for spec in [spec for spec in self._specs if spec.name in self._vacant]:
            if spec.worker:
                kin = [self._actors.get(spec.parent)] if spec.parent != COORDINATOR else []
            else:
                kin = [each for each in self._actors.values() if each.spec.parent == spec.name]
            node = self._nodes.get(spec.name) or next((k.node for k in kin if k and k.node), None)
            if node or spec.worker:
                with suppress(ValueError):  # the lost actor's name may not be free yet
                    self._launch(spec, node, self._vacant[spec.name])
                    del self._vacant[spec.name]

    def _launch(self, spec: ActorSpec, node: str | None, short_lives: int) -> None:
        self._launches += 1
        sender = f"{spec.name}/{self._launches}"
        cpus = int(spec.worker and spec.name not in self._on_own_cpus)
        handle = (
            actor_class(spec.name.rstrip("-0123456789"))
            .options(
                name=spec.name,
                namespace=self._namespace,
                num_cpus=cpus,
                scheduling_strategy=preferably_on(node, cpus) if node else "DEFAULT",
            )
            .remote(spec, sender, self._namespace, self._settings, [self._model])
        )
        call = handle.prepare.remote(self._stored_snapshot())
        self._actors[spec.name] = _Remote(spec, sender, handle, call, short_lives, time.monotonic())

    def _stored_snapshot(self) -> Any:
        self._stored = self._stored or ray.put(pickle.dumps(self._saved, protocol=4))
        return self._stored

    def _tend(self, timeout: float) -> None:
        """Notes the actors that are prepared or lost, and sets the prepared ones running."""
        calls = {actor.call: actor for actor in self._actors.values() if actor.call}
        if not calls:
            time.sleep(timeout)
        elif ray.wait(list(calls), timeout=timeout)[0]:
            for call in ray.wait(list(calls), num_returns=len(calls), timeout=0)[0]:
                if self._actors.get(calls[call].spec.name) is calls[call]:
                    self._hear(calls[call])
        self._fill_vacancies()
        for actor in self._actors.values():
            if self._started and actor.node and not actor.running:
                actor.call, actor.running = actor.handle.run.remote(self._stored_snapshot()), True

    def _hear(self, actor: _Remote) -> None:
        try:
            actor.node, actor.call = _outcome(actor.call), None
        except ray.exceptions.RayError as error:
            require_installed(error)
            self._replace(actor, str(error))

    def _replace(self, actor: _Remote, why: str) -> None:
        young = time.monotonic() < actor.born + SHORT_LIFE
        short_lives = actor.short_lives + 1 if young else 0
        if short_lives >= MOST_SHORT_LIVES:
            raise RayLost(f"{actor.spec.name} was lost {short_lives} times in a row: {why}")
        if actor.spec.name == COORDINATOR:
            # Everyone starts again, so that no message can speak of what the snapshot lacks.
            model = self._model
            self._saved.state.incumbent = self._status.incumbent
            self._saved.state.counts["coordinators_replaced"] += 1
            self._keep(self._saved)
            self.close()
            self._model = model
            self._launch_all(short_lives)
            return
        ray.kill(actor.handle)
        del self._actors[actor.spec.name]
        self._nodes.pop(actor.spec.name, None)
        self._vacant[actor.spec.name] = short_lives
        for name in {spec.parent for spec in self._specs} & self._actors.keys():
            if self._actors[name].running:
                self._actors[name].handle.forget.remote(actor.sender)


def _outcome(call: Any) -> Any:
    """A call's result. An error in a role or in the user's code is raised as an `ActorFailure`."""
    try:
        return ray.get(call)
    except ray.exceptions.RayTaskError as error:
        if isinstance(error.cause, ActorFailure):
            raise error.cause from None
        raise RuntimeError(str(error)) from None


@cache
def actor_class(role: str) -> Any:
    """`RayActor` under the role's name, which is what the dashboard lists as an actor's class."""
    name = role.title().replace("-", "").replace("Ga", "GA").replace("Bb", "BB")
    return ray.remote(enable_task_events=False, max_concurrency=5000)(type(name, (RayActor,), {}))
