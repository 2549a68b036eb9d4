"""The supersequence, with each string aligned under it."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, headed, listed
from hybridray.problems.core.components import Array
from hybridray.problems.core.plain import encodable, padded, plain, width
from hybridray.problems.supersequence.problem import Supersequence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PRINTED, MOST_COLUMNS, MOST_LETTERED = 10, 80, 3000


class Alignment(Answer):
    problem: Supersequence

    @property
    def measure(self) -> str:
        return "length"

    def columns(self) -> Columns:
        """A row for each symbol of the solution, repeated under the strings that use it."""
        symbols = np.array(list(map(encodable, self.solution)), object)
        aligned = zip(
            self._strings, (np.where(row, symbols, "") for row in self._used), strict=True
        )
        return headed([("position", range(len(symbols))), ("symbol", symbols), *aligned])

    def lines(self) -> dict[str, str]:
        """The alignment too, where it fits on the screen."""
        letters = isinstance(self.solution, str)
        whole = {"sequence": plain(self.solution) if letters else listed(self.solution)}
        if len(self.problem.strings) > MOST_PRINTED or not 0 < len(self.solution) <= MOST_COLUMNS:
            return whole
        symbols, between = list(map(plain, self.solution)), "" if letters else "  "
        gap = next((mark for mark in "-._" if mark not in self.solution), " ")
        gaps = [padded(gap, width(symbol)) for symbol in symbols]
        rows = [
            f"{between.join(np.where(row, symbols, gaps))}  {plain(name)}"
            for row, name in zip(self._used, self._strings, strict=True)
        ]
        if max(map(width, rows)) > MOST_COLUMNS:
            return whole
        return {"sequence": "\n".join([between.join(symbols), *rows])}

    def inches(self) -> tuple[float, float]:
        cell = 0.1 + 0.08 * min(max((width(plain(each)) for each in self.solution), default=1), 10)
        wide, high = 2 + cell * len(self.solution), 1.6 + 0.35 * len(self.problem.strings)
        return float(np.clip(wide, 8, 16)), float(np.clip(high, 2.8, 10))

    def draw(self, ax: "Axes") -> None:
        symbols, length = np.array(list(self.solution), object), len(self.solution)
        numbers = {symbol: number for number, symbol in enumerate(sorted(set(symbols)))}
        colours = drawing.tints([numbers[symbol] for symbol in symbols])
        used = np.vstack([np.ones(length, bool), self._used])
        drawing.name_rows(ax, ["supersequence", *self._strings])
        ax.set(xlim=(-0.5, max(length, 1) - 0.5), xlabel="position")
        ax.locator_params(axis="x", integer=True)
        ax.axhline(0.5, color="0.3", linewidth=0.8)
        if used.sum() <= MOST_LETTERED:
            rows, places = np.nonzero(used)
            drawing.bars(ax, (rows, places - 0.5, places + 0.5), facecolor=colours[places])
        else:
            image = np.where(used[..., None], (255 * colours).astype(np.uint8), np.uint8(255))
            ax.imshow(image, aspect="auto", interpolation="nearest")
            rows, places = np.zeros(length, int), np.arange(length)
        drawing.name_bars(ax, (rows, places - 0.5, places + 0.5), symbols[places], colours[places])

    @cached_property
    def _strings(self) -> list[str]:
        numbered = [f"string {number}" for number in range(len(self.problem.strings))]
        return self.problem.labels.get("strings") or numbered

    @cached_property
    def _used(self) -> Array:
        """For each string, the places of the solution that it takes, each as early as it can."""
        used = np.zeros((len(self.problem.strings), len(self.solution)), bool)
        for row, string in zip(used, self.problem.strings, strict=True):
            place = -1
            for symbol in string:
                place = self.solution.index(symbol, place + 1)
                row[place] = True
        return used
