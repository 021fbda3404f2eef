"""Small lemmas on sums, costs and powers, which the paper uses without a word."""

import math

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.symbolic import *


@auxiliary(
    "sum-by-terms",
    "An empty sum is 0, and one more element adds one more term.",
    {},
    [Sum(i, EMPTY)(y(i)) == 0, implies(~V.has(e), Sum(i, V | e)(y(i)) == Sum(i, V)(y(i)) + y(e))],
)
def sum_by_terms(p: Argument) -> Grounds:
    return []


@auxiliary(
    "cost-of-union",
    "No set costs less than 0, ∅ costs 0, and a part of a union costs at most what the two sets do.",
    {"costs": priced()},
    [cost(S) >= 0, cost(T) >= 0, cost(EMPTY) == 0, implies(V <= S | T, cost(V) <= cost(S) + cost(T))],
)
def cost_of_union(p: Argument) -> Grounds:
    return []


_AT_LEAST_1 = for_all(i, implies(U.has(i), c(i) >= 1))


@auxiliary(
    "something-costs-1",
    "If each item costs at least 1, then so does each set of items but ∅.",
    {"costs": _AT_LEAST_1},
    implies([V <= U, V != EMPTY], cost(V) >= 1),
)
def something_costs_1(p: Argument) -> Grounds:
    return []


@auxiliary(
    "powers-grow",
    "The powers of a number from 1 up are at least 1, and grow with the exponent.",
    {"b ≥ 1": b >= 1},
    implies([k >= 0, k <= n], [power(b, k) >= 1, power(b, k) <= power(b, n)]),
)
def powers_grow(p: Argument) -> Grounds:
    return []


a = variable("a", "real")


@auxiliary(
    "signs",
    "The sign of a product.",
    {},
    [
        implies(a > 0, [(a * b > 0) == (b > 0), (a * b < 0) == (b < 0)]),
        implies(a < 0, [(a * b < 0) == (b > 0), (a * b > 0) == (b < 0)]),
        implies((a == 0) | (b == 0), a * b == 0),
    ],
)
def signs(p: Argument) -> Grounds:
    return []


@auxiliary(
    "powers",
    "Powers have the sign of their base. They grow if it is at least 1, and fall if it is at most 1.",
    {},
    implies(
        [k >= 0, k <= n],
        [
            implies(b > 0, b**k > 0),
            implies(b >= 1, [b**k >= 1, b**k <= b**n]),
            implies([b >= 0, b <= 1], [b**k <= 1, b**n >= 0, b**n <= b**k]),
        ],
    ),
)
def powers(p: Argument) -> Grounds:
    size = [
        implies(b > 0, b**n > 0),
        implies(b >= 1, b**n >= 1),
        implies([b >= 0, b <= 1], [b**n >= 0, b**n <= 1]),
    ]
    sized = p.induction("their size", n, size)
    order = [implies(b >= 1, b**k <= b**n), implies([b >= 0, b <= 1], b**n <= b**k)]
    return sized, p.induction("their order", n, implies([k >= 0, k <= n], order), sized)


_SAME = for_all(i, A.has(i) == B.has(i))


@auxiliary("same-elements", "Sets with the same elements are equal.", {"the same": _SAME}, A == B)
def same_elements(p: Argument) -> Grounds:
    return p.again(p.induction("induction on V", V, V & A == V & B, adding=e), V=A | B)


def times(p: Argument, *factors: Term | int) -> list[Grounds]:
    """The sign of this product. With the products that it needs at hand, a step is linear for any solver."""
    first, *others = factors
    if not others:
        return []
    return [p.use("signs", a=first, b=math.prod(others[1:], start=others[0])), *times(p, *others)]
