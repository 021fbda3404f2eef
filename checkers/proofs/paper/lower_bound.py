"""Theorem 6.1: with k rounds, a cheap run on an edifice needs luck. The proof and the constant are ours."""

from adaptgap.checkers.proofs.cover import (
    EX,
    EY,
    MORE_ITEMS,
    X,
    Y,
    adapted,
    count,
    covers,
    in_order,
    j,
    k,
    mix,
    order,
    ordered,
    policy_cost,
    realized,
    size,
    stopping_policy,
    t,
    taken,
)
from adaptgap.checkers.proofs.paper.edifice import (
    EDIFICE,
    LEAF,
    OWN_CHOICE,
    PATH,
    UNIFORM,
    arity,
    omits,
    options,
    path,
    s,
    walked,
)
from adaptgap.checkers.proofs.paper.policies import COUNTS, COVERAGE, ONE, h, q
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    Argument,
    Grounds,
    Twin,
    at,
    auxiliary,
    define,
    either,
    for_all,
    function_of,
    implies,
    indicator,
    proof_of,
    variable,
)

PLAYED = {**EDIFICE, "a policy with k rounds": stopping_policy(k)}
_VERTEX = path(j)(X)
_LISTED = order(j)(X)(t)
target = define("target", [j, X], either(j < k - 1, _LISTED, realized(X, _LISTED - _VERTEX)))
lucky = define(
    "lucky",
    [j, X],
    [~taken(j)(X).has(_VERTEX), target(j, X).has(path(j + 1)(X))],
    meaning="so round j lists the next vertex, or covers the missing point, before that has been shown",
)
_WIDTH = either(j < k - 1, arity, q)


@auxiliary(
    "luck-is-rare",
    "The first t items of a round hold the next vertex with probability at most t/arity, and those of the "
    "last round cover the missing point with probability at most st/q, unless it was shown before.",
    {**PLAYED, "a round": [j >= 0, j < k, t >= 0]},
    _WIDTH * EX.chance(lucky(j, X)) <= either(j < k - 1, t, s * t),
)
def luck_is_rare(p: Argument) -> Grounds:
    other, most = mix(_VERTEX, Y, X), either(j < k - 1, t, s * t)
    on_path = p.use("true-path")
    same = path(j)(other) == _VERTEX
    same = p.step(
        "a vertex does not depend on its own item", same, on_path, p.use("true-path-is-seen", Y=other)
    )
    hit = target(j, X).has(omits(Y)(_VERTEX))
    redrawn = p.step(
        "nor does the ordering, if that item was not taken",
        indicator(lucky(j, other)) <= indicator(hit),
        [same, at(PATH, j, other), at(OWN_CHOICE, Y, other, _VERTEX), at(adapted(r=k), j, other, X, t)],
    )
    others = _LISTED - _VERTEX
    few = p.step(
        "few of the vertex's children or points are targets",
        size(target(j, X) & options(_VERTEX)) <= most,
        [on_path, at(ordered(r=k), j, X, t, t), p.use("sizes", A=_LISTED & options(_VERTEX), B=_LISTED)],
        [p.use("lemma-6.2", A=others), p.use("sizes", A=others, B=_LISTED), times(p, s, t - size(others))],
    )
    slack = times(p, _WIDTH, EY.chance(hit) - EY.chance(lucky(j, other)))
    uniform = [on_path, at(UNIFORM, _VERTEX, target(j, X)), p.average(redrawn, EY), slack]
    rare = p.step(
        "and the item picks one uniformly", _WIDTH * EY.chance(lucky(j, other)) <= most, few, uniform
    )
    fresh = p.use("fresh-item", item=path(j), g=function_of(X, indicator(lucky(j, X))))
    again = EX.chance(lucky(j, X)) - EX(EY.chance(lucky(j, other)))
    return p.average(rare, EX), fresh, p.for_all(same, X, Y), times(p, _WIDTH, again)


_CHEAP = count(k)(X) <= t


@auxiliary(
    "cheap-runs-are-rare",
    "A policy with k rounds takes at most t items with probability at most t·((k − 1)/arity + s/q).",
    {**PLAYED, "t ≥ 0": t >= 0},
    arity * q * EX.chance(_CHEAP) <= ((k - 1) * q + s * arity) * t,
)
def cheap_runs_are_rare(p: Argument) -> Grounds:
    ahead = define("ahead", [j], [count(j)(X) <= t, taken(j)(X).has(_VERTEX)])
    played = [at(in_order(r=k), j, X), at(ordered(r=k), j, X, count(j + 1)(X), t)]
    start = p.step("at first it is not ahead", indicator(ahead(0)) == 0, at(in_order(r=k), 0, X))
    with p.suppose(j >= 0, j < k - 1):
        gets = indicator(ahead(j + 1)) <= indicator(ahead(j)) + indicator(lucky(j, X))
        gets = p.average(p.step("it gets ahead of the path only by luck", gets, played), EX)
    slack = EX.chance(ahead(j)) + EX.chance(lucky(j, X)) - EX.chance(ahead(j + 1))
    early = p.induction(
        "add up the rounds before the last",
        j,
        implies(j < k, arity * EX.chance(ahead(j)) <= j * t),
        [p.average(start, EX), times(p, arity, EX.chance(ahead(0)))],
        [gets, p.use("luck-is-rare"), times(p, arity, slack)],
    )
    bought, missing = taken(k)(X), path(k)(X)
    left = p.step(
        "the leaf's item leaves the missing point to the others",
        realized(X, bought - LEAF).has(missing),
        [
            at(covers(taken(k)), X),
            at(COVERAGE, realized(X, bought)),
            p.use("true-path", j=k),
            at(PATH, k - 1, X),
        ],
        [
            MORE_ITEMS(A=walked(k - 1)(X), B=LEAF),
            MORE_ITEMS(A=bought - LEAF, B=LEAF),
            MORE_ITEMS(A=bought, B=LEAF),
        ],
    )
    ends = p.step(
        "so a cheap run is ahead before the last round, or lucky in it",
        indicator(_CHEAP) <= indicator(ahead(k - 1)) + indicator(lucky(k - 1, X)),
        [left, [p.again(each, j=k - 1) for each in played]],
        MORE_ITEMS(A=bought - LEAF, B=order(k - 1)(X)(t) - LEAF),
    )
    before, last = EX.chance(ahead(k - 1)), EX.chance(lucky(k - 1, X))
    both = [arity * before <= (k - 1) * t, q * last <= s * t]
    both = p.step("both are rare", both, p.again(early, j=k - 1), p.use("luck-is-rare", j=k - 1))
    signs = [times(p, q, (k - 1) * t - arity * before), times(p, arity, s * t - q * last)]
    return both, p.average(ends, EX), signs, times(p, arity, q, before + last - EX.chance(_CHEAP))


