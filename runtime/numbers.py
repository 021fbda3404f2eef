"""Exact numbers, from text and back."""

import functools
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction

from adaptgap.runtime.errors import InputError, quoted

Number = int | float | str | Fraction | Decimal
ONE = Fraction(1)
MAX_DIGITS = 4000
_TOO_LONG = 10**MAX_DIGITS

_DECIMAL = re.compile(r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE]([+-]?[0-9]++))?")


class Unknown(Fraction):
    """The base of symbolic numbers. They add, multiply and compare as Fractions do, but have no digits."""

    __slots__ = ()


def exact(value: object) -> Fraction:
    """The number that `value` spells: 0.1, "0.1", "1/10" and "10%" are all 1/10."""
    if type(value) is Fraction:
        return value
    if type(value) is int:
        return Fraction(value)
    if type(value) is not str and isinstance(value, numbers.Rational) and not isinstance(value, bool):
        if isinstance(value, Unknown):
            return value
        return Fraction(int(value.numerator), int(value.denominator))
    return _spelt(str(value).strip())


@functools.lru_cache(4096)  # A large file spells the same few numbers over and over.
def _spelt(spelt: str) -> Fraction:
    above, slash, below = spelt.partition("/")
    if not slash and above.endswith("%"):
        above, below = above[:-1], "100"
    numerator = _decimal(above, spelt)
    denominator = _decimal(below, spelt) if slash or below else 1
    if denominator == 0:
        raise InputError(f"{quoted(spelt)} divides by zero", "Give a denominator other than 0.")
    number = numerator / denominator
    if max(abs(number.numerator), number.denominator) >= _TOO_LONG:  # It could not be written and read back.
        raise _too_long(spelt)
    return number


def _decimal(part: str, spelt: str) -> Fraction:
    match = _DECIMAL.fullmatch(part := part.strip())
    if not match:
        symbolic = re.search(r"(?<![^\W\d])[a-z](?![^\W\d])", spelt) and spelt.lower() != "n/a"
        hint = " For symbols, use `adaptgap formula`." if symbolic else ""
        raise InputError(f"{quoted(spelt)} is not a number", f"Write it like 2, 0.25 or 1/3.{hint}")
    if len(part) > MAX_DIGITS or abs(int(match[1] or 0)) > MAX_DIGITS:
        raise _too_long(spelt)
    return Fraction(part)


def _too_long(spelt: str) -> InputError:
    return InputError(f"{quoted(spelt)} is past the limit of {MAX_DIGITS:,} digits", "Shorten it.")


def whole(value: object, name: str, least: int = 1, most: int | None = None) -> int:
    """The argument `name` as an int. The one check of a count: 3, "3" and 3.0 pass, and True does not."""
    if type(value) is int and least <= value and (most is None or value <= most):
        return value
    allowed = f"from {least} on" if most is None else f"from {least} to {most:,}"
    remedy = f"Give a whole number {allowed}."
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(error.cause, remedy, name) from None
    if number.denominator != 1 or number < least or (most is not None and number > most):
        raise InputError(f"{quoted(text(number))} is not a whole number {allowed}", remedy, name)
    return int(number)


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


def as_integers(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """The numerators over the common denominator, and that denominator."""
    values = list(values)
    unit = common_denominator(values)
    return [value.numerator * (unit // value.denominator) for value in values], unit


def weighted_sum(terms: Sequence[tuple[Fraction, Fraction]]) -> Fraction:
    """Σ p·value. Plain Fractions are summed in integers, which is several times faster."""
    numerator, denominator = 0, 1
    for p, value in terms:
        if type(p) is not Fraction or type(value) is not Fraction:  # A symbolic number.
            return sum((p * value for p, value in terms), Fraction(0))
        a, b = p.as_integer_ratio()
        c, d = value.as_integer_ratio()
        common = math.gcd(denominator, b * d)
        numerator = numerator * (b * d // common) + a * c * (denominator // common)
        denominator *= b * d // common
    return Fraction(numerator, denominator)


def short(number: Fraction | int, most: int = 9) -> str:
    """The exact number if it takes at most `most` letters, and otherwise four digits marked as rounded.

    >>> short(Fraction(7, 2)), short(Fraction(100000, 300001))
    ('7/2', '≈0.3333')
    """
    return text(number) if len(text(number)) <= most else f"≈{decimal(number, 4)}"
