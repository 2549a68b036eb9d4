"""A summary of runs, for the terminal, Markdown, CSV or LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Callable
from operator import methodcaller
from typing import Any

import pandas as pd

from hybridray.analysis.exporting import guarded
from hybridray.analysis.table import instance_names
from hybridray.problems.core.errors import unknown
from hybridray.problems.core.plain import padded, plain, width

_TEXT = ("instance", "method")
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {each: f"\\{each}" for each in "&%$#_{}"}

Rows = list[list[str]]  # the header first


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and method. APD is the mean deviation from the best known, in %."""
    sign = runs.maximize.map({True: -1, False: 1})
    excess = sign * (runs.objective - runs.best_known)
    runs = runs.assign(
        instance=instance_names(runs),
        cost=sign * runs.objective,
        sign=sign,
        apd=100 * excess / runs.best_known.abs().where(runs.best_known != 0),
        hit=(excess <= 0).astype(float).where(excess.notna()),
        proved=runs.status.isin(["optimal", "infeasible"]),
        failed=runs.status == "failed",
    )
    groups = runs.groupby(["instance", "label"], sort=False)
    columns = {
        "runs": groups.size(),
        "best": groups.cost.min() * groups.sign.first(),
        "mean": groups.objective.mean(),
        "best known": groups.best_known.first(),
        "APD": groups.apd.mean(),
        "hits": groups.hit.sum(min_count=1),
        "proved": groups.proved.sum(),
        "failed": groups.failed.sum(),
        "seconds": groups.seconds.mean(),
    }
    for status in "infeasible", "unknown":  # the best and the mean leave such runs out
        if (runs.status == status).any():
            columns[status] = groups.status.agg(list).map(methodcaller("count", status))
    return pd.DataFrame(columns).rename_axis(_TEXT).reset_index()


def render(summary: pd.DataFrame, form: str) -> str:
    if form not in FORMATS:
        raise unknown("format", form, FORMATS)
    body = [[_cell(name, value) for name, value in row.items()] for _, row in summary.iterrows()]
    return FORMATS[form]([list(summary.columns), *body])


def _cell(column: Any, value: Any) -> str:
    if column in _TEXT:
        return plain(value)
    if pd.isna(value):
        return ""
    digits = {"APD": 3, "seconds": 2}.get(column)
    return f"{value:.{digits}f}" if digits else f"{round(value, 6):.15g}"


def _escaped(rows: Rows, escape: Callable[[str], str]) -> Rows:
    return [[*map(escape, row[: len(_TEXT)]), *row[len(_TEXT) :]] for row in rows]


def _aligned(rows: Rows) -> Rows:
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    pads = [padded if k < len(_TEXT) else str.rjust for k in range(len(widths))]
    return [[pads[k](cell, widths[k]) for k, cell in enumerate(row)] for row in rows]


def _terminal(rows: Rows) -> str:
    return "".join("  ".join(row) + "\n" for row in _aligned(rows))


def _markdown(rows: Rows) -> str:
    header, *body = _aligned(
        _escaped(rows, lambda text: re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", text))
    )
    rule = ["-" * (len(cell) - 1) + "-:"[k >= len(_TEXT)] for k, cell in enumerate(header)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def _csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(_escaped(rows, guarded))
    return text.getvalue()


def _latex(rows: Rows) -> str:
    header, *body = (
        " & ".join(row) + r" \\"
        for row in _aligned(_escaped(rows, lambda text: "".join(_LATEX.get(c, c) for c in text)))
    )
    layout = "l" * len(_TEXT) + "r" * (len(rows[0]) - len(_TEXT))
    lines = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


FORMATS = {"terminal": _terminal, "markdown": _markdown, "csv": _csv, "latex": _latex}
