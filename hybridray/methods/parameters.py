"""Declaring a method's parameters, and checking what users set them to."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, get_args, get_type_hints

import numpy as np

from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.text import parse_number

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parameter(
    default: Any,
    meaning: str,
    low: float = -math.inf,
    high: float = math.inf,
    choices: Sequence[str] = (),
) -> Any:
    """A field of type int, float, bool or str. A default of None means: chosen by the instance."""
    rules = {"meaning": meaning, "low": low, "high": high, "choices": choices}
    return dataclasses.field(default=default, metadata=rules)


def settle(params: type, given: Mapping[str, Any], method: str) -> Any:
    """The parameters, with the user's values: Python's own, or text from the command line."""
    fields = {field.name: field for field in dataclasses.fields(params)}
    hints = get_type_hints(params)
    values = {}
    for name, value in given.items():
        if name not in fields:
            raise unknown(f"parameter of {method}:", name, fields)
        if value is not None:
            kind = (*get_args(hints[name]), hints[name])[0]
            values[name] = _check(name, value, kind, fields[name].metadata)
    return params(**values)


def number(
    name: str, value: Any, kind: type, low: float = -math.inf, high: float = math.inf
) -> Any:
    """`value` as an int or, if `kind` is float, any finite number, within a range."""
    given = value.item() if isinstance(value, np.generic) else value
    parsed: Any = parse_number(given.strip()) if isinstance(given, str) else given
    if isinstance(parsed, bool) or not isinstance(parsed, int | float) or not abs(parsed) < 1e300:
        raise InputError(f"{name} must be a finite number, not {given!r}")
    if kind is int and parsed != int(parsed):
        raise InputError(f"{name} must be a whole number, not {given!r}")
    if not low <= parsed <= high:
        span = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be {span}, not {given!r}")
    return int(parsed) if kind is int else parsed


def _check(name: str, value: Any, kind: type, rules: Mapping[str, Any]) -> Any:
    if kind is bool:
        if str(value).lower() not in _TRUTH:
            raise InputError(f"{name} must be true or false, not {value!r}")
        return _TRUTH[str(value).lower()]
    if kind is str:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        if rules["choices"] and text not in rules["choices"]:
            raise unknown(name, text, rules["choices"])
        return text
    return kind(number(name, value, kind, rules["low"], rules["high"]))
