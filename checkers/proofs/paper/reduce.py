"""Reduce: Claims 5.2 and 5.4, and Lemma 5.3.

Here f, U and Q are the instance that the round starts from, and W is any covering policy of it. So "given T"
is left unsaid until Theorem 5.1. Q0 is the goal of the whole instance, and ρ its r-th root.
"""

from fractions import Fraction

from adaptgap.checkers.proofs.cover import (
    EX,
    MORE_ITEMS,
    OPT,
    POWERS,
    SETTING,
    A,
    B,
    Q,
    S,
    T,
    V,
    W,
    X,
    Y,
    about,
    capped,
    cost,
    deficit,
    event,
    k,
    mix,
    n,
    power,
    priced,
    realized,
)
from adaptgap.checkers.proofs.paper.specifications import (
    CALLS_SELECT,
    CALLS_START,
    REDUCE_PHASES,
    Γ,
    Λ,
    Ψ,
    Eo,
    calls,
    listed,
    o,
    phase,
    select,
    short,
    ρ,
)
from adaptgap.checkers.proofs.paper.submodularity import grows
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Expectation,
    Grounds,
    Twin,
    at,
    auxiliary,
    define,
    function_of,
    implies,
    indicator,
    proof_of,
    surely,
    variable,
)

Q0 = variable("Q0", "real", meaning="the whole instance's goal, while Q is what is left of it in this round")
m = variable("m", "real", meaning="the number of items")
C = variable("C", "real", meaning="the largest cost")
GIVEN = EX.given(short(S))
chance = define("chance", [S], EX.chance(short(S)))  # Pr[E(S)].
OPT_given = define("OPT_given", [S], OPT(D=GIVEN.law))
E_calls = Expectation(T, calls(n, L=GIVEN.law))
E_select = Expectation(V, select(Ψ, S=T, L=GIVEN.law))
E_phase = Expectation(T, phase(S))
EVENT = function_of(X, short(S))
_POSSIBLE = {"E(S) is possible": chance(S) > 0}

# These hold of Ψ = ⌈12ρ⌉, Λ = ⌈12 log₂(2·Q0)⌉ and Γ = max(1, ⌈2 log₂(mC)⌉), and of anything larger.
_PHASE_CONSTANTS = {
    "ρ": [ρ >= 1, ρ <= Q0],
    "Ψ": Ψ >= 12 * ρ,
    "Λ": [Λ >= 0, power(2, Λ) >= power(2 * Q0, 12)],
}
CONSTANTS = {**_PHASE_CONSTANTS, "Γ": [Γ >= 0, power(2, Γ) >= (m * C) ** 2]}


def _one_call(p: Argument, body: object) -> Grounds:
    return p.stages(CALLS_SELECT(L=GIVEN.law), T, body)


def _no_call(p: Argument, body: object) -> Grounds:
    return p.stages(CALLS_START(L=GIVEN.law), T, body)


@auxiliary(
    "calls-keep-S",
    "A phase keeps all that was listed before it.",
    {},
    implies(n >= 0, E_calls.chance(S <= T) == 1),
)
def calls_keep_S(p: Argument) -> Grounds:
    kept = indicator(S <= T)
    with p.suppose(S <= T):
        still = p.step("a call only adds", indicator(S <= T | V) == 1)
    with p.suppose(n >= 0, E_calls(kept) == 1):
        more = p.step(
            "so S stays",
            Expectation(T, calls(n + 1, L=GIVEN.law))(kept) == 1,
            _one_call(p, kept),
            p.average(still, E_select, E_calls),
        )
    return p.induction("induction on n", n, E_calls(kept) == 1, _no_call(p, kept), more)


@auxiliary(
    "event-of-the-list", "E(S) is an event of X_T for every T ⊇ S.", {"S ⊆ T": S <= T}, about(EVENT, T)
)
def event_of_the_list(p: Argument) -> Grounds:
    both = mix(T, X, Y)
    same = times(p, ρ, deficit(S, X=both) - deficit(S))
    return p.for_all(p.step("it sees only X_S", short(S, X=both) == short(S), same), X, Y)


@proof_of(
    "claim-5.2",
    "The items of a phase cost at most 3ΨΛ·E[cost of the optimal policy given E(S)], in expectation.",
    {**SETTING, **_POSSIBLE, "counts": [Ψ >= 0, Λ >= 0]},
    E_phase(cost(T - S)) <= 3 * Ψ * Λ * OPT_given(S),
    Twin("ΨΛ/6 for 3ΨΛ", E_phase(cost(T - S)) <= Ψ * Λ * OPT_given(S) / 6),
)
def claim_5_2(p: Argument) -> Grounds:
    union = p.use("cost-of-union", V=(T | V) - S, S=T - S, T=V)
    union = p.step(
        "a call adds at most the cost of its set", cost((T | V) - S) <= cost(T - S) + cost(V), union
    )
    with p.suppose(S <= T):
        call = p.step(
            "by Claim 5.1 that is at most 3Ψ·OPT given E(S)",
            E_select(cost((T | V) - S)) <= cost(T - S) + 3 * Ψ * OPT_given(S),
            p.average(union, E_select),
            p.use("event-of-the-list"),
            p.use("claim-5.1", S=T, event=EVENT),
        )
    with p.suppose(n >= 0):
        more = [_one_call(p, cost(T - S)), p.average(call, E_calls, by=p.use("calls-keep-S"))]
    start = [_no_call(p, cost(T - S)), p.use("cost-of-union")]
    total = p.induction("add up the calls", n, E_calls(cost(T - S)) <= 3 * Ψ * n * OPT_given(S), start, more)
    return p.again(total, n=Λ)


