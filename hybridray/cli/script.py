"""Runs a user's script for the `problem` that it defines."""

import sys
import traceback
from contextlib import redirect_stdout
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from hybridray.problems.core.errors import InputError

if TYPE_CHECKING:
    from hybridray.problems.core.problem import Problem


def run_script(path: Path) -> "Problem":
    """The script is imported, so what stands under `if __name__ == "__main__"` does not run."""
    from hybridray.problems.core.problem import Problem

    if not path.is_file() or path.suffix.lower() != ".py":
        raise InputError(f"{path}: no such script")
    before, arguments = set(sys.modules), sys.argv
    sys.path.insert(0, str(path.resolve().parent))
    sys.argv = [str(path)]
    try:
        with redirect_stdout(sys.stderr):  # standard output is the command's
            module = _imported(path.resolve())
    except (Exception, SystemExit) as error:
        raise InputError(_described(path, error)) from None
    finally:
        sys.argv = arguments
    problem = getattr(module, "problem", None)
    if not isinstance(problem, Problem):
        found = "none" if problem is None else f"a {type(problem).__name__}"
        raise InputError(
            f"{path}: must define `problem`, such as a hybridray.PermutationProblem, at its top "
            f"level, and has {found}"
        )
    _send_by_value([sys.modules[name] for name in set(sys.modules) - before], path.resolve().parent)
    return problem.named(problem.name or path.stem)


def _imported(path: Path) -> ModuleType:
    """Under its own name where that leads to it, as numba's cache and pickle look it up so."""
    usual = path.stem.isidentifier() and path.stem not in sys.modules and find_spec(path.stem)
    name = path.stem if usual and usual.origin == str(path) else "_hybridray_script"
    spec = spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _send_by_value(modules: list[ModuleType], folder: Path) -> None:
    """A cluster's machines lack the script's folder, so its code travels with the problem."""
    import cloudpickle

    for module in modules:
        file, top = getattr(module, "__file__", None) or "", module.__name__.partition(".")[0]
        beside = Path(file).parent == folder or Path(file).is_relative_to(folder / top)
        if file.endswith(".py") and beside and top != "hybridray":
            cloudpickle.register_pickle_by_value(module)


def _described(path: Path, error: BaseException) -> str:
    """The error, with the last line of the script that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path.resolve())]
    where = f"{path}, line {lines[-1]}" if lines else str(path)
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{where}: {kind}{error}"
