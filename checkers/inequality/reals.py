"""The real numbers that an inequality can name, and their exact comparison.

A number is a Fraction wherever it can be, and otherwise a tree over Fractions. Interval arithmetic finds
the sign of a tree unless the tree is 0, which no interval can show. Algebra must show that.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint

if TYPE_CHECKING:
    import flint
    import sympy
else:
    flint = lazy("flint")
    sympy = lazy("sympy")

MAX_BITS = 1 << 17  # About 39,000 digits.
MAX_EXACT_HARMONIC = 5000
MAX_TERMS = 300  # Of a tree multiplied out, for algebra to be tried on it.
_MAX_FACTORED_BITS = 300
_SMOOTH_BITS = 40
_PRECISIONS = (128, 1024, 16384)

ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


class Undefined(ArithmeticError):
    """The expression has no value."""


class TooHard(ArithmeticError):
    """The expression has a value, but it is out of reach."""


class RealTree(NamedTuple):
    operation: str  # One of ARITHMETIC, "ln", "exp", "H" or "pi". The base of a power is positive.
    parts: tuple["Real", ...]


Real = Fraction | RealTree


def apply(operation: str, *parts: Real) -> Real:
    """The exact result of an operation. Raises Undefined outside its domain."""
    if operation in _FUNCTIONS:
        return _FUNCTIONS[operation](*parts)
    a, b = parts
    if operation == "/" and sign(b) == 0:
        raise Undefined("it divides by zero")
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        result = ARITHMETIC[operation](a, b)
        _require_size(_bits(result))
        return result
    if (operation in "*/" and a == 0) or (operation == "*" and b == 0) or (operation == "-" and a == b):
        return Fraction(0)
    return RealTree(operation, parts)


def sign(number: Real) -> int:
    """−1, 0 or 1, with certainty. Raises TooHard if it cannot be had."""
    if isinstance(number, Fraction):
        return (number > 0) - (number < 0)
    return _sign_of_tree(number)


def lower_bound(number: Real) -> Fraction:
    """The number itself if it is a Fraction, and else a decimal of about 12 digits just below it."""
    if isinstance(number, Fraction):
        return number
    if sign(number) == 0:
        return Fraction(0)
    ball = next((b for bits in _PRECISIONS if (b := _ball(number, bits)).rel_accuracy_bits() > 60), None)
    if ball is None:
        raise TooHard("a number is too close to 0")
    mantissa, exponent = map(int, ball.lower().man_exp())
    _require_size(abs(exponent))
    unit = Fraction(10) ** (int((mantissa.bit_length() + exponent) * math.log10(2)) - 12)
    return mantissa * Fraction(2) ** exponent // unit * unit


def _power(base: Real, exponent: Real) -> Real:
    whole = isinstance(exponent, Fraction) and exponent.denominator == 1
    if sign(base) == 0:
        if sign(exponent) < 0:
            raise Undefined("it divides by zero")
        return Fraction(sign(exponent) == 0)
    if sign(base) < 0:
        if not whole:
            raise Undefined("it takes a root of a negative number")
        odd = isinstance(exponent, Fraction) and exponent.numerator % 2
        return apply("*", Fraction(-1 if odd else 1), _power(apply("-", Fraction(0), base), exponent))
    if base == 1 or exponent == 0:
        return Fraction(1)
    if isinstance(base, Fraction) and isinstance(exponent, Fraction):
        root = base if whole else _root(base, exponent.denominator)
        if root is not None:
            _require_size((_bits(root) - 1) * abs(exponent.numerator))
            return root**exponent.numerator
    if not abs(_ball(RealTree("*", (exponent, RealTree("ln", (base,)))), _PRECISIONS[1])) < MAX_BITS // 2:
        _require_size(MAX_BITS + 1)
    return RealTree("^", (base, exponent))


def _root(number: Fraction, degree: int) -> Fraction | None:
    """The root of a positive number other than 1, if it is rational."""
    if degree > _bits(number):
        return None
    root = Fraction(*(int(flint.fmpz(part).root(degree)) for part in number.as_integer_ratio()))
    return root if root**degree == number else None


def _ln(number: Real) -> Real:
    if sign(number) <= 0:
        raise Undefined("it takes ln of a number that is not positive")
    return Fraction(0) if number == 1 else RealTree("ln", (number,))


def _exp(number: Real) -> Real:
    if not abs(_ball(number, _PRECISIONS[1])) < MAX_BITS // 2:
        _require_size(MAX_BITS + 1)
    return Fraction(1) if number == 0 else RealTree("exp", (number,))


def whole_number(number: Real) -> int | None:
    """The number as an integer, if it is one."""
    if isinstance(number, Fraction):
        return number.numerator if number.denominator == 1 else None
    mantissa, exponent = map(int, _ball(number, _PRECISIONS[1]).mid().man_exp())
    _require_size(abs(exponent))
    if not _ball(number, _PRECISIONS[1]).rad() < 0.25:
        raise TooHard("a number is too large to tell whether it is whole")
    nearest = round(mantissa * Fraction(2) ** exponent)
    return nearest if sign(apply("-", number, Fraction(nearest))) == 0 else None


def _harmonic(number: Real) -> Real:
    n = whole_number(number)
    if n is None or n < 0:
        raise Undefined("it takes H of something other than 0, 1, 2, …")
    if n > MAX_EXACT_HARMONIC:
        return RealTree("H", (Fraction(n),))
    value = flint.fmpq.harmonic(n)
    return Fraction(int(value.p), int(value.q))


_FUNCTIONS: dict[str, Callable[..., Real]] = {
    "^": _power,
    "ln": _ln,
    "exp": _exp,
    "e": lambda: _exp(Fraction(1)),
    "H": _harmonic,
    "sqrt": lambda a: _power(a, Fraction(1, 2)),
    "min": lambda a, b: a if sign(apply("-", a, b)) <= 0 else b,
    "max": lambda a, b: a if sign(apply("-", a, b)) >= 0 else b,
}


_OF_SYMPY = {"Add": "+", "Mul": "*", "Pow": "^", "log": "ln", "exp": "exp", "Min": "min", "Max": "max"}


def from_sympy(number: "sympy.Expr") -> Real:
    """The same number. Raises Undefined if it is no real number that an inequality could name."""
    if getattr(number, "is_Rational", False):
        return Fraction(int(number.p), int(number.q))
    if number is sympy.E:
        return apply("e")
    if number is sympy.pi:
        return RealTree("pi", ())
    if type(number).__name__ in ("floor", "ceiling"):  # sympy works these out itself wherever it can.
        raise TooHard(f"sympy cannot work out {number}")
    operation = _OF_SYMPY.get(type(number).__name__)
    if operation is None:
        raise Undefined(f"it has {number} in it")
    parts = [from_sympy(part) for part in number.args]
    return apply(operation, *parts) if len(parts) == 1 else reduce(partial(apply, operation), parts)


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _require_size(bits: int) -> None:
    if bits > MAX_BITS:
        raise TooHard(f"a number is past the limit of {MAX_BITS:,} bits")


@lru_cache(4096)
def _sign_of_tree(tree: RealTree) -> int:
    for bits in _PRECISIONS:
        checkpoint()
        ball = _ball(tree, bits)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        # Algebra is asked only once an interval of 300 digits agrees, which also re-checks its answer.
        if bits == _PRECISIONS[1] and _cancels(tree):
            return 0
    raise TooHard("two numbers agree to thousands of digits, but could not be shown equal")


@lru_cache(4096)
def _ball(number: Real, bits: int) -> "flint.arb":
    """An interval that is sure to hold the number."""
    parts = [_ball(part, bits) for part in number.parts] if isinstance(number, RealTree) else []
    with flint.ctx.workprec(bits):
        if isinstance(number, Fraction):
            return flint.arb(number.numerator) / flint.arb(number.denominator)
        if number.operation == "ln":
            return parts[0].log()
        if number.operation == "exp":
            return parts[0].exp()
        if number.operation == "pi":
            return flint.arb.pi()
        if number.operation == "H":
            return (parts[0] + 1).digamma() + flint.arb.const_euler()
        return ARITHMETIC[number.operation](*parts)


def _cancels(tree: RealTree) -> bool:
    """Whether the tree is 0 once logarithms are split into factors and all is multiplied out."""
    if _terms(tree) > MAX_TERMS:
        return False
    whole = sympy.expand_log(_expression(tree, {}))
    logs = [log for log in whole.atoms(sympy.log) if log.args[0].is_Integer]
    split = {log: _over_factors(int(log.args[0])) for log in logs}
    above = sympy.expand(whole.xreplace(split).as_numer_denom()[0], log=False)
    return above == 0 or sympy.expand(sympy.sqrtdenest(above), log=False) == 0


def _over_factors(n: int) -> "sympy.Expr":
    """ln n as a sum over the factors that are quick to find. One that is missed leaves a tie undecided."""
    factors = flint.fmpz(n).factor_smooth(_SMOOTH_BITS)
    return sum(int(power) * sympy.log(int(factor)) for factor, power in factors)


def _expression(number: Real, unknowns: dict[RealTree, "sympy.Expr"]) -> "sympy.Expr":
    if isinstance(number, Fraction):
        return sympy.Rational(number.numerator, number.denominator)
    if _is_opaque(number):
        return unknowns.setdefault(number, sympy.Dummy(real=True))
    parts = [_expression(part, unknowns) for part in number.parts]
    if number.operation in ("ln", "exp"):
        return sympy.log(parts[0]) if number.operation == "ln" else sympy.exp(parts[0])
    return ARITHMETIC[number.operation](*parts)


def _is_opaque(tree: RealTree) -> bool:
    """sympy tries to factor what is under a root or a logarithm. If that is long, it gets an unknown."""
    if tree.operation == "exp":  # sympy makes a power of exp(n * ln(2)).
        return not abs(_ball(tree.parts[0], _PRECISIONS[0])) < _MAX_FACTORED_BITS
    if tree.operation not in ("^", "ln"):
        return tree.operation in ("H", "pi")
    exponent = tree.parts[-1] if tree.operation == "^" else None
    plain = isinstance(exponent, Fraction) and exponent.denominator == 1 and abs(exponent) <= 20
    return _weight(tree) > (MAX_BITS if plain else _MAX_FACTORED_BITS)


def _weight(number: Real) -> int:
    """Roughly the bits of the longest integer that working the number out could need."""
    if isinstance(number, Fraction):
        return _bits(number)
    weights = [_weight(part) for part in number.parts]
    if number.operation != "^":
        return sum(weights)
    exponent = number.parts[1]
    if isinstance(exponent, Fraction):
        return weights[0] * max(abs(exponent.numerator), exponent.denominator)
    return weights[0] << min(weights[1], 64)


def _terms(number: Real) -> int:
    """Roughly how many terms the number has when it is multiplied out, up to just past the limit."""
    if isinstance(number, Fraction) or _is_opaque(number):
        return 1
    sizes = [_terms(part) for part in number.parts]
    last = number.parts[-1]
    if number.operation in ("*", "/"):
        return min(math.prod(sizes), MAX_TERMS + 1)
    if number.operation != "^":
        return sum(sizes)
    power = math.ceil(abs(last)) if isinstance(last, Fraction) else 4 * sizes[1]
    return min(1 + sizes[0] ** min(power, MAX_TERMS), MAX_TERMS + 1)
