"""An inequality as a polynomial in its quantities: the excess of the side that is said to be smaller."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction

from adaptgap.checkers.inequality import Inequality, Quantity, Side, value_of
from adaptgap.checkers.inequality.parser import Expression
from adaptgap.checkers.inequality.reals import Real, apply, lower_bound, sign
from adaptgap.checkers.inequality.user_quantities import UserQuantity
from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError
from adaptgap.theory.model.instance import Instance

Powers = tuple[int, ...]
"""A monomial: the power of each quantity."""
Terms = Mapping[Powers, Fraction]

OPT = Quantity("opt")
MAX_DEGREE = 8
_ZERO = Fraction(0)
TAKEN = (
    "Give an inequality that is polynomial in opt, opt(r), greedy, greedy_best and your own algorithms and "
    "quantities. Its constants may use m and Q."
)


class Excess:
    """The inequality fails where this is positive, or also 0 if it is `strict`. Denominators are cleared."""

    def __init__(self, inequality: Inequality) -> None:
        self.quantities = [quantity for quantity in inequality.quantities if quantity.name not in ("m", "Q")]
        for quantity in self.quantities:
            if quantity.name not in ("opt", "greedy", "greedy_best") and not isinstance(
                quantity.argument, Definition
            ):
                raise InputError(f"it uses {quantity}", TAKEN)
        self.strict = "=" not in inequality.relation
        self.is_equation = inequality.relation == "=="
        self.can_be_negative = [isinstance(each.argument, UserQuantity) for each in self.quantities]
        self.divides = False  # By a quantity, so that it has no value where OPT is 0.
        self._constant = (0,) * len(self.quantities)
        sides = (inequality.left, inequality.right)
        terms = self._expanded(Expression("-", sides[::-1] if ">" in inequality.relation else sides))
        lowest = [min(0, *powers) for powers in zip(*terms, strict=True)]
        self._terms = {tuple(map(int.__sub__, powers, lowest)): c for powers, c in terms.items()}

    @property
    def limited(self) -> Quantity | None:
        """The opt(r) of a gap claim, which compares a multiple of that with a multiple of opt."""
        others = [quantity for quantity in self.quantities if quantity != OPT]
        is_gap = len(others) == 1 and others[0].name == "opt" and set(self._terms) == {(1, 0), (0, 1)}
        return others[0] if is_gap and not self.is_equation else None

    def coefficients(self, x: Instance) -> dict[Powers, Real]:
        """Those that are not 0, at the m and Q of x. Raises Undefined or TooHard."""
        values = {powers: value_of(c, lambda size: size.value(x), apply) for powers, c in self._terms.items()}
        return {powers: value for powers, value in values.items() if sign(value)}

    def rational(self, x: Instance, digits: int, *, above: bool) -> Iterator[Terms]:
        """Polynomials over the rationals. If `above`, at each point one of them is at least the excess.

        Otherwise they are rounded the other way, so that a point that makes one positive is likely to do.
        """
        exact = self.coefficients(x)
        for direction in (1, -1) if self.is_equation else (1,):
            choices = []
            for powers, coefficient in exact.items():
                low, high = sorted(direction * bound for bound in _bounds(coefficient, digits))
                either = any(itertools.compress(powers, self.can_be_negative))
                choices.append(sorted({low, high}) if either else [high if above else low])
            yield from (dict(zip(exact, corner, strict=True)) for corner in itertools.product(*choices))

    def _expanded(self, side: Side) -> dict[Powers, Side]:
        """The coefficients stay expressions in m and Q."""
        if side in self.quantities:
            return {tuple(int(side == quantity) for quantity in self.quantities): Fraction(1)}
        if not isinstance(side, Expression):
            return {self._constant: side}
        parts = [self._expanded(part) for part in side.parts]
        if all(set(part) == {self._constant} for part in parts):
            return {self._constant: Expression(side.operation, tuple(part[self._constant] for part in parts))}
        if side.operation in ("+", "-"):
            left, right = parts
            return {
                p: Expression(side.operation, (left.get(p, _ZERO), right.get(p, _ZERO))) for p in left | right
            }
        if side.operation == "*":
            return _product(*parts)
        if side.operation == "/" and len(parts[1]) == 1:
            [(powers, coefficient)] = parts[1].items()
            if not any(itertools.compress(powers, self.can_be_negative)):
                self.divides |= any(powers)
                inverse = Expression("/", (Fraction(1), coefficient))
                return _product(parts[0], {tuple(-power for power in powers): inverse})
        if side.operation == "^" and side.parts[1] in range(1, MAX_DEGREE + 1):
            return functools.reduce(_product, [parts[0]] * int(side.parts[1]))
        raise InputError(f"{side} is no polynomial of degree {MAX_DEGREE} or less", TAKEN)


def _product(a: Mapping[Powers, Side], b: Mapping[Powers, Side]) -> dict[Powers, Side]:
    result: dict[Powers, Side] = {}
    for (p, c), (q, d) in itertools.product(a.items(), b.items()):
        powers = tuple(map(int.__add__, p, q))
        if sum(map(abs, powers)) > MAX_DEGREE:
            raise InputError(f"its degree is past the limit of {MAX_DEGREE}", TAKEN)
        result[powers] = Expression("+", (result.get(powers, _ZERO), Expression("*", (c, d))))
    return result


def _bounds(number: Real, digits: int) -> tuple[Fraction, Fraction]:
    """Decimals on either side. Both are the number itself if it is a simple fraction, as sqrt(2)^2 is."""
    if isinstance(number, Fraction):
        return number, number
    low = lower_bound(number)
    simple = low.limit_denominator(1000)
    if sign(apply("-", number, simple)) == 0:
        return simple, simple
    high = -lower_bound(apply("-", _ZERO, number))
    unit = Fraction(1, 10**digits)
    return math.floor(low / unit) * unit, math.ceil(high / unit) * unit
