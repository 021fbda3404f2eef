"""A figure as a file, in the format that the file's suffix names."""

import csv
import io
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from adaptgap.figures import tikz_backend
from adaptgap.figures.drawings import Drawing
from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, printable
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import text

if TYPE_CHECKING:
    from adaptgap.figures import matplotlib_backend
else:
    matplotlib_backend = lazy("adaptgap.figures.matplotlib_backend")

IMAGES = ("pdf", "svg", "png")
SUFFIXES = (*IMAGES, "tex", "tikz", "csv")


def suffix_of(path: atomic.PathLike, allowed: Sequence[str] = SUFFIXES) -> str:
    """The format of a file that is about to be written."""
    atomic.require_folder(path)
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in allowed:
        remedy = f"End its name with one of: {', '.join('.' + known for known in allowed)}."
        raise InputError("the file's suffix names no format for this figure", remedy, file=str(path))
    return suffix


def content(drawing: Drawing, suffix: str) -> str | bytes:
    if suffix == "csv":
        return _csv(drawing.data)
    if suffix in IMAGES:
        return matplotlib_backend.rendered(matplotlib_backend.on_new_axes(drawing.picture), suffix)
    return tikz_backend.source(drawing.picture, drawing.caption, document=suffix == "tex")


def write(drawing: Drawing, paths: Iterable[atomic.PathLike]) -> None:
    for path in paths:
        atomic.write(path, content(drawing, suffix_of(path)))


def _csv(rows: Iterable[Sequence[object]]) -> str:
    with io.StringIO() as buffer:
        csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
        return buffer.getvalue()


def _cell(value: object) -> str:
    """A spreadsheet would run a name like =SUM(A1) as a formula. After an apostrophe it is text."""
    if isinstance(value, Fraction):
        return text(value)
    spelt = "" if value is None else printable(str(value))
    return "'" + spelt if spelt.lstrip().startswith(tuple("=+-@＝＋－＠")) else spelt
