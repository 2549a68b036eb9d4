"""Rules that plainly cannot be kept. Each is refused before any search, by name."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.hybrid.open_time import NEVER
from hybridray.problems.hybrid.rules import Rules
from hybridray.problems.hybrid.ticks import Ticks
from hybridray.problems.hybrid.timetable import Timetable
from hybridray.problems.hybrid.wording import Wording


def refuse_conflicts(ticks: Ticks, say: Wording) -> None:
    rules = ticks.rules
    for job in np.flatnonzero(~rules.visits().any(axis=1)).tolist():
        raise InputError(f"{say.job(job)} has no machine: it has no time at any stage")
    try:
        in_order(rules)
    except CycleError as error:
        circle = ", then ".join(map(say.job, error.args[1]))
        raise InputError(f"`after` goes in a circle: {circle}") from None
    try:
        frozen = Timetable(ticks, say, rules.frozen)
        frozen.check_order(setups_until=rules.now)
        _require_earlier_steps(rules, frozen, say)
    except InputError as error:
        raise InputError(f"among the frozen operations, {error}") from None
    _require_room(ticks, frozen, say)


def in_order(rules: Rules) -> list[int]:
    """The jobs, each after those that it waits for."""
    graph = TopologicalSorter[int](dict.fromkeys(range(len(rules.times)), ()))
    for first, second in rules.after:
        graph.add(second, first)
    return list(graph.static_order())


def _require_earlier_steps(rules: Rules, frozen: Timetable, say: Wording) -> None:
    """What has started cannot wait for something that has not."""
    visits = rules.visits()
    started = {x.job: x for x in frozen.by_start() if x.start < rules.now}  # the last of each
    needs = [(job, x.stage, x) for job, x in started.items()]
    needs += [(a, visits.shape[1], started[b]) for a, b in rules.after if b in started]
    for job, until, operation in needs:
        for stage in np.flatnonzero(visits[job, :until]).tolist():
            if stage not in frozen.of_job.get(job, ()):
                raise InputError(
                    f"{say.job(operation.job)} has started on {say.machine(operation.machine)}, "
                    f"but waits for {say.job(job)} at {say.stage(stage)}, which has not"
                )


def _require_room(ticks: Ticks, frozen: Timetable, say: Wording) -> None:
    """Only a machine that closes for good can lack it."""
    rules = ticks.rules
    room = [
        each.until(NEVER) - each.until(rules.now) if rules.pause else each.longest(rules.now)
        for each in ticks.open
    ]
    fitting = rules._replace(times=np.where(rules.times <= room, rules.times, -1))
    for job, stage in np.argwhere(rules.visits() & ~fitting.visits()).tolist():
        if stage not in frozen.of_job.get(job, ()):
            machines = np.flatnonzero((rules.stages == stage) & (rules.times[job] >= 0)).tolist()
            machine = min(machines, key=lambda k: rules.times[job, k] - room[k])
            what = "all its open time" if rules.pause else "any open stretch"
            remedy = ". If it may wait out a closed time, add --pause (in Python, pause=True)"
            raise InputError(
                f"{say.job(job)} takes {say.span(rules.times[job, machine])} on "
                f"{say.machine(machine)}, which is longer than {what} there "
                f"({say.span(max(0, room[machine]))}){remedy * (not rules.pause)}"
            )
