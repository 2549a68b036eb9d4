"""The local engine: every role in this process, by turns. It reads no clock, so runs repeat."""

from itertools import cycle

from hybridray.actors.coordinator import Snapshot, Status, seat_coordinator
from hybridray.actors.member import Member
from hybridray.actors.role import COORDINATOR
from hybridray.engines.engine import Crew


class LocalEngine:
    def __init__(self, crew: Crew, saved: Snapshot) -> None:
        model, mission, seats = crew
        root, self._coordinator = seat_coordinator(mission, lambda: model, saved)
        self.members = {COORDINATOR: root}
        for seat in seats:
            self.members[seat.name] = Member(seat, mission, lambda: model, saved.findings)
        self._workers = [member for member in self.members.values() if member.seat.worker]
        self._turns = cycle(self._workers)

    def poll(self, within: float = 0) -> tuple[Status, bool]:
        worker = next(self._turns)
        worker.step()
        self._report_upwards(worker)
        return self._coordinator.status(), all(each.post.finished for each in self._workers)

    def snapshot(self) -> Snapshot:
        return self._coordinator.snapshot()

    def stop(self) -> tuple[Status, Snapshot]:
        return self._coordinator.status(), self.snapshot()

    def _report_upwards(self, member: Member) -> None:
        while member.post.parent:
            report = member.write()
            parent = self.members[member.post.parent]
            member.read(parent.answer(member.seat.name, report))
            member = parent
