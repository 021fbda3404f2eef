"""A user's expression in one symbol, as a ratio of polynomials. It is parsed, and never executed."""

import operator
from fractions import Fraction

from flint import fmpq, fmpq_poly
from sympy import QQ
from sympy.polys.fields import FracElement, field

from adaptgap.checkers.formulas.roots import Polynomial, Root, real_roots
from adaptgap.checkers.inequality.parser import Expression, read_expression
from adaptgap.runtime.errors import InputError, listed, quoted

FIELD, SYMBOL = field("t", QQ)

MAX_DEGREE = 60
MAX_BITS = 15_000  # Of a coefficient.
MAX_NAME = 40  # Characters.

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_NOT_SYMBOLS = ("nan", "inf", "infinity", "true", "false", "null", "none")
_LIKE = 'Write it like "1 - p", "2*c" or "(1 - p)^2", with + - * / and whole powers.'


class Expressions:
    """A reader of the expressions of one file, which share one symbol."""

    def __init__(self) -> None:
        self.symbol = ""  # Its name, once it has been met.
        self.poles: set[Root] = set()  # Where a divisor is 0, even if it then cancels, as in p/p.

    def read(self, given: str) -> FracElement:
        try:
            tree = read_expression(given)
        except InputError as error:
            raise InputError(f"{quoted(given)} is not an expression: {error.cause}", _LIKE) from None
        return self._value(tree)

    def divided(self, above: FracElement, below: FracElement) -> FracElement:
        if not below:
            raise InputError("it divides by zero", "Correct it.")
        self.poles.update(real_roots(polynomials(below)[0]))
        return within_limits(above / below)

    def _value(self, tree: Expression | Fraction) -> FracElement:
        if isinstance(tree, Fraction):
            return constant(tree)
        if not tree.parts:
            return self._named(tree.operation)
        left, right = map(self._value, tree.parts)
        if tree.operation == "^":
            return self._power(left, right)
        if tree.operation == "/":
            return self.divided(left, right)
        return within_limits(_OPERATIONS[tree.operation](left, right))

    def _named(self, name: str) -> FracElement:
        if name.lower() in _NOT_SYMBOLS or len(name) > MAX_NAME:
            raise InputError(f"{quoted(name)} is not a number or a symbol", _LIKE)
        if self.symbol not in ("", name):
            cause = f"there is more than one symbol: {listed([self.symbol, name])}"
            raise InputError(cause, "Give numbers to all but one.")
        self.symbol = name
        return SYMBOL

    def _power(self, base: FracElement, exponent: FracElement) -> FracElement:
        if exponent.denom != 1 or not exponent.numer.is_ground:
            raise InputError("a power must be a whole number", _LIKE)
        times = int(exponent.numer.LC)
        power = within_limits(base, times=abs(times)) ** abs(times) if times else FIELD(1)
        return power if times >= 0 else self.divided(FIELD(1), power)


def constant(number: Fraction) -> FracElement:
    return FIELD(QQ(number.numerator, number.denominator))


def within_limits(ratio: FracElement, *, times: int = 1) -> FracElement:
    """The ratio, unless it (or its power) is too large to work with."""
    for part in polynomials(ratio):
        if times * part.degree() > MAX_DEGREE or times * part.numer().height_bits() > MAX_BITS:
            cause = f"it is past the limit of degree {MAX_DEGREE}, or of {MAX_BITS:,} bits in a number"
            raise InputError(cause, "Simplify it.")
    return ratio


def polynomials(ratio: FracElement) -> tuple[Polynomial, Polynomial]:
    """The numerator and the denominator."""
    above, below = (
        fmpq_poly([fmpq(int(c.numerator), int(c.denominator)) for c in part.to_dense()[::-1]])
        for part in (ratio.numer, ratio.denom)
    )
    return above, below
