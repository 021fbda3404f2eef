"""Pictures as TikZ and pgfplots source, which takes the fonts of the paper that it is put in."""

from collections.abc import Iterator
from itertools import cycle, zip_longest

from adaptgap.figures.drawings import ASPECT, COLOURS, Axis, Box, Chart, Diagram, Mark, Path, Series
from adaptgap.figures.latex_text import escaped
from adaptgap.runtime.errors import printable

_MARKS = ("*", "square*", "diamond*", "triangle*", "pentagon*", "oplus*")
_ANCHORS = {"left": "base west", "center": "base", "right": "base east"}

# \@nodocument is \relax once a document has begun, which tells \input from a run on this file alone.
_OPENING = r"""\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\adaptgapshow{\usebox0}
\else
  \documentclass{article}
  \usepackage{pgfplots}
  \def\adaptgapshow{%
    \hoffset=-1in \voffset=-1in
    \ifdefined\pdfpagewidth \pdfpagewidth=\wd0 \pdfpageheight=\dimexpr\ht0+\dp0\relax \fi
    \shipout\box0 \end{document}}
  \begin{document}
\fi
\sbox0{%
"""


def source(picture: Chart | Diagram, caption: str, *, document: bool) -> str:
    """A tikzpicture. As a `document` it compiles by itself, and can still be \\input."""
    body = list(_chart(picture) if isinstance(picture, Chart) else _diagram(picture))
    used = [name for name in COLOURS if any(f"ag{name}" in line for line in body)]
    lines = [
        r"\begin{tikzpicture}",
        *(rf"\definecolor{{ag{name}}}{{HTML}}{{{COLOURS[name]}}}" for name in used),
        *body,
        r"\end{tikzpicture}%",
    ]
    package = "pgfplots" if isinstance(picture, Chart) else "tikz"
    comment = printable(caption).encode("ascii", "backslashreplace").decode()
    head, drawn = f"% {comment}\n% It needs \\usepackage{{{package}}}.\n", "\n".join(lines) + "\n"
    return head + (_OPENING + drawn + "}\\adaptgapshow\n" if document else drawn)


def _chart(chart: Chart) -> Iterator[str]:
    yield r"\pgfplotsset{compat=1.16}"
    yield r"\begin{axis}["
    yield f"  scale only axis, width={chart.width - 0.6:.2f}in, height={ASPECT * chart.width - 0.45:.2f}in,"
    yield r"  axis lines*=left, tick align=outside, ymajorgrids, grid style={agfaint}, log origin=infty,"
    yield r"  font=\footnotesize, scaled ticks=false, legend cell align=left,"
    yield r"  legend style={at={(1,1)}, anchor=south east, draw=none, inner xsep=0pt, font=\scriptsize},"
    yield f"  legend columns={chart.legend_columns},"
    yield from _axis("x", chart.x)
    yield from _axis("y", chart.y)
    yield "]"
    for series in chart.series:
        yield from _series(series)
    yield r"\end{axis}"


def _axis(name: str, axis: Axis) -> Iterator[str]:
    scale = "log" if axis.log else "normal"
    yield f"  {name}label={{{axis.label}}}, {name}mode={scale},"
    yield f"  {name}min={axis.low:.7g}, {name}max={axis.high:.7g},"
    places = ",".join(f"{at:.7g}" for at, _ in axis.ticks)
    labels = ",".join(f"{{{label}}}" for _, label in axis.ticks)
    yield f"  {name}tick={{{places}}}, {name}ticklabels={{{labels}}},"


def _series(series: Series) -> Iterator[str]:
    mark = _MARKS[series.style % len(_MARKS)]
    size = f"mark size={series.size / (1.7 if mark in _MARKS[2:4] else 2.3):.2f}pt"  # Two are drawn small.
    hollow = f"{size}, mark options={{solid, fill=white}}"
    width, dashes = series.stroke
    looks = {
        "steps": f"line width={width}pt"
        + (", dash pattern=on {}pt off {}pt".format(*dashes) if dashes else ""),
        "exact": f"semithick, mark={mark}, {size}, mark options={{draw=white, very thin}}",
        "bound": f"dashed, mark=triangle*, {size}, mark options={{solid, fill=white, rotate=180, scale=1.3}}",
        "simulated": f"densely dotted, mark={mark}, {hollow},\n"
        "  error bars/.cd, y dir=both, y explicit, error bar style={solid}",
        "rule": "densely dotted" if series.style else "dashdotted",
        "bars": f"ybar, area legend, bar width={series.size:.6f}, fill, draw=none",
        "worst": f"only marks, mark={mark}, {hollow}",
    }
    points = [f"({float(x):.7g},{float(y):.7g})" for x, y in zip(series.xs, series.ys, strict=True)]
    yield rf"\addplot[color=ag{series.colour}, {looks[series.look]}] coordinates {{"
    for point, y, ends in zip_longest(points, series.ys, series.intervals):
        error = f" += (0,{float(ends[1] - y):.4g}) -= (0,{float(y - ends[0]):.4g})" if ends else ""
        yield f"  {point}{error}"
    yield "};"
    yield rf"\addlegendentry{{{escaped(series.label) if series.literal else series.label}\ \ }}"
    for point, note in zip(points, series.notes, strict=False):
        yield rf"\node[above right, inner sep=2pt] at {point} {{{escaped(note)}}};"


def _diagram(diagram: Diagram) -> Iterator[str]:
    yield r"\begin{scope}[x=1bp, y=-1bp, inner sep=0pt, font=\fontsize{10}{12}\selectfont]"
    yield rf"\useasboundingbox (0,0) rectangle {_at(diagram.width, diagram.height)};"
    yield from map(_mark, diagram.marks)
    yield r"\end{scope}"


def _mark(mark: Mark) -> str:
    if isinstance(mark, Box):
        paint = [f"fill=ag{mark.fill}"] if mark.fill else []
        paint += [f"draw=ag{mark.edge}, line width={mark.weight:g}bp"] if mark.edge else []
        corners = _at(mark.x, mark.y), _at(mark.x + mark.width, mark.y + mark.height)
        return rf"\path[{', '.join(paint)}] {corners[0]} rectangle {corners[1]};"
    if isinstance(mark, Path):
        first, *rest = (_at(*point) for point in mark.points)
        joints = cycle([".. controls", "and", ".."] if mark.curved else ["--"])
        steps = [f"{next(joints)} {point}" for point in rest]
        return rf"\draw[ag{mark.colour}, line width={mark.weight:g}bp] {first} {' '.join(steps)};"
    # Scaled from 10 points, as the designs of Computer Modern for small sizes are much wider.
    look = f"anchor={_ANCHORS[mark.align]}, scale={mark.size / 10.5:.2f}, text=ag{mark.colour}"
    return rf"\node[{look}] at {_at(mark.x, mark.y)} {{{escaped(mark.text)}}};"


def _at(x: float, y: float) -> str:
    return f"({x:.2f},{y:.2f})"
