"""Select: Claim 4.6, its progress, Lemma 4.7 and Theorem 1, and Claim 5.1, which conditions Theorem 1.

The lemmas before Theorem 1 let X_S have any law, so long as the other items keep theirs. Theorem 1 and
Claim 5.1 are then two cases of them.
"""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.paper.relaxation import NOT_INDEPENDENT
from adaptgap.checkers.proofs.paper.specifications import *
from adaptgap.checkers.proofs.symbolic import *

α = variable("α", "real")
LX, LY = Expectation(X, L), Expectation(Y, L)
ET = Expectation(T, select(n))
Δ = define("Δ", [], LX(deficit(S)))
left = define("left", [n], ET(LX(deficit(S | T))))  # The expected deficit after n samples,
spent = define("spent", [n], ET(cost(T)))  # their expected cost,
u = define("u", [n], ET(F(T)))  # and what their sets cover by themselves.
ANY_LAW = {**SETTING, "the items outside S keep their law": unseen(L, S)}
LEFT = residual(S, Y)


@auxiliary(
    "one-sample",
    "The set that a sample Y leads to lies outside S, is cheap, and covers a third of Y's deficit.",
    SETTING,
    [
        sampled(Y) & S == EMPTY,
        cost(sampled(Y)) <= 3 * EX(cost(W(mix(S, Y, X)))),
        EX(f.marginal(realized(Y, S), realized(X, sampled(Y)))) >= deficit(S, X=Y) / 3,
    ],
)
def one_sample(p: Argument) -> Grounds:
    taken = W(mix(S, Y, X))
    fewer = p.step("W pays for at least its items outside S", EX(cost(taken - S)) <= EX(cost(taken)))
    return p.use("residual-instance"), p.use("theorem-2", **LEFT), fewer


@proof_of(
    "claim-4.6",
    "With independent items, the set T of Select has E[cost(T)] ≤ 3Ψ·OPT.",
    {**ANY_LAW, "Ψ ≥ 0": Ψ >= 0},
    spent(Ψ) <= 3 * Ψ * OPT(D=L),
    Twin("Ψ/6 for 3Ψ", spent(Ψ) <= Ψ * OPT(D=L) / 6),
)
def claim_4_6(p: Argument) -> Grounds:
    given_y = cost(T | sampled(Y)) <= cost(T) + 3 * EX(cost(W(mix(S, Y, X))))
    given_y = p.step("a sample costs at most 3·OPT given that sample", given_y, p.use("one-sample"))
    more = [SELECT_SAMPLES(), p.average(given_y, LY, ET), at(unseen(L, S), function_of(X, cost(W(X))))]
    total = p.induction(
        "add up the samples", n, spent(n) <= 3 * n * OPT(D=L), p.stages(SELECT_STARTS(), T, cost(T)), more
    )
    return p.again(total, n=Ψ)


@auxiliary(
    "select-avoids-S", "Select picks no item of S.", SETTING, implies(n >= 0, ET.chance(T & S == EMPTY) == 1)
)
def select_avoids_S(p: Argument) -> Grounds:
    same = indicator((T | sampled(Y)) & S == EMPTY) == indicator(T & S == EMPTY)
    more = [
        SELECT_SAMPLES(),
        p.average(p.step("a sample adds no item of S", same, p.use("one-sample")), LY, ET),
    ]
    return p.induction("induction on n", n, ET.chance(T & S == EMPTY) == 1, SELECT_STARTS(), more)


_GAINED = Δ() - left(n)  # What the first n sets gain over S.


@proof_of(
    "select-progress",
    "With independent items, Δ/3 is at most what Select's earlier sets gain over S, plus u_i − u_{i−1}. So "
    "if they gain less than Δ/6, then u_i − u_{i−1} > Δ/6.",
    {**ANY_LAW, "n ≥ 0": n >= 0},
    [Δ() / 3 <= _GAINED + u(n + 1) - u(n), implies(_GAINED < Δ() / 6, u(n + 1) - u(n) > Δ() / 6)],
    Twin("Δ/2 for Δ/3", Δ() / 2 <= _GAINED + u(n + 1) - u(n)),
)
def select_progress(p: Argument) -> Grounds:
    got, old, new = realized(Y, S), realized(X, T), realized(X, sampled(Y))
    split = p.step(
        "what the new set adds to the sample, the old sets add too, or it adds to them",
        f.marginal(got, new) <= f.marginal(got, old) + f(realized(X, T | sampled(Y))) - f(old),
    )
    third = p.step(
        "by Theorem 2 that is a third of the sample's deficit",
        deficit(S, X=Y) / 3 <= EX(f.marginal(got, old)) + F(T | sampled(Y)) - F(T),
        p.average(split, EX),
        p.use("one-sample"),
    )
    with p.suppose(T & S == EMPTY):
        fresh = p.step(
            "the sample has the law of X_S, and is independent of the old sets",
            Δ() / 3 <= Δ() - LX(deficit(S | T)) + LY(F(T | sampled(Y))) - F(T),
            p.average(third, LY),
            at(unseen(L, S), function_of(X, f(realized(X, S | T)))),
        )
    return p.average(fresh, ET, by=p.use("select-avoids-S")), SELECT_SAMPLES()


