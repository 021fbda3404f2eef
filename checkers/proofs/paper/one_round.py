"""Lemma 5.5: the cost of one round.

As in `reduce`, the instance is the one that the round starts from, so "given T" is left unsaid.
"""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.paper.reduce import CONSTANTS, EVENT, C, E_phase, OPT_given, chance, m
from adaptgap.checkers.proofs.paper.specifications import *
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import *

_THRESHOLD = {"τ ≥ Q/ρ": [τ > 0, ρ * τ >= Q]}


@auxiliary(
    "round-outlasts",
    "A round takes an item beyond the first k phases only under their event.",
    {"ρ ≥ 1": ρ >= 1, **_THRESHOLD},
    (bought(o) <= listed(o, k)) | short(listed(o, k)),
)
def round_outlasts(p: Argument) -> Grounds:
    return ROUND_STOPS(n=end(o, k)), ORDERING(k=stop(o), n=end(o, k)), REDUCE_STARTS()


round_cost = define("round_cost", [], Eo(EX(cost(bought(o)))))
paid = define("paid", [k], Eo(EX(cost(bought(o) & listed(o, k)))))  # For the items of the first k phases.


@auxiliary(
    "phase-price",
    "A phase is paid for only under its event, and so adds at most 3ΨΛ·OPT.",
    {**SETTING, **_THRESHOLD, "counts": [ρ >= 1, Ψ >= 0, Λ >= 0], "k is a phase": [k >= 0, k < Γ]},
    paid(k + 1) <= paid(k) + 3 * Ψ * Λ * OPT(),
)
def phase_price(p: Argument) -> Grounds:
    taken, old, new = bought(o), listed(o, k), listed(o, k + 1)
    under = p.step(
        "the round pays for the new items only under E(S)",
        cost(taken & new) <= cost(taken & old) + indicator(short(old)) * cost(new - old),
        p.use("round-outlasts"),
    )
    price = chance(S) * E_phase(cost(T - S))
    with p.suppose(chance(S) > 0):
        given = price <= 3 * Ψ * Λ * (chance(S) * OPT_given(S))
        given = p.step("Claim 5.2, times Pr[E(S)]", given, p.use("claim-5.2"))
        possible = p.step("Claim 5.4", price <= 3 * Ψ * Λ * OPT(), given, p.use("claim-5.4", event=EVENT))
    signs = p.step("no term is negative", [chance(S) >= 0, Ψ * Λ * OPT() >= 0], p.use("OPT-is-a-cost"))
    always = p.step("this holds also if E(S) is impossible", price <= 3 * Ψ * Λ * OPT(), possible, signs)
    law = REDUCE_PHASES(h=function_of(A, function_of(B, chance(A) * cost(B - A))))
    return p.average(under, EX, Eo), law, p.average(p.again(always, S=old), Eo)


@auxiliary("OPT-is-a-cost", "OPT is not negative.", {"costs": priced()}, OPT() >= 0)
def OPT_is_a_cost(p: Argument) -> Grounds:
    return []


@proof_of(
    "lemma-5.5",
    "Given T, a round costs at most 3ΨΛΓ·E[cost of the optimal policy given T] + 1/(mC).",
    {**SETTING, **CONSTANTS, **_THRESHOLD, "all items cost at most mC": [m * C >= 1, cost(U) <= m * C]},
    m * C * (round_cost() - 3 * Ψ * Λ * Γ * OPT()) <= 1,
    Twin("OPT for 3ΨΛΓ·OPT", m * C * (round_cost() - OPT()) <= 1),
)
def lemma_5_5(p: Argument) -> Grounds:
    """It is stated for the instance that T leaves, and for the repaired Ψ, Λ and Γ or any larger ones."""
    taken, everything = bought(o), listed(o, Γ)
    nothing = p.step("no phases list nothing", listed(o, 0) == EMPTY, REDUCE_STARTS(), ORDERING())
    claim = implies(k <= Γ, paid(k) <= 3 * Ψ * Λ * k * OPT())
    phases = p.induction("add up the phases", k, claim, nothing, p.use("phase-price"))
    rest = p.step(
        "the other items are paid for only under the last event",
        cost(taken) <= cost(taken & everything) + m * C * indicator(short(everything)),
        [p.use("round-outlasts", k=Γ), ORDERING(n=stop(o))],
        p.use("cost-of-union", V=taken, S=taken & everything, T=U),
    )
    total = round_cost() - 3 * Ψ * Λ * Γ * OPT() <= m * C * Eo(chance(everything))
    total = p.step("together", total, p.again(phases, k=Γ), p.average(rest, EX, Eo))
    with p.suppose(Q > 0):
        busy = p.step("by Lemma 5.3 that event is rare", lemma_5_5.shows, total, p.use("lemma-5.3"))
    with p.suppose(Q <= 0):
        idle = p.step(
            "with no deficit it is skipped", taken == EMPTY, ROUND_STOPS(n=0), ORDERING(k=stop(o), n=0)
        )
        idle = p.step("and so costs nothing", round_cost() == 0, idle)
    return busy, idle, p.use("OPT-is-a-cost"), times(p, m * C, Ψ, Λ, Γ, OPT())
