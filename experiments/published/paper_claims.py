"""The table of the papers' claims, and each paper's own tables."""

import claims
import pandas as pd
from claims.comparison import compare, holm, verdict

from published import raw_rows


def claims_table() -> pd.DataFrame:
    lines = []
    for name, paper in claims.papers().items():
        rows = raw_rows.load(name)
        outcomes = [compare(rows, each) for each in paper.COMPARISONS]
        adjusted = holm([outcome.p for outcome in outcomes])
        for each, outcome, p in zip(paper.COMPARISONS, outcomes, adjusted, strict=True):
            lines.append(
                {
                    "Paper": paper.PAPER,
                    "Claim": each.claim,
                    "Measure": each.unit,
                    "Means": " against ".join(f"{m:,.{each.digits}f}" for m in outcome.means),
                    "Runs each": outcome.runs,
                    "A": f"{outcome.effect:.2f}",
                    "p": "< 0.001" if p < 0.001 else f"{p:.3f}",
                    "Verdict": verdict(outcome.effect, p),
                }
            )
    return pd.DataFrame(lines)


TABLES = {"claims": claims_table} | {
    name: build
    for paper in claims.papers().values()
    for name, build in getattr(paper, "TABLES", {}).items()
}
