"""What a claim comes to on one instance: from an inequality's values, or from a function's answer."""

import math
import numbers
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from adaptgap.checkers import floats
from adaptgap.checkers.inequality import Inequality, Quantity, compared
from adaptgap.checkers.inequality.reals import Real, TooHard, Undefined, from_sympy, lower_bound
from adaptgap.runtime.errors import shown
from adaptgap.runtime.numbers import decimal, exact, with_decimal
from adaptgap.theory.model.instance import Instance


class Judgement(NamedTuple):
    """A claim on one instance. `holds` is None if the premise fails, or if it could not be decided."""

    premise: bool
    holds: bool | None
    ratio: Fraction | None = None  # Left over right, as written; a rational lower bound if irrational.
    tightness: Fraction | None = None  # Larger is nearer to false, and 1 is a tie. For `<=`, the ratio.
    note: str = ""  # Words that a sweep counts, such as why the premise failed.
    detail: str = ""  # The values on this instance, where the claim does not hold.
    rounded: bool = False  # Whether `ratio` is only a lower bound.
    state: dict[str, object] | None = None  # The state that a confirmed lemma fails in, as JSON.
    instance: Instance | None = None  # What a function built for one of its `Cases`.
    figures: Mapping[str, object] | None = None  # Or what it measured there.


def at_most(left: object, right: object, note: str = "", where: str = "") -> Judgement:
    """The judgement of left ≤ right, for a claim to return in place of the pair. It takes the same numbers.

    The scope counts the instances with each `note`, and a refutation's details start with `where`.

    >>> at_most(3, 2).detail
    '3 is more than 2'
    """
    try:
        a, b = _number(left), _number(right)
        holds, ratio, tightness, rounded = compared(a, "<=", b)
        detail = "" if holds else f"{where}{_in_words(a)} is more than {_in_words(b)}"
    except TooHard as error:
        return Judgement(True, None, note=str(error))
    return Judgement(True, holds, ratio, tightness, note, detail, rounded)


def _in_words(number: Real) -> str:
    return with_decimal(number) if isinstance(number, Fraction) else f"about {decimal(lower_bound(number))}"


def of_values(inequality: Inequality, value_of: Callable[[Quantity], Fraction]) -> Judgement:
    try:
        values = {quantity: value_of(quantity) for quantity in inequality.quantities}
        holds, ratio, tightness, rounded = inequality.decide(values)
    except Undefined as error:
        return Judgement(False, None, note=str(error))
    except TooHard as error:
        return Judgement(True, None, note=str(error))
    detail = "" if holds else ", ".join(f"{q} = {with_decimal(value)}" for q, value in values.items())
    return Judgement(True, holds, ratio, tightness, detail=detail, rounded=rounded)


_TRUTH = {True: Judgement(True, True), False: Judgement(True, False)}


def of_answer(answer: object) -> Judgement | None:
    """What a function's answer stands for, or None if it is no answer. Mere truthiness is none."""
    if _is_truth(answer):
        return _TRUTH[bool(answer)]
    if isinstance(answer, Judgement):
        return _validated(answer)
    with suppress(Undefined):
        return at_most(*answer) if isinstance(answer, tuple) and len(answer) == 2 else None
    return None


def _is_truth(answer: object) -> bool:
    """numpy and sympy have truth values of their own."""
    return type(answer).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse")


def _validated(given: Judgement) -> Judgement | None:
    """A user may build one. A sweep goes by `holds is False`, so nothing else may stand for false."""
    premise, holds, ratio, tightness = given[:4]
    if not _is_truth(premise) or not (holds is None or _is_truth(holds)):
        return None
    if not all(isinstance(number, Fraction | int | None) for number in (ratio, tightness)):
        return None
    return given._replace(premise=bool(premise), holds=bool(holds) if premise and holds is not None else None)


def of_case(answer: object, measures: bool) -> Judgement | None:
    """For one of some `Cases`, a function returns figures, or the instance that it built and an answer."""
    if measures:
        return Judgement(True, True, figures=answer) if isinstance(answer, Mapping) else None
    if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[0], Instance):
        judgement = of_answer(answer[1])
        return judgement and judgement._replace(instance=answer[0])
    return None


def _number(value: object) -> Real:
    if isinstance(value, Real):
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return exact(value)
    if type(value).__module__.startswith("sympy."):
        return from_sympy(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return floats.as_fraction(value if isinstance(value, float) else float(value))
    raise Undefined(f"{shown(value)} is not a finite number")
