"""Claim 4.3 and Lemma 4.2: LP (2) is a lower bound on OPT."""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.symbolic import *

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
        MORE_ITEMS(A=A, B=rest),
    )
    g = function_of(V, f.marginal(other, realized(X, V)))
    least = Q - f(realized(X, A)) - f(other)
    large = p.step("so they add at least Q − f(X_A) − f(Y_A) to Y_A", g(rest) >= least, covered)
    split = p.step(
        "together they add no more than one by one",
        g(rest) <= outside(adds(i, X) * w(i, X)),
        p.use("fact-2.2", S=other),
        p.use("each-realization", f=function_of(V, f.marginal(other, V))),
        p.use("fact-2.1", f=g, S=EMPTY, T=rest),
    )
    return large, split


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
    apart = p.step("the gain depends on X_i alone, and w_i does not depend on it", apart)
    product = p.step(
        "so the two are independent",
        EX(adds(i, X) * w(i, X)) == EX(adds(i, X)) * y(i),
        [p.redraw(EX, i, adds(i, X) * w(i, X)), p.average(apart, EX, EZ)],
    )
    given_y = p.step(
        "Claim 4.3 averaged over X, with y_i = Pr[the policy takes i]",
        outside(EX(adds(i, X)) * y(i)) >= Q - f(realized(Y, A)) - F(A),
        p.average(p.step("Claim 4.3", claim_4_3.shows, p.use("claim-4.3")), EX),
        p.average(product, outside),
    )
    with p.suppose((U - A).has(i)):
        mean = p.step(
            "an item outside A is independent of A, so its mean gain is F_A(i)",
            EY(EX(adds(i, X)) * y(i)) == gain(A, i) * y(i),
            p.redraw(EX, A, f(realized(X, A | i))),
        )
    met = p.step(
        "y meets the constraint of A", constraint(y, A), p.average(given_y, EY), p.average(mean, outside)
    )
    allowed = p.step("y is feasible", feasible(y), met)
    same = p.step("y costs what the policy does", objective(y) == OPT())
    return allowed, same, OPTIMAL_SOLUTION(y=y)
