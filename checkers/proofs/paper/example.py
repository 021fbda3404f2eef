"""Example 4.1: one item covers all of V but a uniformly random element, and each element has a singleton.

A singleton is named by its element, and every item costs 1. The instance is in the hypotheses.
"""

from adaptgap.checkers.proofs.cover import (
    EX,
    OWN_OUTCOMES,
    POLICY,
    A,
    Q,
    U,
    V,
    X,
    Y,
    above,
    adapted,
    b,
    count,
    covers,
    e,
    f,
    i,
    in_order,
    is_OPT,
    is_OPT_r,
    j,
    k,
    n,
    order,
    ordered,
    policy_cost,
    r,
    realized,
    size,
    stopping_policy,
    t,
    taken,
    threshold_policy,
)
from adaptgap.checkers.proofs.paper.policies import (
    COVERAGE,
    ONE,
    SINGLETONS,
    a,
    is_policy,
    one_at_a_time,
    one_more,
    one_pick,
    policy,
)
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Grounds,
    Set,
    Term,
    Twin,
    at,
    auxiliary,
    define,
    either,
    for_all,
    function_of,
    implies,
    indicator,
    minimum,
    proof_of,
    variable,
)

wild = variable("wild", "item", meaning="the random item; a singleton is named by its element of V")
missing = variable("missing", "realization -> item", meaning="the element that the random item misses")
number = variable("number", "item -> integer", meaning="the number of each element of V, from 0 to n − 1")
below = variable("below", "integer -> set", meaning="the elements of V with a number below each t")
enough = define("enough", [A], f(realized(X, A)) >= Q)

_WILD = for_all(X, [V.has(missing(X)), realized(X, wild) == V - missing(X)])
_UNIFORM = for_all(A, implies(A <= V, n * EX.chance(A.has(missing(X))) == size(A)))
_NUMBERS = for_all([t, i], implies(V.has(i), below(t).has(i) == (number(i) < t)))
_GROWING = for_all(
    [k, t], implies([k >= 0, k <= t], [below(k) <= below(t), below(t) <= V, size(below(t)) == minimum(t, n)])
)
INSTANCE = {
    "the items": [U == V | wild, ~V.has(wild), size(V) == n, n >= 2],
    "V is numbered": [below(0) == EMPTY, below(n) == V, _NUMBERS, _GROWING],
    "the goal is to cover V": COVERAGE,
    "the random item": [_WILD, _UNIFORM],
    "the singletons": SINGLETONS,
}
_PAIR = EMPTY | wild | missing(X)


@auxiliary(
    "example-covers",
    "A set of items covers V if it holds every singleton, or the random item and the missing element.",
    INSTANCE,
    implies(A <= U, enough(A) == (_PAIR <= A) | (V <= A)),
)
def example_covers(p: Argument) -> Grounds:
    claim = implies(A <= U, realized(X, A) == (A - wild) | either(A.has(wild), V - missing(X), EMPTY))
    return p.induction("what it covers", A, claim, adding=e)


@auxiliary(
    "example-needs-two",
    "No cover has fewer than two items.",
    INSTANCE,
    implies([A <= U, enough(A)], size(A) >= 2),
)
def example_needs_two(p: Argument) -> Grounds:
    added = [one_more(p, EMPTY, wild), one_more(p, EMPTY | wild, missing(X))]
    two = p.step("the random item and the missing singleton are two", size(_PAIR) == 2, added)
    return two, p.use("example-covers"), p.use("sizes", A=_PAIR, B=A), p.use("sizes", A=V, B=A)


_UNIT = {"c": ONE}


def _shown(items: Set) -> Grounds:
    """If X and Y agree on items that include the random one, they miss the same element."""
    return [at(_WILD, X), at(_WILD, Y), OWN_OUTCOMES(A=items, Y=X, X=Y, B=wild)]


@auxiliary(
    "example-adaptive",
    "The random item and then the missing singleton cost 2, and no policy costs less.",
    INSTANCE,
    [is_OPT(2, **_UNIT), is_OPT_r(2, 2, **_UNIT)],
)
def example_adaptive(p: Argument) -> Grounds:
    with p.suppose(threshold_policy(r)):
        grounds = p.use("example-needs-two", A=taken(r)(X))
        two = p.average(p.step("a policy takes two items", size(taken(r)(X)) >= 2, grounds), EX)
    least = p.step("so it costs 2 or more", implies(threshold_policy(r), policy_cost(r, **_UNIT) >= 2), two)
    least = p.for_all(least, *POLICY)
    items = function_of(j, function_of(X, either(j <= 0, EMPTY, either(j == 1, EMPTY | wild, _PAIR))))
    picks = function_of(j, function_of(X, either(j == 0, wild, missing(X))))
    best = {"r": 2, "taken": items, "pick": picks}
    picked = p.step("the second item is known in time", one_pick(j, X, Y, **best), _shown(EMPTY | wild))
    both = items(2)(X)
    covered = p.step("the two cover", [both <= U, enough(both)], p.use("example-covers", A=both))
    attained = p.step(
        "that is a policy with two rounds and cost 2",
        ~above(2, 2, **_UNIT),
        p.use("one-by-one", **best),
        [p.for_all(picked, j, X, Y), p.for_all(covered, X)],
        at(above(2, 2, **_UNIT), *one_at_a_time(items).values()),
    )
    return p.for_all(least, r), p.again(least, r=2), attained, at(for_all(r, above(r, 2, **_UNIT)), 2)


