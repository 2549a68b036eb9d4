"""The shapes and number formats that the tables in `published/` share."""

from collections.abc import Mapping

import pandas as pd


def down(corner: str, columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Each series as a column, beside their common index."""
    return pd.concat(columns, axis=1).rename_axis(corner).reset_index()


def across(corner: str, lines: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Each series as a line, under their common index."""
    return pd.concat(lines, axis=1).T.rename_axis(corner).reset_index()


def by_label(rows: pd.DataFrame, column: str, how: str = "median") -> pd.DataFrame:
    """A column for each label and a line for each instance, in the order of the rows."""
    return rows.pivot_table(column, "instance", "label", how, sort=False, dropna=False)


def above(rows: pd.DataFrame) -> pd.Series:
    return rows.objective / rows.best_known - 1


def text(values: pd.Series, form: str, missing: str = "") -> pd.Series:
    return values.map(lambda value: missing if pd.isna(value) else form.format(value))
