"""Tables I to III of Gallardo et al. (2007), and the sensitivity to k and l0.

    python experiments/gallardo_tables.py [--quick] [--tables I II III sensitivity published]
        [--methods NAME...] [--to-target] [--workers N] [--out FOLDER] [--rows]

With --to-target, a run of Table I stops once it has the paper's mean (for `auto`) or is within
0.05% of it (for the others). `published` runs `auto` up to the lengths that opt_note lists.
With --rows, in a checkout, the runs are also kept in `rows/` for the tables of docs/results.md.
"""

import argparse
import os
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.stats import mannwhitneyu

import hybridray as hr

DATA = Path(os.environ.get("HYBRIDRAY_DATA", Path.home() / "hybridray-data"))

TABLE_I = {  # OR-Library's file and instance: the paper's BS, and the means of its MA and hybrid
    (4, 1): (23057, 23064.0, 23064.0),
    (5, 1): (59133, 59182.5, 59183.2),
    (6, 1): (117772, 117736.9, 117754.1),
    (7, 1): (21946, 21946.0, 21946.0),
    (8, 1): (56824, 56730.1, 56824.0),
    (9, 1): (115796, 115856.0, 115893.2),
    (4, 30): (60633, 60633.0, 60633.0),
    (5, 30): (149641, 149703.2, 149704.0),
    (6, 30): (307013, 307040.2, 307051.8),
    (7, 30): (60603, 60603.0, 60603.0),
    (8, 30): (149595, 149585.5, 149592.4),
    (9, 30): (300512, 300463.7, 300471.9),
}
TABLE_II = pd.DataFrame(  # the paper's improvement on Majority Merge, in percent
    {
        "wmm": [-2.5, -2.8, 2.6, 4.4, 2.6],
        "al": [-10.2, -24.6, -29.5, -23.3, -17.0],
        "ma": [-0.4, 0.5, 3.9, 5.5, 8.5],
        "beam": [1.1, 2.6, 7.3, 11.6, 13.8],
        "ma-beam": [1.2, 4.6, 9.9, 14.7, 15.8],
    },
    index=[2, 4, 8, 16, 24],
)
TABLE_III = pd.DataFrame(  # the paper's mean lengths
    {
        "mm": [158, 160, 229.6],
        "wmm": [158, 231, 266],
        "al": [315.2, 304.3, 288.3],
        "ma": [158, 159, 177],
        "beam": [158] * 3,
        "ma-beam": [158] * 3,
    },
    index=[10, 15, 20],
)
PUBLISHED = {  # by espeon011/opt_note: the best of 19 methods
    "uniform_q26n004k015-025": 62,
    "uniform_q26n008k015-025": 99,
    "uniform_q26n016k015-025": 137,
    "uniform_q05n010k010-010": 27,
    "uniform_q05n050k010-010": 34,
    "nucleotide_n010k010": 24,
    "nucleotide_n050k050": 133,
    "protein_n010k010": 44,
    "protein_n050k050": 419,
}
# As in the paper, the merges take the best of many tie-breaks, and AL is one order of the alphabet.
BASELINES = {"mm": {"params": {"restarts": 5000}}, "wmm": {"params": {"restarts": 5000}}, "al": {}}
VARIANTS = {"refined": {"method": "ma-beam", "params": {"refine": True}}}  # for --methods


def knapsack(file: int, place: int) -> Any:
    return hr.read(DATA / "mkp" / "orlib" / f"mknapcb{file}.txt", select=place)


def experiment(options: Any, table: str, *arguments: Any, **rules: Any) -> pd.DataFrame:
    runs = hr.experiment(options.out, *arguments, **rules)
    if options.rows:
        from published import raw_rows  # only here, as `ray submit` copies this file alone

        raw_rows.save(f"gallardo_{table}", raw_rows.of_experiment(runs))
    return runs