B = variable("B", "integer")
β, opt, inverse = (variable(name, "real") for name in ("β", "OPT", "β⁻¹"))
_BETA = [β * arity * q == (k - 1) * q + s * arity, β * inverse == 1]
_RARELY_CHEAP = for_all(B, (B < 0) | (EX.chance(h(X) <= B) <= β * B))


@auxiliary(
    "mean-of-a-count",
    "If a count h has Pr[h ≤ B] ≤ βB for every B, then E[h] ≥ (1 + 1/β)/2.",
    {"h is a count": COUNTS, "it is rarely small": _RARELY_CHEAP, "β": β * inverse == 1},
    [inverse > 0, EX(h(X)) >= (1 + inverse) / 2],
)
def mean_of_a_count(p: Argument) -> Grounds:
    possible = p.average(p.step("a probability is not negative", indicator(h(X) <= 1) >= 0), EX)
    signs = [times(p, β, inverse), times(p, inverse, β)]
    sign = p.step("β is positive", inverse > 0, possible, at(_RARELY_CHEAP, 1), signs)
    rare = implies([t >= 0, t < inverse], inverse * EX.chance(h(X) <= t) <= t)
    signs = [times(p, inverse, β * t - EX.chance(h(X) <= t)), times(p, t, β * inverse - 1)]
    rare = p.step("divide by it", rare, sign, at(_RARELY_CHEAP, t), signs)
    return sign, p.for_all(rare, t), p.use("rarely-small", q=inverse)


_MEAN = EX(h(X))


@proof_of(
    "theorem-6.1-arithmetic",
    "If a policy buys a whole number h of items, and Pr[h ≤ B] ≤ βB for every B, then E[h] ≥ (1 + 1/β)/2. "
    "With β = (k − 1)/arity + s/q, arity ≥ q, 1 ≤ s ≤ 4k and OPT ≤ k + 1, the gap is at least q/(20k²).",
    {
        "h is a count": COUNTS,
        "it is rarely small": _RARELY_CHEAP,
        "β": _BETA,
        "the edifice": [k >= 1, q >= 1, arity >= q, s >= 1, s <= 4 * k, opt >= 0, opt <= k + 1],
    },
    [_MEAN >= (1 + inverse) / 2, 20 * k**2 * _MEAN >= q * opt],
    Twin("1 + 1/(2β) for (1 + 1/β)/2", _MEAN >= 1 + inverse / 2),
)
def theorem_6_1_arithmetic(p: Argument) -> Grounds:
    bound = p.use("mean-of-a-count")
    signs = [times(p, k - 1, arity - q), times(p, arity, 4 * k - s), times(p, arity, 5 * k - β * q)]
    small = p.step("β ≤ 5k/q", β * q <= 5 * k, signs)
    signs = [times(p, inverse, 5 * k - β * q), times(p, q, β * inverse - 1), times(p, k, 2 * _MEAN - inverse)]
    large = p.step("so E[h] ≥ q/(10k)", 10 * k * _MEAN >= q, small, bound, signs)
    gap = [times(p, k, 10 * k * _MEAN - q), times(p, q, 2 * k - opt)]
    return bound, p.step("and OPT ≤ 2k", 20 * k**2 * _MEAN >= q * opt, large, gap)


_COST = policy_cost(k, c=ONE)


@proof_of(
    "theorem-6.1",
    "On an edifice, OPT_k ≥ (1 + 1/β)/2, where β = (k − 1)/arity + s/q. This holds for stopping rounds too.",
    {**PLAYED, "β": _BETA},
    _COST >= (1 + inverse) / 2,
    Twin("4 + 1/β for 1 + 1/β", _COST >= (4 + inverse) / 2),
)
def theorem_6_1(p: Argument) -> Grounds:
    """It bounds every policy with k threshold or stopping rounds. The axioms of an edifice are its
    hypotheses: edifice-axioms checks them of our construction."""
    paid, chance = count(k)(X), EX.chance(count(k)(X) <= B)
    signs = [
        times(p, arity, q),
        times(p, arity * q, β * B - chance),
        times(p, B, β * arity * q - (k - 1) * q - s * arity),
    ]
    rare = p.step("Pr[cost ≤ B] ≤ βB", (B < 0) | (chance <= β * B), p.use("cheap-runs-are-rare", t=B), signs)
    counts = p.step("the cost is a count", paid >= 0, at(in_order(r=k), k - 1, X))
    same = p.step("of the items taken", size(taken(k)(X)) == paid, at(in_order(r=k), k - 1, X))
    return p.use("mean-of-a-count", h=count(k)), p.for_all(rare, B), p.for_all(counts, X), p.average(same, EX)
