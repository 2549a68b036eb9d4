"""A Lagrangian bound for every rule and objective, from the paths of a schedule's graph.

The graph has a node for each position and machine, and no job ends before the length of any path
that leads to it. An arc goes from one position to the next, by the longest way through their two
jobs, so it counts setups and blocking in full. Send a flow along the paths, with a job's weight
ending at each position, and its length is a bound that is a sum over pairs of neighbours.

The least such sum is found over all sequences, in which a job may come twice or never. Prices on
the jobs make up for that. Any flow and any prices give a valid bound. They are improved by mirror
ascent, against a soft minimum whose temperature falls.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.blas import one_thread
from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.variants.shop import Shop

MOST_PRODUCTS = 3 * 10**8  # positions × arcs × pairs: beyond it, arcs may span fewer machines
MOST_MACHINES, MOST_DROP = 100, 20
MOST_STEPS, STEPS_TO_A_BOUND = 1500, 10
RATE, MOMENTUM = 0.2, 0.9
MOST_ODDS = 12  # in logarithms: a share that fell any further could not come back


class Graph(NamedTuple):
    """Read-only. Among the origins of arcs, one more machine stands for the start of time."""

    has_arc: Array  # [machine, origin]
    lengths: Array  # [arc, previous job × job]
    firsts: Array  # [machine, job]: when it would end there, if it came first


def applies(shop: Shop) -> bool:
    """Whether the shop is small enough, and no job's lateness is free."""
    machines = len(shop.by_machine)
    is_small = machines <= MOST_MACHINES and _products(shop, 3 * machines) <= MOST_PRODUCTS
    return is_small and (not shop.summed or shop.weights[: shop.jobs].min() > 0)


def _products(shop: Shop, arcs: int) -> int:
    return (arcs + 30) * shop.jobs**3


def _arcs(shop: Shop, most_drop: int) -> Array:
    drops = _drops(len(shop.by_machine))
    has_arc = (-int(shop.blocking) <= drops) & (drops <= most_drop)
    has_arc = np.column_stack([has_arc, np.full(len(drops), shop.release.any())])
    is_small = _products(shop, int(has_arc.sum())) <= MOST_PRODUCTS
    return has_arc if is_small or most_drop == 1 else _arcs(shop, most_drop - 1)


def _drops(machines: int) -> Array:
    return np.subtract.outer(np.arange(machines), np.arange(machines))


def graph(shop: Shop) -> Graph:
    jobs, times = shop.jobs, shop.by_machine[:, : shop.jobs].astype(float)
    machines, ends, has_arc = len(times), times.cumsum(axis=0), _arcs(shop, MOST_DROP)
    crossings = ends[:, :, None] - (ends - times)[:, None, :]  # [machine, previous, job]
    if shop.has_setups:
        crossings += shop.setups[:jobs, :, :jobs].swapaxes(0, 1)
    firsts, lengths = ends + shop.release[:jobs], np.zeros((has_arc.sum(), jobs, jobs))
    for arc, (machine, origin) in enumerate(np.argwhere(has_arc)):
        if origin == machines:
            lengths[arc] = firsts[machine]
        else:
            longest = crossings[max(origin - shop.blocking, 0) : machine + 1].max(axis=0)
            lengths[arc] = longest - ends[origin][:, None] + ends[machine]
    return Graph(has_arc, lengths.reshape(len(lengths), -1), firsts)


class Flow(NamedTuple):
    shares: Array  # [position, machine, origin]: of what reaches that node
    through: Array  # [position, machine]
    ending: Array  # [position]


class Estimate(NamedTuple):
    """A bound on what follows a prefix is the sum of these, for its last position and job."""

    machines: Array  # [position, machine]: for each tick until the job ends there
    rests: Array  # [position, job]
    jobs: Array  # [job]: if it is left


