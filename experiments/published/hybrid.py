"""Hybrid flow shops, from the rows of `benchmarks/hybrid_runs.py`."""

import pandas as pd

from published import raw_rows
from published.table_layout import above, across, by_label, down, text


def published() -> pd.DataFrame:
    rows = raw_rows.load("hybrid_published")
    rows = rows.assign(above=above(rows), below=rows.bound / rows.lower_bound - 1)
    sizes = rows.assign(size=rows.jobs.astype(str) + " × " + rows.stages.astype(str))
    groups = pd.concat([sizes, rows.assign(size="All")]).groupby("size", sort=False)
    columns = {
        "Mean against their best": text(groups.above.mean(), "{:+.2%}"),
        "Worst": text(groups.above.max(), "{:+.2%}"),
        "Our bound against theirs": text(groups.below.mean(), "{:+.2%}"),
        "Proved": groups.status.agg(lambda each: (each == "optimal").sum()),
    }
    return down("Jobs × stages", columns)


def weeks() -> pd.DataFrame:
    values = by_label(raw_rows.load("hybrid_weeks"), "objective")
    values.index = values.index.str.removeprefix("week ")
    names = {"auto": "`auto`, 10 s", "order": "An order, 10 s", "PyJobShop": "PyJobShop, 120 s"}
    return across("Week", {names[k]: text(values[k], "{:,.0f}", "none") for k in names})


def large() -> pd.DataFrame:
    rows = raw_rows.load("hybrid_large").set_index("label")
    seconds, values = text(rows.whole_seconds, "{:.1f}"), text(rows.objective, "{:,.0f}")
    return across("Time limit", {"Seconds": seconds, "Weighted tardiness": values})


TABLES = {f"hybrid-{each.__name__}": each for each in (published, weeks, large)}
