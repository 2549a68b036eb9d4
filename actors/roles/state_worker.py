"""A worker of a search over states: it takes part in passes, and improves paths between them."""

import sys
import time
from typing import cast

from hybridray.actors.context import Context
from hybridray.actors.messages.beam_sharing import PassReply, PassReport
from hybridray.actors.messages.message import Message
from hybridray.actors.role import Role
from hybridray.actors.roles.shared_pass import SharedPass
from hybridray.problems.states.model import StateModel
from hybridray.problems.states.search.improving import Improver
from hybridray.search.widening import Outcome, Strategy

REMOTE = 40  # a round between Ray's actors takes about so many times as long as between threads
IMPROVING_MEMORY = 0.1  # its share


class StateWorker(Role):
    def __init__(self, context: Context, strategy: Strategy) -> None:
        super().__init__(context)
        self._model = model = cast(StateModel, context.model)
        self._strategy, self._pace = strategy, model.pace()
        self._beam = model.state_beam(strategy.megabytes)
        self._improver: Improver | None = None
        if any(strategy.improving):
            beam = model.state_beam(IMPROVING_MEMORY * strategy.megabytes)
            elite = context.saved.pool(context.name)
            self._improver = Improver(beam, model.size, context.rng, elite)
        self._pass: SharedPass | None = None
        self._outcome: Outcome | None = None
        self._improving, self._limit_before = 0, context.limit
        self._is_new = True

    def step(self) -> bool:
        """Iterations are states that it expands, and each takes several units of work."""
        work, began = self.context.allow(self._pace.work // 4 + 1) * 4, time.perf_counter()
        if self._pass:
            done, nodes = self._take_part(self._pass, work)
        elif self._improver and self.context.best.cost < self._model.ceiling:
            done, nodes = self._improve(self._improver, work)
        else:
            self._improving = sys.maxsize  # there is no path yet, so the next pass need not wait
            return False
        self._pace.note(done, began)
        self.context.count("nodes", nodes)
        self.context.spend(nodes)
        return done > 0

    def write(self, report: Message) -> None:
        shared, strategy = self._pass, self._strategy
        if self.context.is_remote:
            strategy = strategy._replace(shared_from=REMOTE * strategy.shared_from)
        number, parcels = (shared.assignment.number, shared.outbox) if shared else (None, [])
        report.put(
            PassReport(
                strategy,
                number,
                parcels,
                self._outcome,
                self._improving,
                waits=bool(shared and shared.is_waiting),
                gives_up=bool(shared and shared.is_broken),
                leaves=self.context.finished,
            )
        )
        if shared:
            shared.outbox = []
        self._outcome, self._improving, self._is_new = None, 0, False

    def read(self, reply: Message) -> None:
        if not (told := reply.get(PassReply)):
            return
        if told.assignment != (self._pass and self._pass.assignment):
            self._pass = told.assignment and SharedPass(self._beam, told.assignment)
            self._outcome, self._limit_before = None, self.context.limit
        for parcel in told.parcels if self._pass else ():
            cast(SharedPass, self._pass).take(parcel)
        if told.is_over:
            self.context.finish()

    def urgent(self) -> bool:
        return self._is_new or bool(self._pass and (self._pass.is_waiting or self._pass.outbox))

    def in_lockstep(self) -> bool:
        return bool(self._pass and not self._pass.is_over)

    def describe(self) -> str:
        if not self._pass:
            return "improving paths" * bool(self._improver)
        width = self._beam.tally["width"] * self._pass.assignment.workers
        return f"beam of {width:,} at level {self._beam.tally['depth']}"

    def _take_part(self, shared: SharedPass, work: int) -> tuple[int, int]:
        tally, steps = self._beam.tally, 0
        before = int(tally["work"]), int(tally["nodes"])
        self._beam.beat(self.context.limit)
        while tally["work"] - before[0] < work and not (steps and shared.outbox):
            if shared.is_waiting:
                break
            shared.step(work)
            steps += 1
            if shared.path:
                self.context.offer(self._model.replayed(*shared.path), "beam")
            if shared.is_over:
                self._outcome = self._outcome_of(shared)
        return max(steps, int(tally["work"]) - before[0]), int(tally["nodes"]) - before[1]

    def _outcome_of(self, shared: SharedPass) -> Outcome:
        standings, beam = shared.standings.values(), self._beam
        self.context.count("shared_passes" if len(standings) > 1 else "passes")
        return Outcome(
            self._model.rounded(min(each.cut for each in standings)),
            min(each.first_cut for each in standings),
            sum(each.work for each in standings),
            sum(each.nodes for each in standings),
            int(beam.tally["depth"]) + 1,
            shared.assignment.width >= beam.widest or any(each.ran_short for each in standings),
            min(standings).found < self._limit_before,
        )

    def _improve(self, improver: Improver, work: int) -> tuple[int, int]:
        context, elite = self.context, improver.elite
        improver.hear(context.best)
        done, nodes = improver.advance(work)
        if improver.best.cost < context.best.cost:
            context.offer(self._model.replayed(*improver.best), "ma")
        if improver.elite is not elite:
            context.save_pool(context.name, improver.elite)
        self._improving += done
        return done, nodes
