"""How long the rest of a proof will take, from the work so far and a sample of the tree."""

import threading
import time
from contextlib import suppress
from typing import NamedTuple

from hybridray.actors.roles.coordinator import Snapshot
from hybridray.problems.core.prover import Prover, SearchSpace
from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import CodedTree
from hybridray.search.tree_size import Leaves, TreeSample

MOST_LEVELS = 300  # a deeper tree is not sampled
SHARE = 0.02  # of the proof's own CPU time, which the sampling may take
EARLY_SHARE, EARLY = 0.1, 10  # and with dear nodes, this more of its first seconds
PAUSE = 0.25  # seconds between forecasts, at least


class Forecast(NamedTuple):
    core_seconds: float
    seconds: float  # at the pace so far


class _Mark(NamedTuple):
    """Where a proof stood."""

    open: Leaves
    limit: Cost
    core_seconds: float
    seconds: float

    def since(self, earlier: "_Mark") -> tuple[float, float]:
        return self.core_seconds - earlier.core_seconds, self.seconds - earlier.seconds


class Forecaster:
    """Works on a thread and a tree of its own, so that it has no effect on the search.

    A better incumbent shrinks the tree, so only the work since the last one is a guide.
    """

    def __init__(self, space: SearchSpace, cutoff: Cost) -> None:
        self.latest: Forecast | None = None
        model, prover = space
        self._cutoff = min(cutoff, model.ceiling)
        self._prover = prover if prover and prover.available and not model.holds_gil else None
        self._sample: TreeSample | None = None
        self._since: _Mark | None = None
        self._made: tuple[_Mark, Forecast] | None = None  # it is counted down until the next
        self._thread: threading.Thread | None = None
        self._closed = threading.Event()
        self._due_at = self._spent = 0.0

    def due(self, seconds: float) -> bool:
        busy = self._thread is not None and self._thread.is_alive()
        return self._prover is not None and seconds >= self._due_at and not busy

    def update(self, saved: Snapshot, seconds: float) -> None:
        state, proof = saved
        self._due_at = max(seconds + PAUSE, 1.02 * seconds)
        if not (self._prover and proof and state.incumbent and proof.reference is not None):
            return
        if len(self._prover.radices()) > MOST_LEVELS:  # asked only now, as it may compile a kernel
            self._prover = None
            return
        limit = min(state.incumbent.limit, self._cutoff)
        leaves = Leaves([interval[:2] for interval in proof.intervals])
        now = _Mark(leaves, limit, state.proving_seconds, seconds)
        if self._since is None or self._since.limit != limit:
            self._since = now
        elif now.core_seconds > self._since.core_seconds:
            arguments = self._prover, self._since, now, proof.reference
            self._thread = threading.Thread(target=self._estimate, args=arguments, daemon=True)
            self._thread.start()

    def close(self) -> None:
        self._closed.set()
        if self._thread:
            self._thread.join(0.2)

    def _allowance(self, proving: float, dear: bool) -> float:
        """The CPU seconds that sampling may still take."""
        return SHARE * proving + dear * EARLY_SHARE * min(proving, EARLY) - self._spent

    def _estimate(self, prover: Prover, since: _Mark, now: _Mark, reference: Cost) -> None:
        start = time.thread_time()
        with suppress(Exception):  # what is wrong in the user's functions, the search will meet too
            if self._sample is None:
                tree, code = prover.for_worker().tree(), CodedTree(prover.radices())
                tree.freeze(reference)
                self._sample = TreeSample(tree, code, self._closed.is_set)
            seconds = self._allowance(now.core_seconds, self._sample.dear)
            ratio = self._sample.left_per_done(since.open, now.open, now.limit, seconds)
            if ratio is not None:
                self._made = now, Forecast(*(min(ratio * each, 1e300) for each in now.since(since)))
            if self._made:
                then, forecast = self._made
                gone = zip(forecast, now.since(then), strict=True)
                self.latest = Forecast(*(max(left - spent, left / 10) for left, spent in gone))
        self._spent += time.thread_time() - start
