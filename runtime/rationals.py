"""Between Fractions and FLINT's rationals, which are as exact and faster."""

from fractions import Fraction
from typing import Any

from flint import fmpq

Rational = Any  # An fmpq.


def as_fmpq(number: Fraction) -> Rational:
    return fmpq(number.numerator, number.denominator)


def as_fraction(number: Rational) -> Fraction:
    return Fraction(int(number.p), int(number.q))
