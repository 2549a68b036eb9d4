"""The flow shop's tables, from the rows of the three scripts `flowshop_*.py`."""

import pandas as pd
from benchmarks.flowshop_speed import EMILI

from published import raw_rows
from published.table_layout import above, across, text

RULES = {
    "no-wait": "No-wait",
    "setups": "Setups",
    "flowtime": "Flow time",
    "tardiness": "Tardiness",
    "blocking": "Blocking",
}
BEAM_SEARCH = {"ta051": 3877, "ta081": 6242}  # of fontanf/shopschedulingsolver, in 10 s


def speed() -> pd.DataFrame:
    timed = raw_rows.load("flowshop_speed").groupby(["label", "instance"]).median(numeric_only=True)
    ours, theirs = timed.seconds["bb", "ta030"], timed.seconds["yardstick", "ta030"]
    lines = [
        (
            "ta030 with `--cutoff 2178`, one core, median of five",
            f"{ours:.2f} s",
            f"{theirs:.2f} s for a scalar prover in C with the same bound: {theirs / ours:.1f}×",
        )
    ]
    for name, rate in (timed.iterations / timed.search_seconds)["ig"].items():
        peer = f"{EMILI[name]} for EMILI, on another machine"
        lines.append((f"`ig` on {name}, iterations a second", f"{rate:,.0f}", peer))
    runs = raw_rows.load("flowshop_auto")
    for name, values in runs[runs.label == "short"].groupby("instance").objective:
        spread = f"{values.median():.0f} ({values.min()} to {values.max()})"
        peer = f"{BEAM_SEARCH[name]} for fontanf/shopschedulingsolver, on another machine"
        lines.append((f"`auto` on {name}, one core, 10 s, median of five", spread, peer))
    for run in runs[runs.label == "largest"].itertuples():
        best = f"{run.best_known} is the best known"
        lines.append((f"`auto` on {run.instance}, two cores, 60 s", run.objective, best))
    return pd.DataFrame(lines, columns=["What", "Result", "Against"])


def proofs() -> pd.DataFrame:
    runs = raw_rows.load("flowshop_auto").query("label == 'proofs'")
    tens = (runs.instance.str[2:].astype(int) - 1) // 10 * 10
    groups = runs.groupby(tens.map(lambda ten: f"ta{ten + 1:03}–{ten + 10:03}"))
    lines = {
        "Proved": groups.status.agg(lambda each: (each == "optimal").sum()),
        "Median seconds of search": text(groups.search_seconds.median(), "{:.3g}"),
        "Longest": text(groups.search_seconds.max(), "{:.3g}"),
    }
    return across("", lines)


def rules() -> pd.DataFrame:
    runs = raw_rows.load("flowshop_rules")
    gaps = above(runs).clip(lower=0).groupby(runs.label).agg(["size", "mean", "max"])
    gaps = gaps.loc[list(RULES)].rename(RULES)
    lines = {
        "Shops": gaps["size"],
        "Mean": text(gaps["mean"], "{:.2%}"),
        "Worst": text(gaps["max"], "{:.2%}"),
    }
    return across("Above the best known", lines)


def peer() -> pd.DataFrame:
    theirs, ours = (
        above(raw_rows.load(name).set_index(["label", "instance"]))
        for name in ("flowshop_peer", "flowshop_rules")
    )
    headings = [f"{RULES[variant]}, {name}" for variant, name in theirs.index]
    lines = {
        "PyJobShop with CP-SAT": text(theirs, "{:.1%}", "no solution").set_axis(headings),
        "`auto`": text(ours[theirs.index], "{:.2%}").set_axis(headings),
    }
    return across("Above the best known", lines)


TABLES = {
    "flowshop-speed": speed,
    "flowshop-proofs": proofs,
    "flowshop-rules": rules,
    "flowshop-peer": peer,
}
