"""After a search that has its proof: a second pass writes that down, and the checker reads it."""

import logging
import pkgutil
import secrets
import shutil
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from hybridray.checker import Rejected, check
from hybridray.checker.container import Claim, read_claim
from hybridray.checker.instance import BETTER
from hybridray.engines.certifying import fill
from hybridray.engines.engine import RayLost
from hybridray.problems.core.catalog import declaration
from hybridray.problems.core.shares import rough_size
from hybridray.problems.kernels.certifying import StepWriter
from hybridray.runs.certificate_file import Draft, move
from hybridray.runs.clock import Clock
from hybridray.runs.folder import DRAFT
from hybridray.runs.progress import Progress
from hybridray.runs.recorder import Recorder
from hybridray.runs.request import Request
from hybridray.runs.result import Result

log = logging.getLogger("hybridray")

SAMPLING, SAMPLING_SHARE = 0.03, 0.02  # seconds, and of the search's: then no new sample begins
OVERTIME = 100  # times as long: then a sample is given up
_INTERRUPTED = "the run was interrupted"
LEAST_BYTES = 300  # the claim and the frames


class _Unfinished(Exception):
    """The message says why."""


class Certification:
    def __init__(
        self, request: Request, clock: Clock, display: Progress | None, kept_draft: Path | None
    ) -> None:
        """Without a run folder there is no `kept_draft`, and so nothing to resume."""
        assert request.certificate is not None
        self._request, self._clock, self._display = request, clock, display
        (self._path, self._instance), self._keeps_draft = request.certificate, bool(kept_draft)
        self._draft = kept_draft or self._path.with_name(f"{secrets.token_hex(4)}-{DRAFT}")
        self._stats: dict[str, float] = {}
        self._is_written = False

    def run(self, result: Result, recorder: Recorder) -> Result:
        """The result with its certificate, or with the reason why it has none."""
        why = None
        try:
            claim, value = self._claim(result)
            if not self._is_there(result, claim):
                self._write(claim, value, result, recorder)
                self._check_and_move()
        except (_Unfinished, RayLost) as error:
            why = str(error)
        except KeyboardInterrupt:
            why = _INTERRUPTED
        except OSError as error:
            why = f"{error.filename or 'its disk'}: {error.strerror}"
        except Rejected as error:
            result, why = _refuted(result, error)
            self._keeps_draft = False
        finally:
            with suppress(OSError):
                if not self._keeps_draft:
                    self._draft.unlink()
        result = replace(result, seconds=self._clock.seconds, stats=result.stats | self._stats)
        if self._is_written:
            return replace(result, certificate=str(self._path), certified=not why, uncertified=why)
        kept = f". The earlier {self._path.name} is left as it was" * self._path.is_file()
        return replace(result, uncertified=f"{why}{kept}")

    def _claim(self, result: Result) -> tuple[Claim, int | None]:
        if result.status not in ("optimal", "infeasible"):
            if result.stopped_by == "proof":
                raise _Unfinished("the search has only shown that nothing beats the cutoff")
            raise _Unfinished("the search ended without a proof")
        instance, solution = self._instance, result.solution
        try:
            value = None if solution is None else instance.value(solution)
        except Rejected:
            raise _Unfinished("the answer keeps a limit only to within rounding") from None
        objective = None if value is None else instance.objective(value)
        return Claim(result.problem, instance.digest(), solution, objective), value

    def _is_there(self, result: Result, claim: Claim) -> bool:
        """A resumed run may have written it already. Then it only has to be checked."""
        with suppress(OSError, Rejected), self._path.open("rb") as file:
            if "earlier_seconds" in result.stats and read_claim(file) == claim:
                self._is_written = True
                self._check(self._path)
                return True
        self._is_written = False
        return False

    def _write(self, claim: Claim, value: int | None, result: Result, recorder: Recorder) -> None:
        start, model, best = self._clock.seconds, recorder.model, recorder.incumbent
        assert model is not None
        assert best is not None
        kind = pkgutil.resolve_name(str(declaration(claim.problem).certifier))
        writer = partial(kind, self._instance, value)
        with closing(Draft(self._draft, self._instance, claim)) as draft:
            if len(draft.open_nodes):
                size = self._forecast(writer(), result)
                of_all = f" of about {rough_size(size)}" if size else ""
                with closing(fill(draft, writer, self._request, model, best)) as moments:
                    for _ in moments:
                        self._go_on(f"writing the certificate: {rough_size(draft.size)}{of_all}")
            draft.end()
        self._stats["certificate_write_seconds"] = self._clock.seconds - start

    def _forecast(self, writer: StepWriter, result: Result) -> int | None:
        searched = result.search_seconds + result.stats.get("earlier_search_seconds", 0)
        start, allowed, size = self._clock.seconds, SAMPLING + SAMPLING_SHARE * searched, None
        for estimate in writer.sizes():
            self._go_on("estimating the size of the certificate")
            size = size if estimate is None else round(estimate + LEAST_BYTES)
            if self._clock.seconds > start + allowed * (OVERTIME if estimate is None else 1):
                break
        if size is None:
            log.warning("The certificate's size is not known, as its steps are too slow to sample.")
            return None
        self._stats["certificate_bytes_forecast"] = size
        free = shutil.disk_usage(self._draft.parent).free + self._draft.stat().st_size
        doubt = f", but its disk has only {rough_size(free)} free" * (size > free)
        if self._display or doubt:
            log.warning("The certificate will take about %s%s.", rough_size(size), doubt)
        return size

    def _check_and_move(self) -> None:
        """A whole certificate is worth having, even with no time left to check it."""
        try:
            self._check(self._draft)
        except (_Unfinished, KeyboardInterrupt):
            self._move()
            raise
        self._move()

    def _move(self) -> None:
        move(self._draft, self._path)
        self._is_written = True

    def _check(self, path: Path) -> None:
        start, self._stats["certificate_bytes"] = self._clock.seconds, path.stat().st_size

        def show(share: float) -> None:
            if share < 1:
                self._go_on(f"checking the certificate: {int(100 * share)}%")

        check(self._request.problem, path, workers=self._request.local_workers, progress=show)
        self._stats["certificate_check_seconds"] = self._clock.seconds - start

    def _go_on(self, doing: str) -> None:
        if self._clock.interrupted:
            raise _Unfinished(_INTERRUPTED)
        if self._clock.seconds >= self._request.time_limit:
            raise _Unfinished(f"the time was up while {doing}")
        if self._display and self._display.due(False):
            self._display.say(f"{self._clock.seconds:7.1f} s  {doing}")


def _refuted(result: Result, error: Rejected) -> tuple[Result, str]:
    """The search or the writer has a bug. A proof that is known to be wrong is undone."""
    log.warning("The checker does not confirm the proof (%s). Please report this bug.", error)
    if BETTER in str(error):
        status = "unknown" if result.solution is None else "feasible"
        result = replace(result, status=status, conflict=None, alternatives_proved=False)
        result = replace(result, bound=None, gap=None)
    return result, f"the checker does not confirm the proof: {error}"
