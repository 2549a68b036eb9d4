"""The depth-first search that every problem's tree shares.

A problem writes one function, and binds it in a kernel of its own:

    @inline
    def visit(state, cursor, depth, rank):
        '''Builds child `rank` of the node last visited at `depth - 1`, or the root at depth 0.'''
        ...  # record(cursor, cost, length) for a solution; keep(cursor, depth, rank, bound) a child
        return effort  # about the nanoseconds that this took, and at least 1

    @kernel
    def search(state, cursor, effort, most):
        return depth_first(visit, state, cursor, effort, most)

`cursor.limit[0]` may decide which children are kept, and end the work on a hopeless node early.
It must never change what a rank means: for that there is `cursor.reference[0]`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hybridray.problems.core.components import Array, Candidate, Expansion, Genes, Path, Pending
from hybridray.problems.core.errors import require_memory
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import prover_of
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import inline, preload, signed, unsigned
from hybridray.problems.kernels.random import RandomState, uniform

SLICE = 10_000_000  # effort
_ON_FIRST, _ON_LAST = 1, 2
_BEYOND_COSTS = 2.0**62


class Sample(NamedTuple):
    """Makes a search visit only some nodes, each of which stands for the others that it skips."""

    width: Array  # [0]: about how many to visit in each row, or 0 for all
    weights: Array  # [row]: the nodes that each of its siblings stands for
    met: Array  # [row]: the nodes that all so far have stood for
    effort: Array  # [0]: that all those would have taken
    random: RandomState


class Cursor(NamedTuple):
    """Where a search stands. Row d lists siblings at depth d; row 0 holds only the root."""

    ranks: Array  # [row, k]: rising
    bounds: Array  # [row, k]
    listed: Array  # [row]: how many siblings it lists
    taken: Array  # [row]: how many of them the search has dealt with
    edges: Array  # [row]: whether their parent is on the way to the first leaf, and to the last
    first: Array  # [row]: the ranks on the way to the first leaf
    last: Array  # [row]: and to the last
    row: Array  # [0]: the deepest row in use, or -1 at the end
    limit: Array  # [0]: only costs below this matter
    reference: Array  # [0]: a cost that is the same for every worker, all through a proof
    genes: Genes  # the solution that set the limit
    found: Array  # [0]: its length, or -1 if this slice found none
    spent: Array  # [0]: the effort of all visits so far
    sample: Sample
    lists_all: bool = False  # the search stops at each solution, and is then given its limit anew


def infinity(dtype: DTypeLike) -> Cost:
    """What stands for "no limit" among bounds of this type."""
    return np.inf if np.dtype(dtype).kind == "f" else 2**63 - 1


@inline
def keep(cursor: Cursor, depth: int, rank: int, bound: Any) -> None:
    """Lists a child of the node at `depth`, unless it is hopeless. Call in rising order of rank."""
    row = unsigned(depth + 1)
    place = cursor.listed[row]
    cursor.ranks[row, unsigned(place)] = rank
    cursor.bounds[row, unsigned(place)] = bound
    cursor.listed[row] = place + (bound < cursor.limit[0])


@inline
def record(cursor: Cursor, cost: Any, length: int) -> None:
    """Declares that `cursor.genes[:length]` now holds a solution that beats the limit."""
    cursor.limit[0] = cost
    cursor.found[0] = length


@inline
def offer(cursor: Any, cost: Any, genes: Array) -> None:
    """Records a solution if it beats the limit: in a `Cursor`, or in a beam's `Offspring`."""
    if cost < cursor.limit[0]:
        for place in range(len(genes)):
            cursor.genes[place] = genes[place]
        record(cursor, cost, len(genes))


@inline
def rounded(cursor: Cursor, bound: float, slack: float, step: float) -> Any:
    """A bound from floating-point work, made safe by `slack` and raised to a multiple of `step`.

    The multiple is taken in integers: above 2⁵³ the nearest float may lie above it.
    """
    if not step:
        return cursor.bounds.dtype.type(bound)
    steps = np.ceil(min(max(bound - slack, -_BEYOND_COSTS), _BEYOND_COSTS) / step)
    return cursor.bounds.dtype.type(signed(steps) * signed(step))


