"""The `growth` figure: a family's gap against its size, beside the paper's rate Q^(1/r)."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from adaptgap.figures import axis_ticks
from adaptgap.figures.drawings import Axis, Chart, Drawing, Series, inches
from adaptgap.figures.kinds import on_axes
from adaptgap.figures.ratios import (
    COLUMNS,
    MAX_ROUNDS,
    PlottedRatio,
    as_list,
    compared,
    series_of,
    whole_numbers,
)
from adaptgap.instances import families
from adaptgap.instances.families.edifices import Edifice, path_cost
from adaptgap.instances.families.hidden_staircase import MAX_STEPS, checked, greedy_over_rows
from adaptgap.instances.families.user_family import UserFamily
from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.limits import checkpoint, report
from adaptgap.runtime.numbers import Number, decimal, exact, whole
from adaptgap.theory.algorithms import run
from adaptgap.theory.algorithms.cost_distribution import Playable
from adaptgap.theory.algorithms.running import takes_rounds
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import estimates
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.solve import solve

MOST_SOLVED = 13  # Items. Fixed sizes, and no clock, decide what is drawn: so the figure never varies.
MOST_SIMULATED = 200
MAX_SIZE = 10**6
_TRIALS = 100
_USUAL = (2, 3, 4, 5, 6, 8, 12, 16, 24, 32)  # The sizes of a family that is not the paper's.
_USUAL_FRACTIONS = [Fraction(k, 20) for k in range(1, 20)]  # For a probability or a cost.
_EASY = 3  # Estimated seconds.
_STAIRCASES = (1, 2, 3, 5, 7, 12, 20, 37, 60, 100, 200)
_IN_PRINT = 1.3  # Greedy's worst ratio in Harris and Nagarajan (2024).

Parameters = dict[str, Any]  # Of a family, by name.


class _Member(NamedTuple):
    """One size of a family, with what is known of it short of solving it."""

    instance: Callable[[], Instance]
    items: int
    Q: Fraction
    rounds: int = 1  # Those drawn by default.
    opt_range: tuple[Fraction, Fraction] | None = None
    policy_cost: Callable[[int], Fraction | None] = lambda r: None  # Of some policy with r rounds, exactly.
    is_easy: bool = False  # Whether an engine expects to solve it quickly, however many items it has.


def _random(given: Parameters) -> _Member:
    x = families.random(**given)
    return _Member(lambda: x, given["items"], x.Q)


def _example(given: Parameters) -> _Member:
    x = families.example_4_1(given["n"])
    opt = min(x.Q, Fraction(2))  # No item covers two elements or more in full, and X with one singleton does.

    def policy_cost(r: int) -> Fraction:
        return min(x.Q, evaluate(x, [item.name for item in x.items])) if r == 1 else opt

    return _Member(lambda: x, len(x.items), x.Q, 1, (opt, opt), policy_cost)


def _edifice(given: Parameters) -> _Member:
    e = Edifice(**{"k": 2, **given})
    # A cover that holds all k vertices of the realized path needs one more item. One that first leaves out
    # the vertex u gets nothing in U_u from u's ancestors, and from any other item at most the share 1/q of
    # U_u if u is the root, or max(degree, 1)/q if not.
    least = min(e.k + 1, e.q, 1 + math.ceil(Fraction(e.q, max(e.degree, 1))))
    opt_range = (Fraction(least), path_cost(e, e.k + 1))
    member = _Member(e.instance, e.size.items, Fraction(e.size.elements), e.k, opt_range)
    return member._replace(policy_cost=lambda r: path_cost(e, r) if r >= e.k else None)


# For each family: its members, the parameter that is their size, and the sizes drawn by default.
_FAMILIES = {
    "example-4.1": (_example, "n", (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)),
    "edifice": (_edifice, "q", (2, 3, 4, 5, 7, 9, 13, 19, 32)),
    "random": (_random, "items", (2, 3, 4, 5, 6, 8, 10, 12)),
}


@on_axes
def growth(
    family: str | Callable[..., Instance] = "example-4.1",
    *,
    rounds: int | None = None,
    sizes: Iterable[Number] | None = None,
    exact_up_to: int | None = None,
    algorithms: Iterable[Playable] | None = None,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Drawing:
    """The gap of a family, such as "edifice:k=2,degree=0", against its size, beside the rate Q^(1/r).

    Sizes up to `exact_up_to` are solved (by default those with at most 13 items), and larger ones get an
    upper bound. `algorithms` picks among "r-round" (the default), "ggn", "greedy" and your own. A family
    of your own is drawn without the rate, as far as it is easy to solve. If its parameter is a probability
    or a cost, `sizes` are fractions, by default from 1/20 to 19/20. The solves take most of the time.

    >>> ag.figures.growth("example-4.1", sizes=[2, 4], algorithms=[]).lines[0].get_ydata().tolist()
    [1.0, 1.75]
    """
    if not isinstance(family, str | UserFamily) or not families.is_family(family):
        raise InputError(f"{quoted(family)} is not a family", "Name one, like edifice:k=2,degree=0.")
    known, given = families.parse(family)
    if known.name == "staircase":  # Rounds gain nothing there: what grows is greedy's ratio.
        if (rounds, exact_up_to, algorithms) != (None, None, None):
            raise InputError("the staircase's figure draws greedy alone", "Give only `sizes=` and `width=`.")
        return _staircase(given, sizes, width)
    is_papers = known.name in _FAMILIES  # Only their growth is measured against the paper's rate.
    parameter = _FAMILIES[known.name][1] if is_papers else _size_parameter(known, given)
    width = inches(width)
    drawn = compared(["r-round"] * is_papers if algorithms is None else algorithms)
    asked = None if rounds is None else whole(rounds, "rounds", most=MAX_ROUNDS)
    largest = None if exact_up_to is None else whole(exact_up_to, "exact_up_to", least=0)
    is_size = known.is_size(parameter, given)
    places: list[Any] | None = None
    if sizes is not None:
        places = whole_numbers(sizes, "sizes", MAX_SIZE) if is_size else _fractions(sizes)
    members: Mapping[Any, _Member]
    with located(file=known.name):
        if is_papers:
            members = _members(known.name, given, places)
        elif is_size:
            members = dict(_other_members(known, given, parameter, places, asked or 1))
        else:
            members = dict(_fraction_members(known, given, parameter, places, asked or 1))
    r = asked or next(iter(members.values())).rounds
    points: list[PlottedRatio] = []
    for number, (size, member) in enumerate(members.items()):
        report("figure: sizes", number, len(members))
        solved = (member.items <= MOST_SOLVED or member.is_easy) if largest is None else size <= largest
        points += _points(member, size, r, solved, drawn, seed)
    if not points:
        raise InputError("no size is solved or bounded", "Lower `sizes=`, or raise `exact_up_to=`.")
    points.sort(key=lambda point: ["optimum", *drawn].index(point.series))
    goals: dict[int | Fraction, Fraction] = {size: member.Q for size, member in members.items()}
    rates = {size: _root(Q, r) for size, Q in goals.items()}
    series = list(series_of(points, {"optimum": rf"$\mathrm{{OPT}}_{{{r}}}$"}))
    if is_papers:
        rate = "rate $Q$" if r == 1 else f"rate $Q^{{1/{r}}}$"
        series.append(Series(rate, "rule", 0, list(rates), list(rates.values())))
    x = (axis_ticks.logarithmic if is_size else axis_ticks.linear)(_label(parameter, is_size), list(members))
    heights = [1, *axis_ticks.heights(series)]
    y = (axis_ticks.logarithmic if is_papers or max(heights) > 4 else axis_ticks.linear)(
        "cost / OPT", heights
    )
    data = [
        ("series", parameter, "Q", "rounds", "rate_decimal", *COLUMNS),
        *((p.series, p.at, goals[p.at], r, f"{rates[p.at]:.6g}", *p.cells()) for p in points),
    ]
    caption = f"The {r}-round gap of {getattr(family, 'name', family)} against {parameter}."
    return Drawing(Chart(x, y, series, width), data, caption)


def _members(family: str, given: Parameters, sizes: Iterable[int] | None) -> dict[int, _Member]:
    """The sizes asked for, or else the usual ones up to the family's own, if it names one."""
    member, parameter, usual = _FAMILIES[family]
    members = {}
    if sizes is None:
        largest = whole(given.get(parameter, usual[-1]), parameter, most=MAX_SIZE)
        last = member(given | {parameter: largest})  # First, so that one too large is refused at once.
        for size in (size for size in (*usual, *(2**e for e in range(6, 20))) if size < largest):
            with suppress(InputError):  # The field may be too small for the degree.
                members[size] = member(given | {parameter: size})
        return members | {largest: last}
    return {size: member(given | {parameter: size}) for size in sizes}