def means(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """Mean objectives, and whether the hybrid differs from the memetic algorithm alone."""
    table = runs.pivot_table("objective", by, "label", sort=False)
    if {"ma", "ma-beam"} <= set(table):
        for key, group in runs.groupby(by):
            samples = (group.objective[group.label == name] for name in ("ma", "ma-beam"))
            table.loc[key, "p (ma, ma-beam)"] = mannwhitneyu(*samples).pvalue
    return table


def table_1(options: Any) -> pd.DataFrame:
    paper, problems = {}, []
    for (file, place), figures in list(TABLE_I.items())[: 1 if options.quick else None]:
        problems.append(knapsack(file, place))
        paper[problems[-1].name] = figures
    methods: dict[str, Any] = {name: dict(VARIANTS.get(name, {})) for name in options.methods}
    for name in methods if options.to_target else ():
        share = 1 if name == "auto" else 0.9995
        methods[name]["target"] = lambda problem, share=share: share * paper[problem.name][2]
    seeds, seconds = (1, 0.5) if options.quick else (3, 60)
    runs = experiment(
        options, "knapsacks", problems, methods, seeds, workers=options.workers, time_limit=seconds
    )
    theirs = pd.DataFrame(paper, ["paper BS", "paper MA", "paper hybrid"]).T
    times = runs.pivot_table("seconds", "instance", "label", aggfunc="max").add_suffix(", most s")
    return theirs.join(means(runs, "instance")).join(times)


def solve_strings(
    options: Any, table: str, problems: list[Any], methods: Any, **rules: Any
) -> pd.DataFrame:
    """One core each. An instance's name is its group, a dash and a number."""
    seconds = 0.5 if options.quick else options.seconds
    runs = experiment(options, table, problems, methods, time_limit=seconds, **rules)
    return runs.assign(group=runs.instance.str.split("-").str[1].astype(int))


def random_family(quick: bool, count: int = 5) -> list[Any]:
    cases = (
        [(4, 0)] if quick else [(size, seed) for size in TABLE_II.index for seed in range(count)]
    )
    return [
        hr.random_strings(size, seed=seed).named(f"random-{size}-{seed}") for size, seed in cases
    ]


def string_methods(options: Any) -> dict[str, Any]:
    return BASELINES | {name: VARIANTS.get(name, {}) for name in options.methods}


def table_2(options: Any) -> pd.DataFrame:
    methods = string_methods(options)
    table = means(solve_strings(options, "strings", random_family(options.quick), methods), "group")
    for name in list(methods)[1:]:
        table[name] = 100 * (1 - table[name] / table["mm"])
    return table.join(TABLE_II.add_prefix("paper "))


def table_3(options: Any) -> pd.DataFrame:
    genome = hr.read(DATA / "scsp" / "fasta" / "sars_DQ182595.fasta")
    source = vars(genome)["strings"][0][:158]
    gaps = (
        [(10, 0)] if options.quick else [(gap, seed) for gap in (10, 15, 20) for seed in range(3)]
    )
    problems = [hr.gapped_copies(source, g / 100, seed=s).named(f"sars-{g}-{s}") for g, s in gaps]
    methods = string_methods(options)
    runs = solve_strings(options, "sars", problems, methods, target=158)
    return means(runs, "group").join(TABLE_III.add_prefix("paper "))


def sensitivity(options: Any) -> pd.DataFrame:
    """The paper's Figures 1b and 1c found k = 10,000 best, and a late start of the MA."""
    widths = [10, 100] if options.quick else [10, 100, 1000, 10_000, 30_000]
    methods = {f"k={k}": {"method": "ma-beam", "params": {"k": k}} for k in widths}
    methods |= {f"l0={l0}": {"method": "ma-beam", "params": {"l0": l0}} for l0 in (0, 50, 100)}
    runs = solve_strings(options, "sensitivity", random_family(options.quick, 1), methods)
    return runs.groupby("label", sort=False)[["objective", "seconds"]].mean()


def published(options: Any) -> pd.DataFrame:
    names = list(PUBLISHED)[: 1 if options.quick else None]
    files = [DATA / "scsp" / "opt_note" / f"{name}.txt" for name in names]
    target = (lambda problem: PUBLISHED[problem.name]) if options.to_target else None
    runs = experiment(
        options, "opt_note", files, workers=options.workers, time_limit=60, target=target
    )
    runs["published"] = runs.instance.map(PUBLISHED)
    return runs.set_index("instance")[["published", "objective", "status", "seconds"]]


TABLES = {
    "I": table_1,
    "II": table_2,
    "III": table_3,
    "sensitivity": sensitivity,
    "published": published,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--methods", nargs="+", default=["beam", "ma", "ma-beam", "auto"])
    parser.add_argument("--seconds", type=float, default=30, help="for each run on strings")
    parser.add_argument("--workers", type=int, help="by default, all the CPUs of the cluster")
    parser.add_argument("--to-target", action="store_true")
    parser.add_argument("--out", default="runs/gallardo")
    parser.add_argument("--rows", action="store_true")
    options = parser.parse_args()
    for name in options.tables:
        print(
            f"\nGallardo et al.: {name}\n{TABLES[name](options).round(2).to_string()}", flush=True
        )


if __name__ == "__main__":
    main()
