"""Theorem 5.1: the r-round algorithm."""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.paper.deferred import REDRAWN, E_plan, E_run, ordering_first
from adaptgap.checkers.proofs.paper.one_round import round_cost
from adaptgap.checkers.proofs.paper.reduce import CONSTANTS, C, m
from adaptgap.checkers.proofs.paper.specifications import *
from adaptgap.checkers.proofs.paper.submodularity import without_policy
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import *

_LEFT = residual(T, X)
_NEXT = {**_LEFT, "τ": power(ρ, r - k - 1)}
_AFTER = T | next_round(T, k, o)


@auxiliary(
    "round-ends", "A round ends with a deficit below τ.", {**SETTING, "τ > 0": τ > 0}, deficit(bought(o)) < τ
)
def round_ends(p: Argument) -> Grounds:
    return ROUND_STOPS(), p.step("all items together reach the goal", deficit(U) <= 0, at(covers(W), X))


_ROOT = {"ρ = Q^(1/r)": [r >= 1, ρ >= 1, power(ρ, r) == Q]}
on_schedule = define(
    "on_schedule", [T, k], [deficit(T) <= power(ρ, r - k), implies(k > 0, deficit(T) < power(ρ, r - k))]
)


@auxiliary(
    "rounds-keep-schedule",
    "After k rounds the deficit is below ρ^(r − k).",
    {**SETTING, **_ROOT},
    implies([k >= 0, k <= r], E_run.chance(on_schedule(T, k)) == 1),
)
def rounds_keep_schedule(p: Argument) -> Grounds:
    with p.suppose(k >= 0, k < r):
        ends = p.step(
            "the round meets its target",
            indicator(on_schedule(_AFTER, k + 1)) == 1,
            [p.use("residual-instance", S=T, Y=X), p.use("round-ends", **_NEXT)],
        )
    claim = implies(k <= r, E_run.chance(on_schedule(T, k)) == 1)
    return p.induction(
        "induction on k", k, claim, RUN_STARTS(), [RUN_ROUNDS(), p.average(ends, E_plan, E_run)]
    )


_PRICES = for_all(i, implies(U.has(i), [c(i) >= 1, c(i) <= C]))
_WHOLE = for_all(S, f(S) == floor(f(S)))
_ALGORITHM = {
    **SETTING,
    **_ROOT,
    "Ψ": CONSTANTS["Ψ"],
    "Λ": [Λ >= 0, power(2, Λ) >= power(2 * Q, 12)],
    "Γ": CONSTANTS["Γ"],
    "at most m items, of costs from 1 to C": [m >= 1, C >= 1, size(U) <= m, _PRICES],
}
total_cost = define("total_cost", [k], EX(E_run(cost(T))))
_FACTOR = 3 * Ψ * Λ * Γ


@auxiliary(
    "round-given-the-past",
    "Given T and its outcomes, the next round costs at most 3ΨΛΓ·OPT given them, plus 1.",
    {**_ALGORITHM, "k is a round": [k >= 0, k < r], "the past": on_schedule(T, k)},
    EY(Expectation(o, next_plan(T, X=REDRAWN))(cost(next_round(T, k, o, X=REDRAWN))))
    <= _FACTOR * EY(cost(W(REDRAWN))) + 1,
)
def round_given_the_past(p: Argument) -> Grounds:
    dearest = p.step("an item costs at most C", cost(U - T) <= C * size(U))
    signs = [times(p, C, m - size(U)), times(p, m, C - 1)]
    affordable = p.step("so all cost at most mC", [m * C >= 1, cost(U - T) <= m * C], dearest, signs)
    bounds = [ρ <= Q, _NEXT["τ"] > 0, ρ * _NEXT["τ"] >= deficit(T)]
    target = p.step(
        "the round's target is at least its deficit over ρ", bounds, p.use("powers", b=ρ, k=1, n=r)
    )
    excess = round_cost(**_NEXT) - _FACTOR * OPT(**_LEFT)
    grounds = [affordable, target, p.use("residual-instance", S=T, Y=X), p.use("lemma-5.5", **_NEXT, Q0=Q)]
    bound = p.step("Lemma 5.5, for the instance that is left", m * C * excess <= 1, grounds)
    bound = p.step("1/(mC) ≤ 1", excess <= 1, bound, affordable, times(p, m * C, excess - 1))
    rest, price = without_policy(_NEXT), cost(next_round(T, k, o, X=REDRAWN))
    same = p.step(
        "the round looks at no item of T",
        price == cost(bought(o, **rest, X=Y)),
        p.use("round-sees-what-it-takes", **rest, A=U - T, X=Y, Y=REDRAWN),
        ORDERING(U=U - T, n=stop(o, **rest, X=Y)),
    )
    fewer = p.step("W pays for at least its items outside T", OPT(**_LEFT) <= EY(cost(W(REDRAWN))))
    dearer = times(p, Ψ, Λ, Γ, EY(cost(W(REDRAWN))) - OPT(**_LEFT))
    return bound, fewer, dearer, p.average(same, EY, E_plan), ordering_first(p, price)


