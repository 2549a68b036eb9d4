"""Layouts with capacities, bags and alternatives, from the rows of `benchmarks/assignments.py`."""

import pandas as pd

from published import raw_rows
from published.table_layout import by_label, down, spread, text


def cordeau() -> pd.DataFrame:
    rows = raw_rows.load("assignments_cordeau")
    hits = f"{(rows.objective <= rows.best_known).sum()} of {len(rows)}"
    return pd.DataFrame({"Runs that reach it": [hits], "Seconds": [spread(rows.seconds, "{:.2f}")]})


def proofs() -> pd.DataFrame:
    rows = raw_rows.load("assignments_proofs").set_index("instance")
    return down(
        "Instance",
        {"Seconds": text(rows.seconds, "{:.1f}").where(rows.status == "optimal", "unproved")},
    )


def generated() -> pd.DataFrame:
    rows = raw_rows.load("assignments_generated")
    values, ours = by_label(rows, "objective"), rows[rows.label == "auto"].set_index("instance")
    names = {"auto": "`auto`, 10 s", "CP-SAT": "CP-SAT, 60 s", "HiGHS": "HiGHS, 60 s"}
    columns = {names[k]: text(values[k], "{:,.0f}", "none") for k in names}
    return down("Instance", columns | {"Our status": ours.status})


def keep() -> pd.DataFrame:
    seconds = raw_rows.load("assignments_keep").groupby("label").seconds
    return pd.DataFrame({"": ["Seconds"], **{f"`{k}`": [spread(x, "{:.2f}")] for k, x in seconds}})


TABLES = {f"assignments-{each.__name__}": each for each in (cordeau, proofs, generated, keep)}
