"""The error that bad input raises, and the warning for doubtful input."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_MEMORY = 4 * 2**30


class InputError(ValueError):
    """An instance, file, option or run folder that cannot be used. The message says why."""


class InputWarning(UserWarning):
    """Input that was accepted on an assumption, or that has no effect. The message says which."""


def unknown(what: str, given: object, valid: Iterable[str]) -> InputError:
    """The error for a mistyped name: it lists the valid ones."""
    names = list(valid)
    guess = "".join(f" Did you mean {near!r}?" for near in get_close_matches(str(given), names, 1))
    return InputError(f"unknown {what} {given!r}.{guess} Valid: {', '.join(names) or 'none'}")


def require_memory(size: float, what: str) -> None:
    """Refuses what one worker could not hold, before anything is allocated."""
    if size > MOST_MEMORY:
        raise InputError(
            f"{what} would need {size / 2**30:.1f} GiB for this instance: "
            f"the limit is {MOST_MEMORY >> 30} GiB for each worker"
        )


def require_size(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"{count:,} {what} are over the limit of {most:,}")