def _up_to_own(usual: Sequence[int], given: Parameters, parameter: str, most: int) -> list[int]:
    largest = whole(given.get(parameter, usual[-1]), parameter, most=most)
    return [*(size for size in usual if size < largest), largest]


def _size_parameter(family: families.Family, given: Parameters) -> str:
    """The first that has no number, or else the first that is a whole number, or else the first."""
    counts = [name for name, meaning in family.parameters.items() if "whole" in meaning]
    candidates = [*family.missing(given), *counts, *family.parameters]
    if not candidates or family.missing({**given, candidates[0]: 1}):
        cause = "it needs one parameter that grows, and values for the others"
        raise InputError(cause, f"Write it like {family.example}.", file=family.name)
    return candidates[0]


def _other_members(
    family: families.Family, given: Parameters, parameter: str, sizes: Iterable[int] | None, r: int
) -> Iterator[tuple[int, _Member]]:
    """The sizes asked for, or else the usual ones, up to the family's own or to the last that is easy."""
    usual = sizes is None
    for number, size in enumerate(sizes or _up_to_own(_USUAL, given, parameter, MAX_SIZE)):
        member = _member(family.make(**given | {parameter: size}), r)
        if usual and number and not member.is_easy and member.items > MOST_SOLVED:
            return
        yield size, member


