"""The best solution of a run, and the next best where the user wants several."""

import math
from collections import deque
from typing import NamedTuple

from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost


class Incumbent(NamedTuple):
    """With `keep` above 1, all genes are canonical, so that equal solutions have equal genes."""

    candidate: Candidate
    found_by: str  # the role
    others: tuple[Candidate, ...] = ()  # by rising cost
    keep: int = 1  # the most solutions in all
    is_exhaustive: bool = False  # the tree is to prove the whole list, and not just the best

    @property
    def members(self) -> tuple[Candidate, ...]:
        return self.candidate, *self.others

    @property
    def entry(self) -> Cost:
        """What a solution has to beat to get onto the list."""
        return self.members[-1].cost if 1 + len(self.others) == self.keep else math.inf

    @property
    def limit(self) -> Cost:
        """What a tree prunes against."""
        return self.entry if self.is_exhaustive else self.candidate.cost

    def merged(self, other: "Incumbent") -> "Incumbent":
        """Of solutions with one cost, its own come first."""
        best = other if other.candidate.cost < self.candidate.cost else self
        if self.keep == 1 or other is self:
            return best
        distinct = {each.genes.tobytes(): each for each in (*self.members, *other.members)}
        first, *rest = sorted(distinct.values(), key=lambda each: each.cost)[: self.keep]
        return self._replace(candidate=first, found_by=best.found_by, others=tuple(rest))

    def offered(self, candidate: Candidate, by: str, model: Model) -> "Incumbent":
        """With this solution. A new best brings its variations, as searches pass those by."""
        if self.keep == 1 or candidate.cost >= model.ceiling:
            is_better = candidate.cost < self.candidate.cost
            return self._replace(candidate=candidate, found_by=by) if is_better else self
        result = self._with_images(candidate, by, model)
        for genes in (
            model.variations(candidate.genes) if candidate.cost < self.candidate.cost else ()
        ):
            result = result._with_images(model.candidate(genes), by, model)
        return result

    def _with_images(self, candidate: Candidate, by: str, model: Model) -> "Incumbent":
        """A tree holds only one of the solutions that symmetries map to each other."""
        known = {each.genes.tobytes() for each in self.members}
        if candidate.cost >= min(self.entry, model.ceiling) or candidate.genes.tobytes() in known:
            return self
        result, waiting = self, deque([iter([candidate.genes])])
        while waiting and candidate.cost < result.entry:
            if (image := next(waiting[0], None)) is None:
                waiting.popleft()
            elif (genes := model.canonical(image)).tobytes() not in known:
                known.add(genes.tobytes())
                result = result.merged(Incumbent(model.candidate(genes), by))
                waiting.append(model.images(genes))
        return result


def first_incumbent(candidate: Candidate, by: str, model: Model, keep: int) -> Incumbent:
    if keep == 1:
        return Incumbent(candidate, by)
    nothing = Candidate(math.inf, candidate.genes[:0])
    listed = Incumbent(nothing, by, keep=keep, is_exhaustive=model.lists_all).offered(
        candidate, by, model
    )
    return listed._replace(others=tuple(x for x in listed.others if x is not nothing))
