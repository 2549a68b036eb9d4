"""The best few solutions of a run, checked by plain code and set beside the best."""

from typing import Any

from hybridray.actors.messages.incumbent import Incumbent
from hybridray.problems.core.answer import Columns
from hybridray.problems.core.catalog import answer_to
from hybridray.problems.core.model import Model
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.units import Cost, as_written

Alternatives = list[tuple[Cost, Any]]  # objectives and solutions


def others(problem: Problem, model: Model, incumbent: Incumbent, best: Any) -> Alternatives:
    """Genes that differ may yet mean one solution, as when a timetable is listed in two orders."""
    found, seen = [], {problem.essence(best)}
    for cost, genes in incumbent.others:
        if cost < model.ceiling and problem.essence(solution := model.decode(genes)) not in seen:
            seen.add(problem.essence(solution))
            found.append((problem.evaluate(solution), solution))
    return found


def comparison(problem: Problem, alternatives: Alternatives) -> Columns:
    """A row for each. Ranks count from 1."""
    objectives = [objective for objective, _ in alternatives]
    answers = [answer_to(problem, solution) for _, solution in alternatives]
    firsts: dict[Any, int] = {}
    shapes = (each.shape() for each in answers)
    mirrors = [
        firsts.setdefault(k if x is None else (objectives[k], x), k) for k, x in enumerate(shapes)
    ]
    return {
        "rank": range(1, len(answers) + 1),
        "objective": objectives,
        "difference": [type(x)(as_written(x) - as_written(objectives[0])) for x in objectives],
        "mirror_of": [None if first == k else first + 1 for k, first in enumerate(mirrors)],
        "changes": ["", *(each.changes(answers[0]) for each in answers[1:])],
    }