@proof_of(
    "claim-5.4",
    "OPT ≥ Pr[E]·E[cost of the optimal policy given E], for any event E.",
    {"costs": priced()},
    OPT() >= EX.chance(event(X)) * OPT(D=EX.given(event(X)).law),
    Twin("without Pr[E]", OPT() >= OPT(D=EX.given(event(X)).law)),
)
def claim_5_4(p: Argument) -> Grounds:
    paid = cost(W(X))
    part = p.step(
        "a cost is not negative", indicator(event(X)) * paid <= paid, p.use("cost-of-union", S=W(X))
    )
    return p.average(part, EX), p.condition(EX, event(X), paid)


_DECAY = power(Fraction(3, 2), Λ)


@auxiliary("enough-calls", "Λ is so large that (3/2)^Λ ≥ 4ρ.", _PHASE_CONSTANTS, _DECAY >= 4 * ρ)
def enough_calls(p: Argument) -> Grounds:
    slow, faster = power(Fraction(3, 2), n), power(Fraction(3, 2), n + 1)
    laws = [POWERS(b=Fraction(3, 2)), POWERS(b=2)]
    more = [laws, times(p, slow, slow), times(p, faster + 3 * slow / 2, faster - 3 * slow / 2)]
    square = p.induction("(9/4)^n ≥ 2^n", n, [slow >= 1, slow * slow >= power(2, n)], laws, more)
    base = 2 * Q0
    bound = p.step("(2·Q0)^0 = 1", power(base, 0) >= 1, POWERS(b=base))
    for exponent, least in enumerate([1, base, base**2, 2 * base**2]):
        grounds = [bound, POWERS(b=base, n=exponent), times(p, base, power(base, exponent) - least)]
        larger = base * least if exponent < 2 else 2 * least
        grounds += times(p, base - 2, base, base)
        bound = p.step("one more factor", power(base, exponent + 1) >= larger, grounds)
    twelfth = p.use("powers-grow", b=base, k=4, n=12)
    squares = p.step("so (3/2)^(2Λ) ≥ 16·Q0²", _DECAY**2 >= 16 * Q0**2, p.again(square, n=Λ), bound, twelfth)
    return squares, p.again(square, n=Λ), times(p, _DECAY + 4 * Q0, _DECAY - 4 * Q0)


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
    with p.suppose(n >= 0):
        linear = p.step(
            "this is linear, so it passes through the earlier samples",
            Ψ * remaining(n + 1) - 3 * Q <= 2 * (Ψ * remaining(n) - 3 * Q) / 3,
            _one_call(p, GIVEN(deficit(T))),
            p.average(call, E_calls, by=p.use("calls-keep-S")),
            times(p, Ψ, remaining(n + 1) - E_calls(E_select(GIVEN(deficit(T | V))))),
        )
    whole = p.average(p.step("a deficit is at most Q", deficit(S) <= Q, grows(EMPTY, realized(X, S))), GIVEN)
    at_first = p.step("so it is at first", remaining(0) <= Q, whole, _no_call(p, GIVEN(deficit(T))))
    growth = power(Fraction(3, 2), n)
    law = POWERS(b=Fraction(3, 2))
    claim = [growth >= 1, growth * (Ψ * remaining(n) - 3 * Q) <= Ψ * Q]
    now, later = (Ψ * remaining(count) - 3 * Q for count in (n, n + 1))
    start = [
        at_first,
        law,
        times(p, Ψ, Q - remaining(0)),
        times(p, Ψ * remaining(0) - 3 * Q, power(Fraction(3, 2), 0) - 1),
    ]
    more = [
        linear,
        law,
        times(p, growth, 2 * now / 3 - later),
        times(p, later, power(Fraction(3, 2), n + 1) - 3 * growth / 2),
    ]
    total = p.induction("n calls leave at most (2/3)^n·Q + 3Q/Ψ", n, claim, start, more)
    excess = Ψ * remaining(Λ) - 3 * Q
    signs = [times(p, _DECAY - 4 * ρ, excess), times(p, ρ, excess), times(p, Ψ, Q)]
    first = p.step(
        "(2/3)^Λ·Q ≤ Q/(4ρ)", 4 * ρ * excess <= Ψ * Q, p.again(total, n=Λ), p.use("enough-calls"), signs
    )
    second = p.step("3Q/Ψ ≤ Q/(4ρ)", 12 * ρ * Q <= Ψ * Q, times(p, Q, Ψ - 12 * ρ))
    return first, second, times(p, Ψ, Q - 2 * ρ * remaining(Λ))


