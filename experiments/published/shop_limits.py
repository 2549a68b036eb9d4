"""Large shops, and bounds under rules, from the rows of `benchmarks/flowshop_limits.py`."""

import pandas as pd

from published import raw_rows
from published.table_layout import above, across, by_label, down, spread, text


def _rows(part: str) -> pd.DataFrame:
    rows = raw_rows.load("flowshop_limits")
    return rows[rows.label.str.startswith(part)]


def large() -> pd.DataFrame:
    rows = _rows("large").set_index("instance")
    gaps = above(rows)
    gaps["Mean"] = gaps.mean()
    lines = {
        "Makespan": text(rows.objective, "{:,.0f}"),
        "Above the best known": text(gaps, "{:+.2%}"),
    }
    return across("", lines)


def proofs() -> pd.DataFrame:
    parts = {"No-wait makespan, ta001 to ta090": "no-wait", "Flow time, ta001 to ta020": "flowtime"}
    lines = [
        (name, f"{(rows.status == 'optimal').sum()} of {len(rows)}", spread(rows.seconds, "{:.2f}"))
        for name, rows in zip(parts, map(_rows, parts.values()), strict=True)
    ]
    return pd.DataFrame(lines, columns=["Shops", "Proved", "Seconds"])


def gaps() -> pd.DataFrame:
    rows = _rows("gaps")
    bounds = by_label(rows, "bound")
    shares = 1 - bounds / by_label(rows, "objective")
    cells = {
        f"Bound after {k} s": text(bounds[f"gaps {k}"], "{:,.0f}")
        + text(shares[f"gaps {k}"], " (a gap of {:.1%})")
        for k in (10, 60)
    }
    return down("Shop", cells)


def ta056() -> pd.DataFrame:
    rows = _rows("proof").set_index("instance")
    columns = {
        "Bound": text(rows.bound, "{:.0f}"),
        "Nodes": text(rows.nodes, "{:,.0f}"),
        "Minutes": text(rows.seconds / 60, "{:.0f}"),
        "Nanoseconds a node, on one core": text(1e9 * rows.core_seconds / rows.nodes, "{:.0f}"),
    }
    return down("Shop", columns)


TABLES = {f"shops-{each.__name__}": each for each in (large, proofs, gaps, ta056)}
