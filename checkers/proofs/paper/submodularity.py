"""Facts 2.1 and 2.2, Proposition 4.1, and the instance that a realization leaves."""

from adaptgap.checkers.proofs.cover import (
    EX,
    MONOTONE_SUBMODULAR,
    MORE_ITEMS,
    SETTING,
    A,
    B,
    F,
    S,
    T,
    V,
    W,
    X,
    Y,
    Z,
    blind,
    capped,
    covers,
    e,
    f,
    i,
    mix,
    monotone,
    realized,
    residual,
    submodular,
)
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Grounds,
    Sum,
    Twin,
    at,
    auxiliary,
    define,
    function_of,
    implies,
    proof_of,
)

NOT_SUBMODULAR = Twin("f need not be submodular", without="submodular")


def grows(smaller: object, larger: object) -> Grounds:
    """f is monotone, at these two sets."""
    return at(monotone(f), smaller, larger)


@auxiliary(
    "monotone", "A larger set is worth no less.", {"monotone": monotone(f), "S ⊆ T": S <= T}, f(S) <= f(T)
)
def is_monotone(p: Argument) -> Grounds:
    return grows(S, T)


@auxiliary(
    "diminishing-returns",
    "A set adds no more to a larger set than to a smaller one.",
    {**MONOTONE_SUBMODULAR, "S ⊆ T": S <= T},
    f.marginal(T, V) <= f.marginal(S, V),
)
def diminishing_returns(p: Argument) -> Grounds:
    one_more = [grows(S | V, S | V | e), at(submodular(f), S | V, T | V, e)]
    return p.induction("induction on V", V, f.marginal(T, V) <= f.marginal(S, V), [], one_more, adding=e)


@auxiliary(
    "union-and-intersection",
    "The union and the intersection of two sets are worth no more than the two sets.",
    {"submodular": submodular(f)},
    f(S | T) + f(S & T) <= f(S) + f(T),
)
def union_and_intersection(p: Argument) -> Grounds:
    claim = implies(V & S == EMPTY, f.marginal(S, V) <= f.marginal(S & T, V))
    one_more = at(submodular(f), S & T | V, S | V, e)
    return p.again(p.induction("induction on V", V, claim, [], one_more, adding=e), V=T - S)


@proof_of(
    "fact-2.1",
    "For a monotone submodular f and any S and T, f(T) ≤ f(S) + Σ f_S(e) over e in T∖S.",
    MONOTONE_SUBMODULAR,
    f(T) <= f(S) + Sum(i, T - S)(f.marginal(S, i)),
    NOT_SUBMODULAR,
    Twin("half of the sum", f(T) <= f(S) + Sum(i, T - S)(f.marginal(S, i)) / 2),
)
def fact_2_1(p: Argument) -> Grounds:
    terms = p.use("sum-by-terms", y=function_of(i, f.marginal(S, i)))
    less = p.use("diminishing-returns", T=S | V, V=e)
    claim = f(S | V) <= f(S) + Sum(i, V)(f.marginal(S, i))
    added = p.induction("add the elements one at a time", V, claim, terms, [terms, less], adding=e)
    return p.again(added, V=T - S), grows(T, S | (T - S))


_MARGINAL = function_of(V, f.marginal(S, V))


@proof_of(
    "fact-2.2",
    "If f is monotone and submodular, so is each marginal f_S.",
    MONOTONE_SUBMODULAR,
    [monotone(_MARGINAL), submodular(_MARGINAL)],
    NOT_SUBMODULAR,
    Twin("f need not be monotone", without="monotone"),
)
def fact_2_2(p: Argument) -> Grounds:
    g = _MARGINAL
    rises = p.step("f_S is monotone", implies(A <= B, g(A) <= g(B)), grows(S | A, S | B))
    less = p.use("diminishing-returns", S=S | A, T=S | B, V=e)
    bends = p.step(
        "f_S is submodular", implies([A <= B, ~B.has(e)], g.marginal(B, e) <= g.marginal(A, e)), less
    )
    return p.for_all(rises, A, B), p.for_all(bends, A, B, e)


