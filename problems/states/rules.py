"""The user's functions, called as plain Python and checked: the definition of the problem."""

import math
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.states.layout import MOST_EXACT, Layout, is_named
from hybridray.problems.states.sets import Set

MOST_STEPS = 100_000


class Visit(NamedTuple):
    """A state on a path, with the choice that led to it."""

    choice: int
    cost: Cost
    value: Cost  # so far
    state: Any


@dataclass(frozen=True)
class Rules:
    layout: Layout
    choices: int
    step: Callable[..., Any]
    finish: Callable[..., Any]
    bound: Callable[..., Any] | None
    data: Any
    sums: bool  # or else takes the largest cost
    sign: int  # -1 if more is better

    @property
    def nothing(self) -> Cost:
        """The value of no costs."""
        return 0 if self.sums else -math.inf

    def combined(self, value: Cost, cost: Cost) -> Cost:
        total = value + cost if self.sums else max(value, cost)
        if (isinstance(total, int) and abs(total) >= MOST_EXACT) or abs(total) > 1e300:
            raise InputError(f"a path's value overflows: it is {total}, and the limit is 2⁵³")
        return total

    def successor(self, state: Any, choice: int) -> tuple[Any, Cost] | None:
        def checked(result: Any) -> tuple[Any, Cost] | None:
            if not isinstance(result, tuple) or len(result) != 2 or is_named(result):
                raise InputError(f"it must return a state and a cost, or None, but gave {result!r}")
            following, cost = self.layout.checked(result[0]), self._cost(result[1])
            return None if cost is None else (following, cost)

        return self._call("step", checked, state, choice)

    def successors(self, state: Any) -> Iterator[tuple[int, Any, Cost]]:
        for choice in range(self.choices):
            if found := self.successor(state, choice):
                yield choice, *found

    def stopping_cost(self, state: Any) -> Cost | None:
        return self._call("finish", self._cost, state)

    def best_rest(self, state: Any) -> Cost:
        """With no bound, it is infinitely good."""
        rest = self._call("bound", _number, state) if self.bound else -self.sign * math.inf
        if rest is None:
            raise InputError(f"bound({state}): it must return a number, but gave None")
        return rest

    def walk(self, path: Iterable[int]) -> Iterator[Visit]:
        state, value = self.layout.start, self.nothing
        for position, choice in enumerate(path):
            if (found := self.successor(state, choice)) is None:
                raise InputError(
                    f"the choice {choice} at position {position} is not allowed in {state}"
                )
            state, value = found[0], self.combined(value, found[1])
            yield Visit(choice, found[1], value, state)

    def value(self, path: Iterable[int]) -> Cost:
        *_, last = Visit(-1, 0, self.nothing, self.layout.start), *self.walk(path)
        if (cost := self.stopping_cost(last.state)) is None:
            raise InputError(f"a path may not stop in {last.state}")
        return self.combined(last.value, cost)

    def _cost(self, given: Any) -> Cost | None:
        """An infinitely bad cost forbids, as None does."""
        if self.sign * (cost := _number(given)) == math.inf:
            return None
        if isinstance(cost, int) and abs(cost) >= MOST_EXACT:
            raise InputError(f"its cost overflows: it is {cost}, and the limit is 2⁵³")
        if math.isinf(cost):
            raise InputError(f"its cost is {cost}, so nothing could be best")
        return cost

    def _call(self, name: str, check: Callable[[Any], Any], *arguments: Any) -> Any:
        function = {"step": self.step, "finish": self.finish, "bound": self.bound}[name]
        assert function is not None
        try:
            with np.errstate(over="raise"):
                result = function(*arguments, self.data)
            return None if result is None else check(result)
        except Exception as error:
            call = f"{name}({', '.join(map(repr, arguments))})"
            raise InputError(f"{call}: {_described(error)}") from error


def never_ends(state: Any) -> InputError:
    return InputError(
        f"a path never ends: after {MOST_STEPS:,} steps it is in {state}, and goes on. "
        "Let step return None once nothing is left to do, and never lead back to an earlier state"
    )


def normal_data(data: Any) -> Any:
    """With read-only arrays of 64-bit numbers, so that plain and compiled code compute alike."""
    if isinstance(data, list | tuple) and data and all(isinstance(each, Set) for each in data):
        return data if is_named(data) else list(data)
    if isinstance(data, tuple):
        return tuple.__new__(type(data), map(normal_data, data))
    if isinstance(data, np.generic):
        return data.item()
    try:
        array = np.asarray(data) if isinstance(data, list | np.ndarray) else None
    except ValueError:  # ragged
        return data
    if array is None or array.dtype.kind not in "biuf":
        return data
    if array.dtype.kind == "u" and array.max(initial=0) >= 2**63:
        raise InputError("the data overflows: it has integers beyond 64 bits with a sign")
    array = np.array(array, {"b": bool, "f": np.float64}.get(array.dtype.kind, np.int64), order="C")
    array.flags.writeable = False
    return array if array.ndim else array.item()


def _number(given: Any) -> Cost:
    value = given.item() if isinstance(given, np.generic) else given
    if not isinstance(value, int | float | Real) or value != value:
        raise InputError(
            f"it gave {'NaN' if isinstance(value, float) else repr(value)} for a number"
        )
    return int(value) if isinstance(value, int) else float(value)


def _described(error: Exception) -> str:
    """With the last line of the user's code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    ours = __file__.removesuffix("rules.py")
    own = [
        each
        for each in frames
        if not each.filename.startswith(ours) and "/numpy/" not in each.filename
    ]
    where = f"\n  {own[-1].filename}, line {own[-1].lineno}: {own[-1].line}" if own else ""
    return f"{'' if isinstance(error, InputError) else f'{type(error).__name__}: '}{error}{where}"
