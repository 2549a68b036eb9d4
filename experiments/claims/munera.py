"""Munera et al.: ParEOTS beats each of its parts, and teams beat independent walks."""

import os
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from published import raw_rows

import hybridray as hr
from claims.comparison import Comparison
from claims.run import SEEDS, Run, deviation

PAPER = "Munera et al."
INSTANCES = "sko56", "tai50a", "tai60a", "tai50b", "tai60b"  # all of Table 1 from size 50 to 60
SETTINGS = {128: 8_000, 16: 40_000}  # explorers, and the iterations of each
PERIODS = 4  # of U iterations, in a run
CONTENDERS: dict[str, tuple[str, dict[str, Any]]] = {
    "ParEOTS": ("pareots", {}),
    "ParRoTS": ("rots", {}),
    "ParEO": ("eo", {}),
    "Independent": ("pareots", {"team_size": 1}),
}
EXTRAS = {
    "ParEOTS perturbed": ("pareots", {"perturb": 3}),
    "ParEO perturbed": ("eo", {"perturb": 3}),
}


def instance(name: str) -> Any:
    return hr.read(Path(os.environ["HYBRIDRAY_DATA"], "qap", "qaplib", f"{name}.dat"))


def runs() -> Iterator[Run]:
    for workers, iterations in SETTINGS.items():
        limits = {"workers": workers, "iterations": iterations}
        contenders = CONTENDERS | (EXTRAS if workers == 16 else {})
        for seed, name, (label, (method, own)) in product(SEEDS, INSTANCES, contenders.items()):
            params = own if "team_size" in own else own | {"update": iterations // PERIODS}
            options = limits | {"method": method, "params": params}
            problem = partial(instance, name)
            yield Run(name, f"{label}, {workers}", seed, problem, options, _measures)


def _measures(result: hr.Result) -> raw_rows.Row:
    adoptions = result.stats.get("adoptions", 0)
    return {"deviation": deviation(result.objective, result.best_known), "adoptions": adoptions}


def _claim(text: str, winner: str, loser: str, workers: int) -> Comparison:
    labels = f"{winner}, {workers}", f"{loser}, {workers}"
    return Comparison(f"{text}, {workers} explorers", *labels, "deviation", "% above best known")


COMPARISONS = [
    *(
        _claim(text, "ParEOTS", loser, workers)
        for text, loser in [
            ("ParEOTS beats ParEO", "ParEO"),
            ("ParEOTS beats ParRoTS", "ParRoTS"),
            ("Teams beat independent walks", "Independent"),
        ]
        for workers in SETTINGS
    ),
    _claim("Ours: `perturb` helps ParEO", "ParEO perturbed", "ParEO", 16),
    _claim("Ours: with it ParEOTS beats ParRoTS", "ParEOTS perturbed", "ParRoTS", 16),
]


def by_instance() -> pd.DataFrame:
    rows, lines = raw_rows.load("munera"), []
    for label, own in rows.groupby("label", sort=False):
        contender, workers = label.split(", ")
        means = own.groupby("instance").deviation.mean()
        lines.append(
            {"Explorers": workers, "Method": contender}
            | {name: f"{means[name]:.3f}" for name in INSTANCES}
            | {"At the best known": f"{(own.deviation <= 0).sum()} of {len(own)}"}
            | {"CPU seconds a run": f"{own.cpu_seconds.mean():.1f}"}
        )
    return pd.DataFrame(lines)


TABLES = {"munera-claims": by_instance}
