"""The arithmetic of Theorem 6.1. Its bound on Pr[cost ≤ B] is a hypothesis here, and is only swept."""

from adaptgap.checkers.proofs.cover import EX, X, k, n
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    Argument,
    Grounds,
    Term,
    Twin,
    at,
    either,
    floor,
    for_all,
    indicator,
    proof_of,
    variable,
)

B = variable("B", "integer")
count = variable("h", "realization -> integer")  # How many items the policy buys.
β, q, s, arity, opt, inverse = (variable(name, "real") for name in ("β", "q", "s", "arity", "OPT", "β⁻¹"))
_COUNTS = for_all(X, count(X) >= 0)
_RARELY_CHEAP = for_all(B, (B < 0) | (EX.chance(count(X) <= B) <= β * B))
_MEAN = EX(count(X))


@proof_of(
    "theorem-6.1-arithmetic",
    "If a policy buys a whole number h of items, and Pr[h ≤ B] ≤ βB for every B, then E[h] ≥ (1 + 1/β)/2. "
    "With β = (k − 1)/arity + s/q, arity ≥ q, 1 ≤ s ≤ 4k and OPT ≤ k + 1, the gap is at least q/(20k²).",
    {
        "h is a count": _COUNTS,
        "it is rarely small": _RARELY_CHEAP,
        "β": [β * arity * q == (k - 1) * q + s * arity, β * inverse == 1],
        "the edifice": [k >= 1, q >= 1, arity >= q, s >= 1, s <= 4 * k, opt >= 0, opt <= k + 1],
    },
    [_MEAN >= (1 + inverse) / 2, 20 * k**2 * _MEAN >= q * opt],
    Twin("1 + 1/(2β) for (1 + 1/β)/2", _MEAN >= 1 + inverse / 2),
)
def theorem_6_1_arithmetic(p: Argument) -> Grounds:
    """Its premise on Pr[h ≤ B] is not proved: theorem-6.1 checks that on small edifices."""

    def capped(most: object) -> Term:
        return either(count(X) <= most, count(X), most)

    counts = at(_COUNTS, X)
    layer = p.step(
        "h is the number of B below it", capped(n + 1) == capped(n) + 1 - indicator(count(X) <= n), counts
    )
    start = p.average(p.step("none are below 0", capped(0) == 0, counts), EX)
    claim = EX(capped(n)) >= n - β * n * (n - 1) / 2
    total = p.induction(
        "add Pr[h > B] ≥ 1 − βB over B < n", n, claim, start, [p.average(layer, EX), at(_RARELY_CHEAP, n)]
    )
    positive = [times(p, q, k - 1), times(p, s, arity), times(p, q, arity, β), times(p, β, inverse)]
    sign = p.step("β is positive", [β > 0, inverse > 0], positive)
    terms = floor(inverse) + 1
    whole = p.average(p.step("h is at least its capped form", count(X) >= capped(terms)), EX)
    summed = _MEAN >= terms - β * terms * (terms - 1) / 2
    summed = p.step("take n = ⌊1/β⌋ + 1", summed, p.again(total, n=terms), whole, sign)
    cancel = [times(p, terms, β * inverse - 1), times(p, inverse, β * inverse - 1)]
    parabola = times(p, β, terms - inverse, inverse + 1 - terms)
    bound = p.step(
        "as (n − 1/β)(1/β + 1 − n) ≥ 0", _MEAN >= (1 + inverse) / 2, summed, sign, parabola, cancel
    )
    signs = [times(p, k - 1, arity - q), times(p, arity, 4 * k - s), times(p, arity, 5 * k - β * q)]
    small = p.step("β ≤ 5k/q", β * q <= 5 * k, signs)
    signs = [times(p, inverse, 5 * k - β * q), times(p, q, β * inverse - 1), times(p, k, 2 * _MEAN - inverse)]
    large = p.step("so E[h] ≥ q/(10k)", 10 * k * _MEAN >= q, small, bound, sign, signs)
    gap = [times(p, k, 10 * k * _MEAN - q), times(p, q, 2 * k - opt)]
    return bound, p.step("and OPT ≤ 2k", 20 * k**2 * _MEAN >= q * opt, large, gap)
