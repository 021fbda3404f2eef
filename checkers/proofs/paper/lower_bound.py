"""Section 6: with k rounds, a cheap run on an edifice needs luck. The proof of Theorem 6.1 is ours.

The axioms of an edifice, and the instance on it, are the hypotheses. A vertex names its item, and a point its
singleton. Depths count from 0, so the true leaf is path(k − 1).
"""

from adaptgap.checkers.proofs.cover import (
    EX,
    EY,
    MORE_ITEMS,
    NO_ITEMS,
    A,
    D,
    Q,
    U,
    V,
    X,
    Y,
    adapted,
    agree,
    count,
    covers,
    e,
    f,
    in_order,
    independent,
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
    threshold_policy,
)
from adaptgap.checkers.proofs.paper.policies import (
    COUNTS,
    COVERAGE,
    ONE,
    SINGLETONS,
    h,
    one_at_a_time,
    one_more,
    one_pick,
    q,
)
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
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

u, v = variable("u", "item"), variable("v", "item")
arity = variable("arity", "real", meaning="how many children an inner vertex has")
s = variable("s", "real", meaning="the most points that a leaf shares with a vertex off its path")
tree = variable("tree", "set", meaning="the set of the vertices; V is that of the points")
root = variable("root", "item")
depth = variable("depth", "item -> integer")
children = variable("children", "item -> set")
points = variable("points", "item -> set", meaning="the set of each vertex")
line = variable("line", "item -> set", meaning="each vertex with its ancestors")
omits = variable("omits", "realization -> item -> item", meaning="the child or point that an item leaves out")
path = variable("path", "integer -> realization -> item", meaning="the true path, and then the missing point")
walked = variable("walked", "integer -> realization -> set", meaning="the first j items of the true path")

_IS_LEAF = depth(u) == k - 1
options = define("options", [u], either(_IS_LEAF, points(u), children(u)))
_CHILD = [tree.has(v), depth(v) == depth(u) + 1, line(v) == line(u) | v, points(v) <= points(u)]
_INNER = for_all(
    [u, v],
    implies([tree.has(u), ~_IS_LEAF], [size(children(u)) == arity, implies(children(u).has(v), _CHILD)]),
)
_APART = implies((tree - line(u)).has(v), size(points(v) & points(u)) <= s)
_LEAVES = for_all([u, v], implies([tree.has(u), _IS_LEAF], [size(points(u)) == q, _APART]))
_HOLE = either(_IS_LEAF, EMPTY | omits(X)(u), points(omits(X)(u)))
_ITEMS = for_all(
    [X, u], implies(tree.has(u), [options(u).has(omits(X)(u)), realized(X, u) == points(u) - _HOLE])
)
_OWN_CHOICE = for_all([X, Y, u], implies(agree(u, X, Y), omits(Y)(u) == omits(X)(u)))
_CHANCE = either(_IS_LEAF, q, arity) * EX.chance(A.has(omits(X)(u)))
_UNIFORM = for_all([u, A], implies(tree.has(u), _CHANCE == size(A & options(u))))
_HERE, _BEFORE = path(j)(X), walked(j)(X)
_ONWARD = [path(j + 1)(X) == omits(X)(_HERE), walked(j + 1)(X) == _BEFORE | _HERE]
_PATH = for_all([j, X], [path(0)(X) == root, walked(0)(X) == EMPTY, implies([j >= 0, j <= k], _ONWARD)])
_EDIFICE = {
    "the sizes": [k >= 1, q >= 1, arity >= 1, s >= 1],
    "the root": [tree.has(root), depth(root) == 0, line(root) == EMPTY | root, points(root) == V],
    "the inner vertices": _INNER,
    "the leaves": _LEAVES,
    "the items": [U == tree | V, tree & V == EMPTY, _ITEMS, SINGLETONS],
    "they are random": [independent(D), _OWN_CHOICE, _UNIFORM],
    "the goal is to cover V": COVERAGE,
    "the true path": _PATH,
}
_LEAF = path(k - 1)(X)

