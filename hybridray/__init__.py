"""Heuristics and exact tree search that cooperate as Ray actors, over numba kernels.

The names below are the public interface. Each is imported at first use, so the command line starts
at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybridray.problems.flowshop.problem import FlowShop as FlowShop
    from hybridray.problems.errors import InputError as InputError
    from hybridray.problems.knapsack.problem import Knapsack as Knapsack
    from hybridray.problems.q3ap.problem import Q3AP as Q3AP
    from hybridray.problems.qap.problem import QAP as QAP
    from hybridray.result import Result as Result
    from hybridray.problems.supersequence.problem import Supersequence as Supersequence
    from hybridray.problems.catalog import best_known as best_known
    from hybridray.experiments import experiment as experiment
    from hybridray.table import load_results as load_results
    from hybridray.problems.catalog import read as read
    from hybridray.solving import resume as resume
    from hybridray.solving import solve as solve

_HOMES = {
    "FlowShop": "problems.flowshop.problem",
    "InputError": "problems.errors",
    "Knapsack": "problems.knapsack.problem",
    "Q3AP": "problems.q3ap.problem",
    "QAP": "problems.qap.problem",
    "Result": "result",
    "Supersequence": "problems.supersequence.problem",
    "best_known": "problems.catalog",
    "experiment": "experiments",
    "load_results": "table",
    "read": "problems.catalog",
    "resume": "solving",
    "solve": "solving",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hybridray' has no attribute {name!r}")
    return getattr(import_module(f"hybridray.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