@auxiliary(
    "example-one-round",
    "A policy with one round costs at least min(n, (n + 3)/2).",
    {**INSTANCE, "a policy": stopping_policy(1)},
    policy_cost(1, **_UNIT) >= minimum(n, (n + 3) / 2),
)
def example_one_round(p: Argument) -> Grounds:
    bought, paid, listed = taken(1)(X), count(1)(X), order(0)(Y)
    played = [at(in_order(r=1), 0, X), at(covers(taken(1)), X), p.use("example-needs-two", A=bought)]
    size_is = p.step("it pays for its items", [size(bought) == paid, paid >= 2], played)
    with p.suppose(paid <= t):
        within = p.step(
            "a run of at most t items stays in the first t of the one ordering, and covers",
            [bought <= listed(t), (_PAIR <= bought) | (V <= bought)],
            [played, at(ordered(r=1), 0, X, paid, t), at(adapted(r=1), 0, X, Y, t)],
            p.use("example-covers", A=bought),
        )
    with p.suppose(V <= listed(n)):
        grounds = [p.again(within, t=n), size_is, one_more(p, V, wild)]
        larger = [p.use("sizes", A=V | wild, B=listed(n)), p.use("sizes", A=V, B=bought)]
        plain = p.step("if all singletons come first, it takes them", size(bought) >= n, grounds, larger)
    first = listed(t + 1)
    singletons = either(first.has(wild), first - wild, EMPTY)
    with p.suppose(~(V <= listed(n))):
        with p.suppose(t >= 0, t < n):
            goal = indicator(paid - 1 <= t) <= indicator(singletons.has(missing(X)))
            lucky = p.step("else an early end needs the missing singleton", goal, p.again(within, t=t + 1))
            goals = [singletons <= V, size(singletons) <= t]
            few = p.step("at most t do", goals, one_more(p, singletons, wild))
            slack = times(p, n, EX.chance(singletons.has(missing(X))) - EX.chance(paid - 1 <= t))
            goal = n * EX.chance(paid - 1 <= t) <= t
            rare = p.step("which is rare", goal, p.average(lucky, EX), few, at(_UNIFORM, singletons), slack)
        counts = p.step("it takes an item", paid - 1 >= 0, size_is)
        mean = p.step(
            "so it costs at least (n + 3)/2",
            EX(size(bought)) >= (n + 3) / 2,
            p.use("rarely-small", h=function_of(X, paid - 1), q=n),
            [p.for_all(rare, t), p.for_all(counts, X)],
            p.average(p.step("its cost is its count", size(bought) == paid, size_is), EX),
        )
    return p.average(plain, EX), mean


early = variable("early", "truth", meaning="whether the random item is first, or else last")


def _first(places: Term) -> Set:
    """The first items of the ordering that has the singletons by their numbers."""
    return either(early, either(places >= 1, below(places - 1) | wild, EMPTY), below(places))


_PLACE = number(missing(X))
_LENGTH = either(early, _PLACE + 2, n)
_ORDERING = policy(either(j <= 0, EMPTY, _first(_LENGTH)), either(j <= 0, 0, _LENGTH), _first(t), Q)


