"""Exact numbers, from text and back."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction

from adaptgap.theory.errors import InputError, quoted

Number = int | float | str | Fraction | Decimal
MAX_DIGITS = 4000

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")


def exact(value: object) -> Fraction:
    """The number that `value` spells: 0.1, "0.1" and "1/10" are all 1/10."""
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    spelt = str(value).strip()
    above, slash, below = spelt.partition("/")
    numerator = _decimal(above, spelt)
    denominator = _decimal(below, spelt) if slash else 1
    if denominator == 0:
        raise InputError(f"{quoted(spelt)} divides by zero", "Give a denominator other than 0.")
    return numerator / denominator


def _decimal(part: str, whole: str) -> Fraction:
    match = _DECIMAL.fullmatch(part := part.strip())
    if not match:
        raise InputError(f"{quoted(whole)} is not a number", "Write it like 2, 0.25 or 1/3.")
    if len(part) > MAX_DIGITS or abs(int(match[1] or 0)) > MAX_DIGITS:
        raise InputError(f"{quoted(whole)} is past the limit of {MAX_DIGITS:,} digits", "Shorten it.")
    return Fraction(part)


def text(number: Fraction | int) -> str:
    """`7/2`. Unlike `str`, it takes any number of digits."""
    above, below = (format(Decimal(n), "f") for n in (number.numerator, number.denominator))
    return above if below == "1" else f"{above}/{below}"


def decimal(number: Fraction | int, digits: int = 6) -> str:
    """The number rounded for the eye, with no float to overflow."""
    rounded = Context(prec=digits).divide(Decimal(number.numerator), Decimal(number.denominator))
    return format(rounded, "f" if -6 <= rounded.adjusted() < digits else "g")


def with_decimal(number: Fraction | int) -> str:
    """`2`, `7/2 = 3.5` or `1/3 ≈ 0.333333`."""
    if number.denominator == 1:
        return text(number)
    rounded = decimal(number)
    return f"{text(number)} {'=' if Fraction(Decimal(rounded)) == number else '≈'} {rounded}"


def common_denominator(values: Iterable[Fraction]) -> int:
    return math.lcm(*{value.denominator for value in values})
