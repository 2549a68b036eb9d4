"""What the heuristics need of a shop: a way to rate the moves of a job to another place.

There are three ways: `insertion` for the plain shop, and `variants.spans` and `variants.places`.
Each has a state of its own and two functions, which it binds into kernels as for `depth_first`:

    insert(state, order, count, low, high, start)
        moves the last of the first `count` jobs to the best place from `low` to `high`.
        Ties go to the first from `start` on.
    descend(state, order, count, random, most) -> cost
        improves the first `count` jobs, to a local optimum or until it has made `most` ratings.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, signed
from hybridray.problems.kernels.random import RandomState, below

LONGEST_CALL = 40_000_000  # effort, about in nanoseconds: work that would take longer is cut short
CACHE_BYTES = 2**21


class Moves(NamedTuple):
    """A state, and the kernels that take it. The state is scratch, so it serves one thread."""

    state: Any
    costs: Callable[[Any, Genes, Array], None]  # of a population
    table: Callable[[Any, Genes, Array, Array], None]  # fills in [old, new], for these ratings
    neh: Callable[[Any, Genes, "Gap", int, int], None]
    iterate: Callable[..., None]
    evolve: Callable[..., None]
    effort: int  # of one rating, which is what `insert` takes
    ratings: int  # how many cover all the jobs
    reach: int  # how many places away a job is tried

    @property
    def most_ratings(self) -> int:
        return max(1, LONGEST_CALL // self.effort)


def slowdown(*arrays: Array) -> int:
    """A factor on the effort of a rating that goes through these arrays."""
    return 1 + 3 * sum(array.nbytes > CACHE_BYTES for array in arrays)


class Gap(NamedTuple):
    """Where NEH may insert."""

    front: int  # so many jobs stay before it
    back: int  # and so many after it
    reach: int


@inline
def neh(insert: Any, state: Any, order: Genes, gap: Gap, done: int, until: int) -> None:
    """Inserts the jobs from position `done` up to `until` among those before them, one by one."""
    for count in range(done + 1, until + 1):
        high = count - 1 - gap.back
        low = max(gap.front, high - gap.reach)
        insert(state, order, count, low, high, low)


@inline
def shift(order: Any, old: int, new: int) -> None:
    """Moves the job at one position to another."""
    job, step = order[old], 1 if new > old else -1
    for position in range(old, new, step):
        order[position] = order[position + step]
    order[new] = job


@inline
def best_place(costs: Array, low: int, high: int, start: int) -> int:
    """The cheapest of the places from `low` to `high`. Ties go to the first from `start` on."""
    best = start
    for step in range(high - low + 1):
        place = start + step if start + step <= high else start + step - (high - low + 1)
        if costs[place] < costs[best]:
            best = place
    return best


@inline
def best_lane(spans: Array, count: int, real: Any, span: int, random: RandomState) -> int:
    """One of the `real` lanes with the shortest makespan, or -1 if none beats `span`."""
    lowest = simd.load(spans, (0, 0))
    for place in range(1, count):
        lowest = simd.minimum(lowest, simd.load(spans, (place, 0)))
    least = signed(simd.least(simd.where(real, lowest, span)))
    return any_bit(simd.bits(real & (lowest == least)), random) if least < span else -1


@inline
def any_bit(bits: int, random: RandomState) -> int:
    """The place of a random one of the bits that are set."""
    for _ in range(below(random, simd.count_bits(bits))):
        bits &= bits - 1
    return simd.lowest_bit(bits)
