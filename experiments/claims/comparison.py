"""Whether one contender beats another, over several instances and seeds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm

LEVEL = 0.05


class Comparison(NamedTuple):
    claim: str  # such as "ParEOTS beats ParEO"
    winner: str  # the label that the paper expects to win
    loser: str
    measure: str  # a column of the rows, in which less is better
    unit: str  # what the table calls it
    digits: int = 3
    instances: Sequence[str] | None = None  # by default, all that both ran on


class Outcome(NamedTuple):
    means: tuple[float, float]  # of the expected winner, and of the other
    runs: int  # of the expected winner
    effect: float  # Vargha and Delaney's A: the chance that its run is better, a tie counting half
    p: float  # two-sided


def compare(rows: pd.DataFrame, comparison: Comparison) -> Outcome:
    """Van Elteren's test: a rank-sum test in which runs are ranked only within their instance."""
    _, winner, loser, measure, *_ = comparison
    rows = rows[rows.label.isin([winner, loser])]
    rows = rows[rows.groupby("instance").label.transform("nunique") == 2]
    if comparison.instances is not None:
        rows = rows[rows.instance.isin(comparison.instances)]
    if rows.empty or rows[measure].isna().any():
        raise ValueError(f"{comparison.claim}: the rows lack {measure} for {winner} or {loser}")
    lead, variance, effects = 0.0, 0.0, []
    for _, runs in rows.groupby("instance"):
        ranks, ours, count = runs[measure].rank(), runs.label == winner, len(runs)
        pairs, ahead = ours.sum() * (~ours).sum(), (ranks.mean() - ranks[ours]).sum()
        lead += ahead / (count + 1)
        variance += pairs * ranks.var() / count / (count + 1) ** 2
        effects.append(0.5 + ahead / pairs)
    p = 2 * norm.sf(abs(lead) / variance**0.5) if variance else 1.0
    means = rows.groupby("label")[measure].mean()
    count = int((rows.label == winner).sum())
    return Outcome((means[winner], means[loser]), count, float(np.mean(effects)), float(p))


def holm(values: Sequence[float]) -> list[float]:
    """The p-values, raised to allow for their number."""
    order = np.argsort(values)
    raised = np.maximum.accumulate(np.sort(values) * np.arange(len(values), 0, -1))
    return np.minimum(raised, 1)[np.argsort(order)].tolist()


def verdict(effect: float, p: float) -> str:
    if p >= LEVEL:
        return "not shown"
    return "holds" if effect > 0.5 else "**the reverse holds**"
