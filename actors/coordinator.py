"""The coordinator: the incumbent, the unexplored intervals and the elite pools of a run."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast

from hybridray.actors.head import Crowded, Whereabouts
from hybridray.actors.lending import Account, Lender
from hybridray.actors.member import Member, Mission
from hybridray.actors.migration import Ferry
from hybridray.actors.post import Find, Findings, Letter, Post
from hybridray.actors.role import COORDINATOR, Role, Seat
from hybridray.problems.protocols import Candidate, Model
from hybridray.problems.units import Cost
from hybridray.search.elite import distance
from hybridray.search.intervals import Interval, IntervalPool


class Proof(NamedTuple):
    """What is left of the coded tree."""

    size: int  # of the whole
    intervals: list[Interval]
    reference: Cost | None  # the tree is frozen at the best cost known when it is first lent


class Snapshot(NamedTuple):
    """All that a run needs to go on: after a hand-over, a lost coordinator, or from disk."""

    findings: Findings
    proof: Proof | None


class Status(NamedTuple):
    find: Find
    bound: Cost
    unexplored: float | None
    iterations: int
    most_steps: int  # of any one worker
    counts: Counter[str]
    finished: set[str]
    silent: set[str]


class Coordinator(Role):
    def __init__(self, post: Post, proof: Proof | None) -> None:
        super().__init__(post)
        post.outbox = post.saved.copy()  # with no parent to send them to, findings gather here
        self._size = proof.size if proof else None
        pool = IntervalPool(proof.intervals if proof else ())
        self._lender = Lender(pool, proof.reference if proof else None)
        self._teams: dict[str, Candidate] = {}
        self._ferry = Ferry(post.rng)

    def answer(self, sender: str, report: Letter, reply: Letter) -> None:
        if account := report.get(Account):
            if self._lender.reference is None:
                self._lender.reference = self.post.limit
                self._lender.pool.split(account.parts)
            reply.put(self._lender.answer(sender, account))
        if (team := report.get(Whereabouts)) and self._is_crowded(sender, team):
            reply.put(Crowded())
        self._ferry.answer(sender, report, reply)

    def forget(self, sender: str) -> bool:
        self._lender.forget(sender)
        self._teams.pop(sender, None)
        return True

    def status(self) -> Status:
        found, pool = self.post.outbox, self._lender.pool
        if self._size:
            self.post.prove(pool.bound)
        unexplored = _share(pool.size, self._size) if self._size else None
        return Status(
            self.post.find,
            min(found.bound, self.post.best.cost),
            unexplored,
            found.steps.total(),
            max(found.steps.values(), default=0),
            Counter(found.counts),
            set(found.finished),
            set(found.silent),
        )

    def snapshot(self) -> Snapshot:
        self.status()
        findings = self.post.outbox.copy()
        findings.find, findings.finished, findings.silent = self.post.find, set(), set()
        if self._size is None:
            return Snapshot(findings, None)
        intervals = self._lender.pool.intervals()
        return Snapshot(findings, Proof(self._size, intervals, self._lender.reference))

    def describe(self) -> str:
        unexplored = self.status().unexplored
        return "" if unexplored is None else f"{unexplored:.3%} left"

    def _is_crowded(self, sender: str, team: Whereabouts) -> bool:
        self._teams.pop(sender, None)
        if team.best is None:
            return False
        for cost, genes in self._teams.values():
            if cost <= team.best.cost and distance(genes, team.best.genes) < team.apart:
                return True
        self._teams[sender] = team.best
        return False


def seat_coordinator(
    mission: Mission, model: Callable[[], Model], saved: Snapshot
) -> tuple[Member, Coordinator]:
    seat = Seat(COORDINATOR, partial(Coordinator, proof=saved.proof), parent="", worker=False)
    member = Member(seat, mission, model, saved.findings)
    return member, cast(Coordinator, member.role)


def _share(part: int, whole: int) -> float:
    """The quotient, which is zero only when nothing at all is left."""
    return max(part / whole, 5e-324) if part else 0.0
