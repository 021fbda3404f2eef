"""What a figure shows, apart from any way of drawing it. matplotlib and TikZ both draw from this.

Labels of charts are our own, and may hold $mathematics$, unless their series is `literal`. The text of a
diagram is always literal.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from adaptgap.runtime.errors import InputError, located
from adaptgap.runtime.numbers import exact

COLUMN = 3.3  # Inches: one column of a two-column paper.
PAGE = 6.5  # The width of the text on a page.
POINTS = 72  # In an inch.
ASPECT = 0.62  # Of a chart's axes with their labels: height over width.

# The series' colours are Okabe and Ito's, which the colour-blind can tell apart. Markers and dashes differ
# as well, so that nothing rests on colour.
_HUES = {"blue": "0072B2", "vermilion": "D55E00", "green": "009E73", "purple": "CC79A7", "orange": "E69F00"}
_GREYS = {"black": "000000", "dark": "555555", "grey": "A6A6A6", "faint": "DDDDDD"}
COLOURS = {**_HUES, "sky": "56B4E9", **_GREYS, "tint": "E3EEF6", "cream": "FBE9C3", "amber": "F7C55C"}
PALETTE = (*_HUES, "sky", "black", "grey")
SHADES = ("blue", "orange", "black", "faint")  # Bars have no markers, so these differ in lightness.

Point = tuple[float, float]
Amount = Fraction | float
Look = Literal["exact", "bound", "simulated", "rule", "bars", "worst", "steps"]


@dataclass(frozen=True)
class Series:
    """Exact values have filled markers, bounds hollow triangles, simulations error bars, rules no marker."""

    label: str
    look: Look
    style: int  # Picks the colour and the marker.
    xs: Sequence[Amount]
    ys: Sequence[Amount]
    intervals: Sequence[tuple[Amount, Amount]] = ()
    notes: Sequence[str] = ()  # One beside each point.
    size: float = 4.5  # Of a marker in points, or of a bar along the x axis.
    literal: bool = False  # Whether the label is the user's text.

    @property
    def colour(self) -> str:
        palette = SHADES if self.look == "bars" else PALETTE
        return {"rule": "dark", "worst": "black"}.get(self.look) or palette[self.style % len(palette)]

    @property
    def stroke(self) -> tuple[float, tuple[int, int] | None]:
        """Of steps: the width, and the dash and the gap, in points. Later ones are thinner, and hide none."""
        width = (2.2, 1.5, 1.1, 0.8)[min(self.style, 3)]
        return width, (None, (5, 2), (1, 1), None, (3, 3), (7, 2))[self.style % 6]


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    log: bool = False


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: Sequence[Series]
    width: float = COLUMN

    @property
    def legend_columns(self) -> int:
        """As many as fit above the axes, at about 3.4 points a letter and 30 for a sample."""
        longest = max(len(re.sub(r"\\[a-z]+|[${}_^]", "", s.label)) for s in self.series)
        fit = max(1, int((self.width * POINTS - 20) / (30 + 3.4 * longest)))
        return math.ceil(len(self.series) / math.ceil(len(self.series) / fit))


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str | None = None
    edge: str | None = None
    weight: float = 0.5


class Path(NamedTuple):
    """A line through the points. If `curved`, each further three are a cubic Bézier piece."""

    points: Sequence[Point]
    colour: str = "black"
    weight: float = 0.5
    curved: bool = False


class Words(NamedTuple):
    x: float
    y: float  # Of the baseline.
    text: str
    align: Literal["left", "center", "right"] = "left"
    size: float = 8
    colour: str = "black"


Mark = Box | Path | Words


@dataclass(frozen=True)
class Diagram:
    """Marks, in the order drawn. Lengths are in points, from the top left corner."""

    width: float
    height: float
    marks: Sequence[Mark] = field(repr=False)


@dataclass(frozen=True)
class Drawing:
    """A figure: its picture, the exact data behind it (a header, then rows), and what it is of."""

    picture: Chart | Diagram
    data: Sequence[Sequence[object]]
    caption: str


def inches(width: float | None, default: float = COLUMN) -> float:
    if width is None:
        return default
    with located("width"):
        if not 2 <= exact(width) <= 40:
            raise InputError(f"the width is {width} inches", "Give one from 2 to 40.")
    return float(exact(width))
