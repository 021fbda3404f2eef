"""The `staircase` figure: why greedy takes every column, although the rows are the better buy."""

from fractions import Fraction

from matplotlib.axes import Axes

from adaptgap.figures.drawings import POINTS, Box, Diagram, Drawing, Mark, Words, inches
from adaptgap.figures.kinds import on_axes
from adaptgap.instances import families
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.numbers import decimal
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import FAILURE
from adaptgap.theory.model.state import State

DEFAULT = "staircase:n=7,h=1/3"
_MARGIN = 2  # Points, so that no border or letter touches the edge.
_LEFT = 36  # Points for the rows' names.
_LINE = 12  # The height of a row.
_NARROWEST = 20  # Points for a number like 99.9.


@on_axes
def staircase(of: str = DEFAULT, *, width: float | None = None, ax: Axes | None = None) -> Drawing:
    """Why greedy is fooled on a small staircase: each row's gain per cost at each of greedy's turns.

    It takes time in n³. `growth("staircase")` draws greedy's ratio against n.

    >>> ag.figures.staircase("staircase:n=2,h=1/2").texts[1].get_text()
    'column'
    """
    if not isinstance(of, str) or of.partition(":")[0] != "staircase":
        raise InputError(f"{quoted(of)} is not a staircase", f"Name one, like {DEFAULT}.")
    x = families.build(of)
    n = len(x.items) // 2
    total_width = inches(width) * POINTS
    step = (total_width - _LEFT - _MARGIN) / n
    if step < _NARROWEST:
        raise InputError(f"{n} columns do not fit this width", "Choose a smaller n, or a larger `width=`.")
    turns = _turns(x, n)
    marks: list[Mark] = [Words(_MARGIN, 9, "Each row's gain per cost, in % of the column that greedy takes")]
    marks.append(Words(_MARGIN, 22, "column", size=7))
    marks += [Words(_MARGIN, 34 + _LINE * i, f"row {i}", size=7) for i in range(n)]
    marks.append(Words(_MARGIN, 36 + _LINE * n, "succeeds", size=7))
    for j, (chance, shares) in enumerate(turns):
        left = _LEFT + step * j
        marks.append(Words(left + step / 2, 22, str(j), "center", 7))
        for i, share in enumerate(shares):
            marks.append(Box(left, 25.5 + _LINE * i, step, _LINE, "sky" if i <= j else None, "grey"))
            marks.append(Words(left + step / 2, 34 + _LINE * i, f"{float(100 * share):.1f}", "center", 7))
        marks.append(Words(left + step / 2, 36 + _LINE * n, f"{float(chance):.0%}", "center", 7))
    notes = _notes(x, n)
    marks += [Words(_MARGIN, 50 + _LINE * n + 9 * k, note, size=7) for k, note in enumerate(notes)]
    data: list[tuple[object, ...]] = [("column", "row", "rate_over_the_columns", "chance_of_the_column")]
    for j, (chance, shares) in enumerate(turns):
        data += [(j, i, share, chance) for i, share in enumerate(shares)]
    picture = Diagram(total_width, 45 + _LINE * n + 9 * len(notes), marks)
    return Drawing(picture, data, f"Why greedy is fooled on {x.name}.")


def _turns(x: Instance, n: int) -> list[tuple[Fraction, list[Fraction]]]:
    """For each column, once the earlier ones have failed: its chance, and each row's rate over its own."""
    state = State.start(x)
    turns = []
    for j in range(n):
        rates = {name: state.gain(name) / state.cost(name) for name in state.unused}
        column = f"column{j}"
        turns.append((state.gain(column), [rates[f"row{i}"] / rates[column] for i in range(n)]))
        state = state.given(x.index(column), FAILURE)
    return turns


def _notes(x: Instance, n: int) -> list[str]:
    columns, rows = (evaluate(x, [*(f"{kind}{k}" for k in range(n)), "sure"]) for kind in ("column", "row"))
    return [
        "A shaded cell is a hidden bit that the row and the column share.",
        "When a column fails, those rows fall just behind the next column.",
        f"Greedy pays about {decimal(columns, 4)}, and the rows in order about {decimal(rows, 4)}.",
    ]
