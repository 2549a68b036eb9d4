"""The tables of proofs, from the rows of `qap_proofs.py` and `forecasts.py`."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from published import raw_rows
from published.table_layout import across, down, spread, text

MEHDI = pd.Series(  # cores × seconds
    {
        "Had12b": 440 * 67,
        "Had12": 440 * 2008,
        "Nug12c": 200 * 7429,
        "Had14": 528 * 67_320,
        "Nug15": 300 * 803_520,
    }
)


def qap() -> pd.DataFrame:
    rows = raw_rows.load("qap_proofs").set_index("instance").sort_values("seconds")
    times = {
        "`auto`, two cores": text(rows.seconds, "{:.1f}"),
        "Its core-seconds": text(rows.core_seconds, "{:.1f}"),
        "Yardstick, one core": text(rows.yardstick, "{:.1f}", "not run"),
    }
    return across("Seconds", times)


def q3ap() -> pd.DataFrame:
    rows = raw_rows.load("q3ap_proofs").set_index("instance").sort_values("seconds")
    columns = {
        "Optimum": rows.objective,
        "Seconds": text(rows.seconds, "{:.1f}"),
        "Core-seconds": text(rows.core_seconds, "{:.0f}"),
        "Mehdi et al.'s core-seconds": text(MEHDI, "{:,}"),
    }
    return down("Q3AP", columns)


def scaled_up(sample: Sequence[float], count: int) -> str:
    """The total of `count` values and its standard error, from some drawn without replacement."""
    error = np.std(sample, ddof=1) * math.sqrt(1 / len(sample) - 1 / count)
    return f"{count * np.mean(sample):,.0f} ± {count * error:,.0f}"


def estimates() -> pd.DataFrame:
    samples = raw_rows.load("qap_estimates").groupby("instance", sort=False)
    totals = {name: scaled_up(rows.seconds, rows.subtrees.iloc[0]) for name, rows in samples}
    return across("", {"Core-seconds, ± a standard error": pd.Series(totals)})


def forecasts() -> pd.DataFrame:
    rows = raw_rows.load("forecasts")
    kinds = rows.instance.str.extract("^(shop|knapsack)", expand=False).fillna("qap")
    names = {"shop": "Flow shops", "knapsack": "Knapsacks", "qap": "QAPs and Q3APs"}
    groups = {name: rows[kinds == kind] for kind, name in names.items()} | {"All": rows}
    lines = [
        {
            "": name,
            "Proofs": len(own),
            "The range holds the truth": (own.left.between(own.low, own.high)).sum(),
            "Its span": spread((own.high / own.low).dropna(), "{:.1f}"),
            "Its middle over the truth": spread(
                ((own.low * own.high) ** 0.5 / own.left).dropna(), "{:.2f}"
            ),
        }
        for name, own in groups.items()
    ]
    return pd.DataFrame(lines)


TABLES = {
    "qap-proofs": qap,
    "q3ap-proofs": q3ap,
    "qap-estimates": estimates,
    "forecasts": forecasts,
}
