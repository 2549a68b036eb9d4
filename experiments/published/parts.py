"""`auto` with and without each of its parts, from the rows of `benchmarks/parts_of_auto.py`."""

import pandas as pd
from benchmarks.parts_of_auto import ROWS, TRIALS, WHOLE

from published import raw_rows
from published.table_layout import spread


def parts() -> pd.DataFrame:
    runs, lines = raw_rows.load(ROWS).groupby(["instance", "label"]), []
    for part, instance, seconds, measure, _ in TRIALS:
        whole, less = (runs.get_group((instance, label)) for label in (WHOLE, part))
        whole = whole[whole.seed.isin(less.seed)]
        cells = [_cell(each, measure, seconds) for each in (whole, less)]
        what = "Seconds to a proof" if measure == "seconds" else f"{measure.title()} in {seconds} s"
        lines.append((part, instance, what, len(less), *cells))
    return pd.DataFrame(lines, columns=["Part", "Instance", "Measure", "Seeds", "With", "Without"])


def _cell(runs: pd.DataFrame, measure: str, limit: float) -> str:
    if measure == "seconds":
        return spread(runs.seconds, "{:.1f}") if any(runs.status == "optimal") else f"over {limit}"
    found = runs[measure].dropna()
    if found.empty:
        return "none"
    return spread(found, "{:,.0f}") + f", and none in {len(runs) - len(found)}" * (
        len(found) < len(runs)
    )


TABLES = {"parts": parts}
