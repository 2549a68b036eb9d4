"""Evaluates a solution file, and compares it with the objective that it states."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem, json_solution
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost


class Verdict(NamedTuple):
    objective: Cost  # of the solution as written
    stated: Cost | None
    matches: str | None  # "solution", "inverse" or "neither"
    inverse_objective: Cost | None
    meant: Any  # the inverse, if that is what has the stated objective

    @property
    def explanation(self) -> str:
        if self.matches == "solution":
            return "correct"
        if self.matches == "inverse":
            return "this is the objective of the inverse permutation"
        if self.inverse_objective is None:
            return "does not match"
        return f"matches neither the permutation nor its inverse ({self.inverse_objective})"


def check_file(problem: Problem, path: Path) -> Verdict:
    text = Text.open(path)
    is_json = text.first_words[0].startswith(('{"', "[")) or text.first_words == ["{"]
    solution, stated = json_solution(text) if is_json else problem.parse_solution(text)
    if solution is None:
        raise text.error("this run has no solution to check")
    try:
        objective = problem.evaluate(solution)
    except InputError as error:
        raise text.error(str(error)) from None
    if stated is None or _same(stated, objective):
        return Verdict(objective, stated, None if stated is None else "solution", None, solution)
    inverse, other = problem.inverse(solution), None
    with suppress(InputError):  # the inverse may break a rule
        other = None if inverse is None else problem.evaluate(inverse)
    if other is not None and _same(stated, other):
        return Verdict(objective, stated, "inverse", other, inverse)
    return Verdict(objective, stated, "neither", other, solution)


def _same(stated: Cost, objective: Cost) -> bool:
    return stated == objective if isinstance(objective, int) else math.isclose(stated, objective)