@auxiliary("more-items", "More items cover more.", {"A ⊆ B": A <= B}, realized(X, A) <= realized(X, B))
def more_items(p: Argument) -> Grounds:
    return MORE_ITEMS()


_REALIZED = function_of(V, f(realized(X, V)))


@auxiliary(
    "each-realization",
    "Under each realization X, the function A ↦ f(X_A) is monotone and submodular.",
    MONOTONE_SUBMODULAR,
    [monotone(_REALIZED), submodular(_REALIZED)],
)
def each_realization(p: Argument) -> Grounds:
    g = _REALIZED
    more = p.step("more items cover more", implies(A <= B, realized(X, A) <= realized(X, B)), MORE_ITEMS())
    rises = p.step(
        "it is monotone", implies(A <= B, g(A) <= g(B)), more, grows(realized(X, A), realized(X, B))
    )
    less = p.use("diminishing-returns", S=realized(X, A), T=realized(X, B), V=realized(X, e))
    bends = p.step(
        "it is submodular", implies([A <= B, ~B.has(e)], g.marginal(B, e) <= g.marginal(A, e)), more, less
    )
    return p.for_all(rises, A, B), p.for_all(bends, A, B, e)


@proof_of(
    "proposition-4.1",
    "F(A) = E[f(X_A)] is monotone and submodular.",
    MONOTONE_SUBMODULAR,
    [monotone(function_of(V, F(V))), submodular(function_of(V, F(V)))],
    NOT_SUBMODULAR,
)
def proposition_4_1(p: Argument) -> Grounds:
    g, each = _REALIZED, p.use("each-realization")
    with p.suppose(A <= B):
        rises = p.average(p.step("monotone under each X", g(A) <= g(B), each, at(monotone(g), A, B)), EX)
    with p.suppose(A <= B, ~B.has(e)):
        less = g.marginal(B, e) <= g.marginal(A, e)
        less = p.step("submodular under each X", less, each, at(submodular(g), A, B, e))
        bends = p.step("and so on average", F(B | e) - F(B) <= F(A | e) - F(A), p.average(less, EX))
    return p.for_all(rises, A, B), p.for_all(bends, A, B, e)


_LEFT = residual(S, Y)
_IS_INSTANCE = define("instance", [], list(SETTING.values()))


@auxiliary(
    "residual-instance",
    "What a realization of S leaves is an instance again, and W, less the items of S, is a policy for it.",
    SETTING,
    _IS_INSTANCE(**_LEFT),
)
def residual_instance(p: Argument) -> Grounds:
    g, rest, goal, policy = _LEFT.values()
    got, both = realized(Y, S), mix(S, Y, X)
    taken = W(both)
    below = p.step("the marginal is at most the deficit", g(T) <= goal, at(capped(), got | T))
    inside = p.step(
        "W's items inside S cover no more than S",
        realized(both, taken) <= got | realized(X, taken - S),
        MORE_ITEMS(X=both, A=taken & S, B=taken - S),
        MORE_ITEMS(X=Y, A=taken & S, B=S),
    )
    enough = p.step(
        "so its other items cover the deficit",
        [policy(X) <= rest, g(realized(X, policy(X))) >= goal],
        inside,
        at(covers(W), both),
        grows(realized(both, taken), got | realized(X, taken - S)),
    )
    unaware = policy(mix(i, Z, X)).has(i) == policy(X).has(i)
    honest = p.step("it still decides on an item before it sees it", unaware, at(blind(W), both, Z, i))
    empty = p.step("the marginal of ∅ is 0", g(EMPTY) == 0)
    return (
        p.use("fact-2.2", S=got),
        empty,
        p.for_all(below, T),
        p.for_all(enough, X),
        p.for_all(honest, X, Z, i),
    )
