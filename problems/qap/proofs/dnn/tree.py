"""The RLT tree, with its large subtrees pruned by the DNN bound.

That bound costs as much as thousands of RLT nodes. So the search first goes on below a node, which
shows roughly how large its subtree is. The node gets the bound if the rest would cost more than the
bound's *price*: what it has cost, at that depth, for each node that it pruned. Later nodes with as
much room do not wait. It only prunes, so an interval means what it does in the plain RLT tree.
"""

import math
from dataclasses import dataclass, field

from hybridray.problems.core.blas import one_thread
from hybridray.problems.core.components import Array, Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.rounding import Rounding
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.proofs.dnn.attempt import USUAL_STEPS, Attempt
from hybridray.problems.qap.proofs.dnn.root import begin
from hybridray.problems.qap.proofs.dnn.splitting import Splitting, step_effort
from hybridray.problems.qap.proofs.rlt.tree import RLTTree

SIZES = range(21, 37)  # smaller proofs gain nothing, and larger ones would need gigabytes
LEAST_SIZE = 14  # free facilities: for a node with fewer, the RLT search is always the quicker
MOST_IN_REACH, SETTLING = 30, 150  # up to this size, so many slices may show that a proof is near
WAIT = 0.25  # of the price: what a subtree costs before its size is judged


@dataclass
class _Node:
    """One on the way from the root to the next node to be visited."""

    rank: int
    room: Cost  # the limit less its RLT bound
    entered: int  # the effort that the search had spent by then
    attempt: Attempt | None = None
    rest: float = 0  # the effort that its subtree still needed, if that was above the price


@dataclass
class _Experience:
    """What the bound has cost and done at one depth."""

    effort: int
    pruned: int = 0
    large: list[tuple[Cost, float]] = field(default_factory=list)  # pruned ones: room and rest

    @property
    def price(self) -> float:
        return self.effort / (self.pruned + 1)

    def looks_large(self, room: Cost) -> bool:
        """Whether it has more room than a quarter of the nodes that were worth the price."""
        rooms = [each for each, rest in self.large if rest > self.price]
        return 4 * sum(each <= room for each in rooms) > len(rooms)


class DNNTree(RLTTree):
    def __init__(self, model: Model, form: Form, forbidden: Array, rounding: Rounding) -> None:
        super().__init__(model, form, forbidden, rounding.step)
        self._rounding = rounding
        self._settling, self._may_be_near = SETTLING, len(form.flow) <= MOST_IN_REACH
        self._path: list[_Node] = []
        self._is_turned = False  # see `begin`
        self._experience = [
            _Experience(USUAL_STEPS * step_effort(size))
            for size in range(len(form.flow), LEAST_SIZE - 1, -1)
        ]

    def freeze(self, reference: Cost) -> None:
        if reference != self.cursor.reference[0]:
            self._path.clear()  # as ranks now stand for other cells
        super().freeze(reference)

    def search(self, limit: Cost, most: int) -> tuple[int, Candidate | None]:
        """A slice goes either to the RLT search, or to the bound of one node."""
        self._settling -= limit < self._infinity
        if limit < self._infinity and (depth := self._due(limit)) is not None:
            self._work_on(depth, limit)
            return 0, None
        return super().search(limit, most)

    def progress(self) -> float:
        """The first slices go to the nodes nearest the root, and close next to nothing."""
        done = super().progress()
        return math.nan if self._may_be_near and (self._settling > 0 or not done) else done

    def _due(self, limit: Cost) -> int | None:
        """The depth of the node to be bounded. Its ancestors come first, as they warm it up."""
        path, unfinished = self._path[: self._follow(limit)], None
        for depth, (node, experience) in enumerate(zip(path, self._experience, strict=False)):
            if node.attempt and node.attempt.ended:
                continue
            unfinished = depth if unfinished is None else unfinished
            spent = self.cursor.spent[0] - node.entered
            if not (node.attempt or node.rest) and spent > WAIT * experience.price:
                rest = spent * (1 / max(self._share_done(depth), 1e-9) - 1)
                node.rest = rest if rest > experience.price else 0
            if node.attempt or node.rest or experience.looks_large(node.room):
                return unfinished
        return None

    def _share_done(self, depth: int) -> float:
        """Of a node on the path, taking siblings to be of equal size."""
        done = 0.0
        for row in range(self.cursor.row[0], depth, -1):
            done = (self._place(row) + done) / self.cursor.listed[row]
        return done

    def _follow(self, limit: Cost) -> int:
        """Moves on to the next node that is not pruned, and returns the length of the way to it."""
        cursor, depth, levels = self.cursor, 0, len(self._experience)
        while (row := self._skip_pruned(limit)) > 0 and depth < min(row + 1, levels):
            place = self._place(depth)
            rank, bound = cursor.ranks[depth, place], cursor.bounds[depth, place].item()
            if depth == len(self._path) or self._path[depth].rank != rank:
                self._path[depth:] = [_Node(rank, limit - bound, cursor.spent[0])]
            if (attempt := self._path[depth].attempt) and attempt.bound > bound:
                bound = cursor.bounds[depth, place] = min(attempt.bound, limit)
            if bound < limit:
                depth += 1
            else:
                cursor.row[0], cursor.taken[depth], depth = depth, place + 1, 0
        return depth

    def _skip_pruned(self, limit: Cost) -> int:
        """Returns the row of the next node to be visited, or -1."""
        cursor = self.cursor
        while (row := cursor.row[0]) >= 0:
            if cursor.taken[row] >= cursor.listed[row]:
                cursor.row[0] -= 1
            elif cursor.bounds[row, cursor.taken[row]] >= limit:
                cursor.taken[row] += 1
            else:
                break
        return int(row)

    def _place(self, depth: int) -> int:
        return int(self.cursor.taken[depth] - (depth < self.cursor.row[0]))

    @one_thread()
    def _work_on(self, depth: int, limit: Cost) -> None:
        node, experience = self._path[depth], self._experience[depth]
        node.attempt = node.attempt or Attempt(self._splitting(depth), self._rounding)
        experience.effort += node.attempt.advance(limit)
        if node.attempt.bound >= limit:
            experience.pruned += 1
            if node.rest:
                experience.large.append((node.room, node.rest))

    def _splitting(self, depth: int) -> Splitting:
        if not depth:
            splitting, self._is_turned = begin(self.state.form, self.state.forbidden)
            return splitting
        parent, rank = self._path[depth - 1].attempt, self._path[depth].rank
        assert parent is not None
        free = self.state.nodes[depth - 1]["free"][:, : parent.splitting.lifted.size]
        cell = [choices[rank, 0] for choices in self.branching(depth - 1)]
        i, j = (int((items < item).sum()) for items, item in zip(free, cell, strict=True))
        return parent.splitting.child(*((j, i) if self._is_turned else (i, j)))
