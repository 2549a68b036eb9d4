"""The shapes and number formats that the tables in `published/` share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def down(corner: str, columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Each series as a column, beside their common index."""
    return pd.concat(columns, axis=1).rename_axis(corner).reset_index()


def across(corner: str, lines: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Each series as a line, under their common index."""
    return pd.concat(lines, axis=1).T.rename_axis(corner).reset_index()


def by_label(rows: pd.DataFrame, column: str, how: Any = "median") -> pd.DataFrame:
    """A column for each label and a line for each instance, in the order of the rows."""
    return rows.pivot_table(column, "instance", "label", how, sort=False, dropna=False)


def above(rows: pd.DataFrame) -> pd.Series:
    return rows.objective / rows.best_known - 1


def text(values: pd.Series, form: str, missing: str = "") -> pd.Series:
    return values.map(lambda value: missing if pd.isna(value) else form.format(value))


def spread(values: pd.Series, form: str) -> str:
    """The median, and the range unless all the values look alike."""
    middle, low, high = map(form.format, (values.median(), values.min(), values.max()))
    return middle if low == high else f"{middle} ({low} to {high})"


def spreads(rows: pd.DataFrame, column: str, form: str) -> pd.DataFrame:
    """As `by_label`, with the `spread` of the runs in each cell."""
    return by_label(rows, column, lambda values: spread(values, form))
