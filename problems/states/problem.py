"""A problem whose solutions are paths from state to state."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Axis, name_of
from hybridray.problems.core.captured import Opaque, digest_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.labels import pick
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import indices
from hybridray.problems.core.problem import Problem, fingerprint_of
from hybridray.problems.core.units import Cost
from hybridray.problems.states.answer import Steps
from hybridray.problems.states.layout import Layout, flat
from hybridray.problems.states.rules import Rules, normal_data

MOST_CHOICES = 2**20
COMBINATIONS = ("sum", "max")


class StateProblem(Problem):
    """Your own problem, built step by step: find the best path from a state to one that may stop.

    A solution is the list of choices along the path. The functions are plain Python, and are
    compiled for you. `verify` checks the bound, `less` and `more`.

    >>> from typing import NamedTuple
    >>> import hybridray as hr
    >>> class Change(NamedTuple):
    ...     owed: int
    >>> def pay(s, coin, values):
    ...     return (Change(s.owed - values[coin]), 1) if values[coin] <= s.owed else None
    >>> def paid(s, values):
    ...     return None if s.owed else 0
    >>> result = hr.solve(hr.StateProblem(Change(6), ["1c", "3c", "4c"], pay, paid, data=[1, 3, 4]))
    >>> result.objective, result.labelled
    (2, ['3c', '3c'])

    Args:
        start: The first state: a NamedTuple of ints, floats, bools, `Set`s and tuples of those.
        choices: How many there are, or a list of their names.
        step: `step(state, choice, data)` returns the next state and the cost of that step, or None
            if the choice is not allowed. The choice is an index.
        finish: `finish(state, data)` returns the cost of stopping here, or None. A path may go on
            past a state in which it could stop.
        data: A NamedTuple of numbers, numpy arrays and lists of `Set`s. Whatever differs between
            instances belongs here, so that the functions are compiled only once.
        bound: `bound(state, data)` is the best that the rest of the path can give. `math.inf` marks
            a dead end (`-math.inf` with `maximize`).
        less, more: The fields in which less, or more, is never worse. Of two states that agree in
            all others, one that is no worse in these and in its value makes the other needless.
        combine: A path's value is the "sum" of its costs, or their "max".
        maximize: Whether more is better.
    """

    kind = "states"
    model_class = "hybridray.problems.states.model:StateModel"
    answer_class = Steps

    def __init__(
        self,
        start: Any,
        choices: int | Sequence[Any],
        step: Callable[..., Any],
        finish: Callable[..., Any],
        *,
        data: Any = None,
        bound: Callable[..., Any] | None = None,
        less: Sequence[str] = (),
        more: Sequence[str] = (),
        combine: str = "sum",
        maximize: bool = False,
    ) -> None:
        for name, function in ("step", step), ("finish", finish), ("bound", bound):
            if not callable(function) and (name != "bound" or function is not None):
                raise InputError(f"{name} must be a function, not {function!r}")
        if combine not in COMBINATIONS:
            raise unknown("way to combine costs:", combine, COMBINATIONS)
        less, more = ([each] if isinstance(each, str) else list(each) for each in (less, more))
        layout = Layout.of(start, less, more)
        layout = Layout(layout.checked(start), layout.leaves)
        self._choices, self.maximize = _axis(choices), bool(maximize)
        self.labels = {"choices": self._choices.names}
        sums, sign = combine == "sum", -1 if maximize else 1
        self.rules = Rules(
            layout, self._choices.size, step, finish, bound, normal_data(data), sums, sign
        )

    def evaluate(self, solution: Any) -> Cost:
        return self.rules.value(self.path(solution))

    def path(self, solution: Any) -> list[int]:
        """The index of each choice. A name will do for one."""
        if isinstance(solution, Iterable):
            solution = [
                self._choices.places([x], "the solution")[0] if isinstance(x, str) else x
                for x in solution
            ]
        return indices(solution, "the solution", self._choices.size, distinct=False)

    def label(self, solution: Any) -> Any | None:
        return self._choices.names and pick(self._choices.names, self.path(solution))

    def describe(self) -> str:
        start = self.rules.layout.start
        return f"{type(start).__name__}({', '.join(start._fields)}), {self._choices.size} choices"

    def model(self) -> Model:
        return self.model_type()(self.rules)

    def arrays(self) -> dict[str, Array]:
        """Functions cannot be stored. The start and the data tell this problem from another."""
        rules = self.rules
        parts = map(np.asarray, flat(rules.data))
        numbers = {str(k): part for k, part in enumerate(parts) if part.dtype.kind in "bif"}
        text = f"{rules.layout.start} {rules.choices} {rules.sums} {rules.sign}"
        return {"digest": np.frombuffer(fingerprint_of(text, numbers).encode(), np.uint8)}

    @property
    def identity(self) -> str | None:
        """Worked out afresh each time, as a constant that the functions read may have changed."""
        rules = self.rules
        try:
            parts = [rules.step, rules.finish, rules.bound, rules.data, repr(rules.layout.leaves)]
            return digest_of([self.fingerprint, *parts]).hex()[:32]
        except (Opaque, RecursionError):
            return None


def _axis(choices: Any) -> Axis:
    named = isinstance(choices, Iterable) and not isinstance(choices, str)
    names = list(map(name_of, choices)) if named else None
    count = choices if names is None else len(names)
    if not isinstance(count, int | np.integer) or not 1 <= count <= MOST_CHOICES:
        raise InputError(
            f"choices must be a list of names, or from 1 to {MOST_CHOICES:,}, not {choices!r}"
        )
    return Axis(int(count), names).unique("choices")
