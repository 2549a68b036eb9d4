"""Heuristics and exact tree search that cooperate as Ray actors, over numba kernels.

The names below are the public interface. Each is imported at first use, so the command line starts
at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybridray.experiments import experiment as experiment
    from hybridray.plots import plot_gantt as plot_gantt
    from hybridray.plots import plot_speedup as plot_speedup
    from hybridray.plots import plot_time_to_target as plot_time_to_target
    from hybridray.plots import plot_trace as plot_trace
    from hybridray.problems.catalog import best_known as best_known
    from hybridray.problems.catalog import read as read
    from hybridray.problems.custom.conformance import verify as verify
    from hybridray.problems.custom.problem import PermutationProblem as PermutationProblem
    from hybridray.problems.errors import InputError as InputError
    from hybridray.problems.flowshop.problem import FlowShop as FlowShop
    from hybridray.problems.knapsack.problem import Knapsack as Knapsack
    from hybridray.problems.q3ap.problem import Q3AP as Q3AP
    from hybridray.problems.qap.problem import QAP as QAP
    from hybridray.problems.supersequence.generator import gapped_copies as gapped_copies
    from hybridray.problems.supersequence.generator import random_strings as random_strings
    from hybridray.problems.supersequence.problem import Supersequence as Supersequence
    from hybridray.result import Result as Result
    from hybridray.solving import resume as resume
    from hybridray.solving import solve as solve
    from hybridray.table import load_results as load_results

_HOMES = {
    "FlowShop": "problems.flowshop.problem",
    "InputError": "problems.errors",
    "Knapsack": "problems.knapsack.problem",
    "PermutationProblem": "problems.custom.problem",
    "Q3AP": "problems.q3ap.problem",
    "QAP": "problems.qap.problem",
    "Result": "result",
    "Supersequence": "problems.supersequence.problem",
    "best_known": "problems.catalog",
    "experiment": "experiments",
    "gapped_copies": "problems.supersequence.generator",
    "load_results": "table",
    "plot_gantt": "plots",
    "plot_speedup": "plots",
    "plot_time_to_target": "plots",
    "plot_trace": "plots",
    "random_strings": "problems.supersequence.generator",
    "read": "problems.catalog",
    "resume": "solving",
    "solve": "solving",
    "verify": "problems.custom.conformance",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hybridray' has no attribute {name!r}")
    return getattr(import_module(f"hybridray.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