@auxiliary(
    "example-orderings",
    "One round costs at most (n + 3)/2 with the random item first, and n without it.",
    INSTANCE,
    ~above(1, either(early, (n + 3) / 2, n), **_UNIT),
)
def example_orderings(p: Argument) -> Grounds:
    with p.suppose(k >= 0, k <= t):
        goals = [_first(k) <= _first(t), _first(t) <= U, size(_first(t)) == minimum(t, n + indicator(early))]
        grown = p.step("the ordering grows by one item", goals, one_more(p, below(t - 1), wild))
    numbered = p.step("the missing element has a number", [_PLACE >= 0, _PLACE < n])
    with p.suppose(t >= 0, t <= _LENGTH):
        done = p.step(
            "it covers when it comes to the missing singleton, and no sooner",
            [_first(t) <= U, size(_first(t)) == t, enough(_first(t)) == (t == _LENGTH)],
            [numbered, p.again(grown, k=t), at(_WILD, X), at(_NUMBERS, t - 1, missing(X))],
            [p.use("example-covers", A=_first(t)), p.use("sizes", A=V, B=below(t - indicator(early)))],
            [at(_GROWING, t, t), at(_GROWING, t - 1, t - 1)],
        )
    whole = [numbered, p.again(done, t=_LENGTH)]
    seen = [numbered, _shown(_first(_LENGTH))]
    legal = is_policy(p, _ORDERING, 1, grown, [whole, p.again(done, t=0)], seen, [whole, done])
    bought = _ORDERING["taken"](1)(X)
    covered = p.step("so it covers", [bought <= U, enough(bought)], whole)
    with p.suppose(t >= 0, t < n):
        goal = indicator(n - _PLACE <= t) == 1 - indicator(below(n - t).has(missing(X)))
        late = p.average(p.step("the last t numbers", goal), EX)
        chances = EX.chance(n - _PLACE <= t) + EX.chance(below(n - t).has(missing(X)))
        uniform = at(_UNIFORM, below(n - t)), at(_GROWING, n - t, n - t), times(p, n, chances - 1)
        rare = p.step("have the probability t/n", n * EX.chance(n - _PLACE <= t) <= t, late, uniform)
    mean = p.step(
        "so the mean number is at most (n − 1)/2",
        EX(_PLACE) <= (n - 1) / 2,
        p.use("rarely-small", h=function_of(X, n - _PLACE), q=n),
        [p.for_all(rare, t), p.for_all(p.step("n less a number is a count", n - _PLACE >= 0, numbered), X)],
    )
    goal = size(bought) == n + indicator(early) * (_PLACE + 2 - n)
    paid = p.average(p.step("what it pays", goal, whole), EX)
    cheap = at(above(1, either(early, (n + 3) / 2, n), **_UNIT), *_ORDERING.values())
    return legal, p.for_all(covered, X), mean, paid, cheap


_ONE_ROUND = minimum(n, (n + 3) / 2)
_OPTIMA = [is_OPT(2, **_UNIT), is_OPT_r(2, 2, **_UNIT), is_OPT_r(1, _ONE_ROUND, **_UNIT)]


@proof_of(
    "example-4.1",
    "For n ≥ 2, OPT = OPT_2 = 2 and OPT_1 = min(n, (n + 3)/2). From n = 3 on, the gap is (n + 3)/4.",
    INSTANCE,
    [
        _OPTIMA,
        implies([n >= 3, is_OPT(a, **_UNIT), is_OPT_r(1, b, **_UNIT)], b == (n + 3) / 4 * a),
    ],
    Twin("OPT_1 = n", is_OPT_r(1, n, **_UNIT)),
)
def example_4_1(p: Argument) -> Grounds:
    """The optima are the least costs over all policies with threshold rounds."""
    goal = implies(threshold_policy(1), policy_cost(1, **_UNIT) >= _ONE_ROUND)
    least = p.for_all(p.step("no ordering does better", goal, p.use("example-one-round")), *POLICY)
    attained = p.use("example-orderings", early=n > 3)
    optima = p.step("the optima", _OPTIMA, p.use("example-adaptive"), least, attained)
    with p.suppose(n >= 3, is_OPT(a, **_UNIT), is_OPT_r(1, b, **_UNIT)):
        pairs = [(a, 2), (2, a), (b, _ONE_ROUND), (_ONE_ROUND, b)]
        unique = [p.use("one-optimum", r=1, a=one, b=other, **_UNIT) for one, other in pairs]
        values = p.step("they have no other values", [a == 2, b == (n + 3) / 2], optima, unique)
        return optima, p.algebra("the gap", b == (n + 3) / 4 * a, values)


_SURE = EX.chance(enough(A)) == 1


@proof_of(
    "remark-1.1",
    "A batch that must be sure to cover can be costly: in Example 4.1 one batch costs n, and OPT is 2.",
    INSTANCE,
    [implies([A <= U, _SURE], size(A) >= n), [V <= U, EX.chance(enough(V)) == 1], is_OPT(2, **_UNIT)],
    Twin("one batch costs n + 1", implies([A <= U, _SURE], size(A) >= n + 1)),
)
def remark_1_1(p: Argument) -> Grounds:
    suffices = p.step("the singletons cover", indicator(enough(V)) == 1, p.use("example-covers", A=V))
    holds = (A & V).has(missing(X))
    with p.suppose(A <= U):
        goal = indicator(enough(A)) <= indicator(holds)
        needed = p.step("a cover holds the missing singleton", goal, p.use("example-covers"))
    uniform = at(_UNIFORM, A & V), times(p, n, EX.chance(holds) - 1), p.use("sizes", A=A & V, B=A)
    return p.average(suffices, EX), p.average(needed, EX), uniform, p.use("example-adaptive")