def _fraction_members(
    family: families.Family, given: Parameters, parameter: str, values: Iterable[Fraction] | None, r: int
) -> Iterator[tuple[Fraction, _Member]]:
    """The values asked for, or else those between 0 and 1 that the family does not refuse."""
    refusals = []
    for value in values or _USUAL_FRACTIONS:
        try:
            yield value, _member(family.make(**given | {parameter: value}), r)
        except InputError as error:
            refusals.append(error)
    if refusals and (values or len(refusals) == len(_USUAL_FRACTIONS)):
        raise refusals[0]


def _member(x: Instance, r: int) -> _Member:
    is_easy = min(estimates(x, Question(r), "auto", None).values()) <= _EASY
    return _Member(lambda: x, len(x.items), x.Q, is_easy=is_easy)


def _fractions(given: object) -> list[Fraction]:
    with located("sizes"):
        values = sorted(set(map(exact, as_list(given))))
        if not values:
            raise InputError("the list is empty", "Give at least one number.")
    return values


def _label(parameter: str, is_size: bool) -> str:
    """A label may hold mathematics, so only a plain name goes into it."""
    if parameter == "items":
        return "items $m$"
    if parameter in ("eps", "epsilon", "ε"):
        return r"$\varepsilon$"
    if not parameter.replace("_", "").isalnum() or not parameter.isascii():
        return "size" if is_size else "parameter"
    return "size " * is_size + f"${parameter}$" if len(parameter) == 1 else parameter.replace("_", " ")


def _points(
    member: _Member, size: int, r: int, solved: bool, algorithms: dict[str, Any], seed: int
) -> Iterator[PlottedRatio]:
    if solved:
        x = member.instance()
        opt = solve(x).cost
        yield PlottedRatio("optimum", size, "exact", solve(x, r).cost, opt)
    elif member.opt_range is None:
        return
    else:
        opt, most = member.opt_range
        cost = member.policy_cost(r)
        if cost is not None:
            yield PlottedRatio("optimum", size, "upper bound", cost, opt)
        if opt < most:  # A simulated cost over a mere bound on OPT would be neither one nor the other.
            return
    for name, one in algorithms.items() if member.items <= MOST_SIMULATED else ():
        x = member.instance()
        in_rounds: dict[str, Any] = {"rounds": r, "variant": "sampled" if x.independent else "auto"}
        options = in_rounds if name in ("r-round", "ggn") else {"rounds": r if takes_rounds(one) else None}
        yield PlottedRatio.of(name, run(one, x, seed=seed, trials=_TRIALS, **options), size, opt)


def _root(Q: Fraction, r: int) -> float:
    return 10 ** min((math.log10(Q.numerator) - math.log10(Q.denominator)) / r, 300)


def _staircase(given: Parameters, sizes: Iterable[Number] | None, width: float | None) -> Drawing:
    """Greedy's ratio against n. `given` may fix h and the largest n. Otherwise h is the best 1/k."""
    usual = _up_to_own(_STAIRCASES, given, "n", MAX_STEPS)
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
        Series("1.3, in print", "rule", 1, ends, [_IN_PRINT] * 2),
    ]
    y = Axis("greedy / OPT", 0.9, 2.9, [(1, "1"), (_IN_PRINT, "1.3"), (2, "2"), (math.e, "$e$")])
    data = [("n", "h", "at_least", "decimal"), *((n, h, ratio, decimal(ratio)) for n, h, ratio in points)]
    chart = Chart(axis_ticks.logarithmic("size $n$", ns), y, series, inches(width))
    return Drawing(chart, data, "A lower bound on greedy/OPT for the staircase, against n.")


def _best_h(n: int) -> Fraction:
    """Floats choose it. The ratio that is drawn is exact."""
    return Fraction(1, max(range(2, 30), key=lambda k: greedy_over_rows(n, 1 / k)))