@inline
def hopeless(cursor: Cursor, slack: float, step: float) -> float:
    """The floating-point bound from which on a node is pruned, by the rule of `rounded`."""
    if not step:
        return float(cursor.limit[0])
    steps_below = (signed(cursor.limit[0]) - 1) // signed(step)
    return (steps_below + 2.0**-10) * step + 2 * slack


@inline
def least_work(tally: Array, count: int) -> tuple[int, int]:
    """The first least entry among a table's leading columns: the way to branch."""
    best_row = best = 0
    for row in range(len(tally)):
        for column in range(count):
            if tally[row, column] < tally[best_row, best]:
                best_row, best = row, column
    return best_row, best


@inline
def depth_first(visit: Any, state: Any, cursor: Cursor, effort: int, most: int) -> int:
    """Visits nodes until the effort is spent or `most` are done, and returns how many."""
    row, nodes, spent, samples = cursor.row[0], 0, 0, cursor.sample.width[0] > 0
    while row >= 0 and spent < effort and nodes < most:
        place = cursor.taken[row]
        if place >= cursor.listed[row]:
            row -= 1
            continue
        cursor.taken[row] = place + 1
        is_open = cursor.bounds[row, unsigned(place)] < cursor.limit[0]
        if is_open and (not samples or is_drawn(cursor.sample, row)):
            rank = signed(cursor.ranks[row, unsigned(place)])
            cursor.listed[row + 1] = cursor.taken[row + 1] = cursor.edges[row + 1] = 0
            own = visit(state, cursor, row, rank)
            spent, nodes = spent + own, nodes + 1
            if samples:
                cursor.sample.effort[0] += own * cursor.sample.weights[row + 1]
            if cursor.edges[row]:
                _clip(cursor, row, rank)
            row += 1
            if cursor.lists_all and cursor.found[0] >= 0:
                break
    cursor.row[0] = row
    cursor.spent[0] += spent
    return nodes


@inline
def is_drawn(sample: Sample, row: int) -> bool:
    """The more nodes a row has had, the less the chance. Weighted sums have no bias even so."""
    weight = sample.weights[row]
    sample.met[row] += weight
    chance = min(sample.width[0] * weight / sample.met[row], 1.0)
    sample.weights[row + 1] = weight / chance
    return uniform(sample.random) < chance


@inline
def _clip(cursor: Cursor, row: int, rank: Any) -> None:
    """Strikes out those children of a node on the interval's edge that lie outside it."""
    below = row + 1
    if cursor.edges[row] & _ON_FIRST and rank == cursor.first[row]:
        cursor.edges[below] |= _ON_FIRST
        for place in range(cursor.listed[below]):
            cursor.taken[below] += cursor.ranks[below, place] < cursor.first[below]
    if cursor.edges[row] & _ON_LAST and rank == cursor.last[row]:
        cursor.edges[below] |= _ON_LAST
        for place in range(cursor.listed[below]):
            cursor.listed[below] -= cursor.ranks[below, place] > cursor.last[below]


