"""The error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """An instance, file, option or run folder that cannot be used. The message says why."""


def unknown(what: str, given: object, valid: Iterable[str]) -> InputError:
    """The error for a mistyped name: it lists the valid ones."""
    names = list(valid)
    guess = "".join(f" Did you mean {near!r}?" for near in get_close_matches(str(given), names, 1))
    return InputError(f"unknown {what} {given!r}.{guess} Valid: {', '.join(names) or 'none'}")
