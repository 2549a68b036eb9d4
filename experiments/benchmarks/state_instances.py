"""The instances in `states/` of the data folder, as arguments for the models in examples/models."""

import csv
import os
import re
import runpy
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

GALLERY = Path(__file__).parents[2] / "examples" / "models"
MODELS = {
    "tsptw": "tours",
    "sop": "sequential_ordering",
    "salbp1": "line_balancing",
    "wt": "weighted_tardiness",
    "mosp": "open_stacks",
}


class Instance(NamedTuple):
    family: str
    path: Path
    best_known: float

    @property
    def name(self) -> str:
        return re.sub(r"\.(txt|sop|tw)$", "", self.path.name)

    def arguments(self) -> tuple[Any, ...]:
        text = re.sub("#.*", "", self.path.read_text())
        if self.family == "salbp1":
            parts = dict(re.findall(r"<([a-z ]+)>([^<]*)", text))
            times, pairs = (
                _numbers(parts[x]).reshape(-1, 2) for x in ("task times", "precedence relations")
            )
            return int(parts["cycle time"]), times[:, 1], pairs - 1
        numbers = _numbers(text.rpartition("SECTION")[2])
        n, rest = int(numbers[0]), numbers[1:]
        if self.family == "tsptw":
            return rest[: n * n].reshape(n, n), *rest[n * n :].reshape(n, 2).T
        if self.family == "wt":
            return tuple(rest.reshape(3, n))
        return (rest.reshape(n, n) if self.family == "sop" else rest[1:].reshape(n, -1),)

    def problem(self) -> Any:
        return _model(MODELS[self.family])(*self.arguments())


def instances() -> Iterator[Instance]:
    for family in MODELS:
        folder = Path(os.environ["HYBRIDRAY_DATA"], "states", family)
        for row in csv.DictReader((folder / "best_known.csv").read_text().splitlines()):
            yield Instance(family, folder / row["instance"], float(row["best_known"]))


@cache
def _model(name: str) -> Any:
    return runpy.run_path(str(GALLERY / f"{name}.py"))[name]


def _numbers(text: str) -> Any:
    numbers = np.array(re.findall(r"-?[\d.]+", text), float)
    return numbers if (numbers % 1).any() else numbers.astype(int)
