"""Pictures on matplotlib axes, and from there to PDF, SVG and PNG."""

import io
import math
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path as Curve

from adaptgap.figures.drawings import ASPECT, COLOURS, POINTS, Box, Chart, Diagram, Mark, Series, Words
from adaptgap.figures.fonts import FAMILIES, legible
from adaptgap.runtime.errors import InputError, quoted

_MARKERS = "osD^pP"
_STYLE = {
    "font.family": FAMILIES,
    "mathtext.fontset": "stix",
    "font.size": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#" + COLOURS["faint"],
    "grid.linewidth": 0.4,
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3.
    "svg.hashsalt": "adaptgap",  # Without it, the ids in an SVG file are random.
    "savefig.dpi": 300,
}
_STYLES: Any = ["default", _STYLE]  # Ours, whatever the user's matplotlibrc says.
_LEGEND: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "frameon": False, "borderpad": 0}
_LEGEND |= {"borderaxespad": 0.2, "columnspacing": 1.2, "handletextpad": 0.5, "labelspacing": 0.3}
_UNDATED: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def on_new_axes(picture: Chart | Diagram, make: Callable[..., Figure] = Figure) -> Axes:
    """`make` is `Figure`, or `pyplot.figure` for one that shows in a notebook."""
    with matplotlib.style.context(_STYLES):
        if isinstance(picture, Diagram):
            ax = make(figsize=(picture.width / POINTS, picture.height / POINTS)).add_axes((0, 0, 1, 1))
        else:
            legend = 0.16 * math.ceil(len(picture.series) / picture.legend_columns)
            size = (picture.width, ASPECT * picture.width + legend)
            ax = make(figsize=size, layout="constrained").add_subplot()
        return draw(picture, ax)


def draw(picture: Chart | Diagram, ax: Axes) -> Axes:
    if isinstance(picture, Chart):
        _chart(picture, ax)
    else:
        _diagram(picture, ax)
    return ax


def checked(ax: Axes) -> Axes:
    if not isinstance(ax, Axes):
        raise InputError(f"{quoted(ax)} is not matplotlib's axes", "Give one Axes.", "ax")
    return ax


def rendered(ax: Axes, suffix: str) -> bytes:
    """The whole figure that holds these axes."""
    figure = ax.figure.figure  # The axes may lie in a subfigure.
    with matplotlib.style.context(_STYLES), io.BytesIO() as buffer:
        figure.savefig(buffer, format=suffix, metadata=_UNDATED[suffix])
        return buffer.getvalue()


def _colour(name: str | None) -> str:
    return "none" if name is None else "#" + COLOURS[name]


def _chart(chart: Chart, ax: Axes) -> None:
    handles = [_series(series, ax) for series in chart.series]
    x, y = chart.x, chart.y
    ax.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    ax.set_xticks([at for at, _ in x.ticks], [label for _, label in x.ticks])
    ax.set_yticks([at for at, _ in y.ticks], [label for _, label in y.ticks])
    ax.set(xlabel=x.label, xlim=(x.low, x.high), ylabel=y.label, ylim=(y.low, y.high))
    ax.minorticks_off()
    # Above the axes, the legend can hide no data.
    legend = ax.legend(handles, [" "] * len(handles), ncols=chart.legend_columns, **_LEGEND)
    for entry, series in zip(legend.get_texts(), chart.series, strict=True):
        entry.set(
            text=legible(series.label) if series.literal else series.label, parse_math=not series.literal
        )


def _series(series: Series, ax: Axes) -> Artist | Container:
    xs, ys, colour = list(map(float, series.xs)), list(map(float, series.ys)), _colour(series.colour)
    if series.look == "bars":
        return ax.bar(xs, ys, series.size, label=series.label, color=colour, linewidth=0)
    if series.look == "steps":
        width, dashes = series.stroke
        pattern = (0, [length / width for length in dashes]) if dashes else "-"
        return ax.plot(xs, ys, label=series.label, color=colour, lw=width, ls=pattern)[0]
    marker = _MARKERS[series.style % len(_MARKERS)]
    common: dict[str, Any] = {"label": series.label, "color": colour, "lw": 1, "ms": series.size}
    for x, y, note in zip(xs, ys, series.notes, strict=False):
        ax.annotate(note, (x, y), (3, 3), textcoords="offset points", fontsize=8)
    if series.look == "simulated":
        below = [y - float(low) for y, (low, _) in zip(ys, series.intervals, strict=True)]
        above = [float(high) - y for y, (_, high) in zip(ys, series.intervals, strict=True)]
        hollow: dict[str, Any] = {"mfc": "white", "mew": 0.7, "elinewidth": 0.7, "capsize": 1.5, "zorder": 4}
        return ax.errorbar(xs, ys, [below, above], marker=marker, ls=":", **hollow, **common)
    looks: dict[str, dict[str, Any]] = {
        "exact": {"marker": marker, "mec": "white", "mew": 0.4, "ms": series.size + 0.6},
        "bound": {"marker": "v", "mfc": "white", "mew": 0.8, "ls": "--"},
        "rule": {"ls": ":" if series.style else "-.", "lw": 0.8},
        "worst": {"marker": marker, "mfc": "white", "mew": 0.8, "ls": "none"},
    }
    return ax.plot(xs, ys, **common | looks[series.look])[0]


def _diagram(diagram: Diagram, ax: Axes) -> None:
    """On a user's axes, the text shrinks or grows with the diagram, so that it stays in its boxes."""
    room = ax.get_window_extent()
    scale = min(room.width / diagram.width, room.height / diagram.height) * POINTS / ax.figure.dpi
    ax.set(xlim=(0, diagram.width), ylim=(diagram.height, 0), aspect="equal")
    ax.set_axis_off()
    for order, mark in enumerate(diagram.marks):
        _mark(mark, ax, scale).set(zorder=order, clip_on=False)


def _mark(mark: Mark, ax: Axes, scale: float) -> Artist:
    if isinstance(mark, Words):
        words = ax.text(mark.x, mark.y, legible(mark.text), ha=mark.align, parse_math=False, usetex=False)
        words.set(size=mark.size * scale, family=FAMILIES, color=_colour(mark.colour))
        return words
    if isinstance(mark, Box):
        shape: Patch = Rectangle(
            mark[:2], mark.width, mark.height, fc=_colour(mark.fill), ec=_colour(mark.edge)
        )
    else:
        codes = [Curve.MOVETO] + [Curve.CURVE4 if mark.curved else Curve.LINETO] * (len(mark.points) - 1)
        shape = PathPatch(Curve(mark.points, codes), fill=False, ec=_colour(mark.colour))
    shape.set_linewidth(mark.weight * scale)
    return ax.add_artist(shape)
