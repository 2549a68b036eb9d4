"""Runs as rows, with one fixed schema. docs/experiments.md describes the columns."""

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.plain import encodable
from hybridray.runs.folder import RESULT
from hybridray.runs.migrations import FORMAT_VERSION, check_version

if TYPE_CHECKING:
    import pandas as pd

_JSON = ("params", "options", "stats", "solution", "labelled")
_COLUMNS = {
    pa.string(): "run problem instance label method engine status stopped_by error",
    pa.bool_(): "maximize",
    pa.int64(): "seed workers iterations nodes",
    pa.float64(): "objective bound gap best_known seconds search_seconds seconds_to_best "
    "unexplored",
    pa.large_string(): " ".join(_JSON),
}
_MACHINE = "hybridray_version numba_version ray_version python_version platform cpu"
SCHEMA = pa.schema(
    [(name, kind) for kind, names in _COLUMNS.items() for name in names.split()]
    + [(name, pa.string()) for name in _MACHINE.split()]
    + [("cpus", pa.int64()), ("format_version", pa.int64())]
    + [("description", pa.string()), ("conflict", pa.string()), ("certified", pa.bool_())],
    metadata={"format_version": str(FORMAT_VERSION)},
)


def load_results(folder: str | PathLike[str]) -> "pd.DataFrame":
    """One row for each finished run in a folder, or anywhere below it."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: no such folder")
    return to_table(read_rows(Path(folder))).to_pandas()


def read_rows(folder: Path) -> list[dict[str, Any]]:
    return [read_row(path.parent, folder) for path in sorted(folder.rglob(RESULT))]


def read_row(run: Path, root: Path) -> dict[str, Any]:
    try:
        document = json.loads((run / RESULT).read_bytes())
        check_version(document)
        row = {"label": document["method"], **document, "run": run.relative_to(root).as_posix()}
    except InputError as error:
        raise InputError(f"{run / RESULT}: {error}") from None
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{run / RESULT}: damaged, or not a result of hybridray") from None
    for field in SCHEMA:
        if (value := row.get(field.name)) is not None and field.type == pa.float64():
            row[field.name] = float(value)
        elif isinstance(value, str):
            row[field.name] = encodable(value)
    return row | {name: json.dumps(row[name]) for name in _JSON if row.get(name) is not None}


def instance_names(runs: "pd.DataFrame") -> "pd.Series":
    """What each run solved. A name that stands for several sizes or sets of rules gets those too.

    Runs of a shop with and without its due dates must not be compared with each other.
    """
    names = runs.instance.fillna(runs.problem)
    if "description" not in runs:
        return names
    several = (runs.description.groupby(names).transform("nunique") > 1) & runs.description.notna()
    return names.mask(several, names + " (" + runs.description + ")") if several.any() else names


def to_table(rows: list[dict[str, Any]]) -> pa.Table:
    return pa.Table.from_pylist(rows, SCHEMA)