_VERTEX = [tree.has(_HERE), depth(_HERE) == j, line(_HERE) == _BEFORE | _HERE, points(_HERE) <= V]
_LEFT = either(j < k, points(_HERE), EMPTY | _HERE)
_DESCENDS = [implies(j < k, _VERTEX), _LEFT <= V, _BEFORE <= tree]
_COVERED = realized(X, _BEFORE) == V - _LEFT


@auxiliary(
    "true-path",
    "The first j items of the true path cover all but the set of the next, which is a new one.",
    _EDIFICE,
    implies([j >= 0, j <= k], [_DESCENDS, _COVERED, (U - _BEFORE).has(_HERE)]),
)
def true_path(p: Argument) -> Grounds:
    start = at(_PATH, 0, X)
    onward = [at(_PATH, j, X), at(_ITEMS, X, _HERE), at(_INNER, _HERE, path(j + 1)(X))]
    descends = p.induction("it descends the tree", j, implies(j <= k, _DESCENDS), start, onward)
    more = descends, onward, MORE_ITEMS(A=_BEFORE, B=_HERE)
    covered = p.induction("what it covers", j, implies(j <= k, _COVERED), [start, NO_ITEMS()], more)
    claim = implies([j <= k, _BEFORE.has(u)], depth(u) < j)
    higher = p.induction("earlier vertices are higher", j, claim, descends)
    return descends, covered, p.again(higher, u=_HERE)


@auxiliary(
    "true-path-is-seen",
    "The first j items of the true path show which is the next.",
    _EDIFICE,
    implies([j >= 0, j <= k, agree(_BEFORE, X, Y)], path(j)(Y) == _HERE),
)
def true_path_is_seen(p: Argument) -> Grounds:
    claim = implies([j <= k, agree(_BEFORE, X, Y)], path(j)(Y) == _HERE)
    return p.induction("induction on j", j, claim)


_PATH_COST = policy_cost(k + 1, taken=walked, c=ONE)


@proof_of(
    "claim-6.1",
    "On an edifice, following the true path covers everything with k + 1 items in k + 1 rounds.",
    _EDIFICE,
    [threshold_policy(k + 1, **one_at_a_time(walked)), _PATH_COST == k + 1],
    Twin("with k items", _PATH_COST == k),
)
def claim_6_1(p: Argument) -> Grounds:
    """The axioms of an edifice are its hypotheses: edifice-axioms checks them of our construction."""
    played = {"r": k + 1, "taken": walked, "pick": path}
    grounds = [at(_PATH, j, X), p.use("true-path"), p.use("true-path-is-seen")]
    picks = p.step("each item of the path is new, and known in time", one_pick(j, X, Y, **played), grounds)
    last, bought = path(k)(X), walked(k + 1)(X)
    covered = p.step(
        "the missing point completes the cover",
        [bought <= U, f(realized(X, bought)) >= Q],
        [p.use("true-path", j=k), at(_PATH, k, X), at(SINGLETONS, X, last)],
        [MORE_ITEMS(A=walked(k)(X), B=last), at(COVERAGE, realized(X, bought))],
    )
    return p.use("one-by-one", **played), p.for_all(picks, j, X, Y), p.for_all(covered, X)


in_leaf = define("in_leaf", [A], realized(X, A) & points(_LEAF))


