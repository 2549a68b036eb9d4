"""What pictures share. matplotlib is imported only once something is drawn."""

import datetime as dt
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hybridray.problems.core.calendar import written
from hybridray.problems.core.plain import plain, width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INCHES = (8.0, 4.2)
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
BLUE, RED = COLOURS[:2]
LETTER = 0.62  # the width of an average character, as a share of the font's size
SMALL = 8  # the size of the font inside a picture
MOST_TICKS, IN_A_COLUMN = 60, 20

Spans = tuple[Any, Any, Any]  # of horizontal bars: the row, start and end of each
Keys = Sequence[tuple[Any, Any]]  # of a legend: a name, with a colour or something that was drawn


def axes(ax: "Axes | None", x: str = "", y: str = "", inches: Any = INCHES) -> "Axes":
    """`ax` or a new one, in the project's style."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=inches, layout="constrained")[1]
    ax.set(xlabel=x, ylabel=y, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def time_axis(ax: "Axes", moments: Any) -> tuple[float, dict[str, Any]]:
    """Labels the axis for a frame of numbers, dates or durations, whose first column has starts.

    Returns where the axis begins, and each column as places on it.
    """
    from matplotlib import dates, ticker

    moments = moments.infer_objects()
    starts = moments.iloc[:, 0]
    if starts.dtype.kind == "M":
        locator = dates.AutoDateLocator(starts.dt.tz, minticks=4)
        ax.xaxis_date(starts.dt.tz)
        ax.xaxis.set(
            major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator, starts.dt.tz)
        )
        left, first = dates.date2num(starts.min()), starts.min()
        return left, {name: left + (x - first) / dt.timedelta(1) for name, x in moments.items()}
    if starts.dtype.kind == "m":
        longest = (moments.iloc[:, 1].max() - starts.min()).total_seconds()
        step = next((each for each in (3600, 60) if longest > 4 * each), 1)
        ax.xaxis.set_major_locator(ticker.MaxNLocator(8, steps=[1, 2, 3, 5, 10]))
        ax.xaxis.set_major_formatter(lambda x, _: written(dt.timedelta(seconds=x * step)))
        places = {name: each.dt.total_seconds() / step for name, each in moments.items()}
        return starts.min().total_seconds() / step, places
    return 0, {}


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
    """How wide and high the axes are, once what surrounds them has its room."""
    figure: Any = ax.figure
    if (engine := figure.get_layout_engine()) is not None:
        with warnings.catch_warnings(action="ignore"):  # the final drawing gives them anyway
            engine.execute(figure.figure)
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def bars(ax: "Axes", spans: Spans, height: float = 0.8, **style: Any) -> Any:
    """Horizontal bars as one collection, which is quick however many there are."""
    from matplotlib.collections import PolyCollection

    rows, starts, ends = (np.asarray(each, float) for each in spans)
    x = np.stack([starts, ends, ends, starts], axis=1)
    y = rows[:, None] + height / 2 * np.array([-1, -1, 1, 1])
    style.setdefault("edgecolor", "white")
    style.setdefault("linewidth", 0.5 * (len(rows) < 1000))
    collection = PolyCollection(list(np.dstack([x, y])), rasterized=len(rows) > 20_000, **style)
    collection.set_in_layout(False)
    return ax.add_collection(collection, autolim=False)


def name_bars(ax: "Axes", spans: Spans, names: Any, colours: Any, keys: Keys = ()) -> None:
    """Writes names on the bars that have room, turned if need be.

    If a name is left that fits on none of its bars, a legend lists them all, after the `keys`. That
    needs their `colours`.
    """
    rows, starts, ends = (np.asarray(each, float) for each in spans)
    names = np.asarray(names, object)
    known = {} if colours is None else dict(zip(names, colours, strict=True))
    needs = {name: (width(plain(name)) + 0.5) * LETTER * SMALL for name in set(names)}
    needed = np.array([needs[name] for name in names])

    def room() -> tuple[Any, Any]:
        """Which bars can hold their names, and which of them only if turned."""
        (left, right), (low, high), (across, down) = ax.get_xlim(), ax.get_ylim(), points(ax)
        lengths, height = (ends - starts) * across / (right - left), 0.8 * down / abs(high - low)
        fits = (np.minimum(lengths, height) > SMALL) & (needed <= np.maximum(lengths, height))
        return fits, needed > lengths

    worded = any(isinstance(name, str) for name in known)
    listed = len(known) <= IN_A_COLUMN * (1 + worded) and len(set(names[room()[0]])) < len(known)
    _legend(ax, [*keys, *(known.items() if listed else ())])
    fits, turned = room()
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": SMALL, "in_layout": False}
    for k in np.flatnonzero(fits):
        middle, turn = (starts[k] + ends[k]) / 2, 90 * turned[k]
        ax.text(middle, rows[k], caption(names[k], 200), rotation=turn, **style)


def name_rows(ax: "Axes", names: Sequence[Any], remarks: Sequence[str] = ()) -> None:
    """With the first row on top. Of very many, every so many is named."""
    few, texts = len(names) < 16, list(map(caption, names))
    for row, remark in enumerate(remarks):
        texts[row] += f"\n{remark}" if few else f": {remark}"
    step = -(-len(names) // MOST_TICKS)
    ax.set_yticks(range(0, len(names), step), texts[::step], size=9 if few else 7)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(names) - 0.5, -0.5)


def inches_for(names: Sequence[Any] | None) -> float:
    """The width to add to a figure, for a column of these names."""
    return 0.06 * min(max((width(plain(name)) for name in names or ()), default=0), 32)


def matching(ax: "Axes", across: Any, down: Any, names: Sequence[Any]) -> None:
    """A mark for each name, where its two places meet."""
    ax.grid(color="0.92")
    ax.margins(0.08)
    ax.locator_params(integer=True, min_n_ticks=1)
    if len(names) > 40:
        ax.scatter(across, down, 9, BLUE)
        return
    ax.scatter(across, down, 0)
    ax.margins(x=0.05 + 0.1 * min(inches_for(names), 1.2))
    box = {"boxstyle": "round", "facecolor": tints([0])[0], "linewidth": 0}
    for x, y, name in zip(across, down, names, strict=True):
        ax.text(x, y, caption(name, 20), ha="center", va="center", size=8, bbox=box)


def _legend(ax: "Axes", entries: Keys) -> None:
    from matplotlib.artist import Artist
    from matplotlib.patches import Patch

    if entries:
        keys = [
            key if isinstance(key, Artist) else Patch(facecolor=key, edgecolor="0.7", linewidth=0.3)
            for _, key in entries
        ]
        names, columns = [caption(name) for name, _ in entries], 1 + (len(keys) > IN_A_COLUMN + 5)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": columns}
        ax.legend(keys, names, frameon=False, fontsize=SMALL, labelspacing=0.25, **place)