@proof_of(
    "select-contracts",
    "With independent items, Ψ samples leave an expected deficit of at most 2Δ/3 + Q/Ψ.",
    {**ANY_LAW, "Ψ ≥ 0": Ψ >= 0},
    Ψ * (left(Ψ) - 2 * Δ() / 3) <= Q,
    Twin("without Q/Ψ", Ψ * (left(Ψ) - 2 * Δ() / 3) <= 0),
)
def select_contracts(p: Argument) -> Grounds:
    less = p.average(
        p.step("more items leave less", deficit(S | (T | sampled(Y))) <= deficit(S | T)), LX, LY, ET
    )
    with p.suppose(n >= 0):
        falls = p.step("so the deficit never rises", left(n + 1) <= left(n), SELECT_SAMPLES(), less)
        climbs = left(n) - 2 * Δ() / 3 <= u(n + 1) - u(n)
        climbs = p.step("u climbs by the deficit above 2Δ/3", climbs, p.use("select-progress"))
    claim = n * (left(n) - 2 * Δ() / 3) <= u(n)
    total = p.induction("add up the samples", n, claim, [], [falls, climbs])
    return p.again(total, n=Ψ), p.step("F never passes Q", u(Ψ) <= Q)


def _premise(**law: Expression) -> list[Formula]:
    return [Δ(**law) > 0, α * Δ(**law) >= Q, Ψ >= 6 * α]


@proof_of(
    "lemma-4.7",
    "With independent items, if α ≥ Q/Δ and Ψ ≥ 6α, then Select leaves an expected deficit of at most 5Δ/6.",
    {**ANY_LAW, "Select's premise": _premise()},
    left(Ψ) <= 5 * Δ() / 6,
    Twin("1/2 for 5/6", left(Ψ) <= Δ() / 2),
)
def lemma_4_7(p: Argument) -> Grounds:
    low = p.step("a deficit is at most Q", Δ() <= Q)
    return p.step("Q/Ψ is at most Δ/6", [Ψ > 0, Ψ * Δ() >= 6 * Q], low), p.use("select-contracts")


def _both(law: Expression, share: int = 5) -> list[Formula]:
    cheap = spent(Ψ, L=law) <= 3 * Ψ * OPT(D=law)
    return [cheap, implies(_premise(L=law), left(Ψ, L=law) <= share * Δ(L=law) / 6)]


@proof_of(
    "theorem-1",
    "With independent items, Select has both E[cost(T)] ≤ 3Ψ·OPT and an expected deficit ≤ 5Δ/6.",
    {**SETTING, "Ψ ≥ 0": Ψ >= 0},
    _both(D),
    NOT_INDEPENDENT,
    Twin("1/2 for 5/6", _both(D, 3)),
)
def theorem_1(p: Argument) -> Grounds:
    apart = EX(h(X)) == EY(EX(h(mix(S, Y, X))))
    apart = p.step("the items outside S are independent of X_S", apart, p.redraw(EX, S, h(X)))
    return p.for_all(apart, h), p.use("claim-4.6", L=D), p.use("lemma-4.7", L=D)


GIVEN = EX.given(event(X))
_AN_EVENT = {"it is an event of X_S": about(event, S), "it is possible": EX.chance(event(X)) > 0}


@auxiliary(
    "conditioning-spares-the-rest",
    "Given an event of X_S, the items outside S keep their law.",
    {"independence": independent(D), **_AN_EVENT},
    unseen(GIVEN.law, S),
)
def conditioning_spares_the_rest(p: Argument) -> Grounds:
    both = mix(S, Y, X)
    same = p.step(
        "the event does not see the other items",
        EX(indicator(event(X)) * h(X)) == EY(indicator(event(Y)) * EX(h(both))),
        p.redraw(EX, S, indicator(event(X)) * h(X)),
    )
    kept = GIVEN(h(X)) == Expectation(Y, GIVEN.law)(EX(h(both)))
    return p.for_all(p.step("divide by its probability", kept, same), h)


@proof_of(
    "claim-5.1",
    "Theorem 1 holds when X_S is conditioned on any event of X_S, with Δ and OPT conditioned on it too.",
    {**SETTING, "Ψ ≥ 0": Ψ >= 0, **_AN_EVENT},
    _both(GIVEN.law),
    Twin("the event may be about any items", without="it is an event of X_S"),
    Twin("1/2 for 5/6", _both(GIVEN.law, 3)),
)
def claim_5_1(p: Argument) -> Grounds:
    lemmas = [p.use(id, L=GIVEN.law) for id in ("claim-4.6", "lemma-4.7")]
    return p.use("conditioning-spares-the-rest"), lemmas
