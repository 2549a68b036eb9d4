"""Printing that no name can break, whatever the terminal's encoding."""

import codecs
import io
import sys
from typing import TextIO

from hybridray.problems.core.plain import plain

# For the symbols of our own messages. Letters are escaped, so that two names never look the same.
_STAND_INS = {"×": "x", "–": "-", "—": "-", "−": "-", "…": "...", "→": "->", "≤": "<=", "≥": ">="}
_STAND_INS |= {"‘": "'", "’": "'", "“": '"', "”": '"'}


def prepare() -> None:
    """From here on, a character that the terminal lacks is replaced, and raises nothing."""
    codecs.register_error("hybridray", _stand_in)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="hybridray")


def say(text: object, file: TextIO | None = None) -> None:
    """Prints lines of text, with any other control character spelled out."""
    print(*map(plain, str(text).split("\n")), sep="\n", file=file, flush=True)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(each) or ascii(each)[1:-1] for each in lacking), error.end