class Lagrangian:
    """A `Relaxation`."""

    def __init__(self, shop: Shop) -> None:
        self._graph, jobs = graph(shop), shop.jobs
        has_arc = self._graph.has_arc
        self._lengths = self._graph.lengths.astype(np.float32)
        self._deadlines, self._summed = shop.deadlines[:jobs].astype(float), shop.summed
        self._weights = shop.weights[:jobs].astype(float)
        self.all_late = bool((self._graph.firsts[-1] >= self._deadlines).all())
        self._unit = float(shop.times[:jobs].std(axis=0).mean()) + 1
        if shop.has_setups:
            self._unit += float(shop.setups[:jobs, :, :jobs].std())
        self._leanings = np.tile(np.where(has_arc, 0.0, -np.inf), (jobs, 1, 1))  # logs of shares
        self._leanings[..., :-1] -= np.abs(_drops(len(has_arc)))
        self._lateness = np.full(jobs, 3.0)  # the log of the odds that a position counts as late
        self._prices = np.zeros(jobs)
        self._speeds: list[Any] = [0.0, 0.0, 0.0]
        self.steps = 0
        self._effort = (jobs * 60_000 + jobs**3 * (8 + has_arc.sum() / 12)) / 10**7
        self._haste = min(max(self._effort, 1), 3)  # dear steps cool fast
        self.slices = self._effort
        longest = jobs * np.abs(self._graph.lengths).max() + self._graph.firsts.max()
        self._magnitude = (self._weights.sum() + 1) * (longest + self._deadlines.max())

    @property
    def settled(self) -> bool:
        return self.steps >= MOST_STEPS

    def step(self) -> int | None:
        with one_thread():
            self._ascend()
            self.steps += 1
            self.slices = self._effort * (1 + (self.steps / 300) ** 2)  # it asks for ever less time
            return None if self.steps % STEPS_TO_A_BOUND else self.bound()

    def bound(self) -> int:
        """For the present flow and prices."""
        flow = self._flow()
        first, rests = self._rests(flow)
        return math.ceil((first + rests[0]).min() + self._prices.sum())

    def estimate(self) -> Estimate:
        flow = self._flow()
        machines = flow.through.copy()
        machines[:, -1] -= flow.ending * self._summed  # that has been paid with the prefix
        return Estimate(machines, self._rests(flow)[1], self._prices.copy())

    def _rests(self, flow: Flow) -> tuple[Array, Array]:
        """The costs of the first job, and `Estimate.rests`, less a margin for all rounding."""
        first, pairs, each = self._costs(flow, self._graph.lengths)
        rests = np.zeros_like(each)
        for position in range(len(pairs), 0, -1):
            after = pairs[position - 1] + each[position] + rests[position]
            rests[position - 1] = after.min(axis=1)
        return first, rests - 1e-11 * (self._magnitude + np.abs(self._prices).sum())

    def _flow(self) -> Flow:
        shares = np.exp(self._leanings)  # each node's greatest is kept at 0
        shares /= shares.sum(axis=2, keepdims=True)
        ending = self._ending()
        through = np.zeros(shares.shape[:2])
        through[:, -1] = ending
        for position in range(len(through) - 1, 0, -1):
            through[position - 1] += through[position] @ shares[position, :, :-1]
        return Flow(shares, through, ending)

    def _ending(self) -> Array:
        """Where all jobs are late, the heaviest at best come first. Else all count as lightest."""
        if not self._summed:
            return np.eye(len(self._weights))[-1]
        if self.all_late:
            return np.sort(self._weights)[::-1]
        return self._weights.min() / (1 + np.exp(-self._lateness))

    def _costs(self, flow: Flow, lengths: Array) -> tuple[Array, Array, Array]:
        """Of the first job; of [position - 1, previous, job]; and of [position, job]."""
        jobs, along = len(self._prices), flow.through[:, :, None] * flow.shares
        if lengths is self._lengths:
            along[along < 1e-15] = 0  # or they would be subnormal, and slow
        along = along[1:, self._graph.has_arc].astype(lengths.dtype)
        pairs = (along @ lengths).reshape(-1, jobs, jobs)
        pairs[:, range(jobs), range(jobs)] = np.inf
        counted = np.tile(self._weights, (jobs, 1)) if self.all_late else flow.ending[:, None]
        each = -self._prices - counted * self._deadlines
        return flow.through[0] @ self._graph.firsts + each[0], pairs, each

    def _ascend(self) -> None:
        flow, has_arc = self._flow(), self._graph.has_arc
        cooled = 0.1 / (1 + (self._haste * self.steps / 40) ** 1.4)
        temperature = cooled * self._unit * flow.through.sum(axis=1).mean() + 1e-9
        places, pairs = _chances(*self._costs(flow, self._lengths), temperature)
        lengths = np.zeros_like(flow.shares)
        lengths[1:, has_arc] = pairs.reshape(len(pairs), -1) @ self._lengths.T
        ends = np.zeros((len(places), len(has_arc) + 1))  # the mean length of paths to each node
        ends[0, :-1] = self._graph.firsts @ places[0]
        for position in range(1, len(places)):
            lengths[position] += ends[position - 1]
            ends[position, :-1] = (flow.shares[position] * lengths[position]).sum(axis=1)
        rate = RATE * self._haste * cooled / self._unit
        gains = (
            (rate * (lengths - ends[:, :-1, None])).clip(-1, 1),
            (rate * (ends[:, -2] - places @ self._deadlines)).clip(-1, 1),
            -0.4 * temperature * np.log(places.sum(axis=0) + 0.01),
        )
        momentum = MOMENTUM - 0.05 * (self._haste - 1)
        self._speeds = [momentum * old + new for old, new in zip(self._speeds, gains, strict=True)]
        self._leanings += self._speeds[0]
        self._leanings -= self._leanings.max(axis=2, keepdims=True)
        np.maximum(self._leanings, -MOST_ODDS, out=self._leanings, where=has_arc)
        self._lateness = (self._lateness + self._speeds[1]).clip(-MOST_ODDS, MOST_ODDS)
        self._prices += self._speeds[2] - self._speeds[2].mean()


def _chances(first: Array, pairs: Array, each: Array, temperature: float) -> tuple[Array, Array]:
    """Under the soft minimum: of each job at each position, and in place of `pairs`, of those."""
    rest = np.zeros(len(first))
    for position in range(len(pairs), 0, -1):
        pairs[position - 1] += (rest + each[position]).astype(np.float32)
        rest = _soften(pairs[position - 1], temperature)
        rest -= rest.min()
    places = np.zeros(each.shape, np.float32)
    places[0] = first + rest - (first + rest).min()
    _soften(places[:1], temperature)
    for position, chances in enumerate(pairs):
        chances *= places[position][:, None]
        places[position + 1] = chances.sum(axis=0)
    return places, pairs


def _soften(costs: Array, temperature: float) -> Array:
    """Turns each row into chances, and returns its soft minimum."""
    least = costs.min(axis=1, keepdims=True)
    costs -= least
    costs *= np.float32(-1 / temperature)
    np.exp(np.maximum(costs, -25, out=costs), out=costs)
    totals = costs.sum(axis=1, keepdims=True)
    costs /= totals
    return (least - temperature * np.log(totals))[:, 0]
