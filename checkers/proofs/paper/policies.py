"""Small lemmas on policies in rounds, on the optima, and on counting items."""

from adaptgap.checkers.proofs.cover import (
    EX,
    A,
    B,
    Q,
    S,
    U,
    V,
    X,
    Y,
    above,
    agree,
    at_least,
    b,
    blind,
    covers,
    f,
    i,
    is_OPT,
    is_OPT_r,
    j,
    k,
    lists,
    looks,
    n,
    policy_cost,
    r,
    realized,
    size,
    stopping_policy,
    stops,
    t,
    taken,
    takes,
    threshold_policy,
)
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Function,
    Grounds,
    at,
    auxiliary,
    define,
    either,
    floor,
    for_all,
    function_of,
    implies,
    minimum,
    variable,
)

ONE = function_of(i, 1)
COVERAGE = for_all(S, [f(S) >= 0, (f(S) >= Q) == (V <= S)])  # So it is if f counts the points of V.
SINGLETONS = for_all([X, i], implies(V.has(i), realized(X, i) == EMPTY | i))
a, q = variable("a", "real"), variable("q", "real")


@auxiliary("sizes", "A part of a set is no larger.", {}, [size(A) >= 0, implies(A <= B, size(A) <= size(B))])
def sizes(p: Argument) -> Grounds:
    return []


def one_more(p: Argument, items: object, new: object) -> Grounds:
    """∅ has size 0, and a new element adds 1."""
    return p.use("sum-by-terms", y=ONE, V=items, e=new)


h = variable("h", "realization -> integer")
COUNTS = for_all(X, h(X) >= 0)
_RARELY_SMALL = for_all(t, implies([t >= 0, t < q], q * EX.chance(h(X) <= t) <= t))


@auxiliary(
    "rarely-small",
    "If a count h has Pr[h ≤ t] ≤ t/q for every t below q, then E[h] ≥ (1 + q)/2.",
    {"h is a count": COUNTS, "q > 0": q > 0, "it is rarely small": _RARELY_SMALL},
    EX(h(X)) >= (1 + q) / 2,
)
def rarely_small(p: Argument) -> Grounds:
    capped = define("capped", [n], EX(minimum(h(X), n)))
    excess = capped(n + 1) - capped(n) - 1 + EX.chance(h(X) <= n)
    layer = p.step("h is the number of t below it", excess == 0)
    start = p.step("none are below 0", capped(0) == 0)
    total = p.induction(
        "add Pr[h > t] ≥ 1 − t/q over t < n",
        n,
        implies(n < q + 1, q * capped(n) >= q * n - n * (n - 1) / 2),
        start,
        [layer, at(_RARELY_SMALL, n), times(p, q, excess)],
    )
    with p.suppose(n >= q, n < q + 1):
        whole = p.step("h is at least its capped form", EX(h(X)) >= capped(n))
        signs = [times(p, q, EX(h(X)) - capped(n)), times(p, q, 2 * EX(h(X)) - 1 - q)]
        parabola = times(p, n - q, q + 1 - n)
        bound = p.step("as (n − q)(q + 1 − n) ≥ 0", rarely_small.shows, total, whole, signs, parabola)
    return p.again(bound, n=-1 * floor(-q))


@auxiliary(
    "one-optimum",
    "OPT_r has one value, and so has OPT.",
    {},
    [implies([is_OPT_r(r, a), is_OPT_r(r, b)], a >= b), implies([is_OPT(a), is_OPT(b)], a >= b)],
)
def one_optimum(p: Argument) -> Grounds:
    with p.suppose(a < b, at_least(r, b)):
        dearer = p.step("no policy costs as little as a", above(r, a))
    with p.suppose(a < b, is_OPT(b)):
        each = p.step("in any number of rounds", above(r, a), dearer, at(for_all(r, at_least(r, b)), r))
        return dearer, p.for_all(each, r)


@auxiliary(
    "policies-are-blind",
    "Whether a policy in rounds takes an item does not depend on that item's outcome.",
    {"a policy": stopping_policy(r)},
    blind(taken(r)),
)
def policies_are_blind(p: Argument) -> Grounds:
    return []


def policy(items: object, number: object, ordering: object, value: object) -> dict[str, Function]:
    """The four functions of a policy, from their values at round j, realization X and place t."""
    bodies = {"taken": items, "count": number, "order": function_of(t, ordering), "threshold": value}
    return {name: function_of(j, function_of(X, body)) for name, body in bodies.items()}


def is_policy(p: Argument, played: dict[str, Function], rounds: object, *grounds: Grounds) -> Grounds:
    """The four conditions on a policy with threshold rounds, each from its own grounds."""
    conditions = [
        ("each round has an ordering", lists, [j, X, k, t]),
        ("it takes a beginning of that", takes, [j, X]),
        ("it looks only at what it has taken", looks, [j, X, Y, t]),
        ("it stops at its threshold", stops, [j, X, Y, t]),
    ]
    return [
        p.for_all(p.step(words, condition(*xs, **played, r=rounds), facts), *xs)
        for (words, condition, xs), facts in zip(conditions, grounds, strict=True)
    ]


pick = variable("pick", "integer -> realization -> item", meaning="the item taken at each step, from 0 on")
_NOW, _NEXT = taken(j)(X), taken(j + 1)(X)
_NEW = [taken(0)(X) == EMPTY, _NEXT == _NOW | pick(j)(X), (U - _NOW).has(pick(j)(X))]
_IN_VIEW = implies(agree(_NOW, X, Y), pick(j)(Y) == pick(j)(X))
one_pick = define("one_pick", [j, X, Y], implies([j >= 0, j < r], [_NEW, _IN_VIEW]))
_PICKS = for_all([j, X, Y], one_pick(j, X, Y))


def one_at_a_time(items: Function) -> dict[str, Function]:
    """The policy that goes from items(j) to items(j + 1) in round j."""
    now, later = items(j)(X), items(j + 1)(X)
    return policy(now, j, either(t < j, EMPTY, either(t == j, now, later)), 0)


@auxiliary(
    "one-by-one",
    "A cover by r new items, each picked in view of the earlier ones, is an r-round policy of cost r.",
    {"f": COVERAGE, "r ≥ 1": r >= 1, "the picks": _PICKS, "they cover": covers(taken(r))},
    [threshold_policy(r, **one_at_a_time(taken)), policy_cost(r, c=ONE) == r],
)
def one_by_one(p: Argument) -> Grounds:
    claim = implies(j <= r, [_NOW <= U, size(_NOW) == j])
    added = one_more(p, _NOW, pick(j)(X))
    counted = p.induction("j steps take j items", j, claim, added)
    claim = implies([j <= r, agree(_NOW, X, Y)], taken(j)(Y) == _NOW)
    same = p.induction("they depend only on their own outcomes", j, claim)
    known = [counted, p.again(counted, j=j + 1), added]
    paid = p.average(p.step("it takes r items", size(taken(r)(X)) == r, p.again(counted, j=r)), EX)
    return paid, is_policy(p, one_at_a_time(taken), r, known, known, same, [])
