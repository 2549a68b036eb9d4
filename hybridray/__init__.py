"""Heuristics and exact tree search that cooperate as Ray actors, over numba kernels.

The names below are the public interface. Each is imported at first use, so the command line starts
at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybridray.problems.catalog import read as read
    from hybridray.problems.errors import InputError as InputError
    from hybridray.problems.qap.problem import QAP as QAP
    from hybridray.result import Result as Result
    from hybridray.solving import resume as resume
    from hybridray.solving import solve as solve

_HOMES = {
    "InputError": "problems.errors",
    "QAP": "problems.qap.problem",
    "Result": "result",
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