_COVERS = Expectation(T, run(r)).chance(deficit(T) <= 0) == 1


@proof_of(
    "theorem-5.1",
    "With independent items, an integer f and costs from 1 to C, the r-round algorithm reaches Q in r "
    "rounds, and costs at most r·(3ΨΛΓ + 1)·OPT.",
    {**_ALGORITHM, "f and Q are integers": [_WHOLE, Q == floor(Q)]},
    [_COVERS, total_cost(r) <= r * (_FACTOR + 1) * OPT()],
    Twin("it costs at most OPT", total_cost(r) <= OPT()),
)
def theorem_5_1(p: Argument) -> Grounds:
    """It does not cover free items, the batch form or the sampled variant."""
    difference = floor(Q) - floor(f(realized(X, T)))
    whole = p.step("the deficit is an integer", deficit(T) == difference)
    with p.suppose(on_schedule(T, r)):
        below = p.step("after the last round it is below 1", difference < 1, whole)
        done = p.algebra("and so it is 0", indicator(deficit(T) <= 0) == 1, whole, below)
    done = p.average(done, Expectation(T, run(r)), by=p.use("rounds-keep-schedule", k=r))
    needed = p.step("a cover is not empty, as Q ≥ 1", [W(X) <= U, W(X) != EMPTY], NO_ITEMS())
    least = p.step("so it costs at least 1", cost(W(X)) >= 1, needed, p.use("something-costs-1", V=W(X)))
    price = function_of(T, function_of(X, E_plan(cost(next_round(T, k, o)))))
    union = p.step("a round adds its own cost", cost(_AFTER) <= cost(T) + cost(next_round(T, k, o)))
    with p.suppose(k >= 0, k < r):
        with p.suppose(on_schedule(T, k)):
            given = p.step("given the past", round_given_the_past.shows, p.use("round-given-the-past"))
        each = p.step(
            "on average over the past, a round costs at most 3ΨΛΓ·OPT + 1",
            EX(E_run(price(T)(X))) <= _FACTOR * OPT() + 1,
            p.average(given, E_run, EX, by=p.use("rounds-keep-schedule")),
            p.use("deferred-decisions", g=price),
            p.use("deferred-decisions", g=function_of(T, function_of(X, cost(W(X))))),
            times(p, _FACTOR, EX(E_run(EY(cost(W(REDRAWN))))) - OPT()),
        )
        stages = p.average(p.stages(RUN_ROUNDS(), T, cost(T)), EX)
        grounds = [each, p.average(least, EX), stages, p.average(union, E_plan, E_run, EX)]
        more = p.step("and 1 ≤ OPT", total_cost(k + 1) <= total_cost(k) + (_FACTOR + 1) * OPT(), grounds)
    start = [p.average(p.stages(RUN_STARTS(), T, cost(T)), EX), p.use("cost-of-union")]
    claim = implies(k <= r, total_cost(k) <= k * (_FACTOR + 1) * OPT())
    return done, p.again(p.induction("add up the rounds", k, claim, start, more), k=r)
