"""How long the rest of a proof will take, from the work so far and a sample of the tree."""

import math
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from typing import NamedTuple

from hybridray.actors.roles.coordinator import Snapshot
from hybridray.problems.core.prover import Prover, SearchSpace
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.search.coded_tree import CodedTree
from hybridray.search.tree_size import Count, Leaves, Shares, count, is_dear, seconds_per_effort

MOST_LEVELS = 1000  # a deeper tree is not sampled
SHARE = 0.02  # of the proof's own CPU time, which the sampling may take
EARLY_SHARE, EARLY = 0.1, 10  # and this more of its first seconds
PAUSE = 0.25  # seconds between forecasts, at least
FIRST_WIDTH, GROWTH = 16, 8  # of the counts: the first, and the most from one to the next
TIMINGS = 2  # of a search in batches
SPREAD = 2.2  # the factor between an estimate and each end of its range, at least
SURE, BLIND = 1e3, 1e7  # leverages from which on the range widens, and has no upper end


class Forecast(NamedTuple):
    core_seconds: float
    seconds: float  # at the pace so far
    leverage: float  # the work that is left, over the work that the estimate has seen

    def around(self, estimate: float) -> list[float | None]:
        """The range. A thin sample mostly misses the largest subtrees, and so is too hopeful."""
        doubt = max(self.leverage / SURE, 1) ** 0.25
        high = estimate * SPREAD * doubt**2 if self.leverage < BLIND else None
        return [estimate / (SPREAD * min(doubt, 10)), high]


class _Mark(NamedTuple):
    """Where a proof stood."""

    open: Leaves
    limit: Cost
    core_seconds: float
    seconds: float

    def since(self, earlier: "_Mark") -> tuple[float, float]:
        return self.core_seconds - earlier.core_seconds, self.seconds - earlier.seconds


class _Estimate(NamedTuple):
    mark: _Mark
    core_seconds: float  # that were left then
    leverage: float


class Forecaster:
    """Works on a thread and a tree of its own, so that it has no effect on the search.

    A better incumbent shrinks the tree, so only the work since the last one is a guide.
    """

    def __init__(self, space: SearchSpace, cutoff: Cost) -> None:
        self.latest: Forecast | None = None
        model, prover = space
        self._cutoff = min(cutoff, model.ceiling)
        self._prover = prover if prover and prover.available and not model.holds_gil else None
        self._estimator: _Counting | _Sharing | None = None
        self._since: _Mark | None = None
        self._made: _Estimate | None = None  # it is counted down until the next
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

    def _estimate(self, prover: Prover, since: _Mark, now: _Mark, reference: Cost) -> None:
        start, proving = time.thread_time(), max(now.core_seconds, now.seconds / 5)
        deadline = start + SHARE * proving + EARLY_SHARE * min(proving, EARLY) - self._spent
        with suppress(Exception):  # what is wrong in the user's functions, the search will meet too
            if self._estimator is None:
                tree, code = prover.for_worker().tree(), CodedTree(prover.radices())
                tree.freeze(reference)
                if isinstance(tree, DepthFirstTree) and not is_dear(tree):
                    self._estimator = _Counting(tree, code, self._closed)
                else:
                    self._estimator = _Sharing(Shares(tree, code, self._closed.is_set))
            self._made = self._estimator.estimate(since, now, deadline) or self._made
            if self._made:
                then, left, leverage = self._made
                left = min(max(left - now.since(then)[0], left / 10), 1e300)
                core_seconds, seconds = now.since(since)
                self.latest = Forecast(left, left * min(seconds / core_seconds, 1e6), leverage)
        self._spent += time.thread_time() - start


class _Sharing:
    def __init__(self, shares: Shares) -> None:
        self._shares = shares

    def estimate(self, since: _Mark, now: _Mark, deadline: float) -> _Estimate | None:
        """It sees only the rooms of the closed part, which tell a tenth of what a count would."""
        expanding = time.thread_time() < deadline
        ratio = self._shares.left_per_done(since.open, now.open, now.limit, expanding)
        return None if ratio is None else _Estimate(now, ratio * now.since(since)[0], 10 * ratio)


class _Counting:
    """Counts the open part again and again, each time in a third of the time of all before."""

    def __init__(self, tree: DepthFirstTree, code: CodedTree, closed: threading.Event) -> None:
        self._tree, self._code, self._closed = tree, code, closed
        self._under_way: tuple[_Mark, Generator[None, None, Count]] | None = None
        self._width, self._seconds, self._all_seconds = float(FIRST_WIDTH), 0.0, 0.0
        self._paces: list[float] = []  # seconds per effort

    def estimate(self, since: _Mark, now: _Mark, deadline: float) -> _Estimate | None:
        """The last that it finishes before this thread's clock is at the deadline."""
        latest = None
        while (start := time.thread_time()) < deadline and not self._closed.is_set():
            if self._under_way is None:
                self._under_way = (
                    now,
                    count(self._tree, self._code, now.open, now.limit, self._width),
                )
            mark, steps = self._under_way
            try:
                next(steps)
                self._seconds += time.thread_time() - start
            except StopIteration as end:
                latest = self._finish(mark, end.value, deadline - start)
        return latest

    def _finish(self, mark: _Mark, counted: Count, spare: float) -> _Estimate:
        seconds, leverage = max(self._seconds, 1e-6), counted.effort / max(counted.sampled, 1)
        self._all_seconds += seconds
        self._width *= min(max(spare / 2, self._all_seconds / 3) / seconds, GROWTH)
        self._width = min(max(self._width, FIRST_WIDTH), 1e15)
        self._under_way, self._seconds = None, 0.0
        leverage = leverage if leverage < math.inf else 1e300
        if self._tree.has_batches and mark.open.spans:
            leverage /= self._gain(mark, seconds / max(counted.sampled, 1))
        return _Estimate(mark, seconds * leverage, leverage)

    def _gain(self, mark: _Mark, sampling_pace: float) -> float:
        """How much faster a search in batches is than its sample. Work is counted in time."""
        if len(self._paces) < TIMINGS:
            self._paces.append(seconds_per_effort(self._tree, self._code, mark.open, mark.limit))
        return max(sampling_pace / max(min(self._paces), 1e-12), 1)