class DepthFirstTree:
    """A `Tree`, given a problem's kernel and state. Trees of permutations add `branching`."""

    has_batches = False  # which make its search faster than a sample, for the same effort

    def __init__(
        self,
        model: Model,
        search: Callable[[Any, Cursor, int, int], int],
        state: Any,
        most_genes: int,
        dtype: DTypeLike = np.int64,
        *,
        radices: Sequence[int] | None = None,
    ) -> None:
        """`dtype` is that of its bounds. By default the `radices` are the model's prover's."""
        radices = prover_of(model).radices() if radices is None else radices
        rows, width = len(radices) + 2, max(radices, default=1)
        require_memory(12 * rows * width, "the tree")
        self.state, self._search, self._model = state, search, model
        self._infinity = infinity(dtype)
        self._expanded: list[tuple[int, Expansion]] = []  # each node from the root that `state` has
        self.cursor = Cursor(
            np.zeros((rows, width), np.int32),
            np.zeros((rows, width), dtype),
            listed=np.zeros(rows, np.int64),
            taken=np.zeros(rows, np.int64),
            edges=np.zeros(rows, np.int64),
            first=np.zeros(rows, np.int64),
            last=np.zeros(rows, np.int64),
            row=np.full(1, -1),
            limit=np.full(1, self._infinity, dtype),
            reference=np.full(1, self._infinity, dtype),
            genes=np.zeros(most_genes, np.int32),
            found=np.full(1, -1),
            spent=np.zeros(1, np.int64),
            sample=Sample(
                np.zeros(1), np.ones(rows), np.zeros(rows), np.zeros(1), np.zeros(1, np.uint64)
            ),
            lists_all=model.lists_all,
        )
        preload(search, state, self.cursor, SLICE, 1)

    def branching(self, depth: int) -> tuple[Array, Array]:
        """`Tree.choices` for the node that was last visited at this depth."""
        raise NotImplementedError

    def freeze(self, reference: Cost) -> None:
        self.cursor.reference[0] = self._clamp(reference)
        self._expanded.clear()

    def begin(self, first: Path, last: Path) -> None:
        self._expanded.clear()
        self.cursor.first[1 : len(first) + 1] = first
        self.cursor.last[1 : len(last) + 1] = last
        self._aim(0, 0, _ON_FIRST | _ON_LAST)

    def search(self, limit: Cost, most: int) -> tuple[int, Candidate | None]:
        cursor = self.cursor
        cursor.limit[0], cursor.found[0] = self._clamp(limit), -1
        nodes = self._search(self.state, cursor, SLICE, most)
        length = cursor.found[0]
        return nodes, None if length < 0 else self._model.candidate(cursor.genes[:length])

    def pending(self) -> Iterator[Pending] | None:
        return self._pending() if self.cursor.taken[0] else None

    def progress(self) -> float:
        """Takes siblings that survived their bounds to be of equal size."""
        rows = self.cursor.row[0] + 1
        done = np.maximum(self.cursor.taken[:rows] - 1, 0)
        weights = np.cumprod(1 / np.maximum(self.cursor.listed[:rows], 1))
        return float((done * weights).sum()) if rows else 1.0

    def drop(self, node: Path) -> None:
        cursor, row = self.cursor, len(node)
        cursor.listed[:row] = cursor.taken[:row]
        cursor.listed[row] = np.searchsorted(cursor.ranks[row, : cursor.listed[row]], node[-1])

    def expand(self, node: Path) -> Expansion:
        cursor, expanded = self.cursor, self._expanded
        for depth, rank in enumerate((0, *node)):
            if depth < len(expanded) and expanded[depth][0] == rank:
                continue
            self._aim(depth, rank, 0)
            _, found = self.search(self._infinity, 1)
            children = np.s_[depth + 1, : cursor.listed[depth + 1]]
            ranks, bounds = cursor.ranks[children].copy(), cursor.bounds[children].copy()
            expanded[depth:] = [(rank, Expansion(ranks, bounds, found))]
        return expanded[len(node)][1]

    def choices(self, node: Path) -> tuple[Array, Array]:
        self.expand(node)
        return self.branching(len(node))

    def _aim(self, row: int, rank: int, edges: int) -> None:
        """Makes one node the next to be visited."""
        cursor = self.cursor
        cursor.row[0], cursor.listed[row], cursor.taken[row], cursor.edges[row] = row, 1, 0, edges
        cursor.ranks[row, 0], cursor.bounds[row, 0] = rank, -self._infinity

    def _pending(self) -> Iterator[Pending]:
        cursor = self.cursor
        rows = cursor.row[0] + 1
        taken, count = cursor.taken[:rows], cursor.listed[:rows]
        on_path = np.arange(rows), taken - 1
        path: Sequence[int] = cursor.ranks[on_path].tolist()
        inherited = np.maximum.accumulate(cursor.bounds[on_path])
        for row in np.flatnonzero(taken < count).tolist():
            left = np.s_[row, taken[row] : count[row]]
            bounds = np.maximum(cursor.bounds[left], inherited[row - 1])
            yield Pending(tuple(path[1:row]), cursor.ranks[left], bounds)

    def _clamp(self, cost: Cost) -> Cost:
        return max(-self._infinity, min(cost, self._infinity))
