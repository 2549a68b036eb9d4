"""Solution files in QAPLIB's form: a size and an objective, then indices that count from 1."""

from collections.abc import Sequence

from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost


def format_indices(objective: Cost, *rows: Sequence[int]) -> str:
    lines = [" ".join(str(index + 1) for index in row) for row in rows]
    return "\n".join([f"{len(rows[0])} {objective}", *lines, ""])


def parse_indices(
    text: Text, size: int, below: int, rows: int = 1, distinct: bool = True
) -> tuple[list[list[int]], Cost | None]:
    """`rows` lists of `size` indices from 0, and the stated objective, if there is one.

    The size may be missing, or the whole header. A file that holds the index 0 counts from 0.
    """
    numbers = Text("\n".join(text.lines).replace(",", " "), text.path).numbers()
    extra = numbers.left - rows * size
    if not 0 <= extra <= 2:
        raise text.error(
            f"a solution of this instance has {rows * size} entries, after its size and objective, "
            f"but the file holds {numbers.left} numbers"
        )
    if extra == 2 and (stated_size := numbers.count("the size")) != size:
        raise text.error(f"the solution is for size {stated_size}, but the instance has {size}")
    stated = numbers.one("the objective") if extra else None
    table = numbers.take((rows, size), "the solution")
    first = 0 if (table == 0).any() else 1
    for row in table.tolist():
        seen = set()
        for entry in row:
            if entry != int(entry) or not first <= entry < below + first:
                raise text.error(f"{entry} is not an index from {first} to {below + first - 1}")
            if distinct and entry in seen:
                raise text.error(f"the solution holds {entry} twice")
            seen.add(entry)
    return (table - first).astype(int).tolist(), stated
