"""The `edifice` figure: the tree, each set as a picture of the universe, and one realized path."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.axes import Axes

from adaptgap.figures import diagram_key
from adaptgap.figures.drawings import POINTS, Box, Diagram, Drawing, Mark, Path, Words, inches
from adaptgap.figures.fonts import width_of
from adaptgap.figures.kinds import on_axes
from adaptgap.instances import families
from adaptgap.instances.families.edifices import Edifice, name, play
from adaptgap.instances.families.edifices.construction import Vertex
from adaptgap.runtime.errors import InputError, located, quoted

MAX_Q = 32
MAX_K = 8
_WHOLE_UNIVERSE = 16  # The most rows of a panel. Past that, a panel shows only what its parent holds.
_LABEL, _DROP, _GAP = 7, 22, 5  # Points: the size of a name, and the room for edges and between panels.


class Frame(NamedTuple):
    """A panel has a column for each x, and a row for each value of the other coordinates."""

    columns: int
    rows: int
    width: float
    height: float
    zoomed: bool


Level = list[tuple[Vertex | None, float]]
"""Vertices, each with the x of its middle. None stands for some that are left out."""


@on_axes
def edifice(
    of: Edifice | str = "edifice:q=3,k=2,degree=1",
    *,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Drawing:
    """The tree of an edifice and its sets, with the path that this seed realizes. No instance is built.

    >>> ag.figures.edifice("edifice:q=3,k=2").texts[-1].get_text()
    'Each panel is the universe of 9 points.'
    """
    e = of if isinstance(of, Edifice) else _named(of)
    if e.q > MAX_Q or e.k > MAX_K:
        raise InputError("the edifice is too large to draw", f"Keep q ≤ {MAX_Q} and k ≤ {MAX_K}.")
    room = inches(width) * POINTS
    path, missing, _ = play(e, seed=seed)
    frame = _frame(e, room)
    levels = _levels(e, path, room, frame)
    top = 2.0
    marks: list[Mark] = []
    for level, below in zip(levels, [*levels[1:], []], strict=True):
        foot = top + frame.height + _LABEL + 4
        for vertex, x in level:
            if vertex is None:
                marks += diagram_key.dots(x, top + frame.height / 2)
            else:
                marks += _panel(e, frame, vertex, x, top, vertex in path, missing)
                marks += _edges(vertex, x, foot, below, path) if below else []
        top = foot + _DROP
    key, bottom = diagram_key.key(_key(e, frame, levels, missing), top - _DROP + 2, room)
    data: list[tuple[object, ...]] = [("vertex", "depth", "on_path", "size", "points", "missed_point")]
    for v in (vertex for level in levels for vertex, _ in level if vertex is not None):
        missed = missing if v == path[-1] else None
        data.append((name(v), len(v), int(v in path), e.q ** (e.k - len(v)), _runs(e, v), missed))
    caption = f"The tree of {e}, with the path of seed {seed}."
    return Drawing(Diagram(room, bottom, [*marks, *key]), data, caption)


def _edges(vertex: Vertex, x: float, y: float, below: Level, path: list[Vertex]) -> list[Mark]:
    """The edges to the children that are shown, with that of the path on top. If none is, a mark."""
    edges: list[Mark] = []
    for child, at in sorted(below, key=lambda pair: pair[0] in path):
        if child and child[:-1] == vertex:
            points = [(x, y), (x, y + 0.8 * _DROP), (at, y + 0.2 * _DROP), (at, y + _DROP)]
            edges.append(Path(points, *(("blue", 1.3) if child in path else ("grey", 0.5)), curved=True))
    return edges or diagram_key.dots(x, y + 1)


def _named(source: str) -> Edifice:
    if not isinstance(source, str) or source.partition(":")[0].strip().lower() != "edifice":
        raise InputError(f"{quoted(source)} is not an edifice", "Give one like edifice:q=3,k=2,degree=1.")
    with located(file="edifice"):
        return Edifice(**{"q": 3, "k": 2, **families.parse(source)[1]})


def _frame(e: Edifice, room: float) -> Frame:
    if e.k == 1:
        across = min(0.9 * room, 14 * e.q)
        return Frame(e.q, 1, across, across / e.q, False)
    zoomed = e.k > 2 and e.q ** (e.k - 1) > _WHOLE_UNIVERSE
    rows = e.q if zoomed else e.q ** (e.k - 1)
    # Wide enough for the cells to show, and wider where the leaves are few.
    across = max(19.0, 3.2 * e.q**0.8, min(room / min(e.arity ** (e.k - 1), 100) - 3 * _GAP, 9 * e.q, 40))
    return Frame(e.q, rows, across, min(across / e.q * rows, max(across, 40)), zoomed)


def _levels(e: Edifice, path: list[Vertex], room: float, frame: Frame) -> list[Level]:
    """A level is whole if it fits. Otherwise it has the children of the path's vertex, or as many as fit."""
    levels: list[Level] = [[((), room / 2)]]
    for depth in range(1, e.k):
        fit = int(room // max(frame.width + _GAP, width_of(_label(e, (e.arity - 1,) * depth), _LABEL) + 2))
        shown: list[Vertex | None] = []
        if e.arity**depth <= fit:
            shown += [child for vertex, _ in levels[-1] for child in e.children(vertex or ())]
        else:
            some = _some(e.arity, path[depth][-1], fit)
            shown += [None if last is None else (*path[depth - 1], last) for last in some]
        levels.append([(vertex, (place + 0.5) * room / len(shown)) for place, vertex in enumerate(shown)])
    return levels


def _some(arity: int, taken: int, fit: int) -> list[int | None]:
    """At most `fit` places, for the first children and the one taken, and for marks of those left out."""
    if arity <= fit:
        return list(range(arity))
    if taken < fit - 1:
        return [*range(fit - 1), None]
    first = max(fit - 3, 0)
    return [*range(first), None, taken, *([None] if taken < arity - 1 else [])]


def _label(e: Edifice, vertex: Vertex) -> str:
    """The vertex's name or, on a level where names are long, its end."""
    if len(name((e.arity - 1,) * len(vertex))) <= 9:
        return name(vertex)
    return "…" + str(vertex[-1])[-5:]


def _row(e: Edifice, frame: Frame, vertex: Vertex, x: int) -> tuple[int, int]:
    """The first row that the set holds in column x, and how many."""
    offset = (e.first_point(vertex, x) - 1) % e.q ** (e.k - 1)
    held = e.q ** (e.k - 1 - len(vertex))
    if not frame.zoomed:
        return offset, held
    return (offset // held % e.q, 1) if vertex else (0, e.q)


def _panel(
    e: Edifice, frame: Frame, vertex: Vertex, middle: float, top: float, taken: bool, missing: int
) -> Iterator[Mark]:
    left = middle - frame.width / 2
    bottom = top + frame.height
    dx = frame.width / frame.columns
    dy = frame.height / frame.rows
    cross: list[Mark] = []
    for x in range(e.q):
        first, count = _row(e, frame, vertex, x)
        if len(vertex) == e.k - 1 and taken and e.first_point(vertex, x) == missing:
            reach = max(1.5, 0.3 * min(dx, dy))
            cross = diagram_key.cross(left + (x + 0.5) * dx, bottom - (first + 0.5) * dy, reach)
        else:
            yield Box(left + x * dx, bottom - first * dy, dx, -count * dy, "blue" if taken else "grey")
    if min(dx, dy) >= 2:  # A finer grid would hide the cells.
        for i in range(1, frame.columns):
            yield Path([(left + i * dx, top), (left + i * dx, bottom)], "faint", 0.3)
        for j in range(1, frame.rows):
            yield Path([(left, top + j * dy), (left + frame.width, top + j * dy)], "faint", 0.3)
    edge, weight = ("black", 1) if taken else ("dark", 0.4)
    yield Box(left, top, frame.width, frame.height, edge=edge, weight=weight)
    yield from cross
    yield Words(middle, bottom + _LABEL + 1, _label(e, vertex), "center", _LABEL)


def _key(e: Edifice, frame: Frame, levels: list[Level], missing: int) -> Iterator[diagram_key.Entry]:
    yield diagram_key.swatch("blue"), "sets on the realized path"
    if e.k > 1:
        yield diagram_key.swatch("grey"), "other sets"
    yield diagram_key.cross, f"left for the singleton e{missing}"
    if sum(vertex is not None for vertex, _ in levels[-1]) < e.arity ** (e.k - 1):
        yield diagram_key.dots, f"not drawn ({e.arity:,} children each)" if e.arity < 10**6 else "not drawn"
    panel = "magnifies its parent's set" if frame.zoomed else f"is the universe of {e.q**e.k:,} points"
    yield None, f"Each panel {panel}."


def _runs(e: Edifice, vertex: Vertex) -> str:
    """U_v, with a run of consecutive points as `first..last`."""
    held = e.q ** (e.k - 1 - len(vertex))
    firsts = (e.first_point(vertex, x) for x in range(e.q))
    return " ".join(str(first) if held == 1 else f"{first}..{first + held - 1}" for first in firsts)