@auxiliary(
    "phase-halves",
    "A phase halves the probability of the event, in expectation.",
    {**SETTING, **_PHASE_CONSTANTS, "Q > 0": Q > 0},
    2 * E_phase(chance(T)) <= chance(S),
)
def phase_halves(p: Argument) -> Grounds:
    scaled = ρ * deficit(T)
    sign = p.for_all(
        p.step(
            "a deficit is not negative", scaled >= 0, at(capped(), realized(X, T)), times(p, ρ, deficit(T))
        ),
        X,
    )
    markov = p.step(
        "Markov's inequality", Q * GIVEN.chance(short(T)) <= GIVEN(scaled), sign, p.markov(GIVEN, scaled, Q)
    )
    with p.suppose(S <= T):
        inside = indicator(short(T)) == indicator(short(S)) * indicator(short(T))
        inside = p.step(
            "E(T) implies E(S)",
            inside,
            MORE_ITEMS(A=S, B=T),
            grows(realized(X, S), realized(X, T)),
            times(p, ρ, deficit(S) - deficit(T)),
        )
        chain = chance(T) == chance(S) * GIVEN.chance(short(T))
        chain = p.step(
            "so its probability is a product",
            chain,
            p.average(inside, EX),
            p.condition(EX, short(S), indicator(short(T))),
        )
    whole_phase = Expectation(T, calls(Λ, L=GIVEN.law))
    with p.suppose(chance(S) > 0):
        conditional = whole_phase(GIVEN.chance(short(T)))
        half = p.step(
            "given E(S), it has probability at most 1/2",
            2 * conditional <= 1,
            p.average(markov, whole_phase),
            p.use("phase-contracts"),
            times(p, Q, 1 - 2 * conditional),
        )
        chain = p.average(chain, whole_phase, by=p.use("calls-keep-S", n=Λ))
        halved = p.step(
            "so it is halved",
            2 * E_phase(chance(T)) <= chance(S),
            half,
            chain,
            times(p, chance(S), 1 - 2 * conditional),
        )
    return halved, _idle(p, chance(T))


def _idle(p: Argument, body: object) -> Grounds:
    """If E(S) is impossible, a phase adds nothing."""
    sign = p.average(p.step("an indicator is not negative", indicator(short(S)) >= 0), EX)
    with p.suppose(chance(S) <= 0):
        return sign, p.stages(
            p.step("a phase whose event is impossible does nothing", phase(S) == surely(S)), T, body
        )


@proof_of(
    "lemma-5.3",
    "After Reduce, Pr[E(S)] ≤ 1/(mC)², over its samples and the realizations.",
    {**SETTING, **CONSTANTS, "Q > 0": Q > 0},
    (m * C) ** 2 * Eo(chance(listed(o, Γ))) <= 1,
    Twin("Λ may be 0, as in print at Q = 1", without="Λ"),
)
def lemma_5_3(p: Argument) -> Grounds:
    """It holds for the repaired Ψ, Λ and Γ, and for any larger ones."""
    left = Eo(chance(listed(o, k)))
    bounds = [
        p.step("an indicator is 0 or 1", b) for b in (indicator(short(S)) >= 0, indicator(short(S)) <= 1)
    ]
    low, high = (p.average(p.again(bound, S=listed(o, k)), EX, Eo) for bound in bounds)
    halves = p.step("a phase halves it", 2 * E_phase(chance(T)) <= chance(S), p.use("phase-halves"))
    with p.suppose(k >= 0, k < Γ):
        halves = p.step(
            "and so it does on average",
            2 * Eo(chance(listed(o, k + 1))) <= left,
            p.average(p.again(halves, S=listed(o, k)), Eo),
            REDUCE_PHASES(h=function_of(A, function_of(B, chance(B)))),
        )
    claim = implies(k <= Γ, [power(2, k) >= 1, power(2, k) * left <= 1])
    start = [p.again(high, k=0), POWERS(b=2), times(p, Eo(chance(listed(o, 0))), power(2, 0) - 1)]
    later = Eo(chance(listed(o, k + 1)))
    more = [
        halves,
        POWERS(b=2, n=k),
        times(p, power(2, k), left - 2 * later),
        times(p, later, power(2, k + 1) - 2 * power(2, k)),
    ]
    total = p.induction("k phases leave at most 1/2^k", k, claim, start, more)
    return (
        p.again(total, k=Γ),
        p.again(low, k=Γ),
        times(p, power(2, Γ) - (m * C) ** 2, Eo(chance(listed(o, Γ)))),
    )
