"""The kernel of `prefix_sets`: for each set of jobs, the orders of it that no other dominates.

One prefix dominates another if whatever follows costs no more after it. Where it frees a machine
later, no job that is left is delayed by more than that.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.variants.proofs.bounds import Bounder, bound
from hybridray.problems.flowshop.variants.proofs.lagrangian import Estimate
from hybridray.problems.flowshop.variants.shop import Shop, append, charge, setup
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned

PAID, BOUND, LAST, PARENT, FREE = range(5)  # rows of a front. From FREE on, one for each machine
MOST_IN_FRONT = 4096


class Level(NamedTuple):
    """The prefixes of one length, set by set."""

    sets: Array  # [set]: a bit for each job, rising
    starts: Array  # [set + 1]: its first prefix
    free: Array  # [prefix, machine]
    paid: Array  # [prefix]: 0 for the makespan
    last: Array  # [prefix]: its last job
    parents: Array  # [prefix]: in the level before
    least: Array  # [0]: of their bounds


class Scratch(NamedTuple):
    front: Array  # [row, prefix]. One that has been dominated has paid infinitely much
    free: Array  # [machine]
    shortest: Array  # [machine]: the least time there of a job that is left
    left: Array  # [rank]: a job
    bounder: Bounder
    least_delay: float  # hugely negative where to be earlier is sure to pay, and else 0


class Rest(NamedTuple):
    """The jobs that a set leaves."""

    jobs: int
    weight: float
    price: float


@kernel
def fill(
    shop: Shop, e: Estimate, old: Level, new: Level, s: Scratch, first: int, most: int, top: float
) -> int:
    """Fills the sets from `first` on, for about `most` parents. Bounds above `top` are of no use.

    Returns the next set, or -1 if the level has no more room.
    """
    for number in range(first, len(new.sets)):
        members, size, rest = new.sets[number], 0, _rest(shop, e, s, new.sets[number])
        new.starts[number + 1], jobs = new.starts[number], members
        while jobs:
            job, jobs = simd.lowest_bit(jobs), jobs & (jobs - 1)
            begin, end = _prefixes_of(old, members ^ (1 << job))
            most -= 1 + end - begin
            for parent in range(begin, end):
                paid, least = _extend(shop, e, old, s, parent, unsigned(job), rest)
                if least <= top and _enter(s, size, paid, rest.weight):
                    s.front[BOUND, size], s.front[LAST, size] = least, job
                    s.front[PARENT, size], size = parent, size + 1
                if size == MOST_IN_FRONT:
                    size = _store(shop, new, s, number, size, rest, top)
            if shop.has_setups or not jobs:  # with setups, the last job is a part of the state
                size = _store(shop, new, s, number, size, rest, top)
        if new.starts[number + 1] == len(new.paid):
            return -1
        if most <= 0:
            return number + 1
    return len(new.sets)


@inline
def _rest(shop: Shop, e: Estimate, s: Scratch, members: int) -> Rest:
    """Also fills `left` and `shortest`."""
    count, weight, price = 0, 0.0 if shop.summed else 1.0, 0.0
    for job in range(shop.jobs):
        if not members >> job & 1:
            for machine in range(len(s.free)):
                time = shop.times[job, machine]
                s.shortest[machine] = min(s.shortest[machine], time) if count else time
            s.left[count], count = job, count + 1
            weight, price = weight + shop.weights[job], price + e.jobs[job]
    return Rest(count, weight, price)


@inline
def _prefixes_of(level: Level, members: int) -> tuple[int, int]:
    low, high = 0, len(level.sets) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if level.sets[middle] < members else (low, middle)
    return level.starts[low], level.starts[low + (level.sets[low] == members)]


@inline
def _extend(
    shop: Shop, e: Estimate, old: Level, s: Scratch, parent: int, job: Any, rest: Rest
) -> tuple[float, float]:
    """Appends the job, into `free`. Returns what has then been paid, and a bound."""
    end = append(shop, old.free[parent], s.free, unsigned(old.last[parent]), job)
    paid = float(charge(shop, old.paid[parent], job, end)) if shop.summed else 0.0
    position = unsigned(shop.jobs - 1 - rest.jobs)
    least = paid + e.rests[position, job] + rest.price
    for machine in range(len(s.free)):
        ended = (
            _end_when_blocked(shop, old, s, parent, job, machine)
            if shop.blocking
            else signed(s.free[machine])
        )
        least += e.machines[position, machine] * ended
    if rest.jobs and not shop.has_setups:  # a machine is as good as busy until a job can reach it
        for machine in range(1, len(s.free)):
            s.free[machine] = max(s.free[machine], s.free[machine - 1] + s.shortest[machine - 1])
    return paid, least


@inline
def _end_when_blocked(
    shop: Shop, old: Level, s: Scratch, parent: int, job: Any, machine: int
) -> Any:
    """A job may end before it frees its machine. It began there as it freed the one before."""
    if machine:
        return signed(s.free[machine - 1]) + signed(shop.times[job, machine])
    ready = signed(old.free[parent, 0])
    if shop.has_setups:
        ready += signed(setup(shop, unsigned(old.last[parent]), 0, job))
    return max(ready, signed(shop.release[job])) + signed(shop.times[job, 0])


@inline
def _enter(s: Scratch, size: int, paid: float, weight: float) -> bool:
    """Unless it is dominated, adds the prefix to the front, and strikes out those it beats."""
    for block in range(0, size, simd.lanes(s.front)):
        later, sooner = simd.splat(s.front, s.least_delay), simd.splat(s.front, -s.least_delay)
        for machine in range(len(s.free)):
            delays = simd.load(s.front, (FREE + machine, block)) - float(s.free[machine])
            later, sooner = simd.maximum(later, delays), simd.minimum(sooner, delays)
        theirs = simd.load(s.front, (PAID, block))
        if simd.bits((theirs + later * weight <= paid) & (simd.iota(s.front) < size - block)):
            return False
        beaten = theirs + sooner * weight >= paid
        simd.store(s.front, (PAID, block), simd.where(beaten, np.inf, theirs))
    s.front[PAID, size] = paid
    for machine in range(len(s.free)):
        s.front[FREE + machine, size] = s.free[machine]
    return True


@routine
def _store(
    shop: Shop, new: Level, s: Scratch, number: int, size: int, rest: Rest, top: float
) -> int:
    """Moves the front into the level, as far as there is room. Returns its new size, 0."""
    for each in range(size):
        paid, place = s.front[PAID, each], new.starts[number + 1]
        if paid == np.inf or place == len(new.paid):
            continue
        for machine in range(len(s.free)):
            new.free[place, machine] = s.front[FREE + machine, each]
        least = s.front[BOUND, each]
        if rest.jobs:
            least = max(least, bound(shop, s.bounder, new.free[place], paid, s.left, rest.jobs))
        if least <= top:
            new.paid[place], new.least[0] = paid, min(new.least[0], least)
            new.last[place] = signed(s.front[LAST, each])
            new.parents[place] = signed(s.front[PARENT, each])
            new.starts[number + 1] += 1
    return 0
