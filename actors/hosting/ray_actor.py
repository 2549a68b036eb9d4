"""The Ray actor. It runs any one role: slices of work, and messages between them."""

import asyncio
import pickle
import socket
import time
from collections import Counter
from contextlib import suppress
from typing import Any

import ray

from hybridray.actors.actor import Actor, RunSettings
from hybridray.actors.hosting.dashboard import Display
from hybridray.actors.hosting.failure import ActorFailure
from hybridray.actors.hosting.transport import Packet, fetch, pack, portable_errors, unpack
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.pacing import CALM, HURRIED, Pacer, next_report
from hybridray.actors.role import COORDINATOR, ActorSpec
from hybridray.actors.roles.coordinator import Snapshot, Status, build_coordinator
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.prover import SearchSpace


class RayActor:
    """One event loop does everything, so a role is never entered twice at a time."""

    def __init__(
        self, spec: ActorSpec, sender: str, run: str, settings: RunSettings, model: list[Any]
    ) -> None:
        """`model` holds a reference. Within a list, Ray leaves it to the actor to fetch."""
        self._spec, self._sender, self._run, self._settings = spec, sender, run, settings
        (self._model_reference,) = model
        self._shared: SearchSpace | None = None
        self._started, self._wake, self._ended = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self._news, self._heard = asyncio.Event(), asyncio.Event()  # of an urgent report; of any
        self._halting = False
        self._failure: ActorFailure | None = None
        self._parents: dict[str, Any] = {}
        self._pause = HURRIED  # between this role's reports, as its parent asks
        self._pacer = Pacer()  # and between its children's
        self._silence: Counter[str] = Counter()  # seconds, by child

    def __repr__(self) -> str:
        return self._spec.name

    async def prepare(self, snapshot: bytes) -> str:
        """Loads the role's kernels, checks its tree, and returns this actor's node."""
        if self._spec.worker:
            from hybridray.problems.kernels.compiling import CompileWatch  # the others skip numba

            shipped = await self._model_reference
            state, proof = pickle.loads(snapshot)
            with portable_errors(self._spec.name):
                self._compiling = CompileWatch()
                self._compiling.start()
                self._shared = shipped.unpack()
                prover = self._shared.prover
                if proof and proof.tree and not (prover and proof.tree.fits(prover)):
                    raise InputError(
                        f"{socket.gethostname()} builds another search tree than the driver, so "
                        "it cannot share the proof. Install the same hybridray on every node"
                    )
                Actor(self._spec, self._settings, self._space, state)
        return ray.get_runtime_context().get_node_id()

    async def run(self, snapshot: bytes) -> None:
        saved: Snapshot = pickle.loads(snapshot)
        with portable_errors(self._spec.name):
            if self._spec.name == COORDINATOR:
                self._actor, self._coordinator = build_coordinator(self._settings, saved)
            else:
                self._actor = Actor(self._spec, self._settings, self._space, saved.state)
        self._actor.context.is_remote = True
        self._display = Display(self._run, self._actor, self._settings)
        self._started.set()
        await asyncio.gather(self._work_to_the_end(), self._keep_watch())

    async def exchange(self, sender: str, report: Packet, urgent: bool) -> Packet:
        await self._begin_call()
        self._silence[sender] = 0
        self._pacer.count_message(urgent, len(self._silence))
        opened = await self._open(report)
        reply, until = self._actor.answer(sender, opened), time.monotonic() + CALM / 2
        self._wake.set()
        self._heard.set()
        self._heard = asyncio.Event()
        if urgent:
            self._news.set()
        while self._actor.role.defers(sender, opened, reply) and time.monotonic() < until:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._heard.wait(), until - time.monotonic())
        return pack((reply, self._pacer.pause))

    async def forget(self, sender: str) -> bool:
        await self._begin_call()
        del self._silence[sender]
        return self._actor.role.forget(sender)

    async def status(self, within: float) -> Status:
        """Waits a moment for something to happen, so that the driver need not ask often."""
        await self._begin_call()
        await asyncio.sleep(HURRIED)
        await _wait(self._news, min(CALM, within) - HURRIED)
        self._news.clear()
        return self._coordinator.status()

    async def show_forecast(self, seconds_left: float) -> None:
        await self._begin_call()
        self._coordinator.seconds_left = seconds_left

    async def snapshot(self) -> Packet:
        await self._begin_call()
        return pack((self._coordinator.status(), self._coordinator.snapshot()))

    async def collect(self) -> Packet:
        await self._begin_call()
        return pack(self._coordinator.parts.collect())

    async def halt(self) -> None:
        """Returns when the parent has had the last report."""
        self._halting = True
        self._wake.set()
        await self._ended.wait()
        if self._failure:
            raise self._failure

    async def _begin_call(self) -> None:
        """Ray sets the process's title as each call begins and ends, so ours is put back."""
        await self._started.wait()
        asyncio.get_running_loop().call_later(0.01, self._display.show)

    def _space(self) -> SearchSpace:
        assert self._shared is not None, "only workers are given the model"
        return self._shared

    async def _open(self, packet: Packet) -> Any:
        """Workers read what is in the object store. The others only pass the references on."""
        message, stored = unpack(packet)
        if self._spec.worker:
            await fetch(stored)
        return message

    async def _work_to_the_end(self) -> None:
        try:
            with portable_errors(self._spec.name):
                await self._work()
        except ActorFailure as failure:
            self._failure = failure
            raise
        finally:
            self._ended.set()

    async def _work(self) -> None:
        actor, sent_at = self._actor, 0.0
        reply: asyncio.Future[Any] | None = None
        while actor.context.parent and not self._halting:
            busy = actor.step()
            if reply and reply.done():
                self._read(reply.result())
                reply, busy = None, True
            wait, urgent = next_report(actor, self._pause)
            wait -= time.monotonic() - sent_at
            if reply is None and wait <= 0:
                reply, sent_at = self._send(urgent), time.monotonic()
            if busy:
                for _ in range(4):  # a message takes a few turns of the loop to come through
                    await asyncio.sleep(0)
            else:
                self._wake.clear()
                await _wait(self._wake, 1 if reply else wait)
        if actor.context.parent:
            if reply:
                self._read(await reply)
            await self._send(urgent=True)

    def _send(self, urgent: bool) -> asyncio.Future[Any]:
        """Sends a report. The answer is None if the parent is lost, or not yet there."""
        actor, name, call = self._actor, self._actor.context.parent, None
        if self._spec.worker and (compiled := self._compiling.take_count()):
            actor.context.count("actor_compilations", compiled)
        if name not in self._parents:
            with suppress(ValueError):
                self._parents[name] = ray.get_actor(name, namespace=self._run)
        if name in self._parents:
            call = self._parents[name].exchange.remote(self._sender, pack(actor.write()), urgent)
        answer = asyncio.ensure_future(self._answer(name, call))
        answer.add_done_callback(lambda _: self._wake.set())
        return answer

    async def _answer(self, parent: str, call: Any) -> tuple[Message, float] | None:
        try:
            if call:
                return await self._open(await call)
        except ray.exceptions.RayTaskError:
            raise
        except ray.exceptions.RayError:
            self._parents.pop(parent, None)
        await asyncio.sleep(0.2)
        return None

    def _read(self, answer: tuple[Message, float] | None) -> None:
        if answer is not None:
            reply, self._pause = answer
            self._actor.read(reply)

    async def _keep_watch(self) -> None:
        """Once a second. Silence is counted in rounds, so a suspended actor blames nobody."""
        while True:
            if not self._spec.worker:
                self._pacer.measure()
            self._silence.update(list(self._silence))
            patience = self._settings.lease_seconds + 5 * self._pacer.pause
            for sender, seconds in list(self._silence.items()):
                if seconds > patience and await self.forget(sender):
                    self._actor.context.outbox.silent.add(sender)
            self._display.refresh(
                self._coordinator.status() if self._spec.name == COORDINATOR else None
            )
            await asyncio.sleep(1)


async def _wait(event: asyncio.Event, seconds: float) -> None:
    alarm = asyncio.get_running_loop().call_later(seconds, event.set)
    await event.wait()
    alarm.cancel()
