"""The `growth` figure of the staircase: greedy's ratio against n, beside the 1.3 in print and e."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from adaptgap.figures import axis_ticks
from adaptgap.figures.drawings import Axis, Chart, Drawing, Series, inches
from adaptgap.figures.ratios import whole_numbers
from adaptgap.instances.families.hidden_staircase import MAX_STEPS, checked, greedy_over_rows
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import decimal, whole

SIZES = (1, 2, 3, 5, 7, 12, 20, 37, 60, 100, 200)
IN_PRINT = 1.3  # Harris and Nagarajan (2024).


def drawing(given: dict[str, Any], sizes: Iterable[int] | None, width: float | None) -> Drawing:
    """`given` may fix h, and the largest n. Otherwise each n gets the best h of the form 1/k."""
    largest = whole(given.get("n", SIZES[-1]), "n", most=MAX_STEPS)
    usual = [*(n for n in SIZES if n < largest), largest]
    points = []
    for n in usual if sizes is None else whole_numbers(sizes, "sizes", MAX_STEPS):
        checkpoint()
        _, h = checked(n, given.get("h", _best_h(n)))
        points.append((n, h, greedy_over_rows(n, h)))
    ns = [n for n, _, _ in points]
    ends = [min(ns), max(ns)]
    series = [
        Series("staircase, at least", "exact", 0, ns, [ratio for _, _, ratio in points]),
        Series("$e$, conjectured", "rule", 0, ends, [math.e] * 2),
        Series("1.3, in print", "rule", 1, ends, [IN_PRINT] * 2),
    ]
    y = Axis("greedy / OPT", 0.9, 2.9, [(1, "1"), (IN_PRINT, "1.3"), (2, "2"), (math.e, "$e$")])
    data = [("n", "h", "at_least", "decimal"), *((n, h, ratio, decimal(ratio)) for n, h, ratio in points)]
    chart = Chart(axis_ticks.logarithmic("size $n$", ns), y, series, inches(width))
    return Drawing(chart, data, "A lower bound on greedy/OPT for the staircase, against n.")


def _best_h(n: int) -> Fraction:
    """Floats choose it. The ratio that is drawn is exact."""
    return Fraction(1, max(range(2, 30), key=lambda k: greedy_over_rows(n, 1 / k)))
