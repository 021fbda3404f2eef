"""What the gap and growth charts share: points that are a cost over OPT, and the options that pick them."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from adaptgap.figures.drawings import Look, Series
from adaptgap.runtime import defined
from adaptgap.runtime.errors import InputError, quoted, suggestion
from adaptgap.runtime.numbers import decimal, text, whole
from adaptgap.runtime.parameters import split_outside_brackets
from adaptgap.theory.algorithms import Run
from adaptgap.theory.algorithms.running import resolved
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.policy import ROUND_MODELS, Policy
from adaptgap.theory.solvers.solve import Solution, gap

MAX_ROUNDS = 100
COLUMNS = ("status", "cost", "opt", "gap", "gap_decimal", "gap_low", "gap_high")
_BUILT_IN = ("r-round", "ggn", "greedy")
_LOOKS: dict[str, Look] = {"exact": "exact", "simulated": "simulated", "upper bound": "bound"}


class PlottedRatio(NamedTuple):
    """One point: `cost` over `opt`, at a number of rounds or a size."""

    series: str
    at: int | Fraction  # A Fraction for a parameter that is a probability or a cost.
    status: str  # A key of _LOOKS.
    cost: Fraction
    opt: Fraction
    interval: tuple[Fraction, Fraction] | None = None
    is_value: bool = False  # Under a budget `cost` is a value, and the ratio is `opt` over it.
    is_level: bool = False  # It is not held to `at` rounds, so it gets a line and no marker.

    @classmethod
    def of(cls, name: str, found: Run, at: int, opt: Fraction) -> "PlottedRatio":
        status = "exact" if found.exact else "simulated"
        return cls(name, at, status, found.cost, opt, found.interval)

    @property
    def gap(self) -> Fraction | None:
        return gap(self.opt, self.cost) if self.is_value else gap(self.cost, self.opt)

    @property
    def ends(self) -> tuple[Fraction, ...]:
        return tuple(end / self.opt if self.opt else Fraction(1) for end in self.interval or ())

    def cells(self) -> list[object]:
        """A simulated number is given as a decimal only."""
        ratio = self.gap
        show = decimal if self.interval else text
        values = ["inf", "inf"] if ratio is None else [show(ratio), decimal(ratio)]
        ends = [decimal(end) for end in self.ends] or ["", ""]
        return [self.status, show(self.cost), self.opt, *values, *ends]


def series_of(points: Sequence[PlottedRatio], labels: dict[str, str]) -> Iterator[Series]:
    """One for each name and status, without infinite gaps. A name with no label is shown as it is."""
    names = list(dict.fromkeys(point.series for point in points))
    finite = [point for point in points if point.gap is not None]
    if not finite:
        raise InputError("OPT is 0 and every gap is infinite", "Solve it for the costs.")
    for name, status in dict.fromkeys((point.series, point.status) for point in finite):
        own = [p for p in finite if (p.series, p.status) == (name, status)]
        style = names.index(name)
        label = labels.get(name, name) + ("" if status == "exact" else f", {status}")
        gaps = [p.gap or Fraction(0) for p in own]
        intervals = [(p.ends[0], p.ends[1]) for p in own if p.interval]
        # Markers stand at their true places. Later ones are smaller, so that equal values hide none.
        size = 4.6 if len(names) == 1 else 3 + min(2.4 * (len(names) - 1), 6) * (1 - style / (len(names) - 1))
        if style == 1:  # A square, which would hide a circle of nearly its size.
            size *= 0.8
        xs = [p.at for p in own]
        look = _LOOKS[status]
        if own[0].is_level and status == "exact":
            look = "steps"
            if len(own) == 1:  # A line needs two ends.
                xs, gaps = [xs[0] - Fraction(1, 4), xs[0] + Fraction(1, 4)], gaps * 2
        yield Series(label, look, style, xs, gaps, intervals, size=size, literal=name not in labels)


def as_list(given: object) -> list[Any]:
    """A list from a collection, from a text like "ggn,greedy", or from one thing."""
    if isinstance(given, str):
        return split_outside_brackets(given)
    return list(given) if isinstance(given, Iterable) else [given]


def chosen(given: object, known: Sequence[str]) -> list[str]:
    """Those of the known names that are given, in their usual order."""
    names = as_list(given)
    allowed = (*known, "all", "none")
    for name in names:
        if name not in allowed:
            raise InputError(f"{quoted(name)} cannot be drawn here", suggestion(name, allowed))
    return [name for name in known if name in names or "all" in names]


def compared(given: object) -> dict[str, Any]:
    """The algorithms and policies that are given, each under a name of its own."""
    things = [resolved(t) if isinstance(t, str) and "(" in t else t for t in as_list(given)]
    names = [thing for thing in things if isinstance(thing, str)]
    found: dict[str, Any] = {}
    for name in chosen(names, [*_BUILT_IN, *defined.names(UserAlgorithm)]):
        own = defined.find(UserAlgorithm, name)
        if name in names or own is None or set(own.required) <= {"r"}:  # "all" cannot guess parameters.
            found[name] = name
    for thing in things:
        if not isinstance(thing, str):
            if not callable(thing) and not isinstance(thing, Policy | Solution | list):
                raise InputError(f"{quoted(thing)} cannot be drawn here", "Give an algorithm or a policy.")
            name = getattr(thing, "__name__", "ordering" if isinstance(thing, list) else "policy")
            while name in (*found, *_BUILT_IN, *ROUND_MODELS, "optimum"):
                name += "'"
            found[name] = thing.policy if isinstance(thing, Solution) else thing
    return found


def whole_numbers(given: object, name: str, most: int) -> list[int]:
    """A list, in rising order. One number n stands for 1 to n."""
    numbers = sorted({whole(number, name, most=most) for number in as_list(given)})
    if not numbers:
        raise InputError("the list is empty", "Give at least one number.", name)
    return numbers if isinstance(given, Iterable) else list(range(1, numbers[0] + 1))
