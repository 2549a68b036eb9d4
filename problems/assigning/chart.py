"""How full each place is: a bar for its capacity, cut into the items that it holds."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.components import Array
from hybridray.problems.core.plain import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Filling(NamedTuple):
    """Of one place, in one resource."""

    name: Any
    capacity: float
    items: Array
    sizes: Array  # of those

    def __str__(self) -> str:
        used = figure(round(self.sizes.sum().item(), 9))
        return f"{used} of {figure(self.capacity)}" if np.isfinite(self.capacity) else used


def inches(rows: int) -> tuple[float, float]:
    return 11, float(np.clip(1.3 + 0.5 * rows, 3, 16))


def draw(
    ax: "Axes", rows: Sequence[Filling], names: Sequence[Any], moved: Array | None = None
) -> None:
    """With `moved`, those items stand out. Else each has its own colour."""
    drawing.name_rows(ax, [row.name for row in rows], list(map(str, rows)))
    ax.set(xlim=(0, 100), xlabel="% of capacity")
    ax.spines["left"].set_visible(False)
    drawing.bars(ax, (range(len(rows)), [0] * len(rows), [100] * len(rows)), facecolor="0.93")
    pieces: list[tuple[Any, ...]] = []
    for number, row in enumerate(rows):
        whole = row.capacity if np.isfinite(row.capacity) else row.sizes.sum()
        edges = 100 * np.append(0, row.sizes.cumsum()) / (whole or 1)
        pieces += zip([number] * len(row.items), edges, edges[1:], row.items, strict=False)
    numbers, starts, ends, items = np.reshape(pieces, (-1, 4)).T
    items, spans = items.astype(int), (numbers, starts, ends)
    colours = drawing.tints(items if moved is None else moved[items])
    drawing.bars(ax, spans, facecolor=colours, linewidth=1)
    keys = (
        [] if moved is None else list(zip(["stays", "moves"], drawing.tints([0, 1]), strict=True))
    )
    drawing.name_bars(
        ax, spans, [names[k] for k in items], colours if moved is None else None, keys
    )
