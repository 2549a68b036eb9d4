"""Checks a timetable by plain code: the definition that every kernel is held to."""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.calendar import in_numbers
from hybridray.problems.core.errors import InputError
from hybridray.problems.hybrid.arguments import ENTRY, placed, rows_of
from hybridray.problems.hybrid.open_time import NEVER
from hybridray.problems.hybrid.rules import Entry
from hybridray.problems.hybrid.ticks import Ticks
from hybridray.problems.hybrid.wording import Wording


class Operation(NamedTuple):
    """Its moments are in ticks."""

    job: int
    machine: int
    stage: int
    start: Any
    end: Any


class Timetable:
    """Some operations, with their ends. Its errors name the rule that they break."""

    def __init__(self, ticks: Ticks, say: Wording, entries: list[Entry]) -> None:
        self._ticks, self._rules, self._say = ticks, ticks.rules, say
        self.of_job: dict[int, dict[int, Operation]] = defaultdict(dict)  # by stage
        self.on_machine: dict[int, list[Operation]] = defaultdict(list)  # in their order
        self._listed = list(map(self._operation, entries))
        for operation in self._listed:
            if other := self.of_job[operation.job].get(operation.stage):
                raise InputError(
                    f"{say.job(other.job)} is twice at {say.stage(other.stage)}: on "
                    f"{say.machine(other.machine)} and on {say.machine(operation.machine)}"
                )
            self.of_job[operation.job][operation.stage] = operation
            self.on_machine[operation.machine].append(operation)
        for queue in self.on_machine.values():
            queue.sort(key=lambda each: each[3:])

    def check(self) -> None:
        """As a solution."""
        rules, say = self._rules, self._say
        for job, stage in np.argwhere(rules.visits()).tolist():
            if stage not in self.of_job[job]:
                raise InputError(f"{say.job(job)} has no operation at {say.stage(stage)}")
        frozen = {(job, rules.stages.item(k)): (k, start) for job, k, start in rules.frozen}
        for each in self._listed:
            if (place := frozen.get((each.job, each.stage))) is None:
                self._require(each, rules.now, "now, which is")
            elif each.machine != place[0] or abs(each.start - place[1]) > self._ticks.slack:
                raise InputError(
                    f"{say.job(each.job)} is frozen on {say.machine(place[0])} at "
                    f"{say.moment(place[1])}, but is on {say.machine(each.machine)} at "
                    f"{say.moment(each.start)}"
                )
        self.check_order(setups_until=None)

    def check_order(self, setups_until: int | None) -> None:
        """Between later operations another may yet come, and need less of a setup."""
        rules, say = self._rules, self._say
        for queue in self.on_machine.values():
            for earlier, later in pairwise(queue):
                if later.start < earlier.end - self._ticks.slack:
                    raise InputError(
                        f"{say.job(earlier.job)} and {say.job(later.job)} overlap on "
                        f"{say.machine(later.machine)}: the one ends at {say.moment(earlier.end)}, "
                        f"and the other starts at {say.moment(later.start)}"
                    )
                if rules.setups is not None and (
                    setups_until is None or later.start < setups_until
                ):
                    self._require_setup(earlier, later)
        for job, route in self.of_job.items():
            stages = sorted(route)
            if rules.release is not None:
                self._require(route[stages[0]], rules.release.item(job), "its release at")
            for earlier, later in pairwise(map(route.__getitem__, stages)):
                if later.start < earlier.end:
                    self._require(later, earlier.end, f"it leaves {say.stage(earlier.stage)} at")
        for first, second in rules.after:
            if first in self.of_job and second in self.of_job:
                route = self.of_job[second]
                why = f"{say.job(first)}, which it comes after, ends at"
                self._require(route[min(route)], self.end(first), why)

    def by_start(self) -> list[Operation]:
        """Operations that take no time at one moment stay as they are listed."""
        return sorted(self._listed, key=lambda each: each[3:])

    def end(self, job: int) -> Any:
        return max(each.end for each in self.of_job[job].values())

    def _operation(self, entry: Entry) -> Operation:
        (job, machine, start), say, slack = entry, self._say, self._ticks.slack
        length, opening = self._rules.times.item(job, machine), self._ticks.open[machine]
        if length < 0:
            raise InputError(f"{say.job(job)} may not go to {say.machine(machine)}")
        end, busy_until = start + length, start + length - slack
        if opening.closed and self._rules.pause and length > 2 * slack:
            end, busy_until = opening.end_of(start, length - slack) + slack, start + slack + 1
        closed = opening.obstacle(start + slack, busy_until)
        closed = closed or (end > NEVER and opening.closed and opening.closed[-1]) or None
        if closed:
            raise InputError(
                f"{say.job(job)} starts on {say.machine(machine)} at {say.moment(start)} and takes "
                f"{say.span(length)}, but that is closed {say.closure(closed)}"
            )
        return Operation(job, machine, self._rules.stages.item(machine), start, end)

    def _require(self, operation: Operation, earliest: Any, why: str) -> None:
        if operation.start < earliest - self._ticks.slack:
            say = self._say
            raise InputError(
                f"{say.job(operation.job)} starts on {say.machine(operation.machine)} at "
                f"{say.moment(operation.start)}, before {why} {say.moment(earliest)}"
            )

    def _require_setup(self, earlier: Operation, later: Operation) -> None:
        setup, say = self._rules.setup(later.stage, earlier.job, later.job), self._say
        opening = self._ticks.open[later.machine]
        room = opening.until(later.start) - opening.until(earlier.end)
        if room < setup - 2 * self._ticks.slack:
            raise InputError(
                f"the setup on {say.machine(later.machine)} from {say.job(earlier.job)} to "
                f"{say.job(later.job)} takes {say.span(setup)}, but the machine is "
                f"open for {say.span(room)} between them"
            )


def timetable_of(ticks: Ticks, say: Wording, solution: Any) -> Timetable:
    """From a list or a table, which may have names and dates."""
    rows = rows_of(solution, "the solution", *ENTRY)
    starts = [row[2] for row in rows]
    if say.calendar:
        starts = in_numbers({}, {"start": starts}, say.calendar.start, say.calendar.unit)[1][
            "start"
        ]
    jobs, machines = map(
        Axis, ticks.rules.times.shape, (say.labels["jobs"], say.labels["machines"])
    )
    entries = placed(jobs, machines, rows, starts, "the solution")
    return Timetable(ticks, say, [(job, k, ticks.of(start)) for job, k, start in entries])
