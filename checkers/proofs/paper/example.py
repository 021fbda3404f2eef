"""Example 4.1: one item covers all of V but a uniformly random element, and each element has a singleton.

A singleton is named by its element. The instance and the ordering are hypotheses, so nothing is specified.
"""

from adaptgap.checkers.proofs.cover import EX, A, V, X, e, i, n, realized, size
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Grounds,
    Sum,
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

wild = variable("wild", "item", meaning="the random item; a singleton is named by its element of V")
missing = variable("missing", "realization -> item", meaning="the element that the random item misses")
item = variable("item", "integer -> item", meaning="the item at each place of an ordering, from 0 on")
before = variable("before", "integer -> set", meaning="the set of the items before each place")
paid = variable("paid", "integer -> real", meaning="the expected cost of the items before each place")
j = variable("j", "integer", meaning="the place of the random item")
t = variable("t", "integer")
ITEMS = V | wild
open_after = define("open_after", [A], ~(realized(X, A) >= V))

_WILD = for_all(X, [V.has(missing(X)), realized(X, wild) == V - missing(X)])
_SINGLETONS = for_all([X, i], implies(V.has(i), realized(X, i) == EMPTY | i))
_UNIFORM = for_all(A, implies(A <= V, n * EX.chance(A.has(missing(X))) == size(A)))
_PLACES = for_all(
    t,
    implies(
        [t >= 0, t <= n],
        [
            (ITEMS - before(t)).has(item(t)),
            before(t + 1) == before(t) | item(t),
            (item(t) == wild) == (t == j),
            paid(t + 1) == paid(t) + EX.chance(open_after(before(t))),
        ],
    ),
)
INSTANCE = {
    "V": [size(V) == n, n >= 2, ~V.has(wild)],
    "the random item": _WILD,
    "the singletons": _SINGLETONS,
}
ORDERING = {"uniform": _UNIFORM, "an ordering": [j >= 0, j <= n, before(0) == EMPTY, paid(0) == 0, _PLACES]}
_ONE = function_of(i, 1)


@auxiliary(
    "example-covers",
    "A set of items covers V if it holds every singleton, or the random item and the missing element.",
    INSTANCE,
    implies(A <= ITEMS, open_after(A) == ~either(A.has(wild), A.has(missing(X)), V <= A)),
)
def example_covers(p: Argument) -> Grounds:
    claim = implies(A <= ITEMS, realized(X, A) == (A - wild) | either(A.has(wild), V - missing(X), EMPTY))
    return at(_WILD, X), p.induction(
        "what it covers", A, claim, [], [at(_WILD, X), at(_SINGLETONS, X, e)], adding=e
    )


@auxiliary(
    "example-sizes",
    "A part of V is all of V exactly if it has n elements.",
    INSTANCE,
    implies(A <= V, (V <= A) == (size(A) == n)),
)
def example_sizes(p: Argument) -> Grounds:
    with p.suppose(A <= V):
        parts = indicator(V.has(i)) == indicator(A.has(i)) + indicator((V - A).has(i))
        parts = p.average(p.step("V is A and the rest", parts), Sum(i))
    units = p.for_all(p.step("each element counts 1", implies(V.has(i), _ONE(i) >= 1)), i)
    return parts, units, p.use("something-costs-1", U=V, V=V - A, c=_ONE)


