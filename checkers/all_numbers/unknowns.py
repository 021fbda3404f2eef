"""Symbolic numbers: ratios of polynomials, on which ordinary code runs unchanged."""

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn, Protocol

from flint import fmpq_mpoly

from adaptgap.checkers.all_numbers.conditions import Point, evident_sign
from adaptgap.runtime.numbers import Unknown, exact
from adaptgap.runtime.rationals import as_fmpq, as_fraction

MAX_POWER = 60
STALE = "keeps a number from an earlier call"


class Comparer(Protocol):
    """The run that some unknowns belong to. It answers their comparisons."""

    def holds(self, polynomial: fmpq_mpoly, relation: str) -> bool:
        """Whether `polynomial relation 0`."""

    def refuse(self, need: str) -> NoReturn:
        """The code needs what an unknown cannot give."""


def _both_ways(operation: Callable[["Ratio", "Ratio"], "Ratio"]) -> tuple[Callable[..., "Ratio"], ...]:
    def forward(self: "Ratio", other: object) -> "Ratio":
        return operation(self, self.lifted(other))

    def backward(self: "Ratio", other: object) -> "Ratio":
        return operation(self.lifted(other), self)

    return forward, backward


def _comparison(relation: str, plain: Callable[[float, float], bool]) -> Callable[..., bool]:
    def compare(self: "Ratio", other: object) -> bool:
        if isinstance(other, float):  # A Fraction compares exactly with a float, too.
            if not math.isfinite(other):
                return plain(0, other)
            other = Fraction(other)
        if other is None or isinstance(other, str | tuple):
            return NotImplemented
        return self.run.holds(_difference(self, self.lifted(other)).signed, relation)

    return compare


def _sum(a: "Ratio", b: "Ratio") -> "Ratio":
    if a.below == b.below:
        return Ratio(a.above + b.above, a.below, a.run)
    return Ratio(a.above * b.below + b.above * a.below, a.below * b.below, a.run)


def _difference(a: "Ratio", b: "Ratio") -> "Ratio":
    return _sum(a, -b)


def _product(a: "Ratio", b: "Ratio") -> "Ratio":
    return Ratio(a.above * b.above, a.below * b.below, a.run)


def _quotient(a: "Ratio", b: "Ratio") -> "Ratio":
    if b.run.holds(b.above, "=="):
        raise ZeroDivisionError("division by zero")
    return Ratio(a.above * b.below, a.below * b.above, a.run)


class Ratio(Unknown):
    """above / below in lowest terms. Wherever the run's answers so far hold, `below` is not 0.

    All that Fraction does and that is not written here reads a numerator or a denominator, and is refused.
    """

    __slots__ = ("above", "below", "run")
    above: fmpq_mpoly
    below: fmpq_mpoly
    run: Comparer

    def __new__(cls, above: fmpq_mpoly, below: fmpq_mpoly, run: Comparer) -> "Ratio":
        if not below.is_one():
            common = above.gcd(below) * below.leading_coefficient()
            above, below = above / common, below / common
        made = object.__new__(cls)
        made.above, made.below, made.run = above, below, run
        return made

    @property
    def signed(self) -> fmpq_mpoly:
        """A polynomial with the same sign."""
        return self.above if evident_sign(self.below) == 1 else self.above * self.below

    def lifted(self, other: object) -> "Ratio":
        """The other operand, as a ratio of the same run."""
        if isinstance(other, Ratio):
            if other.run is not self.run:
                self.run.refuse(STALE)
            return other
        if not isinstance(other, numbers.Rational):
            self.run.refuse(f"mixes it with a {type(other).__name__}")
        ring = self.above.context()
        number = exact(int(other) if isinstance(other, bool) else other)
        return Ratio(ring.constant(as_fmpq(number)), ring.constant(1), self.run)

    __add__, __radd__ = _both_ways(_sum)  # type: ignore[assignment]
    __sub__, __rsub__ = _both_ways(_difference)  # type: ignore[assignment]
    __mul__, __rmul__ = _both_ways(_product)  # type: ignore[assignment]
    __truediv__, __rtruediv__ = _both_ways(_quotient)  # type: ignore[assignment]
    __lt__ = _comparison("<", operator.lt)
    __le__ = _comparison("<=", operator.le)
    __eq__ = _comparison("==", operator.eq)
    __ne__ = _comparison("!=", operator.ne)
    __ge__ = _comparison(">=", operator.ge)
    __gt__ = _comparison(">", operator.gt)

    def __bool__(self) -> bool:
        return self != 0

    def __pos__(self) -> "Ratio":
        return self

    def __neg__(self) -> "Ratio":
        negated = object.__new__(Ratio)
        negated.above, negated.below, negated.run = -self.above, self.below, self.run
        return negated

    def __abs__(self) -> "Ratio":
        return -self if self < 0 else self

    def __pow__(self, exponent: object) -> "Ratio":  # type: ignore[override]
        if not isinstance(exponent, int | Fraction) or exponent.denominator != 1:
            self.run.refuse("takes a power of it that is not a whole number")
        if (times := abs(exponent.numerator)) > MAX_POWER:
            self.run.refuse(f"takes a power of it past the limit of {MAX_POWER}")
        power = Ratio(self.above**times, self.below**times, self.run)
        return power if times == exponent else _quotient(self.lifted(1), power)

    def __copy__(self, memo: object = None) -> "Ratio":
        return self

    __deepcopy__ = __copy__

    def __hash__(self) -> NoReturn:  # type: ignore[override]
        self.run.refuse("hashes it, as a set, a dict or a cache does")

    def __repr__(self, *_: object) -> NoReturn:
        self.run.refuse("turns it into text")

    __str__ = __format__ = __repr__

    def _digits(self) -> NoReturn:
        self.run.refuse("needs its digits, as float(), int(), Fraction() and the solvers do")

    _numerator = _denominator = property(_digits)


def value_at(number: Fraction, point: Point) -> Fraction:
    return as_fraction(number.above(*point) / number.below(*point)) if isinstance(number, Ratio) else number
