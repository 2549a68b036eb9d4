"""A timetable as tables for people: in their names, and in dates if the shop has a calendar."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hybridray.problems.core.labels import pick
from hybridray.problems.hybrid.rules import Rules
from hybridray.problems.hybrid.ticks import Ticks
from hybridray.problems.hybrid.timetable import Operation, Timetable
from hybridray.problems.hybrid.wording import Wording

MOMENTS = ("start", "end", "setup_start", "setup_end", "due", "promised")
_NAMED = {"job": "jobs", "stage": "stages", "machine": "machines", "family": "families"}


def operations(rules: Rules, ticks: Ticks, timetable: Timetable) -> pd.DataFrame:
    """By start, with positions and numbers. A setup is shown as late as it can be."""
    listed = timetable.by_start()
    table = pd.DataFrame(listed)[["job", "stage", "machine", "start", "end"]]
    if rules.setups is not None:
        spans = dict(_setups(ticks, timetable))
        table[["setup_start", "setup_end"]] = [spans.get(x, (np.nan, np.nan)) for x in listed]
    if rules.plan:
        planned = {(j, rules.stages.item(k)): (k, start) for j, k, start in ticks.rules.plan}
        places = (((x.job, x.stage), (x.machine, x.start)) for x in listed)
        moved = [planned.get(operation, place) != place for operation, place in places]
    for name in table.columns.intersection(MOMENTS):
        table[name] = ticks.moment(table[name])
    if rules.families is not None:
        table["family"] = rules.families[table.job]
    if rules.due is not None:
        table["due"] = np.where(np.isfinite(rules.due), rules.due, np.nan)[table.job]
        table["promised"] = table.groupby("job").end.transform("max")
        table["lateness"] = (table.promised - table.due).round(9)
    return table.assign(moved=moved) if rules.plan else table


def _setups(ticks: Ticks, timetable: Timetable) -> Any:
    for machine, queue in timetable.on_machine.items():
        opening = ticks.open[machine]
        for earlier, later in pairwise(queue):
            if length := ticks.rules.setup(later.stage, earlier.job, later.job):
                start = max(opening.start_for(later.start, length), earlier.end)
                yield later, (start, min(opening.end_of(start, length), later.start))


def orders(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each job of a table of operations."""
    kept = {x: (x, "first") for x in ("family", "due", "lateness") if x in table}
    jobs = table.groupby("job").agg(start=("start", "min"), promised=("end", "max"), **kept)
    return jobs.reset_index()


def worded(table: pd.DataFrame, say: Wording) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    for name in table.columns.intersection(list(_NAMED)):
        table[name] = pick(say.labels.get(_NAMED[name]), table[name].tolist())
    if say.calendar:
        for name in table.columns.intersection([*MOMENTS, "lateness"]):
            turn = say.calendar.moments if name in MOMENTS else say.calendar.durations
            table[name] = turn(table[name])
    return table


def loads(ticks: Ticks, timetable: Timetable) -> list[float]:
    """For each stage, the share of its open time from now to the end that work and setups take."""
    listed, rules = timetable.by_start(), ticks.rules
    end = max(each.end for each in listed)
    now = rules.now if rules.now < end else 0

    def open_time(machine: int, begin: Any, until: Any) -> Any:
        opening = ticks.open[machine]
        return opening.until(max(now, until)) - opening.until(max(now, begin))

    spans: list[tuple[Operation, Any]] = [(each, each[3:]) for each in listed]
    busy, room = np.zeros((2, rules.stages[-1] + 1))
    for operation, span in [*spans, *_setups(ticks, timetable)]:
        busy[operation.stage] += open_time(operation.machine, *span)
    for machine, stage in enumerate(rules.stages):
        room[stage] += open_time(machine, now, end)
    return (busy / np.maximum(room, 1)).tolist()
