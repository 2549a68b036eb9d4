"""The speed-up figure and Tables 1 to 3 of Munera et al. (2016), on the QAP.

    python experiments/munera_tables.py [--quick] [--tables 1 2 3 speedup] [--methods NAME...]
        [--only INSTANCE...] [--seeds N] [--first-seed K] [--seconds S] [--workers N] [--out FOLDER]

Runs stop at the best known value. The paper had 128 cores, 10 seeds and 300 s. With `pareots`, `eo`
and `rots` among the methods, the hybrid's performance `hperf` is shown too.
"""

import argparse
import os
from pathlib import Path
from typing import Any

import pandas as pd

import hybridray as hr

DATA = Path(os.environ.get("HYBRIDRAY_DATA", Path.home() / "hybridray-data"), "qap")

# ParEOTS in the paper: hits of 10, APD, seconds, and in Table 1 adoptions and hperf.
PAPER = {
    "1": """
        els19 10 0 0 2.6 1; kra30a 10 0 0 3.9 1; sko56 10 0 1.5 0.3 1; sko64 10 0 1.7 0.3 1;
        sko72 10 0 8.7 1.0 1; sko81 10 0 24 1.8 1; sko90 10 0 92 4.8 1; sko100a 10 0 69 1.3 2;
        sko100b 10 0 45 0.8 1; sko100c 10 0 56 1.0 1; sko100d 10 0 63 1.1 1; sko100e 10 0 47 0.9 1;
        sko100f 10 0 57 0.9 2; tai40a 10 0 86 1.6 1; tai50a 3 0.077 264 3.5 -0.33;
        tai60a 3 0.146 255 0.9 1.13; tai80a 0 0.364 300 4.9 1; tai100a 0 0.298 300 2.0 1;
        tai20b 10 0 0 1.0 1; tai25b 10 0 0 0.5 1; tai30b 10 0 0.1 1.9 1; tai35b 10 0 0.3 4.3 1;
        tai40b 10 0 0.1 0.6 1; tai50b 10 0 2.6 1.2 1; tai60b 10 0 4.6 1.2 1; tai80b 10 0 53 1.6 2;
        tai100b 10 0 71 0.7 2; tai150b 0 0.061 300 0.7 1; tai64c 10 0 0 0 1;
        tai256c 0 0.178 300 2.2 1; tho40 10 0 0.5 0 1; tho150 1 0.007 291 2.0 1.1;
        wil100 10 0 97 1.9 2""",
    "2": """
        Inst20 10 0 0; Inst30 10 0 0.1; Inst40 10 0 4; Inst50 10 0 17; Inst60 10 0 67;
        Inst70 10 0 127; Inst80 10 0 116; Inst100 1 0.120 300; Inst150 0 0.126 300;
        Inst200 0 0.125 300""",
    "3": """
        dre15 10 0 0; dre18 10 0 0; dre21 10 0 0; dre24 10 0 0; dre28 10 0 0.1; dre30 10 0 0.1;
        dre42 10 0 0.7; dre56 10 0 5.6; dre72 10 0 26; dre90 9 0.968 167; dre110 6 6.334 223;
        dre132 1 22.784 294""",
}
PAPER_SPEEDUP = {
    "tai35a": {1: 1.0, 2: 1.3, 4: 2.1, 8: 4.8, 16: 6.8, 32: 16.6, 64: 31.4, 128: 126.0},
    "lipa70a": {1: 1.0, 2: 3.2, 4: 3.4, 8: 6.9, 16: 15.2, 32: 27.5, 64: 54.3, 128: 106.3},
}


def hperf(hybrid: float, parts: list[float], runs: int) -> float:
    """The paper's equation 1, from the hits of the hybrid and of its parts."""
    low, high = sum(parts) / len(parts), max(parts)
    if hybrid < low:
        return (hybrid - low) / low
    if hybrid < high:
        return (hybrid - low) / (high - low)
    return 1.0 if high == runs else 1 + (hybrid - high) / (runs - high)


def solve(options: Any, names: Any, methods: Any, **rules: Any) -> pd.DataFrame:
    files = [next(DATA.glob(f"*/{name}.dat")) for name in names]
    rules |= {"time_limit": options.seconds, "target": hr.best_known}
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    return hr.experiment(options.out, files, methods, seeds, **rules)


def paper_rows(number: str) -> pd.DataFrame:
    rows = {
        name: list(map(float, rest)) for name, *rest in map(str.split, PAPER[number].split(";"))
    }
    return pd.DataFrame(rows).T.rename(
        columns=dict(enumerate(["hits", "APD", "s", "ad.", "hperf"]))
    )


def table(options: Any, number: str) -> pd.DataFrame:
    paper = paper_rows(number)
    names = [name for name in paper.index if not options.only or name in options.only]
    runs = solve(
        options, names[: 1 if options.quick else None], options.methods, workers=options.workers
    )
    runs["APD"] = 100 * (runs.objective / runs.best_known - 1)
    runs["hits"], runs["s"] = runs.APD <= 0, runs.seconds
    runs["ad."] = (
        runs.stats.str.extract(r'"adoptions": (\d+)')[0].astype(float).fillna(0) / runs.workers
    )
    rules = {"hits": "sum", "APD": "mean", "s": "mean", "ad.": "mean"}
    ours = {
        name: of.groupby("instance", sort=False).agg(rules) for name, of in runs.groupby("label")
    }
    if {"pareots", "eo", "rots"} <= ours.keys():
        hits = zip(*(ours[name].hits for name in ("pareots", "eo", "rots")), strict=True)
        ours["pareots"]["hperf"] = [hperf(both, parts, options.seeds) for both, *parts in hits]
    result = pd.concat({"paper": paper} | ours, axis=1, join="inner")
    result.loc["all"] = [result[c].sum() if c[1] == "hits" else result[c].mean() for c in result]
    return result


def speedup(options: Any) -> pd.DataFrame:
    """On the Ray engine, so that every worker has a core from the start of the search."""
    most = options.workers or hr.solve("tai12a", "rots", iterations=1, engine="ray").workers
    counts = [2**k for k in range(most.bit_length())]
    methods = {f"pareots-{n}": {"method": "pareots", "workers": n, "engine": "ray"} for n in counts}
    runs = solve(options, list(PAPER_SPEEDUP)[: 1 if options.quick else None], methods)
    hr.plot_speedup(runs).figure.savefig(Path(options.out, "speedup.png"))
    seconds = runs.pivot_table("search_seconds", "workers", "instance")
    parts = {
        "s": seconds,
        "speed-up": seconds.iloc[0] / seconds,
        "paper": pd.DataFrame(PAPER_SPEEDUP),
    }
    return pd.concat(parts, axis=1, join="inner")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument(
        "--tables", nargs="+", default=[*PAPER, "speedup"], choices=[*PAPER, "speedup"]
    )
    parser.add_argument("--methods", nargs="+", default=["auto", "pareots", "eo", "rots"])
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, help="for each run: 300, or 3 with --quick")
    parser.add_argument("--workers", type=int, help="by default, all the CPUs of the cluster")
    parser.add_argument("--out", default="runs/munera")
    options = parser.parse_args()
    options.seconds = options.seconds or (3 if options.quick else 300)
    for name in options.tables:
        result = speedup(options) if name == "speedup" else table(options, name)
        print(f"\nMunera et al.: {name}\n{result.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
