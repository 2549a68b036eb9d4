"""A solution in the user's terms: as a table, as a few printed lines, and as a picture."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from hybridray.problems.core import drawing
from hybridray.problems.core.plain import padded, plain, width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Columns = dict[str, Collection[Any]]


class Answer:
    """Serves any solution that is a list. A problem names its own kind in its declaration."""

    picture: ClassVar[str] = "answer"  # another name that `plot --kind` knows its drawing by

    def __init__(self, problem: Any, solution: Any) -> None:
        self.problem, self.solution = problem, solution

    @property
    def measure(self) -> str | None:
        """What the objective is, such as "makespan"."""
        return None

    def amount(self, objective: Any) -> str:
        """The objective with its unit, if that is known."""
        return str(objective)

    def columns(self) -> Columns:
        """The table, by heading."""
        return {"position": range(len(self.solution)), "item": self.solution}

    def totals(self) -> list[list[Any]]:
        """Rows that an export adds under the table."""
        return []

    def sheets(self) -> list[tuple[str, Columns]]:
        """Further tables for a workbook, with their titles."""
        return []

    def lines(self) -> dict[str, str]:
        """What is printed, by heading. A line that is too long is wrapped at its spaces."""
        return {"solution": listed(self.solution)}

    def changes(self, best: Self) -> str:
        """How it differs from the best solution, in one line."""
        if len(self.solution) != len(best.solution):
            return f"{len(self.solution):,} steps for {len(best.solution):,}"
        pairs = enumerate(zip(self.entries(), best.entries(), strict=True))
        return abridged([f"{own} at position {k}" for k, (own, other) in pairs if own != other])

    def entries(self) -> Sequence[Any]:
        """The solution, in the user's names."""
        return self.solution

    def shape(self) -> Hashable | None:
        """What it shares with its mirror images, if it can have any."""
        return None

    def inches(self) -> tuple[float, float]:
        """The size of figure that suits the drawing."""
        return drawing.INCHES

    def draw(self, ax: "Axes") -> None:
        drawing.matching(ax, range(len(self.solution)), self.solution, self.solution)
        ax.set(xlabel="position", ylabel="item")

    def names(self, axis: str, places: Iterable[int]) -> list[Any]:
        """The user's names for these jobs, items or the like; without any, their positions."""
        names = self.problem.labels.get(axis)
        return [names[place] if names else place for place in places]


def listed(names: Sequence[Any]) -> str:
    """Names with commas between them, or positions with spaces."""
    if not len(names):
        return "nothing"
    if all(isinstance(name, int) for name in names):
        return " ".join(map(str, names)) + "  (from 0)"
    return ", ".join(map(plain, names))


def abridged(texts: Sequence[str], most: int = 200) -> str:
    more = [f"and {len(texts) - most:,} more"] * (len(texts) > most)
    return ", ".join([*map(plain, texts[:most]), *more])


def paired(names: Iterable[Any], texts: Iterable[Any], between: str = "  ") -> str:
    """A line for each name, with the texts one under another."""
    shown = list(map(plain, names))
    longest = min(max(map(width, shown)), 40)
    pairs = zip(shown, texts, strict=True)
    return "\n".join(f"{padded(name, longest)}{between}{plain(text)}" for name, text in pairs)


def headed(columns: Iterable[tuple[str, Collection[Any]]]) -> Columns:
    """Columns under headings that users chose. One that is taken already gets a number."""
    table: Columns = {}
    for heading, cells in columns:
        free, count = heading, 1
        while free in table:
            count += 1
            free = f"{heading} ({count})"
        table[free] = cells
    return table
