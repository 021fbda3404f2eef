"""Reduce: Claims 5.2 and 5.4, and Lemma 5.3.

Here f, U and Q are the instance that the round starts from, and W is any covering policy of it. So "given T"
is left unsaid until Theorem 5.1. Q0 is the goal of the whole instance, and ρ its r-th root.
"""

from fractions import Fraction

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.paper.specifications import *
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import *

Q0 = variable("Q0", "real", meaning="the whole instance's goal, while Q is what is left of it in this round")
m = variable("m", "real", meaning="the number of items")
C = variable("C", "real", meaning="the largest cost")
GIVEN = EX.given(short(S))
chance = define("chance", [S], EX.chance(short(S)))  # Pr[E(S)].
OPT_given = define("OPT_given", [S], OPT(D=GIVEN.law))
E_calls = Expectation(T, calls(n, L=GIVEN.law))
E_select = Expectation(V, select(Ψ, S=T, L=GIVEN.law))
E_phase = Expectation(T, phase(S))
FIRST_CALL, NEXT_CALL = CALLS_START(L=GIVEN.law), CALLS_SELECT(L=GIVEN.law)
EVENT = function_of(X, short(S))
_POSSIBLE = {"E(S) is possible": chance(S) > 0}

# These hold of Ψ = ⌈12ρ⌉, Λ = ⌈12 log₂(2·Q0)⌉ and Γ = max(1, ⌈2 log₂(mC)⌉), and of anything larger.
_PHASE_CONSTANTS = {
    "ρ": [ρ >= 1, ρ <= Q0],
    "Ψ": Ψ >= 12 * ρ,
    "Λ": [Λ >= 0, power(2, Λ) >= power(2 * Q0, 12)],
}
CONSTANTS = {**_PHASE_CONSTANTS, "Γ": [Γ >= 0, power(2, Γ) >= (m * C) ** 2]}


@auxiliary(
    "calls-keep-S",
    "A phase keeps all that was listed before it.",
    {},
    implies(n >= 0, E_calls.chance(S <= T) == 1),
)
def calls_keep_S(p: Argument) -> Grounds:
    kept = p.average(
        p.step("a call only adds", indicator(S <= T | V) >= indicator(S <= T)), E_select, E_calls
    )
    return p.induction("induction on n", n, E_calls.chance(S <= T) >= 1, FIRST_CALL, [NEXT_CALL, kept])


@auxiliary(
    "event-of-the-list", "E(S) is an event of X_T for every T ⊇ S.", {"S ⊆ T": S <= T}, about(EVENT, T)
)
def event_of_the_list(p: Argument) -> Grounds:
    return []


@proof_of(
    "claim-5.2",
    "The items of a phase cost at most 3ΨΛ·E[cost of the optimal policy given E(S)], in expectation.",
    {**SETTING, **_POSSIBLE, "counts": [Ψ >= 0, Λ >= 0]},
    E_phase(cost(T - S)) <= 3 * Ψ * Λ * OPT_given(S),
    Twin("ΨΛ/6 for 3ΨΛ", E_phase(cost(T - S)) <= Ψ * Λ * OPT_given(S) / 6),
)
def claim_5_2(p: Argument) -> Grounds:
    union = p.step("a call adds at most the cost of its set", cost((T | V) - S) <= cost(T - S) + cost(V))
    with p.suppose(S <= T):
        call = p.step(
            "by Claim 5.1 that is at most 3Ψ·OPT given E(S)",
            E_select(cost((T | V) - S)) <= cost(T - S) + 3 * Ψ * OPT_given(S),
            [p.average(union, E_select), p.use("event-of-the-list"), p.use("claim-5.1", S=T, event=EVENT)],
        )
    with p.suppose(n >= 0):
        more = [NEXT_CALL, p.average(call, E_calls, by=p.use("calls-keep-S"))]
    claim = E_calls(cost(T - S)) <= 3 * Ψ * n * OPT_given(S)
    start = [FIRST_CALL, p.use("cost-of-union")]
    return p.again(p.induction("add up the calls", n, claim, start, more), n=Λ)


@proof_of(
    "claim-5.4",
    "OPT ≥ Pr[E]·E[cost of the optimal policy given E], for any event E.",
    {"costs": priced()},
    OPT() >= EX.chance(event(X)) * OPT(D=EX.given(event(X)).law),
    Twin("without Pr[E]", OPT() >= OPT(D=EX.given(event(X)).law)),
)
def claim_5_4(p: Argument) -> Grounds:
    paid = cost(W(X))
    part = p.step("a cost is not negative", indicator(event(X)) * paid <= paid)
    return p.average(part, EX), p.condition(EX, event(X), paid)


_DECAY = power(Fraction(3, 2), Λ)


@auxiliary("enough-calls", "Λ is so large that (3/2)^Λ ≥ 4ρ.", _PHASE_CONSTANTS, _DECAY >= 4 * ρ)
def enough_calls(p: Argument) -> Grounds:
    slow, base = power(Fraction(3, 2), n), 2 * Q0
    square = p.induction("(9/4)^n ≥ 2^n", n, slow * slow >= power(2, n))
    twelfth = p.step("(2·Q0)^12 ≥ (2·Q0)^4", power(base, 12) >= power(base, 4))
    fourth = p.step(
        "which is at least 16·Q0²", power(base, 4) >= 16 * Q0**2, times(p, Q0, Q0, Q0 + 1, Q0 - 1)
    )
    squares = p.step("so (3/2)^(2Λ) ≥ 16·Q0²", _DECAY**2 >= 16 * Q0**2, p.again(square, n=Λ), twelfth, fourth)
    return squares, times(p, _DECAY + 4 * Q0, _DECAY - 4 * Q0)


