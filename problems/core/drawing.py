"""What pictures share. matplotlib is imported only once something is drawn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hybridray.problems.core.plain import plain, width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INCHES = (8.0, 4.2)
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
BLUE, RED = COLOURS[:2]
LETTER = 0.62  # the width of an average character, as a share of the font's size
MOST_TICKS = 60


def axes(ax: "Axes | None", x: str = "", y: str = "", inches: Any = INCHES) -> "Axes":
    """`ax` or a new one, in the project's style."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=inches, layout="constrained")[1]
    ax.set(xlabel=x, ylabel=y, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def shortened(name: Any, most: int) -> str:
    """Cut in the middle, as long names tend to differ at one end or the other."""
    text = plain(name)
    if len(text) <= most:
        return text
    tail = (most - 1) // 3
    return f"{text[: most - 1 - tail].rstrip()}…{text[len(text) - tail :].lstrip()}"


def caption(name: Any, most: int = 32) -> str:
    """A name for a picture. matplotlib would set what stands between dollar signs as a formula."""
    return shortened(name, most).replace("$", r"\$")


def tints(numbers: Any) -> Any:
    """Light colours that black text can be read on. Neighbouring numbers differ."""
    from matplotlib import colormaps

    numbers = np.asarray(numbers, int)
    colours = colormaps["tab20"]((2 * numbers + 1 - numbers // 10) % 20)
    dark = (numbers // 10) % 2 == 1
    colours[dark, :3] = 0.3 + 0.7 * colours[dark, :3]
    return colours


def points(ax: "Axes") -> tuple[float, float]:
    """About how wide and high the axes are."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def bars(ax: "Axes", rows: Any, starts: Any, ends: Any, height: float = 0.8, **style: Any) -> Any:
    """Horizontal bars as one collection, which is quick however many there are."""
    from matplotlib.collections import PolyCollection

    rows, starts, ends = (np.asarray(each, float) for each in (rows, starts, ends))
    x = np.stack([starts, ends, ends, starts], axis=1)
    y = rows[:, None] + height / 2 * np.array([-1, -1, 1, 1])
    style.setdefault("edgecolor", "white")
    style.setdefault("linewidth", 0.5 * (len(rows) < 1000))
    collection = PolyCollection(list(np.dstack([x, y])), rasterized=len(rows) > 20_000, **style)
    return ax.add_collection(collection)


def name_bars(ax: "Axes", rows: Any, starts: Any, ends: Any, names: Any, size: int = 8) -> set[Any]:
    """Writes names on the bars that have room, upright if need be, and returns those names."""
    (left, right), (low, high), (across, down) = ax.get_xlim(), ax.get_ylim(), points(ax)
    rows, starts, ends, names = map(np.asarray, (rows, starts, ends, names))
    lengths, height = (ends - starts) * across / abs(right - left), 0.8 * down / abs(high - low)
    written = set()
    for k in np.flatnonzero(lengths > size) if height > size else ():
        needed = (width(plain(names[k])) + 0.5) * LETTER * size
        if needed <= max(lengths[k], height):
            middle, turn = (starts[k] + ends[k]) / 2, 90 * (needed > lengths[k])
            text = caption(names[k], 200)
            ax.text(middle, rows[k], text, ha="center", va="center", size=size, rotation=turn)
            written.add(names[k])
    return written


def name_rows(ax: "Axes", names: Sequence[Any]) -> None:
    """With the first row on top. Of very many, every so many is named."""
    shown = range(0, len(names), -(-len(names) // MOST_TICKS))
    ax.set_yticks(shown, [caption(names[row]) for row in shown], size=10 if len(names) < 25 else 7)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(names) - 0.5, -0.5)


def legend(ax: "Axes", entries: Sequence[tuple[Any, Any]]) -> None:
    """Beside the axes. An entry is a name, with a colour or with something that was drawn."""
    from matplotlib.artist import Artist
    from matplotlib.patches import Patch

    if entries:
        keys = [key if isinstance(key, Artist) else Patch(facecolor=key) for _, key in entries]
        names = [caption(name) for name, _ in entries]
        ax.legend(keys, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)


def matching(ax: "Axes", across: Any, down: Any, names: Sequence[Any]) -> None:
    """A mark for each name, where its two places meet."""
    ax.grid(color="0.92")
    ax.margins(0.08)
    ax.locator_params(integer=True, min_n_ticks=1)
    if len(names) > 40:
        ax.scatter(across, down, 9, BLUE)
        return
    ax.scatter(across, down, 0)
    box = {"boxstyle": "round", "facecolor": tints([0])[0], "linewidth": 0}
    for x, y, name in zip(across, down, names, strict=True):
        ax.text(x, y, caption(name, 20), ha="center", va="center", size=8, bbox=box)
