"""Real algebraic numbers, and the signs of a polynomial between them. FLINT isolates the roots."""

import functools
import itertools
from dataclasses import dataclass, field
from typing import TypeAlias

import flint
from flint import fmpq, fmpq_poly, fmpz_poly

from adaptgap.runtime.rationals import Rational

Polynomial: TypeAlias = fmpq_poly
ZERO = fmpq_poly([])
ONE = fmpq_poly([1])


@dataclass(unsafe_hash=True)
class Root:
    """The real root number `index`, from the left, of an irreducible polynomial.

    It lies in [low, high]. A comparison narrows that interval as far as it needs to.
    """

    coefficients: tuple[int, ...]  # Coprime, the constant first, the last one positive.
    index: int
    low: Rational = field(compare=False)
    high: Rational = field(compare=False)
    bits: int = field(compare=False)  # The precision of the interval.

    def __lt__(self, other: "Root") -> bool:
        # Two that differ in polynomial or index are different numbers, so their intervals come apart.
        while self.low <= other.high and other.low <= self.high:
            if self == other:
                return False
            for root in (self, other):
                finer = _isolated(root.coefficients, 2 * root.bits)[root.index]
                root.low, root.high, root.bits = finer.low, finer.high, finer.bits
        return self.high < other.low


End = Root | None
"""One end of an interval. None is infinitely far."""


def rational(number: int) -> Root:
    return _isolated((-number, 1))[0]


def real_roots(polynomial: Polynomial) -> list[Root]:
    """Each one once, rising. The polynomial is not zero."""
    factors = (tuple(map(int, factor.coeffs())) for factor, _ in polynomial.numer().factor()[1])
    return sorted(root for factor in factors for root in _isolated(factor))


@functools.lru_cache(1 << 15)
def _isolated(coefficients: tuple[int, ...], bits: int = 24) -> list[Root]:
    """The real roots of an irreducible polynomial, rising."""
    if len(coefficients) == 2:
        only = fmpq(-coefficients[0], coefficients[1])
        return [Root(coefficients, 0, only, only, bits)]
    with flint.ctx.workprec(bits):
        # FLINT's balls are disjoint and rigorous, and a real root's imaginary part is exactly 0.
        balls = [z.real for z, _ in fmpz_poly(list(coefficients)).complex_roots() if z.imag.is_zero()]
    around = sorted((ball.mid().fmpq(), ball.rad().fmpq()) for ball in balls)
    return [Root(coefficients, k, mid - rad, mid + rad, bits) for k, (mid, rad) in enumerate(around)]


def between(low: End, high: End) -> Rational:
    """A rational strictly inside the interval."""
    if low is None:
        return fmpq(0) if high is None else high.low - 1
    if high is None:
        return low.high + 1
    if not low < high:  # The comparison also draws their own intervals apart.
        raise ValueError("the interval is empty")
    return (low.high + high.low) / 2


def signs(polynomial: Polynomial, low: End, high: End) -> list[tuple[End, bool]]:
    """The interval, cut at the polynomial's roots: each part's left end, and whether it is negative there."""
    cuts: list[End] = []
    if polynomial.degree() > 0 and not (low and high and _keeps_its_sign(polynomial, low.low, high.high)):
        cuts += [r for r in real_roots(polynomial) if (not low or low < r) and (not high or r < high)]
    return [(a, polynomial(between(a, b)) < 0) for a, b in itertools.pairwise([low, *cuts, high])]


def _keeps_its_sign(polynomial: Polynomial, low: Rational, high: Rational) -> bool:
    """A quick proof that there is no root strictly between the two, which spares most factorizations.

    The interval is mapped onto the positive numbers, where coefficients of one sign allow no root.
    """
    on_unit = polynomial(fmpq_poly([low, high - low]))
    on_positives = fmpz_poly(on_unit.numer().coeffs()[::-1])(fmpz_poly([1, 1]))
    return len({c > 0 for c in on_positives.coeffs() if c}) == 1
