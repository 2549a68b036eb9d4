"""A hybrid flow shop as the kernels see it: operations, each with a window of time.

A frozen operation is one whose window is no longer than itself. What it waits for must end by its
start, and what waits for it is released at its end, so no kernel knows that it is special.

The *genes* of a timetable list all operations, each after those that it waits for. A gene says
which operation it is, on which machine of its stage, and whether it is *held* back to its start in
the earlier plan. Everything else starts as early as that order allows.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import frozen
from hybridray.problems.hybrid.conflicts import in_order
from hybridray.problems.hybrid.open_time import NEVER
from hybridray.problems.hybrid.ticks import Ticks
from hybridray.problems.kernels.jit import inline


class Shop(NamedTuple):
    """Operations are numbered job by job, each after those that it waits for.

    The number `operations + m` stands for machine m before its first, and `operations` for none.
    """

    job: Array  # [operation]: counted in the order of the operations
    stage: Array  # [operation]
    first: Array  # [operation]: its stage's first machine
    time: Array  # [operation, machine of its stage]: -1 where it may not go
    family: Array  # [operation + machine]
    earliest: Array  # [operation]: start
    latest: Array  # [operation]: end
    previous: Array  # [operation]: that of its job which it waits for
    awaited: Array  # those of other jobs that operations wait for
    awaited_from: Array  # [operation]: where its own begin among them
    weight: Array  # [operation]: of each tick by which it ends after `due`
    due: Array  # [operation]
    planned: Array  # [operation]: its machine in the earlier plan, within its stage; or -1
    planned_start: Array  # [operation]: or -1 if the plan lacks it
    is_frozen: Array  # [operation]
    frozen: Array  # their genes, by start
    started: int  # so many of those start before now, and so before all else
    at: Array  # [job, stage]: the operation, or -1
    stage_from: Array  # [stage]: its first machine
    setups: Array  # [table, previous family, next family]. The last row is for none.
    table: Array  # [machine]
    opens: Array  # [stretch] of open time, machine by machine
    closes: Array  # [stretch]
    before: Array  # [stretch]: the machine's open time before it
    stretch_from: Array  # [machine]
    pause: bool
    is_makespan: bool
    shift: int  # a gene is operation << shift | machine << 1 | held
    ties: int  # a cost is objective × ties + moved operations
    ceiling: int  # or else this, and the ticks by which operations miss their windows


@inline
def gene_of(shop: Shop, operation: Any, machine: Any) -> Any:
    return operation << shop.shift | machine << 1


@inline
def parts_of(shop: Shop, gene: Any) -> tuple[Any, Any]:
    """The operation, and the machine within its stage."""
    return gene >> shop.shift, (gene & (1 << shop.shift) - 1) >> 1


def shop_of(ticks: Ticks) -> tuple[Shop, Array]:
    """And which of the user's jobs each job is."""
    rules, order = ticks.rules, np.array(in_order(ticks.rules))
    visits = rules.visits()[order]
    job, stage = map(np.ascontiguousarray, np.nonzero(visits))
    count, machines, own = len(job), len(rules.stages), order[job]
    at = np.where(visits, visits.cumsum().reshape(visits.shape) - 1, -1)
    stage_from = np.searchsorted(rules.stages, np.arange(visits.shape[1] + 1))
    first, width = stage_from[stage], int(np.diff(stage_from).max())
    columns = first[:, None] + np.arange(width)
    time = rules.times[own[:, None], columns.clip(max=machines - 1)]
    time[columns >= stage_from[stage + 1, None]] = -1
    families, setups = _setups(ticks)
    deadlines, is_last = rules.deadlines(), np.append(job[1:] != job[:-1], True)
    assert rules.weights is not None
    shop = Shop(
        job,
        stage,
        first,
        time,
        np.append(families[own], np.full(machines, setups.shape[2])),
        earliest=np.zeros(count, np.int64) if rules.release is None else rules.release[own],
        latest=np.full(count, ticks.horizon),
        previous=np.where(np.roll(is_last, 1), count, np.arange(count) - 1),
        awaited=np.zeros(0, np.int64),
        awaited_from=np.zeros(count + 1, np.int64),
        weight=rules.weights[own] * is_last,
        due=np.zeros(count, np.int64) if deadlines is None else deadlines[own],
        planned=np.full(count, -1),
        planned_start=np.full(count, -1),
        is_frozen=np.zeros(count, bool),
        frozen=np.zeros(0, np.int32),
        started=sum(start < rules.now for *_, start in rules.frozen),
        at=at,
        stage_from=stage_from,
        setups=setups,
        table=rules.stages % len(setups),
        **_stretches(ticks),
        pause=rules.pause,
        is_makespan=deadlines is None,
        shift=1 + (width - 1).bit_length(),
        ties=ticks.units.ties,
        ceiling=ticks.ceiling,
    )
    shop = _with_windows(shop, ticks, np.argsort(order))
    return Shop._make(frozen(x) if isinstance(x, np.ndarray) else x for x in shop), order


