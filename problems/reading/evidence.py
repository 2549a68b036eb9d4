"""How the evidence for the role of a row or a column is weighed, whatever the problem.

The user's word comes first. After it, the first of a problem's clues that holds decides:

- `if`: terms between commas, which must all hold. A term has alternatives between " or ", and may
  begin with "not". Each is a role that the heading suggests, a fact, or a test by a list of words:
  the heading "is JOBS" and nothing else, or "has JOBS", or some of the "cells have JOBS".
- `then`: the role, where * is the one that the heading suggests. `warn` says that it is assumed.
- or `ask`: a doubt. `then` has the roles that are offered for it, the likeliest first.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.reading.columns import counts
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line
from hybridray.problems.reading.words import Match, Role, Words, best_role

_FACTS: dict[str, Callable[[Any], Any]] = {
    "headed": lambda e: e.line.label,
    "known": lambda e: e.role,
    "whole": lambda e: e.match is Match.WHOLE,  # its heading says nothing but its role
    "text": lambda e: e.line.holds_text,
    "dates": lambda e: e.line.cells.dated.any(),
    "full": lambda e: e.line.cells.numeric.all(),
    "single": lambda e: e.line.cells.numeric.sum() == 1,
    "constant": lambda e: len(set(e.line.cells.words)) < 2,
    "distinct": lambda e: len(set(e.line.cells.texts)) == len(e.line.cells),
    "zeros": lambda e: 0 in e.values,
    "rising": lambda e: (np.diff(e.values) > 0).all(),
    "counting": lambda e: counts(e.values, 3),
}


class Evidence:
    def __init__(self, reading: Reading, line: Line, roles: Mapping[str, Role]) -> None:
        self.reading, self.line, self.roles = reading, line, roles
        self.role, self.match = best_role(line.label, roles)

    @cached_property
    def values(self) -> Array:
        return self.reading.floats(self.line.cells)

    def weigh(self, vocabulary: Any, clues: str, **facts: Any) -> str:
        """By the clues of that name, and with the `facts` that only this problem knows of."""
        if told := self.reading.told(self.line, ["data", *self.roles]):
            return told

        def holds(term: str) -> bool:
            if term.startswith("not "):
                return not holds(term.removeprefix("not "))
            return any(self._shows(each, vars(vocabulary), facts) for each in term.split(" or "))

        *rest, last = vocabulary.clues[clues]
        clue = next((each for each in rest if all(map(holds, each["if"].split(", ")))), last)
        role = clue.get("then", "").replace("*", self.role or "")
        if "ask" in clue:
            raise self.reading.ask(self.line, clue["ask"].format(**facts), *role.split())
        if "warn" in clue:
            self.reading.assume(f"{self.line.quoted} {clue['warn'].format(name=self.line.name)}")
        return role

    def _shows(self, sign: str, words: dict[str, Words], facts: dict[str, Any]) -> Any:
        match sign.split():
            case ["is", name]:
                return self.line.label in words[name]
            case ["has", name]:
                return words[name].match(self.line.label)
            case ["cells", "have", name]:
                return words[name].share(self.line.cells.words)
        if sign in self.roles:
            return sign == self.role
        return facts[sign] if sign in facts else _FACTS[sign](self)
