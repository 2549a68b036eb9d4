"""The best published values, which are for reports alone: no search reads them."""

import csv
from functools import cache
from pathlib import Path

from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import parse_number
from hybridray.problems.core.units import Cost


def best_known(problem: Problem) -> Cost | None:
    """The best published objective, if the instance's content is that of a public benchmark."""
    records = _records(problem.kind)
    return records.get(problem.fingerprint) if records else None


@cache
def _records(kind: str) -> dict[str, Cost | None]:
    path = Path(__file__).parents[1] / kind / "best_known.csv"
    rows = csv.DictReader(path.read_text("utf-8").splitlines() if path.exists() else [])
    return {row["fingerprint"]: parse_number(row["value"]) for row in rows}