@proof_of(
    "lemma-6.2",
    "On an edifice, any B items other than the true leaf's cover at most s·B of its points.",
    _EDIFICE,
    implies(A <= U - _LEAF, size(in_leaf(A)) <= s * size(A)),
    Twin("the leaf's own item too", implies(A <= U, size(in_leaf(A)) <= s * size(A))),
)
def lemma_6_2(p: Argument) -> Grounds:
    """The axioms of an edifice are its hypotheses: edifice-axioms checks them of our construction."""
    leaf, ancestors = p.use("true-path", j=k - 1), walked(k - 1)(X)
    with p.suppose(ancestors.has(e)):
        none = p.step("an ancestor covers none", in_leaf(e) == EMPTY, leaf, MORE_ITEMS(A=ancestors, B=e))
    with p.suppose((tree - ancestors - _LEAF).has(e)):
        shared = p.use("sizes", A=in_leaf(e), B=points(e) & points(_LEAF))
        few = p.step("another vertex covers at most s", size(in_leaf(e)) <= s, leaf, shared)
    with p.suppose((U - _LEAF).has(e)):
        single = [p.use("sizes", A=in_leaf(e), B=e), one_more(p, EMPTY, e)]
        each = p.step("and so does every item", size(in_leaf(e)) <= s, none, few, single)
    union = p.step("sizes add up", size(in_leaf(A) | in_leaf(e)) <= size(in_leaf(A)) + size(in_leaf(e)))
    onward = [each, union, one_more(p, A, e), times(p, s, size(A | e) - size(A) - 1)]
    return p.induction(
        "add the items one at a time", A, lemma_6_2.shows, one_more(p, EMPTY, e), onward, adding=e
    )


_PLAYED = {**_EDIFICE, "a policy with k rounds": stopping_policy(k)}
_LISTED = order(j)(X)(t)
target = define("target", [j, X], either(j < k - 1, _LISTED, realized(X, _LISTED - _HERE)))
lucky = define(
    "lucky",
    [j, X],
    [~taken(j)(X).has(_HERE), target(j, X).has(path(j + 1)(X))],
    meaning="so round j lists the next vertex, or covers the missing point, before that has been shown",
)
_WIDTH = either(j < k - 1, arity, q)


@auxiliary(
    "luck-is-rare",
    "The first t items of a round hold the next vertex with probability at most t/arity, and those of the "
    "last round cover the missing point with probability at most st/q, unless it was shown before.",
    {**_PLAYED, "a round": [j >= 0, j < k, t >= 0]},
    _WIDTH * EX.chance(lucky(j, X)) <= either(j < k - 1, t, s * t),
)
def luck_is_rare(p: Argument) -> Grounds:
    other, most = mix(U - _HERE, X, Y), either(j < k - 1, t, s * t)
    on_path, listed = p.use("true-path"), at(ordered(r=k), j, X, t, t)
    seen = p.use("true-path-is-seen", Y=other)
    same = p.step("a vertex does not depend on its own item", path(j)(other) == _HERE, on_path, seen)
    hit = target(j, X).has(omits(Y)(_HERE))
    redrawn = p.step(
        "nor does the ordering, if that item was not taken",
        indicator(lucky(j, other)) <= indicator(hit),
        [same, at(_PATH, j, other), at(_OWN_CHOICE, Y, other, _HERE), at(adapted(r=k), j, other, X, t)],
        [at(in_order(r=k), j, other), at(ordered(r=k), j, other, 0, count(j)(other)), listed],
    )
    others = _LISTED - _HERE
    few = p.step(
        "few of the vertex's children or points are targets",
        size(target(j, X) & options(_HERE)) <= most,
        [on_path, listed, p.use("sizes", A=_LISTED & options(_HERE), B=_LISTED)],
        [p.use("lemma-6.2", A=others), p.use("sizes", A=others, B=_LISTED), times(p, s, t - size(others))],
    )
    slack = times(p, _WIDTH, EY.chance(hit) - EY.chance(lucky(j, other)))
    uniform = on_path, at(_UNIFORM, _HERE, target(j, X)), p.average(redrawn, EY), slack
    rare = p.step("its choice is uniform", _WIDTH * EY.chance(lucky(j, other)) <= most, few, uniform)
    fresh = p.use("stopping-set", W=function_of(X, U - _HERE), h=function_of(X, indicator(lucky(j, X))))
    stays = p.step("so its item is drawn afresh", U - path(j)(other) == U - _HERE, same)
    again = EX.chance(lucky(j, X)) - EX(EY.chance(lucky(j, other)))
    return p.average(rare, EX), fresh, p.for_all(stays, X, Y), times(p, _WIDTH, again)


