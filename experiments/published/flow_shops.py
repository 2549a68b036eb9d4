"""The flow shop's tables, from the rows of the three scripts `flowshop_*.py`."""

import pandas as pd
from benchmarks.flowshop_speed import EMILI

from published import raw_rows
from published.table_layout import above, across, spread, text

RULES = {
    "no-wait": "No-wait",
    "setups": "Setups",
    "flowtime": "Flow time",
    "tardiness": "Tardiness",
    "blocking": "Blocking",
}
BEAM_SEARCH = {"ta051": 3877, "ta081": 6242}  # of fontanf/shopschedulingsolver, in 10 s


def speed() -> pd.DataFrame:
    timed = raw_rows.load("flowshop_speed").assign(rate=lambda r: r.iterations / r.search_seconds)
    ours, theirs = (timed.seconds[timed.label == label] for label in ("bb", "yardstick"))
    peer = f"{spread(theirs, '{:.2f}')} for a scalar prover in C with the same bound"
    what = "Seconds for ta030 with `--cutoff 2178`, one core"
    lines = [(what, spread(ours, "{:.2f}"), f"{peer}: {theirs.median() / ours.median():.1f}×")]
    for name, rates in timed[timed.label == "ig"].groupby("instance").rate:
        peer = f"{EMILI[name]} for EMILI, on another machine"
        lines.append((f"`ig` on {name}, iterations a second", spread(rates, "{:,.0f}"), peer))
    runs = raw_rows.load("flowshop_auto")
    for name, values in runs[runs.label == "short"].groupby("instance").objective:
        peer = f"{BEAM_SEARCH[name]} for fontanf/shopschedulingsolver, on another machine"
        lines.append((f"`auto` on {name}, one core, 10 s", spread(values, "{:.0f}"), peer))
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
        "Seconds of search": groups.search_seconds.agg(spread, "{:.2f}"),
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
