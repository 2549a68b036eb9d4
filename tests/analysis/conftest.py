import pytest

from hybridray.problems.core.catalog import answer_to
from hybridray.runs.result import Result


@pytest.fixture
def result_of():
    """Makes the result of a run that ended with a given solution, so that tests need no search."""

    def result_of(problem, solution, **fields):
        found = solution is not None
        settled = {
            "problem": problem.kind,
            "instance": problem.name,
            "maximize": problem.maximize,
            "status": "feasible" if found else "unknown",
            "objective": problem.evaluate(solution) if found else None,
            "solution": solution,
            "labelled": problem.label(solution) if found else None,
            "_answer": answer_to(problem, solution) if found else None,
        }
        run = {"method": "auto", "params": {}, "engine": "local", "stopped_by": "time", "stats": {}}
        run |= {"seed": 77, "workers": 1, "iterations": 5, "nodes": 0}
        run |= dict.fromkeys(["seconds", "search_seconds"], 1.0)
        run |= dict.fromkeys(["bound", "gap", "best_known", "seconds_to_best", "unexplored"])
        return Result(**settled | run | fields)

    return result_of
