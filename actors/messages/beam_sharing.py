"""The coordinator's part in a beam over states: it orders the passes, and carries their parcels.

A pass belongs to the workers that were there when it began. If one of them is lost, or a parcel is,
the pass begins again under a new number. Nothing that it had not finished counts for the proof.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.problems.states.layout import Part
from hybridray.search.widening import Outcome, Strategy, Widening

MOST_SHARING = 2**12  # workers of one pass
LEAST_DUE = 10**6  # work for improving paths, below which the next pass does not wait for it
WIDTH, LEVEL_WORK = "width over states", "work in a level of states"  # notes, for a resume


class Assignment(NamedTuple):
    """A worker's share in a pass."""

    number: int
    width: int  # of its share
    part: Part
    place: int
    workers: int


class PassReport(NamedTuple):
    strategy: Strategy
    number: int | None  # of the pass that the worker is in
    parcels: list[tuple[int, Any]]  # each with the place of the worker that is to have it
    outcome: Outcome | None
    improving: int  # work, since its last report
    waits: bool  # for a parcel
    gives_up: bool  # the pass
    leaves: bool  # as it has made all the iterations that it may


class PassReply(NamedTuple):
    assignment: Assignment | None
    parcels: list[Any]
    is_over: bool


class BeamSharing:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._widening: Widening | None = None
        self._present: dict[str, None] = {}
        self._assignments: dict[str, Assignment] = {}
        self._parcels: dict[int, list[Any]] = defaultdict(list)
        self._number, self._improving_due = 0, 0.0

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if not (told := report.get(PassReport)):
            return
        notes = self._context.saved.notes
        resumed = int(notes.get(WIDTH, 0)) * (told.strategy.growth > 1), notes.get(LEVEL_WORK, 0)
        widening = self._widening = self._widening or Widening(told.strategy, *resumed)
        self._present[sender] = None
        self._improving_due -= told.improving
        if told.number == self._number and sender in self._assignments:
            self._hear(told, widening)
        if told.leaves:
            self.forget(sender)
        elif not (self._assignments or widening.is_over) and self._improving_due < LEAST_DUE:
            self._assign(sender, widening, told.strategy)
        self._reply(sender, reply)

    def defers(self, sender: str, report: Message, reply: Message) -> bool:
        """A worker that waits for a parcel has its reply when one has come, or its pass is over."""
        if not ((told := report.get(PassReport)) and told.waits):
            return False
        own, parcels, _ = self._reply(sender, reply)
        return own is not None and own.number == told.number and not parcels

    def forget(self, sender: str) -> None:
        self._present.pop(sender, None)
        if sender in self._assignments:
            self._assignments = {}

    def _reply(self, sender: str, reply: Message) -> PassReply:
        earlier, own = reply.get(PassReply), self._assignments.get(sender)
        parcels = earlier.parcels if earlier and earlier.assignment == own else []
        parcels = parcels + (self._parcels.pop(own.place, []) if own else [])
        reply.put(given := PassReply(own, parcels, bool(self._widening and self._widening.is_over)))
        return given

    def _hear(self, told: PassReport, widening: Widening) -> None:
        for place, parcel in told.parcels:
            self._parcels[place].append(parcel)
        if told.outcome:
            context = self._context
            self._improving_due = max(self._improving_due, 0)
            self._improving_due += widening.advance(told.outcome, context.limit)
            context.prove(widening.bound)
            context.save_note(WIDTH, widening.width)
            context.save_note(LEVEL_WORK, widening.level_work)
        if told.outcome or told.gives_up:
            self._assignments = {}

    def _assign(self, sender: str, widening: Widening, strategy: Strategy) -> None:
        """As many workers as a level has work for, beginning with the one that is asking."""
        wanted = (
            int(widening.level_work // max(1, strategy.shared_from))
            if strategy.shared_from
            else MOST_SHARING
        )
        workers = list({sender: None} | self._present)[: min(max(1, wanted), MOST_SHARING)]
        self._number += 1
        self._parcels.clear()
        width = -(-widening.width // len(workers))
        for place, name in enumerate(workers):
            self._assignments[name] = Assignment(
                self._number, width, widening.part, place, len(workers)
            )
