"""A shortest common supersequence instance."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost

MOST_LENGTH, MOST_ALPHABET, MOST_CELLS = 32_000, 30_000, 10**8


class Supersequence(Problem):
    """Finds a shortest string that holds each of the `strings` as a subsequence."""

    kind = "supersequence"

    def __init__(self, strings: Iterable[str]) -> None:
        frame: Any = strings
        if hasattr(frame, "columns"):
            if frame.shape[1] != 1:
                raise InputError("a DataFrame of strings must have one column: choose it")
            strings = frame.iloc[:, 0]
        if isinstance(strings, str) or not isinstance(strings, Iterable):
            raise InputError("strings must be a list of strings")
        self.strings = tuple(strings)
        for place, string in enumerate(self.strings):
            if not isinstance(string, str):
                raise InputError(f"strings[{place}] is {string!r}, which is not a string")
            if len(string) > MOST_LENGTH:
                raise InputError(f"strings[{place}] is over the limit of {MOST_LENGTH:,} symbols")
        if not self.strings:
            raise InputError("there must be at least one string")
        self.alphabet = "".join(sorted(set().union(*self.strings)))
        cells = len(self.strings) * max(map(len, self.strings)) * max(len(self.alphabet), 32)
        if cells > MOST_CELLS or len(self.alphabet) > MOST_ALPHABET:
            raise InputError(
                f"strings × longest length × alphabet (at least 32) is {cells:,}: "
                f"the limit is {MOST_CELLS:,}"
            )

    def evaluate(self, solution: Any) -> Cost:
        if not isinstance(solution, str):
            raise InputError(f"the solution must be a string, not a {type(solution).__name__}")
        for place, string in enumerate(self.strings):
            rest = iter(solution)
            if not all(symbol in rest for symbol in string):
                raise InputError(f"the solution does not hold string {place} as a subsequence")
        return len(solution)

    def describe(self) -> str:
        return f"{len(self.strings)} strings over {len(self.alphabet)} symbols"

    @classmethod
    def model_type(cls) -> type[Any]:
        from hybridray.problems.supersequence.model import SupersequenceModel

        return SupersequenceModel

    def model(self) -> Model:
        return self.model_type()(self.strings, self.alphabet)

    def arrays(self) -> dict[str, Array]:
        symbols = np.fromiter(map(ord, "".join(self.strings)), np.int32)
        return {"symbols": symbols, "lengths": np.array(list(map(len, self.strings)), np.int64)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        parts = np.split(arrays["symbols"], arrays["lengths"].cumsum()[:-1])
        return cls("".join(map(chr, part.tolist())) for part in parts)

    def format_solution(self, solution: Any) -> str:
        return f"{solution}\n"

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        """The string, perhaps wrapped, or as FASTA."""
        lines = (
            text.lines[1:]
            if text.lines[0].startswith(">") and ">" not in self.alphabet
            else text.lines
        )
        spaced = any(symbol.isspace() for symbol in self.alphabet)
        return "".join(lines if spaced else map(str.strip, lines)), None
