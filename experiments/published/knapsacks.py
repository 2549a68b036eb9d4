"""The knapsack beside HiGHS and CP-SAT, from the rows of `knapsack_peers.py`."""

import pandas as pd

from published import raw_rows
from published.table_layout import across, down, text


def _cells(name: str) -> dict[str, pd.Series]:
    """For each solver, its values by instance. A proof is marked with its time."""
    rows = raw_rows.load(name)
    proofs = text(rows.seconds.where(rows.status == "optimal"), " (proved in {:.1f} s)")
    cells = text(rows.objective, "{:.0f}", "no solution") + proofs
    joined = cells.groupby([rows.label, rows.instance], sort=False).agg(", ".join)
    return {"HiGHS": joined["HiGHS"], "CP-SAT": joined["CP-SAT"], "`auto`": joined["auto"]}


def peers() -> pd.DataFrame:
    lines = _cells("knapsack_peers").items()
    return across("mknapcb", {solver: line.rename(lambda name: name[-1]) for solver, line in lines})


def minimums() -> pd.DataFrame:
    return down("Capacities + minimums", _cells("knapsack_minimums"))


TABLES = {"knapsack-peers": peers, "knapsack-minimums": minimums}
