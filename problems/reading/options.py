"""What the user can say about a source: the same in `hr.read` and in the commands."""

# ruff: noqa: RUF009

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.objectives import BUFFERS, OBJECTIVES

Pairs = list[tuple[str, str]]
ORDERS = ("day-first", "month-first", "year-first")
_ALIASES = {".": "point", ",": "comma", "0": "zero", "manhattan": "rectilinear"}


def _option(meaning: str, metavar: str | None = None, *choices: str, many: bool = False) -> Any:
    about = {"meaning": meaning, "metavar": metavar or "|".join(choices), "choices": choices}
    if many:
        return field(default_factory=list, metadata=about | {"many": True})
    return field(default=None, metadata=about)


@dataclass
class Options:
    """One that takes NAME=VALUE is given a dict or such texts, and then holds pairs of texts."""

    use: Pairs = _option("Give a column, row or table a role.", "NAME[=ROLE]", many=True)
    ignore: list[str] = _option("Leave out a column, row, table or sheet.", "NAME", many=True)
    orientation: str | None = _option("Each job or item is in one of...", None, "rows", "columns")
    decimal: str | None = _option("The decimal mark.", None, "point", "comma")
    blank: str | None = _option(
        "What a blank or dash means.", None, "zero", "mirror", "forbidden", "skip"
    )
    score: Pairs = _option("The number that a text in a cell stands for.", "TEXT=V", many=True)
    capacity: Pairs = _option("A capacity that the file lacks.", "[NAME=]V", many=True)
    fix: Pairs = _option("A facility's location, or 1 or 0 for an item.", "NAME=VALUE", many=True)
    metric: str | None = _option("For coordinates.", None, "rectilinear", "euclidean")
    maximize: bool | None = _option("Which way an assignment is better.")
    objective: str | None = _option("Of a flow shop.", None, *OBJECTIVES)
    buffer: str | None = _option("Between machines.", None, *BUFFERS)
    unit: str | None = _option("Of times that state none.", None, "s", "min", "h", "d")
    start: str | None = _option("When a schedule with calendar dates begins.", "DATE")
    dates: str | None = _option("How 01/02/27 is meant.", None, *ORDERS)
    swap_matrices: bool | None = _option("Q3AP from a QAP: take the second matrix as the flows.")
    due_at: str | None = _option("The time of day of a due date that has none.", "HH:MM|end")
    machines: Pairs = _option("A stage has so many side by side.", "STAGE=N", many=True)
    shifts: Pairs = _option("Such as 'Mon-Fri 06:00-22:00'.", "[MACHINE=]TEXT", many=True)
    pause: bool | None = _option("An operation may wait out a closed time.")
    now: str | None = _option("Plan from here on. What a plan has started stays.", "DATE")
    max_moves: str | None = _option("How many may leave today's location.", "N")

    def __post_init__(self) -> None:
        self.use = _pairs(self.use, "use", value="data")
        self.ignore = list(map(str, _entries(self.ignore)))
        self.score = _pairs(self.score, "score")
        self.capacity = _pairs(self.capacity, "capacity", name="")
        self.fix = _pairs(self.fix, "fix")
        self.machines = _pairs(self.machines, "machines")
        self.shifts = _pairs(self.shifts, "shifts", name="")
        moments = (x if x is None else str(x) for x in (self.start, self.due_at, self.now))
        self.start, self.due_at, self.now = moments
        self.swap_matrices, self.pause = self.swap_matrices or None, self.pause or None
        for each in fields(self):
            if each.metadata["choices"] and (value := getattr(self, each.name)) is not None:
                value = _ALIASES.get(str(value).lower(), str(value).lower())
                if value not in each.metadata["choices"]:
                    raise unknown(each.name, value, each.metadata["choices"])
                setattr(self, each.name, value)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        names = [each.name for each in fields(cls)]
        if wrong := [name for name in given if name not in names]:
            raise unknown("option", wrong[0], names)
        return cls(**given)

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value not in (None, [])]


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def flags(options: Mapping[str, Any]) -> list[str]:
    """Keyword arguments of `read`, as words of a command."""
    words = []
    for name, value in options.items():
        if isinstance(value, bool):
            words.append(flag(name) if value else "--minimize")
            continue
        for entry in _entries(value):
            text = "=".join(map(str, entry)) if isinstance(entry, tuple) else str(entry)
            words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return words


def _entries(given: Any) -> list[Any]:
    if hasattr(given, "items"):
        return list(given.items())
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def _pairs(given: Any, option: str, name: str | None = None, value: str | None = None) -> Pairs:
    """`name` or `value` stands in for the half that may be left out."""
    pairs = []
    for entry in _entries(given):
        parts = entry if isinstance(entry, tuple) else str(entry).rsplit("=", 1)
        if len(parts) == 1 and (name is not None or value is not None):
            parts = (parts[0], value) if name is None else (name, parts[0])
        if len(parts) != 2:
            raise InputError(f"{flag(option)} takes NAME=VALUE, not {entry!r}")
        pairs.append((str(parts[0]).strip(), str(parts[1]).strip()))
    return pairs