@auxiliary(
    "example-places",
    "Place t is reached surely up to the random item, unless all singletons came first, and then with "
    "probability 1 − (t − 1)/n.",
    {**INSTANCE, **ORDERING},
    implies(
        [t >= 0, t <= n],
        n * EX.chance(open_after(before(t))) == either(t <= j, either(t < n, n, 0), n - t + 1),
    ),
)
def example_places(p: Argument) -> Grounds:
    singletons = before(t) - wild
    claim = implies(
        t <= n, [before(t) <= ITEMS, before(t).has(wild) == (t > j), size(singletons) == t - indicator(t > j)]
    )
    terms = p.use("sum-by-terms", y=_ONE, V=singletons, e=item(t))
    known = p.induction("what comes before place t", t, claim, terms, [terms, at(_PLACES, t)])
    grounds = [known, p.use("example-covers", A=before(t))]
    is_open = indicator(open_after(before(t)))
    with p.suppose(t >= 0, t <= j):
        early = p.step(
            "up to the random item",
            is_open == indicator(t < n),
            grounds,
            p.use("example-sizes", A=singletons),
        )
        early = p.average(early, EX)
    with p.suppose(t > j, t <= n):
        late = p.step("after it", is_open == 1 - indicator(singletons.has(missing(X))), grounds, at(_WILD, X))
        late = p.average(late, EX)
    reached = EX.chance(open_after(before(t)))
    scaled = [times(p, n, reached - value) for value in (0, 1, 1 - EX.chance(singletons.has(missing(X))))]
    return early, late, known, at(_UNIFORM, singletons), scaled


_COST = paid(n + 1)
_PAIR = EMPTY | wild | missing(X)


@proof_of(
    "example-4.1",
    "For n ≥ 2, OPT = OPT_2 = 2 and OPT_1 = min(n, (n + 3)/2). From n = 3 on, the gap is (n + 3)/4.",
    {**INSTANCE, **ORDERING},
    [
        implies([A <= ITEMS, ~open_after(A)], size(A) >= 2),
        [~open_after(_PAIR), size(_PAIR) == 2],
        implies(j < n, 2 * n * _COST == 2 * n * (j + 1) + (n - j) * (n - j + 1)),
        [implies(j == n, _COST == n), implies(j == 0, _COST == (n + 3) / 2)],
        _COST >= either(n <= 3, n, (n + 3) / 2),
    ],
    Twin("no ordering costs less than n", _COST >= n),
)
def example_4_1(p: Argument) -> Grounds:
    """It shows that a cover needs two items, that the random item and the missing singleton cover, and
    what each ordering costs. The three optima are read off from that, outside the proof."""
    terms = [
        p.use("sum-by-terms", y=_ONE, V=EMPTY, e=wild),
        p.use("sum-by-terms", y=_ONE, V=EMPTY | wild, e=missing(X)),
    ]
    two = p.step(
        "the random item, and then the missing singleton, cover V",
        [~open_after(_PAIR), size(_PAIR) == 2],
        terms,
        at(_WILD, X),
        p.use("example-covers", A=_PAIR),
    )
    with p.suppose(_PAIR <= A):
        more = p.average(
            p.step("a larger set counts more", indicator(_PAIR.has(i)) <= indicator(A.has(i))), Sum(i)
        )
    needed = implies([A <= ITEMS, ~open_after(A)], size(A) >= 2)
    least = p.step("no single item covers V", needed, two, more, p.use("example-covers"))
    reached = EX.chance(open_after(before(t)))
    place = [p.use("example-places"), at(_PLACES, t), times(p, n, reached), times(p, n, reached - 1)]
    early = p.induction(
        "add up the places to the random item",
        t,
        implies(t <= j + 1, paid(t) == either(t <= n, t, n)),
        [],
        place,
    )
    closed = 2 * n * paid(t) == 2 * n * (j + 1) + (n - j) * (n - j + 1) - (n - t + 1) * (n - t + 2)
    claim = implies([j < n, t > j, t <= n + 1], closed)
    first = [p.again(early, t=t + 1), times(p, n, paid(t + 1) - j - 1), times(p, 2 * n - t - j + 1, t - j)]
    late = p.induction(
        "and the others", t, claim, [], [place, first, times(p, n, paid(t + 1) - paid(t) - reached)]
    )
    costs = p.step(
        "the cost of the ordering",
        example_4_1.shows[2:4],
        p.again(early, t=n + 1),
        p.again(late, t=n + 1),
        times(p, n, 2 * _COST - n - 3),
        times(p, j - 1, j),
    )
    with p.suppose(j < n):
        best = p.step(
            "j = 0 is the best of j < n",
            _COST >= (n + 3) / 2,
            costs,
            times(p, n, 2 * _COST - n - 3),
            times(p, j, j - 1),
            times(p, j - 1, j),
        )
    return two, least, costs, best
