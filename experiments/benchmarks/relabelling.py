"""Public QAP and Q3AP instances with their items and places shuffled, and with no name."""

import csv
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from mehdi_tables import INSTANCES, instance

import hybridray as hr


def folder() -> Path:
    return Path(os.environ["HYBRIDRAY_DATA"], "qap")


@cache
def best_known() -> dict[str, int]:
    with (folder() / "best_known.csv").open() as file:
        return {row["instance"]: int(row["best_known"]) for row in csv.DictReader(file)}


def relabelled(name: str, seed: int) -> tuple[Any, int]:
    """The instance, and its best known value."""
    is_q3ap = name in INSTANCES
    arrays = (instance(name) if is_q3ap else hr.read(next(folder().glob(f"*/{name}.dat")))).arrays()
    rng = np.random.default_rng(seed)
    orders = (rng.permutation(len(arrays["flow"])) for _ in range(2))
    tables = [arrays[key][at][:, at] for key, at in zip(("flow", "distance"), orders, strict=True)]
    if is_q3ap:
        return hr.Q3AP.from_qap(*tables), INSTANCES[name][3]
    return hr.QAP(*tables), best_known()[name]
