"""A shortest common supersequence instance."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Integral
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import unpack
from hybridray.problems.core.model import Model
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost

MOST_LENGTH, MOST_ALPHABET, MOST_CELLS = 32_000, 30_000, 10**8
_LEAST_ALPHABET = 32  # tables are padded to this

Token = str | int


class Supersequence(Problem):
    """A shortest common supersequence: one string that holds each given one in order, with gaps.

    The solution is that string, and the objective its length.

    >>> import hybridray as hr
    >>> hr.solve(hr.Supersequence(["GATC", "ATTC", "GTC"])).solution
    'GATTC'

    Args:
        strings: A list of them, or a dict or a Series that gives them names. Upper and lower case
            differ. They may instead all be lists of words or integers, such as the machines on each
            part's route. The solution is then a list too.
    """

    kind = "supersequence"
    model_class = "hybridray.problems.supersequence.model:SupersequenceModel"

    def __init__(self, strings: Any) -> None:
        if hasattr(strings, "iloc") and strings.ndim == 2:
            if strings.shape[1] != 1:
                raise InputError("a DataFrame of strings must have one column: choose it")
            strings = strings.iloc[:, 0]
        if isinstance(strings, str) or not isinstance(strings, Iterable):
            raise InputError("strings must be a list of strings, or a list of lists of tokens")
        values, rows, _ = unpack(strings, "strings")
        self.labels = {"strings": rows.names}
        given = values if isinstance(values, Sequence | np.ndarray) else list(values)
        self.has_tokens = _are_token_lists(given)
        lengths = list(map(len, given))
        longest = max(lengths)
        require_room(len(given), longest, f"strings[{lengths.index(longest)}]")
        symbols: list[Any] = _tokens_in(given) if self.has_tokens else sorted(set("".join(given)))
        require_size(len(symbols), MOST_ALPHABET, "different symbols")
        _require_cells(len(given) * longest * len(symbols))
        self.alphabet: Sequence[Token] = tuple(symbols) if self.has_tokens else "".join(symbols)
        self.strings: tuple[Sequence[Token], ...] = tuple(given)
        if self.has_tokens:
            plain = dict(zip(symbols, symbols, strict=True))  # Python's own, for numpy's
            self.strings = tuple(tuple(map(plain.__getitem__, each)) for each in given)

    def evaluate(self, solution: Any) -> Cost:
        if not (_is_list(solution) if self.has_tokens else isinstance(solution, str)):
            wanted = "a list of tokens" if self.has_tokens else "a string"
            raise InputError(f"the solution must be {wanted}, not a {type(solution).__name__}")
        for string in dict.fromkeys(self.strings):
            rest = iter(solution)
            if not all(symbol in rest for symbol in string):
                place, names = self.strings.index(string), self.labels.get("strings")
                name = repr(names[place]) if names else place
                raise InputError(f"the solution does not hold string {name} as a subsequence")
        return len(solution)

    def describe(self) -> str:
        if self.has_tokens:
            return f"{len(self.strings)} lists over {len(self.alphabet)} tokens"
        return f"{len(self.strings)} strings over {len(self.alphabet)} symbols"

    def model(self) -> Model:
        return self.model_type()(self._codes(), self._lengths(), self.alphabet)

    def arrays(self) -> dict[str, Array]:
        """Characters are stored as code points; tokens as places in their list, which is JSON."""
        if not self.has_tokens:
            return {"symbols": _code_points(self.strings), "lengths": self._lengths()}
        tokens = np.frombuffer(json.dumps(self.alphabet).encode(), np.uint8)
        return {"symbols": self._codes(), "lengths": self._lengths(), "tokens": tokens}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        symbols, ends = arrays["symbols"].tolist(), arrays["lengths"].cumsum().tolist()
        if "tokens" in arrays:
            tokens = json.loads(arrays["tokens"].tobytes())
            joined: Sequence[Token] = [tokens[code] for code in symbols]
        else:
            joined = "".join(map(chr, symbols))
        return cls([joined[start:end] for start, end in zip([0, *ends], ends, strict=False)])

    def format_solution(self, solution: Any) -> str:
        return f"{json.dumps(list(solution)) if self.has_tokens else solution}\n"

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        """The string, perhaps wrapped, or as FASTA."""
        if self.has_tokens:
            return self._parse_tokens(text), None
        lines = (
            text.lines[1:]
            if text.lines[0].startswith(">") and ">" not in self.alphabet
            else text.lines
        )
        spaced = any(str(symbol).isspace() for symbol in self.alphabet)
        return "".join(lines if spaced else map(str.strip, lines)), None

    def _parse_tokens(self, text: Text) -> list[Token]:
        """A JSON list; or tokens parted by line ends, and else by commas, spaces or dashes."""
        lines = [line.strip() for line in text.lines if line.strip()]
        known = {str(token): token for token in self.alphabet}
        if lines and lines[0].startswith("[") and lines[0] not in known:
            try:
                return list(json.loads(" ".join(lines)))
            except ValueError as error:
                raise text.error(f"expected a JSON list of tokens: {error}") from None
        for separator in r"\s*[,;]\s*", r"\s+", "-":
            parts = ([word] if word in known else re.split(separator, word) for word in lines)
            lines = list(filter(None, chain.from_iterable(parts)))
        return [known.get(word, word) for word in lines]

    def _lengths(self) -> Array:
        return np.fromiter(map(len, self.strings), np.int64, len(self.strings))

    def _codes(self) -> Array:
        """The places in the alphabet of all symbols, one string after another."""
        if not self.has_tokens:
            alphabet = _code_points(self.alphabet)
            return np.searchsorted(alphabet, _code_points(self.strings)).astype(np.int32)
        places = {token: place for place, token in enumerate(self.alphabet)}
        return np.fromiter(map(places.__getitem__, chain.from_iterable(self.strings)), np.int32)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1


def _are_token_lists(strings: Any) -> bool:
    if not len(strings):
        raise InputError("there must be at least one string")
    if all(issubclass(kind, str) for kind in set(map(type, strings))):
        return False
    for place, string in enumerate(strings):
        if not (isinstance(string, str) or _is_list(string)):
            raise InputError(
                f"strings[{place}] is {string!r}, which is not a string or a list of tokens"
            )
        if isinstance(string, str) != isinstance(strings[0], str):
            raise InputError(
                f"of strings[0] and strings[{place}], one is a string and one a list of tokens: "
                "they must all be the one or the other"
            )
    return True


def _tokens_in(lists: Any) -> list[Token]:
    """The different tokens in order: integers, and then words."""
    for kind in set(map(type, chain.from_iterable(lists))):
        if kind is bool or not issubclass(kind, str | Integral):
            place, token = next(
                (k, each) for k, row in enumerate(lists) for each in row if type(each) is kind
            )
            raise InputError(f"strings[{place}] holds {token!r}: a token is a string or an integer")
    tokens = set(chain.from_iterable(lists))
    words = {str(token) for token in tokens if isinstance(token, str)}
    integers = sorted(int(token) for token in tokens if not isinstance(token, str))
    for number in (each for each in integers if str(each) in words):
        raise InputError(f"both {number} and '{number}' are tokens: write them alike")
    return [*integers, *sorted(words)]


def _code_points(strings: Any) -> Array:
    return np.frombuffer("".join(strings).encode("utf-32-le", "surrogatepass"), "<i4")


def require_room(count: int, longest: int, name: str) -> None:
    """Refuses so many strings, or the longest by its name, whatever their alphabet."""
    if longest > MOST_LENGTH:
        raise InputError(f"{name} is over the limit of {MOST_LENGTH:,} symbols")
    _require_cells(count * max(longest, 1) * _LEAST_ALPHABET)


def _require_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"strings × longest length × alphabet (at least {_LEAST_ALPHABET}) is {cells:,}: "
            f"the limit is {MOST_CELLS:,}"
        )
