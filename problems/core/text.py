"""Files as people save them: decoded once, here, and read as numbers with line-true errors."""

import codecs
import gzip
import math
import re
import zlib
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost

MOST_BYTES = 2**29

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Windows-1252, with its five gaps filled so that different bytes stay different symbols.
_WINDOWS = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
FULL_WIDTH = {0x3000: 0x20} | {0xFF00 + k: 0x20 + k for k in range(1, 0x5F)}  # as in Japanese
_COMMENT = re.compile(r"#|//")
_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Text:
    """The lines of a file."""

    def __init__(self, content: str, path: Path) -> None:
        self.path = path
        self.suffix = Path(path.name.lower().removesuffix(".gz")).suffix
        self.lines = re.split(r"\r\n|\r|\n", content.rstrip("\x1a"))

    @classmethod
    def open(cls, path: Path) -> "Text":
        try:
            with path.open("rb") as file:
                zipped = file.peek(2)[:2] == b"\x1f\x8b"
                data = (gzip.open(file) if zipped else file).read(MOST_BYTES + 1)  # noqa: SIM115
            if len(data) > MOST_BYTES:
                raise InputError(f"{path}: larger than the limit of {MOST_BYTES >> 20} MiB")
            return cls(_decode(data), path)
        except (OSError, EOFError, zlib.error, UnicodeError) as error:
            raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None

    @cached_property
    def words(self) -> list[list[str]]:
        """The words of each line, without comments after `#` or `//`."""
        return [_COMMENT.split(line, 1)[0].split() for line in self.lines]

    @cached_property
    def head(self) -> list[list[str]]:
        """The words of the first lines that have any: enough to tell a layout, and to refuse it."""
        lines = (_COMMENT.split(line, 1)[0].split() for line in self.lines)
        return list(islice(filter(None, lines), 200))

    @property
    def first_words(self) -> list[str]:
        """Those of the first line that has any; one empty word if there is none."""
        return self.head[0] if self.head else [""]

    @cached_property
    def title_lines(self) -> list[int]:
        """Up to three lines of prose at the top, if numbers follow them."""
        titles: list[int] = []
        for index, line in enumerate(self.lines):
            words = _COMMENT.split(line, 1)[0].split()
            prose = [parse_number(word) is None for word in words]
            if words and not any(prose):
                return titles
            if words and (len(titles) == 3 or not (prose[0] or sum(prose) > 1)):
                break
            titles += [index] * bool(words)
        return []

    @property
    def is_rectangular(self) -> bool:
        """Whether it could be a table with spaces or tabs between cells, under a header."""
        if len(self.head) < 3:
            return False
        tabbed = sum("\t" in line.strip() for line in self.lines[:200]) > len(self.head) / 2
        *_, width = map(len, self.head)
        headed = parse_number(self.head[0][0]) is None and len(self.head[0]) > 1
        return headed and (tabbed or all(0 <= len(w) - width <= 1 < width for w in self.head))

    def numbers(self, start: int = 0, stop: int | None = None) -> "Numbers":
        """The numbers on `lines[start:stop]`."""
        return Numbers(self, start, stop)

    def find(self, pattern: re.Pattern[str]) -> list[int]:
        """The lines that begin with a match."""
        return [index for index, line in enumerate(self.lines) if pattern.match(line)]

    def without(self, indices: Iterable[int]) -> "Text":
        """A copy with these lines blank."""
        blank = set(indices)
        lines = ("" if index in blank else line for index, line in enumerate(self.lines))
        return Text("\n".join(lines), self.path)

    def named_blocks(self, heading: re.Pattern[str]) -> list[tuple[str, "Numbers"]]:
        """OR-Library's form: a heading, rules and prose, and then numbers up to the next rule."""
        blocks = []
        starts = self.find(heading)
        for start, stop in zip(starts, [*starts[1:], len(self.lines)], strict=False):
            lines = [index for index in range(start, stop) if self.words[index]]
            numeric = (i for i in lines if parse_number(self.words[i][0]) is not None)
            first = next(numeric, stop)
            rules = (i for i in lines if i > first and self.words[i][0].startswith("++"))
            name = heading.findall(self.lines[start])[0]
            blocks.append((name, self.numbers(first, next(rules, stop))))
        return blocks

    def error(self, cause: str, index: int | None = None) -> InputError:
        """An error about this file, or about `lines[index]`."""
        line = "" if index is None else f", line {index + 1}"
        return InputError(f"{self.path}{line}: {cause}")


class Numbers:
    """Numbers to be taken in order, however they are spread over lines."""

    def __init__(self, text: Text, start: int, stop: int | None) -> None:
        self._text = text
        self._words: list[str] = []
        self._starts: list[int] = []  # where each line that has words starts among them
        self._lines: list[int] = []  # and which line that is
        self._taken = 0
        for index, words in enumerate(text.words[start:stop], start):
            if words:
                self._starts.append(len(self._words))
                self._lines.append(index)
                self._words += words

    @property
    def left(self) -> int:
        return len(self._words) - self._taken

    @property
    def left_on_line(self) -> int:
        """How many are left on the line of the next one."""
        after = bisect_right(self._starts, self._taken)
        end = self._starts[after] if after < len(self._starts) else len(self._words)
        return end - self._taken

    @property
    def lines_left(self) -> int:
        return len(self._starts) - bisect_right(self._starts, self._taken) + bool(self.left)

    @property
    def at_line_start(self) -> bool:
        return self._starts[bisect_right(self._starts, self._taken) - 1] == self._taken

    def one(self, what: str, signed: bool = True) -> Cost:
        if not self.left:
            raise self.error(f"the numbers end before {what}")
        value = parse_number(self._words[self._taken])
        if value is None:
            raise self.error(f"{self._words[self._taken][:30]!r} is not a number, in {what}")
        if abs(value) >= 2**63:
            raise self.error(f"a number in {what} is beyond 64-bit integers")
        if value < 0 and not signed:
            raise self.error(f"{value} is negative, in {what}")
        self._taken += 1
        return value

    def count(self, what: str) -> int:
        """A size, which must be whole and positive."""
        value = self.one(what)
        if value != int(value) or value < 1:
            self._taken -= 1
            raise self.error(f"{what} must be a positive whole number, not {value}")
        return int(value)

    def take(self, shape: int | tuple[int, ...], what: str, signed: bool = True) -> Array:
        """An array of the next numbers. Nothing is allocated unless they are all there."""
        size = shape if isinstance(shape, int) else math.prod(shape)
        if size > self.left:
            cause = f"{what} needs {size:,} numbers, but only {self.left:,} are left"
            raise self._text.error(cause, self._lines[-1] if self._lines else None)
        words = self._words[self._taken : self._taken + size]
        if (
            size
            and max(map(len, words)) < 19
            and (run := "".join(words)).isascii()
            and run.isdigit()
        ):
            self._taken += size
            return np.array(words, np.int64).reshape(shape)
        return np.array([self.one(what, signed) for _ in words]).reshape(shape)

    def finish(self, after: str) -> None:
        """Refuses what is left over."""
        if self.left:
            raise self.error(f"{self.left:,} more than expected after {after}")

    def error(self, cause: str) -> InputError:
        """An error about the line of the next number."""
        place = bisect_right(self._starts, self._taken) - 1
        return self._text.error(cause, self._lines[place] if self._lines else None)


def parse_number(word: str) -> Cost | None:
    word = word if word.isascii() else word.translate(FULL_WIDTH)
    if _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _DECIMAL.fullmatch(word) else None


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return "".join(map(_WINDOWS.__getitem__, data))
