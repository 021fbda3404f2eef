"""The fonts, which come with matplotlib, and how much room a text takes in them."""

import functools
import textwrap
from pathlib import Path

from matplotlib import get_data_path
from matplotlib.ft2font import FT2Font

from adaptgap.runtime.errors import printable

FAMILIES = ["STIXGeneral", "DejaVu Sans"]
_FILES = ["STIXGeneral.ttf", "DejaVuSans.ttf"]
_ROOM = 1.1  # TikZ sets the same text in the paper's font, and Computer Modern is this much wider.


@functools.cache
def _fonts() -> list[FT2Font]:
    fonts = [FT2Font(str(Path(get_data_path(), "fonts", "ttf", name))) for name in _FILES]
    for font in fonts:
        font.set_size(100, 72)
    return fonts


@functools.cache
def _advance(letter: str) -> float | None:
    """In ems, or None if no font has the letter."""
    for font in _fonts():
        if font.get_char_index(ord(letter)):
            return font.load_char(ord(letter)).linearHoriAdvance / 2**16 / 100  # Fixed point, at 100 points.
    return None


def legible(words: str) -> str:
    """The text, with the code of each letter that the fonts lack: blank boxes would all look alike."""
    return "".join(f"[U+{ord(c):04X}]" if _advance(c) is None else c for c in printable(words))


def width_of(words: str, size: float) -> float:
    return _ROOM * size * sum(_advance(letter) or 0 for letter in legible(words))


def wrapped(words: str, letters: int, lines: int) -> list[str]:
    """At most this many lines. A cut keeps the end, where names often differ."""
    found = textwrap.wrap(legible(words), letters, break_on_hyphens=False) or [""]
    if len(found) <= lines:
        return found
    return [*found[: lines - 1], "…" + " ".join(found[lines - 1 :])[1 - letters :]]
