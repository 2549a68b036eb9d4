"""A finished run, read back from its folder."""

import json
from dataclasses import fields
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from hybridray.problems.core.answer import Answer
from hybridray.problems.core.catalog import answer_to, declarations
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import with_terms
from hybridray.runs.folder import CHECKPOINT, RESULT, TRACE, RunFolder
from hybridray.runs.result import Event, Result


def load_run(folder: Path) -> Result:
    """With its trace, but without the instance."""
    document = json.loads((folder / RESULT).read_bytes())
    if document.get("status") == "failed":
        raise InputError(f"{folder}: this run failed, so there is nothing to draw")
    try:
        rows = pq.read_table(folder / TRACE, columns=list(Event._fields)).to_pylist()
    except (OSError, pa.ArrowException):
        raise InputError(f"{folder / TRACE}: missing or damaged") from None
    known = {each.name: document[each.name] for each in fields(Result) if each.name in document}
    try:
        return Result(**known, _events=tuple(Event(**row) for row in rows))
    except TypeError:
        raise InputError(f"{folder / RESULT}: damaged, as fields are missing") from None


def load_answer(folder: Path, run: Result) -> Answer | None:
    """The names are in the checkpoint, or for an experiment's runs beside the result."""
    if run.solution is None:
        return None
    if run.problem not in declarations():
        return Answer(None, run.solution)
    files = RunFolder(folder)
    if (folder / CHECKPOINT).exists():
        problem = files.load_problem(files.load_checkpoint())
    else:
        problem = with_terms(files.load(run.problem), json.loads((folder / RESULT).read_bytes()))
    problem.evaluate(run.solution)
    return answer_to(problem, run.solution)
