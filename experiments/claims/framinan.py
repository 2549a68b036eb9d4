"""Framinan and Pastor: B&B and CLM together find better schedules than either does alone.

The instances are the paper's 40. Only CLM alone draws random numbers, so each of a size's ten
instances has one of the ten seeds. Work is counted in passes of O(n²m): the bounds of a node's
children, a completion by NEH, or the neighbourhood of a solution. The hybrid's round has at most
120, and every contender gets 100 such rounds, the least that the paper's stopping rule gives.
"""

from collections.abc import Iterator
from functools import partial

from published import raw_rows
from published.raw_rows import Row

import hybridray as hr
from claims.comparison import Comparison
from claims.pairs import beside_the_hybrid
from claims.run import SEEDS, Run, deviation

PAPER = "Framinan and Pastor"
SIZES, ROUNDS = 4, 100
CONTENDERS = {
    "hybrid": {},
    "B&B": {"kb": 60, "kc": 0},
    "CLM": {"kc": 110, "tree": False},
}


def measures(result: hr.Result) -> Row:
    assert result.objective is not None and result.best_known is not None
    return {
        "solutions_explored": result.stats.get("solutions_explored", 0),
        "deviation": deviation(result.objective, result.best_known),
    }


def runs() -> Iterator[Run]:
    for size in range(SIZES):
        for seed in SEEDS:
            name = f"ta{10 * size + seed + 1:03}"
            for label, params in CONTENDERS.items():
                options = {"method": "bb-clm", "workers": 1, "iterations": ROUNDS}
                options["params"] = params | {"patience": 0}
                yield Run(name, label, seed, partial(hr.read, name), options, measures)


COMPARISONS = [
    Comparison(f"B&B with CLM beats {part} alone", "hybrid", part, "deviation", "% above the best")
    for part in ("B&B", "CLM")
]
TABLES = {
    "framinan-parts": lambda: beside_the_hybrid(
        raw_rows.load("framinan"), "deviation", "% above the best", 3
    )
}
