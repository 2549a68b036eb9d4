"""The QAP's heuristics, from the rows of `qap_speed.py`, `qap_quality.py` and `qap_peers.py`."""

import pandas as pd
from munera_tables import paper_rows

from published import raw_rows
from published.table_layout import above, by_label, down, spread, spreads, text


def speed() -> pd.DataFrame:
    rows = raw_rows.load("qap_speed")
    rates, cells = by_label(rows, "rate"), spreads(rows, "rate", "{:,.0f}")
    columns = {
        "C": cells.yardstick,
        "`rots`": cells.rots,
        "Ratio of the medians": text(rates.rots / rates.yardstick, "{:.0f}×"),
        "`eo`": cells.eo,
    }
    return down("Iterations a second", columns)


def clustered() -> pd.DataFrame:
    runs = _by_instance("qap_clustered")
    columns = {
        "Best known": text(runs.best_known.first(), "{:,}"),
        "Above it": runs.above.agg(spread, "{:.2%}"),
        "Seconds": runs.seconds.agg(spread, "{:.1f}"),
    }
    return down("Instance", columns)


def large() -> pd.DataFrame:
    runs = _by_instance("qap_large")
    paper = pd.concat([paper_rows("2"), paper_rows("3")]).loc[runs.size().index]
    columns = {
        "`auto`": runs.above.agg(_spread),
        "Its seconds": runs.seconds.agg(spread, "{:.1f}"),
        "ParEOTS, mean": (paper.APD / 100).map(_deviation),
        "Its hits of ten": text(paper.hits, "{:.0f}"),
    }
    return down("Above the optimum", columns).sort_values("Above the optimum", key=_by_size)


def hardest() -> pd.DataFrame:
    """The instances on which either side ever missed, and then all of them."""
    runs, paper = _by_instance("qap_hardest"), paper_rows("1")
    ours, theirs = runs.above.mean().loc[paper.index], paper.APD / 100
    seeds = runs.obj.groupby("seed").above.mean()[: runs.size().min()]
    lines = [
        (name, _spread(runs.get_group(name).above), *map(_deviation, (ours[name], theirs[name])))
        for name in paper.index[(ours > 0) | (theirs > 0)]
    ]
    hits = runs.above.agg(lambda each: (each <= 0).mean()).sum()
    lines += [
        ("All 33", _spread(seeds), f"{ours.mean():.4%}", f"{theirs.mean():.4%}"),
        ("At the best known, of 33", "", f"{hits:.1f}", f"{paper.hits.sum() / 10:.1f}"),
        ("Seconds", "", f"{runs.seconds.mean().mean():.0f}", f"{paper.s.mean():.0f}"),
    ]
    headings = ["Above the best known", "`auto`", "`auto`, mean", "ParEOTS, mean"]
    return pd.DataFrame(lines, columns=headings)


def peers() -> pd.DataFrame:
    gaps = spreads(raw_rows.load("qap_peers").assign(above=above), "above", "{:.3%}")
    return down("Above the best known", {"FAQ": gaps.FAQ, "`auto`": gaps.auto})


def _by_instance(name: str) -> pd.api.typing.DataFrameGroupBy:
    rows = raw_rows.load(name).sort_values("seed", kind="stable")
    return rows.assign(above=above).groupby("instance", sort=False)


def _by_size(names: pd.Series) -> pd.Series:
    return names.map(lambda name: (name[0], len(name), name))


def _deviation(share: float) -> str:
    return f"{share:.3%}"


def _spread(shares: pd.Series) -> str:
    return spread(shares, "{:.3%}")


TABLES = {
    "qap-speed": speed,
    "qap-clustered": clustered,
    "qap-large": large,
    "qap-hardest": hardest,
    "qap-peers": peers,
}
