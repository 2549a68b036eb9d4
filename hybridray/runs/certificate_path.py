"""Whether a run can have a certificate. All that can be known before the search is asked then."""

import os
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from hybridray.checker.checking import instance_of
from hybridray.checker.container import FIRST_LINE
from hybridray.checker.errors import NoCertificate
from hybridray.checker.instance import Instance
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.runs.folder import RUN_FILES


class Wanted(NamedTuple):
    path: Path  # absolute
    instance: Instance


def wanted_certificate(problem: Problem, given: Any, out: Any) -> Wanted | None:
    """It may lie in the run folder `out`, which need not exist yet."""
    if given is None:
        return None
    if not isinstance(given, str | PathLike):
        raise InputError(f"certificate must be the path of the file to write, not {given!r}")
    try:
        instance = instance_of(problem)
    except NoCertificate as error:
        raise InputError(f"this problem can have no certificate: {error}") from None
    path = Path(given).resolve()
    folder = None if out is None else Path(out).resolve()
    try:
        if objection := _objection(path, folder):
            raise InputError(f"{given}: {objection}")
    except OSError as error:
        raise InputError(f"{given}: cannot write here ({error.strerror})") from None
    return Wanted(path, instance)


def _objection(path: Path, folder: Path | None) -> str | None:
    if folder and (folder.is_relative_to(path) or path in [folder / name for name in RUN_FILES]):
        return "the run folder needs this name. Choose another"
    if path.exists() and not (path.is_file() and _may_be_replaced(path)):
        return "this is there already, and is no certificate. Choose another name"
    if path.parent != folder and not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        return "its folder is missing, or cannot be written to"
    return None


def _may_be_replaced(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(FIRST_LINE)) in (FIRST_LINE, b"")
