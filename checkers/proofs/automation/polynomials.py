"""Terms as polynomials in their sums, expectations and other unknowns. They only guide the search."""

import math
from collections.abc import Iterable
from fractions import Fraction

from adaptgap.checkers.proofs.kernel.linearity import monomials, normal, spelling
from adaptgap.checkers.proofs.kernel.syntax import (
    AGGREGATES,
    Node,
    constant,
    make,
    opened,
    remembered,
    subterms,
)

_MAX_TERMS = 300

Monomial = tuple[Node, ...]
Polynomial = dict[Monomial, Fraction]


def difference(high: Node, low: Node) -> Polynomial:
    return multiplied_out(normal(make("-", high, low)))


def multiplied_out(node: Node) -> Polynomial:
    """A term that would be too long counts as one unknown."""
    return collected(monomials(node)) if _length(node) <= _MAX_TERMS else {(node,): Fraction(1)}


def _length(node: Node) -> int:
    lengths = map(_length, node.parts)
    return sum(lengths) if node.operator in ("+", "-") else math.prod(lengths) if node.operator == "*" else 1


def collected(products: Iterable[Iterable[Node]]) -> Polynomial:
    """The sum of these products, with like terms together."""
    result: Polynomial = {}
    for factors in map(list, products):
        monomial = tuple(sorted((f for f in factors if f.operator != "constant"), key=spelling))
        coefficient = math.prod((f.data for f in factors if f.operator == "constant"), start=Fraction(1))
        result[monomial] = result.get(monomial, 0) + coefficient
    return {monomial: coefficient for monomial, coefficient in result.items() if coefficient}


def products(polynomial: Polynomial, *factors: Node) -> list[list[Node]]:
    """The terms of the polynomial, each times the factors."""
    return [[constant(coefficient), *monomial, *factors] for monomial, coefficient in polynomial.items()]


def total(terms: Iterable[Iterable[Node]]) -> Node:
    return make("+", *(make("*", *factors) for factors in terms))


def quotient(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    rest = list(monomial)
    for factor in divisor:
        if factor not in rest:
            return None
        rest.remove(factor)
    return tuple(rest)


def aggregates(polynomial: Polynomial) -> list[Node]:
    """The sums and expectations among its factors."""
    return list(dict.fromkeys(f for monomial in polynomial for f in monomial if f.operator in AGGREGATES))


@remembered
def has_aggregate(node: Node) -> bool:
    return any(part.operator in AGGREGATES for part in subterms([node]))


def domain(node: Node) -> object:
    """Sums or expectations with one domain can be brought together."""
    if node.operator not in AGGREGATES:
        return None
    return node.operator, tuple(map(normal, node.parts[:-1])), node.parts[-1].sort


def brought_under(terms: list[list[Node]], aggregate: Node, x: Node) -> tuple[list[list[Node]], ...]:
    """The terms with a factor of this domain, with its body at x in its place. And the other terms."""
    under, apart = [], []
    for factors in terms:
        places = [place for place, factor in enumerate(factors) if domain(factor) == domain(aggregate)]
        if places:
            body = opened(factors[places[0]].parts[-1], x)
            under += monomials(make("*", *factors[: places[0]], body, *factors[places[0] + 1 :]))
        else:
            apart.append(factors)
    return under, apart
