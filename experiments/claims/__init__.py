"""Tests of the papers' central claims. A paper's module has:

PAPER         its authors, for the table
runs()        every `Run`; their rows are kept in `rows/MODULE.csv`
COMPARISONS   a `Comparison` for each row of the table of claims
TABLES        if it has tables of its own, as in `published/`
"""

import importlib
import importlib.util
from types import ModuleType

PAPERS = ("munera", "mehdi", "framinan", "gallardo")


def papers() -> dict[str, ModuleType]:
    present = [name for name in PAPERS if importlib.util.find_spec(f"claims.{name}")]
    return {name: importlib.import_module(f"claims.{name}") for name in present}
