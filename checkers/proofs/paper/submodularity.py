"""Facts 2.1 and 2.2, Proposition 4.1, and the instance that a realization leaves."""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.symbolic import *

NOT_SUBMODULAR = Twin("f need not be submodular", without="submodular")


@auxiliary(
    "monotone", "A larger set is worth no less.", {"monotone": monotone(f), "S ⊆ T": S <= T}, f(S) <= f(T)
)
def is_monotone(p: Argument) -> Grounds:
    return []


@auxiliary(
    "diminishing-returns",
    "A set adds no more to a larger set than to a smaller one.",
    {**MONOTONE_SUBMODULAR, "S ⊆ T": S <= T},
    f.marginal(T, V) <= f.marginal(S, V),
)
def diminishing_returns(p: Argument) -> Grounds:
    return p.use("union-and-intersection", S=S | V, T=T)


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
    claim = f(S | V) <= f(S) + Sum(i, V)(f.marginal(S, i))
    added = p.induction("add the elements one at a time", V, claim, terms, adding=e)
    return p.again(added, V=T - S)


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
    return []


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
    return []


@proof_of(
    "proposition-4.1",
    "F(A) = E[f(X_A)] is monotone and submodular.",
    MONOTONE_SUBMODULAR,
    [monotone(function_of(V, F(V))), submodular(function_of(V, F(V)))],
    NOT_SUBMODULAR,
)
def proposition_4_1(p: Argument) -> Grounds:
    return p.use("each-realization")


def without_policy(instance: dict[str, Expression]) -> dict[str, Expression]:
    return {name: value for name, value in instance.items() if name != "W"}


_LEFT = residual(S, Y)
_IS_INSTANCE = define("instance", [], list(SETTING.values()))


@auxiliary(
    "residual-instance",
    "What a realization of S leaves is an instance again, and W, less the items of S, is a policy for it.",
    SETTING,
    _IS_INSTANCE(**_LEFT),
)
def residual_instance(p: Argument) -> Grounds:
    got, both = realized(Y, S), mix(S, Y, X)
    taken = W(both)
    inside = p.step(
        "W's items inside S cover no more than S",
        realized(both, taken) <= got | realized(X, taken - S),
        MORE_ITEMS(X=both, A=taken & S, B=taken - S),
    )
    enough = p.step(
        "so its other items cover the deficit", covers(_LEFT["W"], **without_policy(_LEFT)), inside
    )
    honest = p.step("it still decides on an item before it sees it", blind(_LEFT["W"]))
    return p.use("fact-2.2", S=got), enough, honest