def _with_windows(shop: Shop, ticks: Ticks, place: Array) -> Shop:
    """Adds all that names some of the user's jobs, whose `place` it is told."""
    rules, ends = ticks.rules, {}
    shop.earliest[:] = shop.earliest.clip(min=rules.now)
    for job, machine, start in rules.plan:
        if (operation := shop.at[place[job], rules.stages[machine]]) >= 0:
            shop.planned[operation] = machine - shop.first[operation]
            shop.planned_start[operation] = start
    fixed: list[tuple[int, ...]] = []
    for job, machine, start in rules.frozen:
        operation, length = shop.at[place[job], rules.stages[machine]], rules.times[job, machine]
        own = machine - shop.first[operation]
        ends[operation] = (
            ticks.open[machine].end_of(start, length) if rules.pause else start + length
        )
        shop.time[operation], shop.time[operation, own] = -1, length
        shop.earliest[operation], shop.is_frozen[operation] = start, True
        shop.latest[operation] = ends[operation] + ticks.slack * len(rules.frozen)
        fixed.append((start, ends[operation], len(fixed), gene_of(shop, operation, own)))
    routes = [row[row >= 0].tolist() for row in shop.at]
    between = [(routes[place[a]][-1], routes[place[b]][0]) for a, b in rules.after]
    for a, b in [*between, *(pair for route in routes for pair in pairwise(route))] if ends else ():
        if a in ends and b not in ends:
            shop.earliest[b] = max(shop.earliest[b], ends[a])
        elif b in ends:
            shop.latest[a] = min(shop.latest[a], shop.earliest[b] + ticks.slack * len(shop.job))
        if shop.previous[b] == a and (a in ends or b in ends):
            shop.previous[b] = len(shop.job)
    free = sorted((b, a) for a, b in between if a not in ends and b not in ends)
    waiting, awaited = np.array(free, np.int64).reshape(-1, 2).T
    return shop._replace(
        frozen=np.array([gene for *_, gene in sorted(fixed)], np.int32),
        awaited=awaited,
        awaited_from=np.searchsorted(waiting, np.arange(len(shop.job) + 1)),
    )


def _setups(ticks: Ticks) -> tuple[Array, Array]:
    rules, jobs = ticks.rules, len(ticks.rules.times)
    if rules.setups is None:
        return np.zeros(jobs, np.int64), np.zeros((1, 2, 1), np.int64)
    families = np.arange(jobs) if rules.families is None else rules.families
    return families, np.pad(rules.setups, ((0, 0), (0, 1), (0, 0)))


def _stretches(ticks: Ticks) -> dict[str, Any]:
    """A machine that closes for good opens again past the horizon, where every window has ended."""
    opens = np.concatenate([each.opens for each in ticks.open])
    return {
        "opens": np.where(opens >= NEVER, ticks.horizon + 1, opens),
        "closes": np.concatenate([each.closes for each in ticks.open]),
        "before": np.concatenate([each.before[:-1] for each in ticks.open]),
        "stretch_from": np.cumsum([0, *(len(each.opens) for each in ticks.open)]),
    }
