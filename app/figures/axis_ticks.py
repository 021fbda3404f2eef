"""Ranges and ticks, chosen here so that every format shows the same axes."""

from collections.abc import Iterable, Sequence

from matplotlib.ticker import LogLocator, MaxNLocator

from adaptgap.figures.drawings import Amount, Axis, Series
from adaptgap.runtime.errors import InputError

_LARGEST = 1e250


def heights(series: Iterable[Series]) -> list[Amount]:
    return [y for s in series for y in (*s.ys, *(end for ends in s.intervals for end in ends))]


def linear(label: str, values: Sequence[Amount]) -> Axis:
    low, high = _extremes(values)
    span = high - low if high - low >= 1e-4 else 0.1
    limits = (low - 0.07 * span, low + 1.13 * span)  # The highest point has a note above it.
    return _axis(label, *limits, MaxNLocator(7, steps=[1, 2, 5, 10]))


def integers(label: str, values: Sequence[int]) -> Axis:
    margin = max(0.3, 0.06 * (max(values) - min(values)))
    limits = (min(values) - margin, max(values) + 1.5 * margin)  # The last point has a note on its right.
    return _axis(label, *limits, MaxNLocator(10, integer=True, min_n_ticks=1))


def logarithmic(label: str, values: Sequence[Amount], *, footroom: float = 0.06) -> Axis:
    low, high = _extremes([value for value in values if value > 0])
    span = max(high / low, 2)
    # The fewer decades there are, the more ticks each can hold.
    leading = (1, 2, 3, 4, 5, 7) if span < 8 else (1, 2, 5) if span < 250 else (1,)
    return _axis(label, low / span**footroom, low * span**1.08, LogLocator(subs=leading, numticks=8))


def _axis(label: str, low: float, high: float, locator: MaxNLocator | LogLocator) -> Axis:
    ticks = [(float(at), _tick_label(at)) for at in locator.tick_values(low, high) if low <= at <= high]
    return Axis(label, low, high, ticks, log=isinstance(locator, LogLocator))


def _tick_label(at: float) -> str:
    if at < 10**5:
        return f"{at:.7g}"
    leading, exponent = f"{at:e}".split("e")
    factor = "" if float(leading) == 1 else rf"{float(leading):g}\cdot"
    return f"${factor}10^{{{int(exponent)}}}$"


def _extremes(values: Sequence[Amount]) -> tuple[float, float]:
    if max(values) > _LARGEST:
        raise InputError("a value is above 10^250, too large to draw", "Solve it for the numbers.")
    return float(min(values)), float(max(values))
