"""Keeps users' names from acting on a terminal, a workbook or a picture."""

import re
import unicodedata
from typing import Any

_BREAKS = re.compile("[\t\n\r\x85\u2028\u2029]+")
# Control characters, those that turn the direction of writing, and those that XML forbids.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def plain(text: Any) -> str:
    """On one line, with control characters spelled out as Python would write them."""
    return _ACTIVE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", str(text)))


def encodable(text: str) -> str:
    """Bytes that were no UTF-8, as in some files' names, spelled out: pandas cannot hold them."""
    return text.encode(errors="backslashreplace").decode()


def width(text: str) -> int:
    """The columns that it takes: two for an East Asian character, none for an accent."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(bool(unicodedata.combining(character)) for character in text)


def padded(text: str, columns: int) -> str:
    return text + " " * (columns - width(text))


def figure(value: Any) -> str:
    """A number without the noise of binary fractions."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)
