"""The schedule of an order, by plain code: the definition that every kernel is checked against."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop.rules import Rules


class Passage(NamedTuple):
    """One job's way through the shop: a moment for each machine."""

    setup_start: list[Cost]
    setup_end: list[Cost]
    start: list[Cost]
    end: list[Cost]
    leave: list[Cost]


def timetable(rules: Rules, order: list[int]) -> Iterator[Passage]:
    """Each job in turn, as early as the rules allow."""
    setups = rules.setups_by_machine()
    free: list[Cost] = [0] * rules.times.shape[1]
    for position, job in enumerate(order):
        times, ready = rules.times[job].tolist(), free
        if setups is not None and position:
            changes = setups[:, order[position - 1], job].tolist()
            ready = [moment + change for moment, change in zip(free, changes, strict=True)]
        arrival = 0 if rules.release is None else rules.release[job].item()
        if rules.buffer == "no-wait":
            leads = accumulate(times[:-1], initial=0)
            arrival = max(arrival, *(at - lead for at, lead in zip(ready, leads, strict=True)))
        starts, ends = [], []
        for moment, time in zip(ready, times, strict=True):
            starts.append(moment if moment > arrival else arrival)
            ends.append(arrival := starts[-1] + time)
        leaves = [*starts[1:], arrival] if rules.buffer == "blocking" else ends
        yield Passage(free, ready, starts, ends, leaves)
        free = leaves


def objective(rules: Rules, order: list[int]) -> Cost:
    ends = [passage.end[-1] for passage in timetable(rules, order)]
    if (deadlines := rules.deadlines()) is None:
        return ends[-1]
    weights = [1] * len(order) if rules.weights is None else rules.weights[order].tolist()
    terms = zip(weights, ends, deadlines[order].tolist(), strict=True)
    return sum(weight * max(0, end - deadline) for weight, end, deadline in terms)
