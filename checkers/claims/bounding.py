"""The judgement of an inequality: from exact values or, where an optimum is out of reach, from exact bounds.

With bounds, each side is an interval. Every operation is monotone in each argument on the intervals allowed
here, so its range runs between its values at their ends.
"""

import functools
import itertools
from contextlib import suppress
from fractions import Fraction

from adaptgap.checkers.claims.judgements import Judgement, of_values
from adaptgap.checkers.inequality import MODELS, Inequality, Quantity, value_of
from adaptgap.checkers.inequality.reals import Real, TooHard, Undefined, apply, lower_bound, sign
from adaptgap.runtime.numbers import decimal
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import estimates
from adaptgap.theory.solvers.engine import Bounds, Question
from adaptgap.theory.solvers.hidden_bits import bit_bounds
from adaptgap.theory.solvers.solve import known_bounds

FEW_ITEMS = 12  # Up to here every optimum is quick, and the exact values tell the user more.
MANY_WATCHERS = 16  # Past this many items on hidden bits, even listing the scenarios is slow.
SLOW = 10  # Estimated seconds of solving, from which bounds are tried first.

Interval = tuple[Real, Real]


def _compared(a: Real, b: Real) -> int:
    return sign(apply("-", a, b))


_BY_SIZE = functools.cmp_to_key(_compared)


def of_inequality(inequality: Inequality, x: Instance, confirm: bool) -> Judgement:
    with suppress(TooHard, Undefined):  # The exact values then meet the same fault, and report it.
        if _is_slow(inequality, x):
            judgement = by_bounds(inequality, x, confirm)
            if judgement.holds is not None or _cannot_be_solved(x):
                return judgement
    return of_values(inequality, lambda quantity: quantity.value(x, confirm=confirm))


def _cannot_be_solved(x: Instance) -> bool:
    return x.hidden is not None and not x.hidden.can_be_listed


def _is_slow(inequality: Inequality, x: Instance) -> bool:
    """Whether one of its optima would take long, or cannot be had at all."""
    optima = [quantity.on(x) for quantity in inequality.quantities if quantity.name in MODELS]
    if not optima or len(x.items) <= FEW_ITEMS or not x.Q:
        return False
    if x.bits is not None and (len(x.items) > MANY_WATCHERS or _cannot_be_solved(x)):
        return True
    questions = [Question(r, MODELS[name]) if r else Question() for name, r, _ in optima]
    return any(min(estimates(x.expanded(), question, "auto", None).values()) > SLOW for question in questions)


def by_bounds(inequality: Inequality, x: Instance, confirm: bool = False) -> Judgement:
    """What exact bounds on the optima, and the exact values of the other quantities, say of it."""
    known = {quantity: _bounds(quantity.on(x), x, confirm) for quantity in inequality.quantities}
    values = ", ".join(_in_words(quantity, bounds) for quantity, bounds in known.items())
    try:
        left = value_of(inequality.left, known.__getitem__, _on_intervals)
        right = value_of(inequality.right, known.__getitem__, _on_intervals)
        low, high = map(sign, _on_intervals("-", left, right))
    except (TooHard, Undefined):  # It may have no value somewhere between the bounds.
        low, high = -1, 1
    possible = {inequality.allows(order) for order in range(low, high + 1)}
    if len(possible) > 1:
        return Judgement(True, None, note=f"the optimum is out of reach, and bounds leave it open: {values}")
    if possible.pop():
        return Judgement(True, True, note="exact bounds decided it, with no optimum solved")
    least, most = _interval(left)[0], _interval(right)[1]
    positive = sign(least) > 0 and sign(_interval(right)[0]) > 0
    ratio = lower_bound(apply("/", least, most)) if positive else None
    detail = f"{values}. Exact bounds decide it, so the ratio is only a lower bound"
    return Judgement(True, False, ratio, ratio, detail=detail, rounded=True)


def _bounds(quantity: Quantity, x: Instance, confirm: bool) -> Bounds:
    if quantity.name not in MODELS:
        value = quantity.value(x, confirm=confirm)
        return Bounds(value, value)
    model = MODELS[quantity.name]
    if x.hidden is not None:
        return bit_bounds(x, model)
    lower, upper = known_bounds(x, quantity.argument, model=model)
    return Bounds(lower, upper)


def _in_words(quantity: Quantity, bounds: Bounds) -> str:
    if bounds.lower == bounds.upper:
        return f"{quantity} {'=' if bounds.lower.denominator == 1 else '≈'} {decimal(bounds.lower)}"
    return f"{quantity} is bounded by about {decimal(bounds.lower)} and {decimal(bounds.upper)}"


def _interval(value: Fraction | Interval) -> Interval:
    return (value, value) if isinstance(value, Fraction) else value


def _on_intervals(operation: str, *given: Fraction | Interval) -> Interval:
    parts = [_interval(part) for part in given]
    wide = any(low != high for low, high in parts)
    if wide and operation == "/" and sign(parts[1][0]) * sign(parts[1][1]) <= 0:
        raise TooHard("it may divide by zero")
    if wide and (operation == "H" or (operation == "^" and sign(parts[0][0]) <= 0)):
        raise TooHard("it may have no value, or turn round, between the bounds")
    corners = [apply(operation, *corner) for corner in itertools.product(*parts)]
    return (min(corners, key=_BY_SIZE), max(corners, key=_BY_SIZE)) if wide else (corners[0], corners[0])
