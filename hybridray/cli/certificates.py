"""What the command `check` does with a certificate."""

import json
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from hybridray.checker import NoCertificate, Rejected, check
from hybridray.checker.container import holds_certificate
from hybridray.cli.summary import print_rows
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.runs.cpus import local_cpus
from hybridray.runs.progress import Progress

_PROVED = {"optimal": "no better solution exists", "infeasible": "no solution keeps all the rules"}


def is_certificate(path: Path) -> bool:
    """A pipe is not looked into, as that would eat a solution's first bytes."""
    try:
        return path.is_file() and holds_certificate(path)
    except OSError:
        return False


def check_certificate(problem: Problem, path: Path, as_json: bool) -> None:
    start, display = time.monotonic(), Progress()

    def show(share: float) -> None:
        if (seconds := time.monotonic() - start) > 1 and display.due(False):
            display.say(f"{seconds:7.1f} s  checking: {share:.0%}")

    fields: dict[str, Any] = dict.fromkeys(["status", "objective", "solution", "reason"])
    try:
        with closing(display):
            verdict = check(problem, path, workers=local_cpus(), progress=show)
    except (Rejected, NoCertificate) as error:
        fields["reason"] = str(error)
        rows = {"certificate": "rejected, so it proves nothing", "reason": str(error)}
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    else:
        fields |= {"status": verdict.status, "solution": verdict.solution}
        fields["objective"] = verdict.objective and json.loads(verdict.objective)
        took = (
            f"{verdict.steps:,} step{'s' * (verdict.steps != 1)}, {time.monotonic() - start:.1f} s"
        )
        rows = {"certificate": f"accepted ({took})"}
        rows |= {"objective": verdict.objective} if verdict.objective else {}
        rows["status"] = f"{verdict.status}: {_PROVED[verdict.status]}"
    if as_json:
        print(json.dumps({"accepted": not fields["reason"]} | fields))
    else:
        print_rows(rows)
    if fields["reason"]:
        sys.exit(1)
