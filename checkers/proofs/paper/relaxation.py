"""Claim 4.3 and Lemma 4.2: LP (2) is a lower bound on OPT."""

from adaptgap.checkers.proofs.cover import (
    EX,
    EY,
    EZ,
    MONOTONE_SUBMODULAR,
    MORE_ITEMS,
    OPT,
    OPTIMAL_SOLUTION,
    SETTING,
    A,
    F,
    P,
    Q,
    U,
    V,
    W,
    X,
    Y,
    Z,
    blind,
    c,
    constraint,
    covers,
    f,
    feasible,
    gain,
    i,
    mix,
    objective,
    realized,
    y_star,
)
from adaptgap.checkers.proofs.paper.submodularity import grows
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Grounds,
    Sum,
    Twin,
    at,
    define,
    function_of,
    indicator,
    proof_of,
)

NOT_INDEPENDENT = Twin("the items need not be independent", without="independence")

w = define("w", [i, X], indicator(W(X).has(i)))
adds = define("adds", [i, X], f.marginal(realized(Y, A), realized(X, i)))
outside = Sum(i, U - A)


@proof_of(
    "claim-4.3",
    "For all A, X and Y: Σ f_{Y_A}(X_i) ≥ Q − f(Y_A) − f(X_A), over the items i outside A that a covering "
    "policy takes under X.",
    {**MONOTONE_SUBMODULAR, "f(∅) = 0": f(EMPTY) == 0, "W covers": covers(W)},
    outside(adds(i, X) * w(i, X)) >= Q - f(realized(Y, A)) - f(realized(X, A)),
    Twin("Wolsey's bound, without f(X_A)", outside(adds(i, X) * w(i, X)) >= Q - f(realized(Y, A))),
)
def claim_4_3(p: Argument) -> Grounds:
    rest, other = W(X) - A, realized(Y, A)
    covered = p.step(
        "the policy's items outside A make up the goal, with X_A",
        f(realized(X, A) | realized(X, rest)) >= Q,
        at(covers(W), X),
        MORE_ITEMS(A=A, B=rest),
        MORE_ITEMS(A=W(X), B=A),
        grows(realized(X, W(X)), realized(X, A) | realized(X, rest)),
    )
    large = p.step(
        "so they add at least Q − f(X_A) − f(Y_A) to Y_A",
        f.marginal(other, realized(X, rest)) >= Q - f(realized(X, A)) - f(other),
        covered,
        p.use("diminishing-returns", S=EMPTY, T=realized(X, A), V=realized(X, rest)),
        grows(realized(X, rest), other | realized(X, rest)),
    )
    g = function_of(V, f.marginal(other, realized(X, V)))
    each = Sum(i, rest - EMPTY)
    split = p.step(
        "together they add no more than one by one",
        g(rest) <= each(g.marginal(EMPTY, i)),
        p.use("fact-2.2", S=other),
        p.use("each-realization", f=function_of(V, f.marginal(other, V))),
        p.use("fact-2.1", f=g, S=EMPTY, T=rest),
    )
    same = each.term(g.marginal(EMPTY, i)) == outside.term(adds(i, X) * w(i, X))
    return large, split, p.average(p.step("these are the claim's terms", same, at(covers(W), X)), Sum(i))


@proof_of(
    "lemma-4.2",
    "With independent items, LP (2) is feasible, and its value P is at most OPT.",
    SETTING,
    [feasible(y_star()), P() <= OPT()],
    NOT_INDEPENDENT,
    Twin("P < OPT", P() < OPT()),
)
def lemma_4_2(p: Argument) -> Grounds:
    y = define("y", [], function_of(i, EX(w(i, X))))()
    redrawn = mix(i, Z, X)
    apart = adds(i, redrawn) * w(i, redrawn) == adds(i, Z) * w(i, X)
    apart = p.step(
        "the gain depends on X_i alone, and w_i does not depend on it", apart, at(blind(W), X, Z, i)
    )
    product = p.step(
        "so the two are independent",
        EX(adds(i, X) * w(i, X)) == EX(adds(i, X)) * y(i),
        p.redraw(EX, i, adds(i, X) * w(i, X)),
        p.average(apart, EX, EZ),
    )
    claim = p.step("Claim 4.3", claim_4_3.shows, p.use("claim-4.3"))
    given_y = p.step(
        "this is Claim 4.3 averaged over X, with y_i = Pr[the policy takes i]",
        outside(EX(adds(i, X)) * y(i)) >= Q - f(realized(Y, A)) - F(A),
        p.average(claim, EX),
        p.exchange(EX, outside, adds(i, X) * w(i, X)),
        p.average(product, outside),
    )
    with p.suppose((U - A).has(i)):
        joined = f(realized(mix(A, Y, X), A | i)) == f(realized(Y, A) | realized(X, i))
        joined = p.average(p.step("an item outside A is independent of A", joined), EX, EY)
        mean = EY(EX(adds(i, X)) * y(i)) == gain(A, i) * y(i)
        mean = p.step("so its mean gain is F_A(i)", mean, joined, p.redraw(EX, A, f(realized(X, A | i))))
    with p.suppose(A <= U):
        met = p.step(
            "y meets the constraint of A",
            constraint(y, A),
            p.average(given_y, EY),
            p.exchange(EY, outside, EX(adds(i, X)) * y(i)),
            p.average(mean, outside),
        )
    bounds = [p.average(p.step("w_i is 0 or 1", bound), EX) for bound in (w(i, X) >= 0, w(i, X) <= 1)]
    chance = p.step("y_i is a probability", [y(i) >= 0, y(i) <= 1], bounds)
    allowed = p.step("y is feasible", feasible(y), p.for_all(chance, i), p.for_all(met, A))
    paid = Sum(i, U).term(c(i) * w(i, X)) == Sum(i, W(X)).term(c(i))
    paid = p.average(
        p.step("the policy pays for the items that it takes", paid, at(covers(W), X)), Sum(i), EX
    )
    same = p.step(
        "y costs what the policy does", objective(y) == OPT(), paid, p.exchange(EX, Sum(i, U), c(i) * w(i, X))
    )
    return allowed, same, OPTIMAL_SOLUTION(y=y)
