"""Figures that are made to be saved: they need no display, and any name can be shown in them."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from hybridray.analysis.plots import plot_answer
from hybridray.problems.core.drawing import INCHES
from hybridray.problems.core.errors import InputError, InputWarning
from hybridray.runs.folder import write_atomically
from hybridray.runs.result import Result


def blank(inches: tuple[float, float] = INCHES) -> Axes:
    return Figure(figsize=inches, layout="constrained").subplots()


def of_answer(result: Result) -> Axes:
    return plot_answer(result, blank(result._answer.inches() if result._answer else INCHES))


def save(ax: Axes, path: Path) -> None:
    """In an SVG, text stays text, and the viewer chooses the fonts."""
    figure: Any = ax.figure
    form = path.suffix[1:].lower() or "png"
    if (lacking := _choose_fonts(figure)) and form != "svg":
        warnings.warn(
            f"{path}: no installed font has {''.join(sorted(lacking)[:5])!r}. "
            "A .svg leaves the fonts to its viewer",
            InputWarning,
            stacklevel=2,
        )
    try:
        with warnings.catch_warnings(), rc_context({"svg.fonttype": "none"}):
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            write_atomically(path, partial(figure.savefig, format=form, dpi=130))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def _choose_fonts(figure: Figure) -> set[str]:
    """Falls back on installed fonts for what the usual one lacks. Returns what none has."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    lacking = {character for text in texts for character in text.get_text()} - {"\n"}
    usual = font_manager.findfont(font_manager.FontProperties())
    lacking -= _covered(usual, lacking)
    families = []
    for font in font_manager.fontManager.ttflist if lacking else ():
        if "Last Resort" not in font.name and (found := _covered(font.fname, lacking)):
            families.append(font.name)
            lacking -= found
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return lacking


def _covered(file: str, characters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(file)
    except (OSError, RuntimeError):  # it was removed after matplotlib had listed it
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}
