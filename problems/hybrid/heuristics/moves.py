"""Annealing on the timetable itself, which can reach what no order of the jobs gives.

A move takes two operations of one stage that are near in time. It puts the first beside the second
or swaps the two: at that stage, or at several stages for their jobs. Or it swaps what follows them
on their machines, or it returns a job to the earlier plan. It does so by giving operations new
*ranks*, by which the list of genes is then sorted again.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.hybrid.heuristics.holding import hold
from hybridray.problems.hybrid.shop import Shop, gene_of, parts_of
from hybridray.problems.hybrid.timing import HOPELESS, Timing, copy, retime, sort_by, timing
from hybridray.problems.kernels.annealing import (
    BEST,
    CURSOR,
    NOW,
    Annealing,
    allowance,
    distance,
)
from hybridray.problems.kernels.jit import inline, kernel, routine
from hybridray.problems.kernels.random import RandomState, below

LOW, HIGH, TIMED = range(3)
FARTHEST = 24  # operations for each machine of the stage, between the two of a move


class Search(NamedTuple):
    timing: Timing  # of the trial
    held: Timing  # scratch, like `latest`
    latest: Array
    genes: Genes  # [place]: the current ones, by start
    best: Genes
    place: Array  # [operation]: among the current genes
    rank: Array  # [operation]: twice its place, times the operations, and its own number
    span: Array  # the LOW and HIGH place that the trial changes; and up to which it is TIMED


class TimetableWalk(Annealing):
    """A step tries one move."""

    def __init__(self, model: Any, rng: np.random.Generator, heat: float = 1.0) -> None:
        shop, hot = model.shop, heat * model.temperature
        super().__init__(model, rng, hot, min(hot / 10, 0.2) if shop.ties > 1 else hot / 10)
        count = len(shop.job)
        latest, place, rank = np.zeros((3, count + 1), np.int64)
        genes, best = np.zeros((2, count), np.int32)
        span = np.zeros(3, np.int64)
        self._search = Search(timing(shop), timing(shop), latest, genes, best, place, rank, span)
        self.stride = max(1, 10**7 // ((8 if shop.ties > 1 else 4) * (count - shop.started) + 300))
        self._begin(model.random(rng))

    def _begin(self, genes: Genes) -> None:
        self._search.best[:] = self._search.timing.genes[:] = genes & ~1
        self._state[:] = HOPELESS, HOPELESS, len(genes)
        self._run(0, 1.0)

    def _run(self, steps: int, temperature: float) -> None:
        _anneal(self._model.shop, self._search, self._state, self._random, steps, temperature)

    def _found(self) -> Candidate:
        return self._model.settled(self._search.best)


@kernel
def _anneal(
    shop: Shop, s: Search, state: Array, random: RandomState, steps: int, temperature: float
) -> None:
    """Moves sweep through the list, so the genes well before the cursor keep their times."""
    count = len(s.genes)
    for step in range(steps + 1):
        if state[CURSOR] >= count:
            state[NOW], state[CURSOR] = _sort_by_start(shop, s), shop.started
        elif step < steps:
            s.span[LOW], s.span[HIGH] = count, -1
            _propose(shop, s, random, s.genes[state[CURSOR]] >> shop.shift)
            most = state[NOW] + allowance(random, temperature)
            cost = _try(shop, s, most) if s.span[HIGH] >= 0 else HOPELESS
            _conclude(shop, s, is_taken=cost <= most)
            state[NOW] = cost if cost <= most else state[NOW]
            state[CURSOR] += 1 + below(random, 1 + count // 256)
        if state[NOW] < state[BEST]:
            state[BEST] = state[NOW]
            copy(s.genes, s.best, 0, count)


@inline
def _sort_by_start(shop: Shop, s: Search) -> Any:
    t, count = s.timing, len(s.genes)
    retime(shop, t, 0)
    sort_by(t.start, shop.shift, t.genes, 0, count)
    s.span[LOW], s.span[HIGH], s.span[TIMED] = 0, count - 1, 0
    cost = _cost(shop, s, HOPELESS)
    _conclude(shop, s, is_taken=True)
    return cost


@inline
def _try(shop: Shop, s: Search, most: Any) -> Any:
    sort_by(s.rank, shop.shift, s.timing.genes, s.span[LOW], s.span[HIGH] + 1)
    for gene in (
        s.timing.genes[s.span[LOW] : s.span[HIGH] + 1] if len(shop.awaited) else s.genes[:0]
    ):
        own = gene >> shop.shift
        for other in shop.awaited[shop.awaited_from[own] : shop.awaited_from[own + 1]]:
            if s.rank[other] > s.rank[own]:
                return HOPELESS
    return _cost(shop, s, most)


@routine
def _cost(shop: Shop, s: Search, most: Any) -> Any:
    cost = retime(shop, s.timing, min(s.span[LOW], s.span[TIMED]))
    s.span[TIMED] = len(s.genes)
    if shop.ties > 1 and cost <= most and cost < shop.ceiling:
        cost += hold(shop, s.timing, s.held, s.latest)
    return cost


@routine
def _conclude(shop: Shop, s: Search, is_taken: bool) -> None:
    first, end = s.span[LOW], s.span[HIGH] + 1
    if is_taken:
        copy(s.timing.genes, s.genes, first, end)
    else:
        copy(s.genes, s.timing.genes, first, end)
        s.span[TIMED] = min(s.span[TIMED], first)
    for place in range(first, end):
        operation = s.genes[place] >> shop.shift
        s.place[operation], s.rank[operation] = place, 2 * place * len(s.genes) + operation


@inline
def _propose(shop: Shop, s: Search, random: RandomState, one: int) -> None:
    kind, stage = below(random, 32), shop.stage[one]
    other, width = _near(shop, s, random, one), shop.stage_from[stage + 1] - shop.first[one]
    first, last = stage, stage
    if kind & 1:
        reach = below(random, 4)
        first, last = stage * (reach == 0), stage if reach == 1 else shop.at.shape[1] - 1
    if shop.ties > 1 and kind < 6:
        for each in shop.at[shop.job[one], first : last + 1]:
            if each >= 0 and shop.planned[each] >= 0:
                _return_to_plan(shop, s, each)
    elif kind == 30:
        _change(shop, s, one, 2 * s.place[one], below(random, width))
    elif kind == 28:
        _swap_tails(shop, s, one, other, distance(random, len(s.genes)))
    else:
        side, keeps = 2 * below(random, 2) - 1, below(random, 8) == 0
        for each in range(first, last + 1):
            a, b = shop.at[shop.job[one], each], shop.at[shop.job[other], each]
            if min(a, b) >= 0 and a != b and min(s.place[a], s.place[b]) >= shop.started:
                own, theirs = _machine(shop, s, a), _machine(shop, s, b)
                _change(
                    shop, s, a, 2 * s.place[b] + side * (kind & 2 == 0), own if keeps else theirs
                )
                if kind & 2:
                    _change(shop, s, b, 2 * s.place[a], theirs if keeps else own)
    _keep_route(shop, s, one)
    _keep_route(shop, s, other)


@inline
def _near(shop: Shop, s: Search, random: RandomState, one: int) -> int:
    """Another operation of its stage, or itself if there is none on that side."""
    stage, other, step = shop.stage[one], one, 2 * below(random, 2) - 1
    left = distance(random, FARTHEST * (shop.stage_from[stage + 1] - shop.first[one]))
    place = s.place[one] + step
    while left and shop.started <= place < len(s.genes):
        if shop.stage[s.genes[place] >> shop.shift] == stage:
            other, left = s.genes[place] >> shop.shift, left - 1
        place += step
    return other


@inline
def _machine(shop: Shop, s: Search, operation: int) -> int:
    return parts_of(shop, s.genes[s.place[operation]])[1]


@routine
def _change(shop: Shop, s: Search, operation: int, half_place: int, own: int) -> None:
    """An odd `half_place` lies between two places. A machine that it may not use is left aside."""
    place, count = s.place[operation], len(s.genes)
    if shop.time[operation, own] >= 0:
        s.timing.genes[place] = gene_of(shop, operation, own)
    s.rank[operation] = half_place * count + operation
    s.span[LOW] = min(s.span[LOW], place, max(0, half_place >> 1))
    s.span[HIGH] = max(s.span[HIGH], place, min(count - 1, half_place + 1 >> 1))


@routine
def _keep_route(shop: Shop, s: Search, pivot: int) -> None:
    """The other operations of its job give way, where they would now be on its wrong side."""
    for step in (1, -1):
        operation = pivot
        while 0 <= operation + step < len(s.genes):
            neighbour = operation + step
            if shop.previous[max(operation, neighbour)] != min(operation, neighbour):
                break
            if (s.rank[neighbour] - s.rank[operation]) * step < 0:
                own = parts_of(shop, s.timing.genes[s.place[neighbour]])[1]
                _change(shop, s, neighbour, s.rank[operation] // len(s.genes), own)
            operation = neighbour


@inline
def _swap_tails(shop: Shop, s: Search, one: int, other: int, length: int) -> None:
    """Their machines exchange the operations from these two on, for so many places."""
    a, b = _machine(shop, s, one), _machine(shop, s, other)
    first = min(s.place[one], s.place[other])
    for place in range(first, min(first + 4 * length, len(s.genes)) if a != b else 0):
        operation, own = parts_of(shop, s.genes[place])
        is_tail = (own == a and place >= s.place[one]) or (own == b and place >= s.place[other])
        if is_tail and shop.stage[operation] == shop.stage[one]:
            _change(shop, s, operation, 2 * place, a + b - own)


@inline
def _return_to_plan(shop: Shop, s: Search, operation: int) -> None:
    """Before the first operation that the plan has later on that machine, and after the others."""
    own, place = shop.planned[operation], shop.started
    for each in range(shop.started, len(s.genes)):
        other = s.genes[each] >> shop.shift
        shares = shop.stage[other] == shop.stage[operation] and _machine(shop, s, other) == own
        if shares and shop.planned_start[other] > shop.planned_start[operation]:
            break
        place = each + 1
    if s.place[operation] >= shop.started:
        _change(shop, s, operation, 2 * place - 1, own)
