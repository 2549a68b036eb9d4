"""Gallardo et al.: at the same cost, the hybrid beats the memetic algorithm and beam search.

Beam search draws no random numbers, so each of a family's ten seeds has an instance of its own.
The hybrid runs until its tree is exhausted. The MA alone then gets as many children, and the wide
beam such a width, as cost the same CPU time by the family's `node` price.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from gallardo_tables import knapsack
from published import raw_rows
from published.raw_rows import Row

import hybridray as hr
from claims.comparison import Comparison
from claims.pairs import beside_the_hybrid
from claims.run import SEEDS, Run, deviation

PAPER = "Gallardo et al."
TO_THE_END = 10**9  # iterations


class Family(NamedTuple):
    name: str  # of an instance, given its number from 1
    make: Callable[[int], Any]  # likewise
    width: int  # the paper's k
    node: float  # its CPU time in children, as measured on an instance that is not among the ten
    seeding: float  # likewise, what the hybrid spends for each node on completing members
    params: dict[str, int]  # of the hybrid


def strings(alphabet: int, number: int) -> Any:
    return hr.random_strings(alphabet, seed=number)


# 500 items at a tightness of 0.25, where the paper's gain is significant for both 10 and 30 rows.
# The default `stable` would make a run up to a hundred times as long.
KNAPSACKS = [
    Family(f"mknapcb{file}#{{}}", partial(knapsack, file), 100, node, 20, {"stable": 2000})
    for file, node in [(6, 12), (9, 32)]
]
STRINGS = [  # the least, the middle and the largest of the paper's five alphabets
    Family(f"random-{alphabet}-{{}}", partial(strings, alphabet), 10_000, 1 / nodes, 0, {})
    for alphabet, nodes in [(2, 22), (8, 90), (24, 141)]
]


def measures(result: hr.Result) -> Row:
    if result.objective is None or result.best_known is None:
        return {}
    return {"deviation": 0 - deviation(result.objective, result.best_known)}


def runs() -> Iterator[Run]:
    """The parts follow once the hybrid has its row, from which their budgets are taken."""
    for family in [*KNAPSACKS, *STRINGS]:
        for seed in SEEDS:
            run = partial(_run, family, seed)
            yield (hybrid := run("hybrid", "ma-beam", TO_THE_END, family.params))
            yield run("beam", "beam", TO_THE_END, {})
            if family in STRINGS:
                yield run("refined beam", "beam", TO_THE_END, {"refine": True})
            if row := raw_rows.read("gallardo").get(raw_rows.key(hybrid._asdict())):
                nodes = int(row["nodes"])
                work = int(row["iterations"]) - nodes + nodes * (family.node + family.seeding)
                width = family.width * work / (nodes * family.node)
                yield run("MA", "ma", round(work), {})
                yield run("wide beam", "beam", TO_THE_END, {"k": round(width)})


def _run(family: Family, seed: int, label: str, method: str, most: int, params: Any) -> Run:
    options = {"method": method, "params": params, "workers": 1, "iterations": most}
    make = partial(family.make, seed + 1)
    return Run(family.name.format(seed + 1), label, seed, make, options, measures)


def _names(families: list[Family]) -> list[str]:
    return [family.name.format(seed + 1) for family in families for seed in SEEDS]


def _details(problem: str) -> pd.DataFrame:
    rows, (families, measure) = raw_rows.load("gallardo"), PROBLEMS[problem]
    return beside_the_hybrid(rows[rows.instance.isin(_names(families))], *measure)


PROBLEMS = {
    "knapsack": (KNAPSACKS, ("deviation", "% below the best", 3)),
    "supersequence": (STRINGS, ("objective", "Length", 1)),
}
PARTS = {"MA": "the MA", "wide beam": "a beam of equal work", "beam": "its own beam"}
COMPARISONS = [
    Comparison(f"MA-beam beats {part}, {problem}", "hybrid", label, *measure, _names(families))
    for problem, (families, measure) in PROBLEMS.items()
    for label, part in PARTS.items()
]
TABLES = {f"gallardo-{problem}-parts": partial(_details, problem) for problem in PROBLEMS}
