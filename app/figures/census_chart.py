"""The `census` figure: how many classes of a shape have each gap."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from matplotlib.axes import Axes

from adaptgap.checkers.census import BINS, Census
from adaptgap.checkers.census import census as take_census
from adaptgap.figures import axis_ticks
from adaptgap.figures.drawings import Chart, Drawing, Series, inches
from adaptgap.figures.kinds import on_axes
from adaptgap.figures.ratios import MAX_ROUNDS, as_list, whole_numbers
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.numbers import decimal, short, whole

DEFAULT = Shape(items=3, elements=2, costs=(1, 4), backstop=True)
MOST_BARS = 70
MOST_ROUNDS = 4


@on_axes
def census(
    of: Shape | Census = DEFAULT,
    *,
    rounds: int | Iterable[int] = 1,
    jobs: int = 1,
    width: float | None = None,
    ax: Axes | None = None,
) -> Drawing:
    """The distribution of gaps over a shape, or in a census that is already made, with the worst marked.

    For a shape it costs a `census`.

    >>> ag.figures.census(ag.Shape(items=2, elements=1)).get_ylabel()
    'classes'
    """
    if not isinstance(of, Shape | Census):
        raise InputError(
            f"{quoted(of)} is not a shape or a census", "Give one like Shape(items=3, elements=2)."
        )
    width = inches(width)
    rounds = whole_numbers(as_list(rounds), "rounds", MAX_ROUNDS)
    if len(of.max_gap if isinstance(of, Census) else rounds) > MOST_ROUNDS:
        raise InputError("the bars would be too thin to read", f"Give at most {MOST_ROUNDS} `rounds=`.")
    found = of if isinstance(of, Census) else take_census(of, rounds, jobs=whole(jobs, "jobs"))
    if not found.classes:
        raise InputError("the shape has no feasible instance", "Add items, or pass `backstop=True`.")
    bins = found.distribution
    step = _step(found)
    size = 0.85 * float(step) / len(bins)
    shown = [Fraction(1), 1 + 10 * step, max(found.max_gap.values()) + step]
    x = axis_ticks.linear(f"gap, rounded up to {decimal(step)}", shown)
    bars = []
    worst = []
    for style, r in enumerate(bins):
        counts = Counter[Fraction]()
        for edge, count in bins[r].items():
            counts[1 + step * math.ceil((edge - 1) / step)] += count
        xs = [float(edge) + (style - (len(bins) - 1) / 2) * size for edge in counts]
        bars.append(Series(f"$r={r}$", "bars", style, xs, list(counts.values()), size=size))
        label = rf"worst $\mathrm{{OPT}}_{{{r}}}/\mathrm{{OPT}}={short(found.max_gap[r], 11)}$"
        height = counts[max(counts)] * max(found.classes, 10) ** 0.06  # Just above the last bar.
        worst.append(Series(label.replace("=≈", r"\approx"), "worst", style, [max(xs)], [height]))
    y = axis_ticks.logarithmic("classes", [1, 10, *axis_ticks.heights([*bars, *worst])], footroom=0.1)
    data = [
        ("rounds", "gap_rounded_up", "classes", "largest_gap", "classes_with_largest_gap"),
        *((r, g, n, found.max_gap[r], found.attained[r]) for r in bins for g, n in bins[r].items()),
    ]
    part = "" if found.classes == found.total else "the first "
    caption = f"The gaps of {part}{found.classes:,} classes of the shape {found.shape}. {found.note}".strip()
    return Drawing(Chart(x, y, [*bars, *worst], width), data, caption)


def _step(found: Census) -> Fraction:
    """The census's own bins, or a round multiple of them if there would be too many."""
    span = (max(found.max_gap.values()) - 1) * len(found.max_gap)
    power = Fraction(1, BINS)
    while span > 5 * power * MOST_BARS:
        power *= 10
    return next(m * power for m in (1, 2, 5) if span <= m * power * MOST_BARS)
