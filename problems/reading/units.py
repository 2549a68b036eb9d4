"""The units that people write beside numbers, and the rates between those of one kind."""

import re
import tomllib
from fractions import Fraction
from pathlib import Path
from typing import Any

from hybridray.problems.core.calendar import SECONDS
from hybridray.problems.core.text import FULL_WIDTH
from hybridray.problems.core.units import Cost

_SPELLINGS = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))["units"]
UNITS = {each: unit for unit, others in _SPELLINGS.items() for each in [unit, *others.split()]}
CURRENCIES = {
    **{sign: sign for sign in ["$", "€", "£", "¥", "₹", "r$", "chf", "kr", "zł", "cad", "aud"]},
    **{"usd": "$", "us$": "$", "eur": "€", "euro": "€", "euros": "€", "gbp": "£", "brl": "r$"},
}
TIME = SECONDS | {"m": SECONDS["min"]}
_KINDS: list[dict[str, Any]] = [
    {"mm": 10, "cm": 100, "ft": 3048, "m": 10**4, "km": 10**7},
    TIME,
    {"mg": 10**6, "g": 10**9, "kg": 10**12, "t": 10**15, "oz": 28349523125, "lb": 453592370000},
    {"ml": 1, "l": 1000, "m3": 10**6},
    {"w": 1, "kw": 1000},
]
_NO_UNIT = re.compile(r"[A-Z]|MS|[Mm][23]|(?i:second|tag|ton)")  # as in "Weld (W)" and "Time on M2"
_BRACKETED = re.compile(r"[(\[]\s*(?:in |en |em )?([^\s)\]/.]+)[^)\]]*[)\]]")
_LAST_WORD = re.compile(r"(?:[\s_,/]+(?:in|en|em))?[\s_,/]+([^\s_,/.]{2,}|[a-z%$€£])\.?$")


def unit_named(word: str) -> str:
    """The usual spelling of a unit, or nothing."""
    word = word.casefold().strip("()[]. ")
    return UNITS.get(word) or CURRENCIES.get(word, "")


def split_unit(heading: str) -> tuple[str, str]:
    """A heading such as "Paint (h)" or "cut_min" without its unit, and that unit."""
    for pattern in _BRACKETED, _LAST_WORD:
        found = pattern.search(heading.translate(FULL_WIDTH))
        if found and (unit := _meant_as_unit(found[1].strip("()[]"))):
            return heading[: found.start()] + heading[found.end() :], unit
    return heading, _meant_as_unit(heading) if len(heading) > 2 else ""


def _meant_as_unit(word: str) -> str:
    return "" if _NO_UNIT.fullmatch(word) else unit_named(word)


def smallest(units: set[str]) -> str | None:
    """The finest of some units. None if they measure different things."""
    if len(units) < 2:
        return next(iter(units), "")
    kind = next((kind for kind in _KINDS if units <= kind.keys()), None)
    return (kind and min(sorted(units), key=kind.__getitem__)) or None


def converted(value: Cost, unit: str, wanted: str) -> Cost:
    """As exactly as its decimals allow: 0.1 h is 6 min."""
    kind = next(kind for kind in _KINDS if unit in kind and wanted in kind)
    return times(value, Fraction(kind[unit], kind[wanted]))


def times(value: Cost, factor: Cost | Fraction) -> Cost:
    """A product of decimals, free of binary rounding."""
    if isinstance(value, int) and isinstance(factor, int):
        return value * factor
    exact = Fraction(str(value)) * Fraction(str(factor))
    return int(exact) if exact.denominator == 1 else float(exact)
