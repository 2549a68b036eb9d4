"""One worker that divides its slices among heuristics and a prover."""

import math
from collections.abc import Callable, Sequence

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.role import Role
from hybridray.actors.roles.rising_cutoff import RisingCutoff
from hybridray.actors.roles.slave import Slave

EVEN_SLICES = 50  # at first the time is shared evenly, whatever the outlook
IN_REACH = 20_000  # slices: a few minutes
DOUBT = 50  # times that, by the usual slice: the outlook is then not to be trusted
MOST_PROVING, NEAR_PROVING, TRIAL_PROVING, LEAST_PROVING = 0.98, 0.9, 0.25, 0.02  # of the slices
RAISING_FAR, RAISING_NEAR = 8, 24  # slices, of which one raises the bound: by the outlook
RAISING_AFTER = 12  # such turns: a short run is better spent on its proof


class Portfolio(Role):
    """The parts share one context, so each sees the others' solutions at once.

    The prover waits for `head_start` slices, as its tree is frozen at the incumbent of that moment.
    Before a long proof it also waits until its `patience` in slices has passed with no record.
    After that it gets most of the time while a proof looks in reach, a quarter while that is in
    doubt, and a trickle otherwise. A new record buys the heuristics some more time.
    """

    def __init__(
        self,
        context: Context,
        heuristics: Sequence[tuple[Callable[[Context], Role], float]],
        head_start: int | None,
        raises_bound: bool = False,
    ) -> None:
        """Each heuristic comes with its weight. Without a `head_start` there is no prover.

        One worker of a run `raises_bound`, with a few of its slices.
        """
        super().__init__(context)
        self._parts = [role(context) for role, _ in heuristics]
        total = sum(weight for _, weight in heuristics)
        self._weights = [weight / total for _, weight in heuristics]
        self._waiting = None if head_start is None else Slave(context)
        self._head_start = 0 if context.saved.counts["nodes"] else head_start or 0
        self._prover: Slave | None = None
        self._raiser = RisingCutoff(context) if raises_bound else None
        self._credits = [0.0] * len(self._parts)
        self._slices = self._record_at = 0
        self._record, self._outlook = context.best.cost, 0.0

    def step(self) -> bool:
        if self._waiting and not self._prover and self._is_proof_due():
            self._prover = self._waiting
            self._parts.append(self._prover)
            self._credits.append(0.0)
        self._slices += 1
        if self.context.best.cost < self._record:
            self._record, self._record_at = self.context.best.cost, self._slices
        proving = self._proving_share()
        if self._raiser and self._is_raising_due() and self._raiser.step():
            return True
        shares = [*(weight * (1 - proving) for weight in self._weights), proving]
        self._credits = [min(c + share, 2) for c, share in zip(self._credits, shares, strict=False)]
        for index in sorted(range(len(self._parts)), key=lambda each: -self._credits[each]):
            if self._parts[index].step():
                self._credits[index] = max(self._credits[index] - 1, -1)
                return True
        if self._waiting is None:  # no prover, and every heuristic has come to its end
            self.context.finish()
        return self._prover is None

    def write(self, report: Message) -> None:
        for part in self._parts:
            part.write(report)

    def read(self, reply: Message) -> None:
        for part in self._parts:
            part.read(reply)

    def urgent(self) -> bool:
        return any(part.urgent() for part in self._parts)

    def describe(self) -> str:
        return "; ".join(filter(None, (part.describe() for part in self._parts)))

    def _is_proof_due(self) -> bool:
        is_stale = self._slices >= self._record_at + self.context.prover.patience
        return self._slices >= self._head_start and is_stale

    def _is_raising_due(self) -> bool:
        every = RAISING_NEAR if self._is_in_reach() else RAISING_FAR
        is_due = self._slices > RAISING_AFTER * every and self._slices % every == 0
        return is_due and self._prover is not None

    def _is_in_reach(self) -> bool:
        return self._outlook <= self._reach()

    def _reach(self) -> float:
        """The longer a run has gone on, the longer it is likely to be given."""
        return IN_REACH + 30 * self._slices

    def _proving_share(self) -> float:
        if self._prover is None:
            return 0
        self._outlook = self._prover.outlook() or self._outlook
        if math.isnan(self._outlook):
            return TRIAL_PROVING
        if not self._is_in_reach():
            return LEAST_PROVING
        if self._slices > EVEN_SLICES and self._prover.usual_outlook() > DOUBT * self._reach():
            return TRIAL_PROVING
        freshness = (EVEN_SLICES + 2 * self._record_at) / self._slices  # of the last record
        return 0.5 if freshness >= 1 else min(max(1 - freshness, NEAR_PROVING), MOST_PROVING)
