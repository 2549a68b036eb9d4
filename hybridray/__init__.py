"""Solves hard ordering, layout and selection problems, and proves the optimum where it can.

    problem = hybridray.read("orders.xlsx")      # or FlowShop(...), QAP(...), Knapsack(...)
    result = hybridray.solve(problem, time_limit=30)
    hybridray.export(result, "schedule.xlsx")

`help(hybridray.solve)` and the help of each problem's class say the rest.

Problems:     FlowShop, HybridFlowShop, QAP, GQAP, Q3AP, Knapsack, MultipleKnapsack,
              Supersequence, read
Your own:     StateProblem, Set, PermutationProblem
Solving:      solve, resume, Result, verify, best_known, InputError, InputWarning
Answers:      export, plot_answer, plot_gantt, plot_trace
Experiments:  experiment, load_results, plot_time_to_target, plot_speedup, random_strings,
              gapped_copies
"""

# Each public name is imported at first use, so that the command line starts at once.

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybridray.analysis.experiments import experiment as experiment
    from hybridray.analysis.exporting import export as export
    from hybridray.analysis.plots import plot_answer as plot_answer
    from hybridray.analysis.plots import plot_speedup as plot_speedup
    from hybridray.analysis.plots import plot_time_to_target as plot_time_to_target
    from hybridray.analysis.plots import plot_trace as plot_trace
    from hybridray.analysis.table import load_results as load_results
    from hybridray.problems.core.best_known import best_known as best_known
    from hybridray.problems.core.errors import InputError as InputError
    from hybridray.problems.core.errors import InputWarning as InputWarning
    from hybridray.problems.custom.conformance import verify as verify
    from hybridray.problems.custom.problem import PermutationProblem as PermutationProblem
    from hybridray.problems.flowshop.answer import plot_gantt as plot_gantt
    from hybridray.problems.flowshop.problem import FlowShop as FlowShop
    from hybridray.problems.gqap.problem import GQAP as GQAP
    from hybridray.problems.hybrid.problem import HybridFlowShop as HybridFlowShop
    from hybridray.problems.knapsack.problem import Knapsack as Knapsack
    from hybridray.problems.multiknapsack.problem import MultipleKnapsack as MultipleKnapsack
    from hybridray.problems.q3ap.problem import Q3AP as Q3AP
    from hybridray.problems.qap.problem import QAP as QAP
    from hybridray.problems.reading.read import read as read
    from hybridray.problems.states.problem import StateProblem as StateProblem
    from hybridray.problems.states.sets import Set as Set
    from hybridray.problems.supersequence.problem import Supersequence as Supersequence
    from hybridray.problems.supersequence.reading.generator import gapped_copies as gapped_copies
    from hybridray.problems.supersequence.reading.generator import random_strings as random_strings
    from hybridray.runs.result import Result as Result
    from hybridray.solving import resume as resume
    from hybridray.solving import solve as solve

# In a checkout, `actors/` and `problems/` lie beside this package. Links to them serve editors and
# mypy, but git on Windows and some archives leave those out.
if not Path(__file__).with_name("problems").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

_HOMES = {
    "FlowShop": "problems.flowshop.problem",
    "GQAP": "problems.gqap.problem",
    "HybridFlowShop": "problems.hybrid.problem",
    "InputError": "problems.core.errors",
    "InputWarning": "problems.core.errors",
    "Knapsack": "problems.knapsack.problem",
    "MultipleKnapsack": "problems.multiknapsack.problem",
    "PermutationProblem": "problems.custom.problem",
    "Q3AP": "problems.q3ap.problem",
    "QAP": "problems.qap.problem",
    "Result": "runs.result",
    "Set": "problems.states.sets",
    "StateProblem": "problems.states.problem",
    "Supersequence": "problems.supersequence.problem",
    "best_known": "problems.core.best_known",
    "experiment": "analysis.experiments",
    "export": "analysis.exporting",
    "gapped_copies": "problems.supersequence.reading.generator",
    "load_results": "analysis.table",
    "plot_answer": "analysis.plots",
    "plot_gantt": "problems.flowshop.answer",
    "plot_speedup": "analysis.plots",
    "plot_time_to_target": "analysis.plots",
    "plot_trace": "analysis.plots",
    "random_strings": "problems.supersequence.reading.generator",
    "read": "problems.reading.read",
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
