"""Mehdi et al.: GA-B&B finds better solutions than B&B alone, and leaves less of the tree."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import pandas as pd
from mehdi_tables import BARE, INSTANCES, TABLE_2, TABLE_3, instance
from published import raw_rows

import hybridray as hr
from claims.comparison import Comparison
from claims.run import SEEDS, Run, deviation

PAPER = "Mehdi et al."
COST = {"generation_cost": 30}  # a generation takes about as long as so many nodes
ONE_COUPLE = BARE | COST | {"couples": 1, "ga_share": 0.5}
GA_ALONE = COST | {"warm_up": 0, "prove": False}


def runs() -> Iterator[Run]:
    for seed, (name, paper) in product(SEEDS, TABLE_2.items()):
        shared = {"workers": 8, "iterations": 48_000, "cutoff": paper.initial}
        yield from _runs(name, seed, shared, {"GA-B&B": ONE_COUPLE, "B&B": BARE})
    for seed, (name, paper) in product(SEEDS, TABLE_3.items()):
        contenders = {
            "GA-B&B": BARE | COST | {"couples": paper.couples},
            "B&B": BARE,
            "One couple": ONE_COUPLE,
            "GA": GA_ALONE,
        }
        shared = {"workers": 2 * paper.couples, "iterations": 18_000}
        yield from _runs(name, seed, shared, contenders)


def _runs(
    name: str, seed: int, shared: dict[str, Any], contenders: dict[str, dict[str, Any]]
) -> Iterator[Run]:
    def measures(result: hr.Result) -> raw_rows.Row:
        best = min(result.objective, shared.get("cutoff", result.objective))
        return {
            "deviation": deviation(best, INSTANCES[name][3]),
            "left": round(100 * result.unexplored, 3),
            "migrations": result.stats.get("migrations", 0),
        }

    for label, params in contenders.items():
        options = shared | {"method": "bb" if label == "B&B" else "ga-bb", "params": params}
        yield Run(name, label, seed, partial(instance, name), options, measures)


_VALUE, _LEFT = ("deviation", "% above best known", 2), ("left", "% of the tree left", 1)
COMPARISONS = [
    Comparison("GA-B&B beats B&B, Table 2", "GA-B&B", "B&B", *_VALUE, list(TABLE_2)),
    Comparison("GA-B&B explores more than B&B, Table 2", "GA-B&B", "B&B", *_LEFT, list(TABLE_2)),
    Comparison("GA-B&B beats B&B, Table 3", "GA-B&B", "B&B", *_VALUE, list(TABLE_3)),
    Comparison("GA-B&B beats the GA alone", "GA-B&B", "GA", *_VALUE),
    Comparison("Several couples beat one", "GA-B&B", "One couple", *_VALUE),
]


def beside_the_paper(table: dict[str, Any]) -> pd.DataFrame:
    """Each contender's mean deviation, with the share of the tree left in brackets."""
    rows, lines = raw_rows.load("mehdi"), []
    rows = rows[rows.instance.isin(table)]
    for name, paper in table.items():
        own = rows[rows.instance == name]
        means = own.groupby("label", sort=False)[["deviation", "left"]].mean()
        line = {"Instance": name, "Workers": own.workers.max()}
        line |= {label: f"{each:.1f} ({left:.0f})" for label, each, left in means.itertuples()}
        for label, (best, _, left) in ("GA-B&B", paper.hybrid), ("B&B", paper.alone):
            line[f"Paper's {label}"] = f"{deviation(best, INSTANCES[name][3]):.1f} ({left})"
        lines.append(line)
    seconds = rows.groupby("label").cpu_seconds.mean().map("{:.1f}".format)
    return pd.DataFrame([*lines, {"Instance": "CPU seconds a run", "Workers": "", **seconds}])


def values_and_proofs() -> pd.DataFrame:
    rows, lines = raw_rows.load("mehdi_tables"), []
    for name, (*_, value) in INSTANCES.items():
        own = rows[rows.instance == name]
        walks, proofs = own[own.label == "values"], own[own.label == "proof"]
        proved = proofs[(proofs.status == "optimal") & (proofs.objective == value)]
        lines.append(
            {
                "Instance": name,
                "Paper's value": value,
                "`pareots` reaches it": f"{(walks.objective <= value).sum()} of {len(walks)}",
                "Most iterations": f"{walks.iterations.max():,}",
                "Nodes of `bb`'s proof": f"{proved.nodes.max():,}" if len(proved) else None,
            }
        )
    return pd.DataFrame(lines)


TABLES = {
    "mehdi-2": partial(beside_the_paper, TABLE_2),
    "mehdi-3": partial(beside_the_paper, TABLE_3),
    "mehdi-values": values_and_proofs,
}
