"""The local engine: every role in this process, with the workers' slices on threads.

All messages are exchanged on the calling thread, between a worker's turns. Under an iteration limit
the turns are collected in the order in which they began. That fixes every exchange, so the run
repeats on any machine. Otherwise no worker waits for another.
"""

import math
import threading
from collections import Counter, defaultdict, deque

from hybridray.actors.actor import Actor
from hybridray.actors.messages.message import Message
from hybridray.actors.role import COORDINATOR
from hybridray.actors.roles.coordinator import Snapshot, Status, build_coordinator
from hybridray.checker.container import Part
from hybridray.engines.engine import Topology
from hybridray.engines.threads import Turn, TurnPool
from hybridray.runs.cpus import local_cpus

POLL, LAST_WAIT = 0.05, 0.5  # seconds
MOST_SLICES = 8  # in a turn


class LocalEngine:
    def __init__(self, topology: Topology, saved: Snapshot) -> None:
        self._topology, self._saved = topology, saved
        root, self._coordinator = build_coordinator(topology.settings, saved)
        self.actors = {COORDINATOR: root}
        self._unbuilt = deque(topology.specs)
        self._workers = {spec.name for spec in topology.specs if spec.worker}
        self._idle: list[Actor] = []
        self._parents = {spec.parent for spec in topology.specs}
        self._starved: set[str] = set()  # workers that had nothing to do in their last turn
        self._turns: Counter[str] = Counter()
        self._computing: set[str] = set()
        self._mailboxes: dict[str, list[tuple[str, Message]]] = defaultdict(list)  # by parent
        self._awaiting: set[str] = set()  # children whose report lies in a mailbox
        self._replies: dict[str, Message] = {}  # by child, until it is between turns
        self._stopped = stopped = threading.Event()
        self._stopping = lambda: stopped.is_set() or topology.space.model.time_is_up()
        self._repeatable = topology.settings.iterations < math.inf
        threads = 1 if topology.space.model.holds_gil else min(len(self._workers), local_cpus())
        self._pool = TurnPool(threads if threads > 1 else 0, self._repeatable)

    def ready(self) -> bool:
        """Builds one more actor, which may take a moment, and says whether all are there."""
        if self._unbuilt:
            space, settings, _ = self._topology
            spec = self._unbuilt.popleft()
            self.actors[spec.name] = Actor(spec, settings, space.for_worker, self._saved.state)
            self._idle += [self.actors[spec.name]] * spec.worker
        return not self._unbuilt

    def poll(self, within: float = POLL) -> tuple[Status, bool]:
        if self._pool.running:
            if turn := self._pool.collect(min(within, POLL)):
                self._end(turn)
                if turn.busy:
                    self._idle.insert(0, turn.worker)
                    self._start_turns()
                else:
                    self._idle.append(turn.worker)
        elif self.ready():
            self._start_turns()
        status = self._coordinator.status()
        return status, self._workers <= status.finished

    def snapshot(self) -> Snapshot:
        return self._coordinator.snapshot()

    def collect(self) -> list[Part]:
        return self._coordinator.parts.collect()

    def show_forecast(self, seconds_left: float) -> None:
        """There is no dashboard."""

    def stop(self) -> tuple[Status, Snapshot]:
        """A run that is to repeat drops the turns under way, as it is chance how far they got."""
        self._stopped.set()
        self._pool.close(LAST_WAIT)
        while self._pool.running and (turn := self._pool.collect(0)):
            self._end(turn)
            if not self._repeatable:
                self._exchange(turn.worker)
        return self._coordinator.status(), self.snapshot()

    def close(self) -> None:
        self._stopped.set()
        self._pool.close(0)

    def _start_turns(self) -> None:
        """Every worker that is between turns exchanges messages, and goes on unless it is done."""
        workers, self._idle = self._idle, []
        for worker in workers:
            self._exchange(worker)
            if worker.role.urgent():  # such as to hand in the interval that it was asked to share
                self._exchange(worker)
            name = worker.spec.name
            if worker.context.finished:
                self._starved.discard(name)
                self._idle.append(worker)
                continue
            self._turns[name] += 1
            self._computing.add(name)
            self._pool.start(Turn(worker, self._slices(name), self._stopping))

    def _slices(self, name: str) -> int:
        """A thread rests during its exchange, so turns are long unless somebody is waiting."""
        if self._starved or name in self._parents or len(self._workers) == 1:
            return 1
        return min(1 + self._turns[name] // 4, MOST_SLICES)

    def _end(self, turn: Turn) -> None:
        (self._starved.discard if turn.busy else self._starved.add)(turn.worker.spec.name)
        self._computing.remove(turn.worker.spec.name)
        if turn.error:  # its search may be left half changed, so only its best solution counts
            self.actors[COORDINATOR].context.hear(turn.worker.context.incumbent)
            raise turn.error

    def _exchange(self, actor: Actor) -> None:
        """Answers its children, and reports upwards as far as no parent is computing."""
        while actor.context.parent:
            name = actor.spec.name
            for child, report in self._mailboxes.pop(name, ()):
                self._replies[child] = actor.answer(child, report)
                self._awaiting.remove(child)
            if name in self._awaiting:
                return
            if reply := self._replies.pop(name, None):
                actor.read(reply)
            parent = self.actors[actor.context.parent]
            if parent.spec.name in self._computing:
                self._mailboxes[parent.spec.name].append((name, actor.write()))
                self._awaiting.add(name)
                return
            actor.read(parent.answer(name, actor.write()))
            actor = parent