remaining = define("remaining", [n], E_calls(GIVEN(deficit(T))))  # The deficit after n calls, given E(S).


@auxiliary(
    "phase-contracts",
    "A phase leaves the deficit, given E(S), at most Q/(2ρ).",
    {**SETTING, **_POSSIBLE, **_PHASE_CONSTANTS, "Q > 0": Q > 0},
    2 * ρ * remaining(Λ) <= Q,
)
def phase_contracts(p: Argument) -> Grounds:
    with p.suppose(S <= T):
        call = p.step(
            "a call leaves two thirds of the deficit, and Q/Ψ",
            Ψ * (E_select(GIVEN(deficit(T | V))) - 2 * GIVEN(deficit(T)) / 3) <= Q,
            p.use("event-of-the-list"),
            p.use("conditioning-spares-the-rest", S=T, event=EVENT),
            p.use("select-contracts", S=T, L=GIVEN.law),
        )
    excess = define("excess", [n], Ψ * remaining(n) - 3 * Q)
    with p.suppose(n >= 0):
        linear = p.step(
            "this is linear, so it passes through the earlier samples",
            excess(n + 1) <= 2 * excess(n) / 3,
            p.stages(NEXT_CALL, T, GIVEN(deficit(T))),
            p.average(call, E_calls, by=p.use("calls-keep-S")),
        )
    at_first = p.step("a deficit is at most Q", remaining(0) <= Q)
    claim = power(Fraction(3, 2), n) * excess(n) <= Ψ * Q
    total = p.induction("n calls leave at most (2/3)^n·Q + 3Q/Ψ", n, claim, at_first, linear)
    signs = [times(p, _DECAY - 4 * ρ, excess(Λ)), times(p, ρ, excess(Λ)), times(p, Ψ, Q)]
    grounds = [p.again(total, n=Λ), p.use("enough-calls"), signs]
    first = p.step("(2/3)^Λ·Q ≤ Q/(4ρ)", 4 * ρ * excess(Λ) <= Ψ * Q, grounds)
    second = p.step("3Q/Ψ ≤ Q/(4ρ)", 12 * ρ * Q <= Ψ * Q, times(p, Q, Ψ - 12 * ρ))
    return first, second, times(p, Ψ, Q - 2 * ρ * remaining(Λ))


@auxiliary(
    "phase-halves",
    "A phase halves the probability of the event, in expectation.",
    {**SETTING, **_PHASE_CONSTANTS, "Q > 0": Q > 0},
    2 * E_phase(chance(T)) <= chance(S),
)
def phase_halves(p: Argument) -> Grounds:
    markov = p.step("Markov's inequality", Q * GIVEN.chance(short(T)) <= GIVEN(ρ * deficit(T)))
    with p.suppose(S <= T):
        less = p.step("more items leave less", deficit(T) <= deficit(S))
        inside = indicator(short(T)) == indicator(short(S)) * indicator(short(T))
        inside = p.step("so E(T) implies E(S)", inside, less, times(p, ρ, deficit(S) - deficit(T)))
        chain = chance(T) == chance(S) * GIVEN.chance(short(T))
        chain = p.step("so its probability is a product", chain, p.average(inside, EX))
    whole_phase = Expectation(T, calls(Λ, L=GIVEN.law))
    with p.suppose(chance(S) > 0):
        half = p.step(
            "given E(S), it has probability at most 1/2",
            2 * whole_phase(GIVEN.chance(short(T))) <= 1,
            [p.average(markov, whole_phase), p.use("phase-contracts")],
        )
        chain = p.average(chain, whole_phase, by=p.use("calls-keep-S", n=Λ))
        halved = p.step("so it is halved", 2 * E_phase(chance(T)) <= chance(S), half, chain)
    with p.suppose(chance(S) <= 0):
        idle = p.step("a phase whose event is impossible does nothing", phase(S) == surely(S))
    return halved, idle


@proof_of(
    "lemma-5.3",
    "After Reduce, Pr[E(S)] ≤ 1/(mC)², over its samples and the realizations.",
    {**SETTING, **CONSTANTS, "Q > 0": Q > 0},
    (m * C) ** 2 * Eo(chance(listed(o, Γ))) <= 1,
    Twin("Λ may be 0, as in print at Q = 1", without="Λ"),
)
def lemma_5_3(p: Argument) -> Grounds:
    """It holds for the repaired Ψ, Λ and Γ, and for any larger ones."""
    left = define("left", [k], Eo(chance(listed(o, k))))
    bounds = p.step("it is a probability", [left(k) >= 0, left(k) <= 1])
    halves = p.step("a phase halves it", 2 * E_phase(chance(T)) <= chance(S), p.use("phase-halves"))
    with p.suppose(k >= 0, k < Γ):
        halves = p.step(
            "and so it does on average",
            2 * left(k + 1) <= left(k),
            p.average(p.again(halves, S=listed(o, k)), Eo),
            REDUCE_PHASES(h=function_of(A, function_of(B, chance(B)))),
        )
    claim = implies(k <= Γ, power(2, k) * left(k) <= 1)
    total = p.induction("k phases leave at most 1/2^k", k, claim, p.again(bounds, k=0), halves)
    return p.again(total, k=Γ), p.again(bounds, k=Γ)
