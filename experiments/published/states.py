"""The search over states beside its peers, from the rows of `benchmarks/over_states.py`."""

import numpy as np
import pandas as pd

from published import raw_rows
from published.table_layout import by_label, down, spread, text

ROUNDING = 0.005


def proofs() -> pd.DataFrame:
    """A proof that DIDPPy did not finish counts with the time that it had, which favours it."""
    rows = raw_rows.load("states_proofs")
    ours, theirs = (rows[rows.label == each].set_index("instance") for each in ("auto", "CABS"))
    proved = ours.status == "optimal"
    if (theirs.status[~proved] == "optimal").any():
        raise ValueError("CABS has a proof that we lack: the table must show that loss")
    theirs = theirs[proved & (theirs.search_seconds > 1)]
    ours, unproved = ours.loc[theirs.index], theirs.status != "optimal"
    ratios, over = theirs.search_seconds / ours.seconds, unproved.map({True: "over ", False: ""})
    columns = {
        "`auto`, seconds": text(ours.seconds, "{:.2f}"),
        "CABS, seconds": over + text(theirs.search_seconds, "{:.1f}"),
        "Ratio": over + text(ratios, "{:.0f}"),
        "Bytes a state": text(ours.bytes, "{:.0f}"),
    }
    table = down("Instance", columns)
    table.loc[len(table)] = ["Geometric mean", "", "", f"{np.exp(np.log(ratios).mean()):.1f}", ""]
    return table


def values() -> pd.DataFrame:
    ours = raw_rows.load("states_values").set_index("instance")
    missed = ours[~(ours.objective <= ours.best_known + ROUNDING)]
    peers = by_label(raw_rows.load("states_peers"), "objective").reindex(missed.index)
    columns = {"Best known": missed.best_known, "`auto`": missed.objective, **dict(peers.items())}
    ran = missed.index.isin(raw_rows.load("states_peers").instance)
    shown = {name: text(each, "{:,.0f}", "none") for name, each in columns.items()}
    shown |= {name: shown[name].where(ran, "not run") for name in peers}
    return down(f"{len(missed)} of {len(ours)} instances", shown)


def workers() -> pd.DataFrame:
    seconds = by_label(raw_rows.load("states_workers"), "search_seconds")
    columns = {"One thread, seconds": text(seconds["local 1"], "{:.1f}")}
    for engine, name in ("local", "Two threads over one"), ("ray", "Two Ray actors over one"):
        columns[name] = text(seconds[f"{engine} 1"] / seconds[f"{engine} 2"], "{:.2f}")
    return down("Instance", columns)


def start() -> pd.DataFrame:
    seconds = raw_rows.load("states_start").groupby("label", sort=False).seconds
    names = {
        "empty cache": "The first model on a machine",
        "new": "A new model",
        "cached": "A later process",
    }
    return pd.DataFrame({"": ["Seconds"], **{names[k]: [spread(x, "{:.1f}")] for k, x in seconds}})


TABLES = {f"states-{each.__name__}": each for each in (proofs, values, workers, start)}
