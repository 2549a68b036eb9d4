"""The local engine: every role in this process, by turns. It reads no clock, so runs repeat."""

from itertools import cycle

from hybridray.actors.actor import Actor
from hybridray.actors.coordinator import Snapshot, Status, build_coordinator
from hybridray.actors.role import COORDINATOR
from hybridray.engines.engine import Topology


class LocalEngine:
    def __init__(self, topology: Topology, saved: Snapshot) -> None:
        model, settings, specs = topology
        root, self._coordinator = build_coordinator(settings, lambda: model, saved)
        self.actors = {COORDINATOR: root}
        for spec in specs:
            self.actors[spec.name] = Actor(spec, settings, lambda: model, saved.state)
        self._workers = [actor for actor in self.actors.values() if actor.spec.worker]
        self._turns = cycle(self._workers)

    def poll(self, within: float = 0) -> tuple[Status, bool]:
        worker = next(self._turns)
        worker.step()
        self._report_upwards(worker)
        return self._coordinator.status(), all(each.context.finished for each in self._workers)

    def snapshot(self) -> Snapshot:
        return self._coordinator.snapshot()

    def stop(self) -> tuple[Status, Snapshot]:
        return self._coordinator.status(), self.snapshot()

    def _report_upwards(self, actor: Actor) -> None:
        while actor.context.parent:
            report = actor.write()
            parent = self.actors[actor.context.parent]
            actor.read(parent.answer(actor.spec.name, report))
            actor = parent
