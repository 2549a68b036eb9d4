"""A hybrid flow shop's dates, durations and shifts, as the numbers that it works with."""

import datetime as dt
import math
from typing import Any

import numpy as np

from hybridray.problems.core.calendar import SECONDS, Calendar, first_date, in_numbers
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.numeric import numbers
from hybridray.problems.hybrid.open_time import merged
from hybridray.problems.hybrid.rules import Rules
from hybridray.problems.hybrid.shifts import ALWAYS, WEEK, Week, closed_between

MOST_CLOSED = 10**6
SPARE_WEEKS, SPARE_LOADS = 26, 4  # shifts reach this far past the work that is known

Closed = dict[int, list[tuple[Any, Any]]]


def counted(
    spans: dict[str, Any], moments: dict[str, Any], start: Any, unit: str | None
) -> tuple[Calendar | None, dict[str, Any]]:
    """Without a start, time counts from the first release, frozen or planned start, or now."""
    began = first_date([moments["frozen"], moments["plan"]])
    if start is None:
        start = first_date([began, moments["release"], moments["now"]])
    calendar, found = in_numbers(spans, moments, start, unit)
    if began and calendar and calendar.number(began) < 0:
        raise InputError(f"an operation starts at {began}, before the start, {calendar.start}")
    return calendar, found


def closed_times(machines: list[int], spans: Any) -> Closed:
    closed: Closed = {}
    table = numbers(spans or np.zeros((0, 2)), "closed", 2, finite=False).tolist()
    for machine, (begin, end) in zip(machines, table, strict=True):
        if not begin <= end or begin == math.inf:
            raise InputError(f"closed holds ({begin}, {end}), which does not end after it begins")
        closed.setdefault(machine, []).append((max(begin, 0), end))
    return {machine: kept for machine, own in closed.items() if (kept := merged(own))}


def with_shifts(rules: Rules, weeks: dict[int, Week], calendar: Calendar | None) -> Closed:
    """The closed times, and the time between shifts up to a date that no good plan reaches."""
    weeks = {machine: week for machine, week in weeks.items() if week != ALWAYS}
    if not weeks:
        return rules.closed
    if not (calendar and isinstance(calendar.start, dt.datetime)):
        raise InputError("shifts need a start: give start=, the date and time at which work begins")
    count = _weeks_needed(rules, weeks, float(60 / SECONDS[calendar.unit]))
    require_size(count * sum(map(len, weeks.values())), MOST_CLOSED, "shifts up to the last order")
    between = {
        week: [
            (max(0, calendar.number(begin)), calendar.number(end) if end else math.inf)
            for begin, end in closed_between(list(week), calendar.start, count)
        ]
        for week in set(map(tuple, weeks.values()))
    }
    own = {k: merged(rules.closed.get(k, []) + between[tuple(week)]) for k, week in weeks.items()}
    return rules.closed | own


def _weeks_needed(rules: Rules, weeks: dict[int, Week], minute: float) -> int:
    """As if the stages worked one after another, each job on a fair share of every machine."""
    known = [rules.now, *(start for *_, start in rules.frozen + rules.plan)]
    known += [x for spans in rules.closed.values() for span in spans for x in span if x < math.inf]
    known += [] if rules.release is None else [rules.release.max()]
    hours = [sum(b - a for a, b in weeks.get(k, ALWAYS)) for k in range(len(rules.stages))]
    work = np.nan_to_num(rules.times + rules.longest_setups()[:, rules.stages])
    choices = np.add.reduceat(work > 0, np.unique(rules.stages, return_index=True)[1], axis=1)
    loads = (work / np.maximum(choices[:, rules.stages], 1)).sum(axis=0) / minute / hours
    needed = sum(loads[rules.stages == stage].max() for stage in set(rules.stages.tolist()))
    return math.ceil(max(known) / minute / WEEK + SPARE_LOADS * needed) + SPARE_WEEKS
