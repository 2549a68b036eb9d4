"""A depth-first search, spoken of in intervals."""

from hybridray.problems.core.components import Candidate, Pending, Tree
from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval


class IntervalSearch:
    """Works through one interval from left to right."""

    def __init__(self, tree: Tree, code: CodedTree, interval: Interval) -> None:
        self._tree, self._code = tree, code
        self.interval = interval
        tree.begin(code.leaf(interval.start), code.leaf(interval.end - 1))

    def step(self, limit: Cost, most: int) -> tuple[int, Candidate | None]:
        return self._tree.search(limit, most)

    @property
    def exhausted(self) -> bool:
        pending = self._tree.pending()
        return pending is not None and next(pending, None) is None

    def rest(self) -> Interval | None:
        """The part that is still unexplored, with its bound."""
        pending = self._tree.pending()
        if pending is None:
            return self.interval
        rows = list(pending)
        if not rows:
            return None
        start, end, bound = self.interval
        least = min(row.bounds.min().item() for row in rows)
        return Interval(max(start, self._number(rows[-1], 0)), end, max(bound, least))

    def split(self, limit: Cost) -> Interval | None:
        """Gives up the later half of the highest siblings that are still worth a visit."""
        start, end, bound = self.interval
        for row in self._tree.pending() or ():
            alive = (row.bounds < limit).nonzero()[0]
            if len(alive):
                first = alive[len(alive) // 2]
                cut = self._number(row, first)
                rest = self.rest()
                if rest is None or cut <= rest.start:
                    return None
                self._tree.drop((*row.parent, int(row.ranks[first])))
                self.interval = Interval(start, cut, bound)
                return Interval(cut, end, max(bound, min(row.bounds[first:].min().item(), limit)))
        return None

    def _number(self, row: Pending, place: int) -> int:
        return self._code.number((*row.parent, int(row.ranks[place])))
