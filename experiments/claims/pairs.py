"""A closer look at a test in which each contender runs once on each instance."""

import pandas as pd


def beside_the_hybrid(rows: pd.DataFrame, measure: str, unit: str, digits: int) -> pd.DataFrame:
    """A line for each contender. Less of the measure is better."""
    values = rows.pivot(index="instance", columns="label", values=measure)
    lines = []
    for label, runs in rows.groupby("label", sort=False):
        lead = values[label] - values["hybrid"]
        record = f"{(lead > 0).sum()}, {(lead == 0).sum()}, {(lead < 0).sum()}"
        lines.append(
            {
                "Contender": label,
                unit: f"{runs[measure].mean():.{digits}f}",
                "CPU seconds a run": f"{runs.cpu_seconds.mean():.1f}",
                "The hybrid wins, ties, loses": "" if label == "hybrid" else record,
            }
        )
    return pd.DataFrame(lines)
