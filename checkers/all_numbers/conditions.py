"""Conditions on the signs of polynomials, whose variables all range over the positive reals.

A variable is a cost, or the odds of an outcome against the last one of its distribution. So a polynomial
with no negative coefficient is positive, which settles most comparisons with no solver.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from flint import fmpq, fmpq_mpoly

Point = tuple[fmpq, ...]
"""A value for each variable."""

SIGNS = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}
ALL_SIGNS = frozenset({-1, 0, 1})


def evident_sign(polynomial: fmpq_mpoly) -> int | None:
    """The sign that the polynomial has everywhere, if its coefficients show one."""
    coefficients = polynomial.coeffs()
    if not coefficients:
        return 0
    if min(coefficients) > 0:
        return 1
    return -1 if max(coefficients) < 0 else None


@dataclass(frozen=True)
class Condition:
    """That a polynomial has one of these signs. Make one with `condition`."""

    text: str  # The polynomial, which cannot be hashed itself.
    signs: frozenset[int]
    polynomial: fmpq_mpoly = field(compare=False)

    def with_signs(self, signs: frozenset[int]) -> "Condition":
        return Condition(self.text, signs, self.polynomial)

    def negated(self) -> "Condition":
        return self.with_signs(ALL_SIGNS - self.signs)

    def holds_at(self, point: Point) -> bool:
        value = self.polynomial(*point)
        return (value > 0) - (value < 0) in self.signs


Clause = tuple[Condition, ...]
"""At least one of these holds."""
Query = list[Clause]
"""Is there a point at which all of these hold?"""


def query(clauses: Iterable[Iterable[Condition | bool]]) -> Query | None:
    """The clauses, without what is settled or repeated. None if one of them cannot hold."""
    kept: dict[Clause, None] = {}
    for clause in map(list, clauses):
        if True not in clause:
            kept[tuple(each for each in clause if isinstance(each, Condition))] = None
            if () in kept:
                return None
    return list(kept)


def condition(polynomial: fmpq_mpoly, relation: str) -> Condition | bool:
    """`polynomial relation 0`, without its positive factors. It is a bool if that settles it."""
    signs = SIGNS[relation]
    sign = evident_sign(polynomial)
    if sign is not None:
        return sign in signs
    constant, factors = polynomial.factor()  # Each factor has a positive leading coefficient.
    rest = polynomial.context().constant(1)
    for factor, power in factors:
        if evident_sign(factor) != 1:
            rest *= factor**power
    if constant < 0:
        signs = frozenset(-sign for sign in signs)
    return (1 in signs) if rest == 1 else Condition(str(rest), signs, rest)