_CHEAP = count(k)(X) <= t


@auxiliary(
    "cheap-runs-are-rare",
    "A policy with k rounds takes at most t items with probability at most t·((k − 1)/arity + s/q).",
    {**_PLAYED, "t ≥ 0": t >= 0},
    arity * q * EX.chance(_CHEAP) <= ((k - 1) * q + s * arity) * t,
)
def cheap_runs_are_rare(p: Argument) -> Grounds:
    ahead = define("ahead", [j], [count(j)(X) <= t, taken(j)(X).has(_HERE)])
    start = p.step("at first it is not ahead", EX.chance(ahead(0)) == 0)
    with p.suppose(j >= 0, j < k - 1):
        goal = indicator(ahead(j + 1)) <= indicator(ahead(j)) + indicator(lucky(j, X))
        gets = p.average(p.step("it gets ahead of the path only by luck", goal), EX)
    slack = EX.chance(ahead(j)) + EX.chance(lucky(j, X)) - EX.chance(ahead(j + 1))
    early = p.induction(
        "add up the rounds before the last",
        j,
        implies(j < k, arity * EX.chance(ahead(j)) <= j * t),
        start,
        [gets, p.use("luck-is-rare"), times(p, arity, slack)],
    )
    bought, missing = taken(k)(X), path(k)(X)
    left = p.step(
        "the leaf's item leaves the missing point to the others",
        realized(X, bought - _LEAF).has(missing),
        [at(covers(taken(k)), X), at(COVERAGE, realized(X, bought))],
        [p.use("true-path", j=k), at(_PATH, k - 1, X)],
        [MORE_ITEMS(A=items, B=_LEAF) for items in (walked(k - 1)(X), bought - _LEAF, bought)],
    )
    ends = p.step(
        "so a cheap run is ahead before the last round, or lucky in it",
        indicator(_CHEAP) <= indicator(ahead(k - 1)) + indicator(lucky(k - 1, X)),
        [left, MORE_ITEMS(A=bought - _LEAF, B=order(k - 1)(X)(t) - _LEAF)],
    )
    before, last = EX.chance(ahead(k - 1)), EX.chance(lucky(k - 1, X))
    goals = [arity * before <= (k - 1) * t, q * last <= s * t]
    both = p.step("both are rare", goals, p.again(early, j=k - 1), p.use("luck-is-rare", j=k - 1))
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
    possible = p.step("a probability is not negative", EX.chance(h(X) <= 1) >= 0)
    sign = p.step("β is positive", inverse > 0, possible, at(_RARELY_CHEAP, 1))
    goal = implies([t >= 0, t < inverse], inverse * EX.chance(h(X) <= t) <= t)
    signs = [times(p, inverse, β * t - EX.chance(h(X) <= t)), times(p, t, β * inverse - 1)]
    rare = p.step("divide by it", goal, sign, at(_RARELY_CHEAP, t), signs)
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
    {**_PLAYED, "β": _BETA},
    _COST >= (1 + inverse) / 2,
    Twin("4 + 1/β for 1 + 1/β", _COST >= (4 + inverse) / 2),
)
def theorem_6_1(p: Argument) -> Grounds:
    """It bounds every policy with k threshold or stopping rounds. The axioms of an edifice are its
    hypotheses: edifice-axioms checks them of our construction."""
    paid, chance = count(k)(X), EX.chance(count(k)(X) <= B)
    error = β * arity * q - (k - 1) * q - s * arity
    signs = [times(p, arity, q), times(p, arity * q, β * B - chance), times(p, B, error)]
    rare = p.step("Pr[cost ≤ B] ≤ βB", (B < 0) | (chance <= β * B), p.use("cheap-runs-are-rare", t=B), signs)
    counts = p.step("the cost is a count", paid >= 0)
    same = p.step("of the items taken", size(taken(k)(X)) == paid)
    return p.use("mean-of-a-count", h=count(k)), p.for_all(rare, B), p.for_all(counts, X), p.average(same, EX)
