"""The items that the first rounds did not take still have their own law.

The paper conditions on what earlier rounds took, and treats the other items as fresh. What they took was
chosen by looking, so that needs a proof.
"""

from adaptgap.checkers.proofs.cover import *
from adaptgap.checkers.proofs.paper.specifications import *
from adaptgap.checkers.proofs.paper.submodularity import without_policy
from adaptgap.checkers.proofs.symbolic import *

E_run = Expectation(T, run(k))
E_plan = Expectation(o, next_plan(T))
REDRAWN = mix(T, X, Y)  # X on the items taken, and a second draw on the others.

# A set that is found by looking only at its own items.
stopping = define("stopping", [W], for_all([X, Y], W(mix(W(X), X, Y)) == W(X)))


@auxiliary(
    "stopping-set",
    "Outside a set that is found by looking only at its own items, the items keep their law.",
    {"independence": independent(D), "W is such a set": stopping(W)},
    EX(h(X)) == EX(EY(h(mix(W(X), X, Y)))),
)
def stopping_set(p: Argument) -> Grounds:
    both = mix(A, X, Y)
    here = indicator(W(X) == A)
    same = p.step(
        "whether the set is A depends only on X_A",
        indicator(W(both) == A) * h(both) == here * h(both),
        at(stopping(W), X, Y),
        at(stopping(W), both, X),
    )
    fixed = p.step(
        "so under that event the other items can be drawn again",
        EX(here * h(X)) == EX(here * EY(h(both))),
        p.redraw(EX, A, here * h(X)),
        p.average(same, EY, EX),
    )
    sides = [
        [p.exchange(Sum(A), EX, here * v), p.average(p.one_term(A, W(X), v), EX)] for v in (h(X), EY(h(both)))
    ]
    return p.average(fixed, Sum(A)), sides


@auxiliary(
    "round-sees-what-it-takes",
    "What a round takes depends only on the outcomes of the items that it takes.",
    {"A holds them": bought(o) <= A},
    bought(o, X=mix(A, X, Y)) == bought(o),
)
def round_sees_what_it_takes(p: Argument) -> Grounds:
    other = mix(A, X, Y)
    here, there = stop(o), stop(o, X=other)
    return ROUND_STOPS(n=there), ROUND_STOPS(n=here, X=other), ORDERING()


g = variable("g", "set -> realization -> real")


def _after_round(value: Function, seen: object) -> Term:
    """The value of the items taken after one more round and of the realization, if that is `seen`."""
    return value(T | next_round(T, k, o, X=seen))(seen)


_BLURRED = function_of(A, function_of(X, EZ(g(A)(mix(A, X, Z)))))


@auxiliary(
    "one-more-round",
    "If the items outside T are fresh, then after one more round so are those that it has not taken.",
    {"independence": independent(D)},
    EY(Expectation(o, next_plan(T, X=REDRAWN))(_after_round(g, REDRAWN)))
    == EY(Expectation(o, next_plan(T, X=REDRAWN))(_after_round(_BLURRED, REDRAWN))),
)
def one_more_round(p: Argument) -> Grounds:
    taken = function_of(Y, T | next_round(T, k, o, X=REDRAWN))
    again = mix(taken(Y), Y, Z)
    same = p.use(
        "round-sees-what-it-takes",
        **without_policy(residual(T, REDRAWN)),
        τ=power(ρ, r - k - 1),
        A=taken(Y),
        X=REDRAWN,
        Y=Z,
    )
    vectors = p.step("drawing again twice", mix(T, X, again) == mix(taken(Y), REDRAWN, Z))
    stops = p.step("the round looks only at what it takes", taken(again) == taken(Y), same, vectors)
    kept = _after_round(g, mix(T, X, again)) == g(taken(Y))(mix(taken(Y), REDRAWN, Z))
    fixed = p.step(
        "so for a fixed ordering the items that it leaves are fresh",
        EY(_after_round(g, REDRAWN)) == EY(_after_round(_BLURRED, REDRAWN)),
        p.use("stopping-set", W=taken, h=function_of(Y, _after_round(g, REDRAWN))),
        p.for_all(stops, Y, Z),
        p.average(p.step("and its own are kept", kept, stops, vectors), EZ, EY),
    )
    return p.average(fixed, E_plan), [
        ordering_first(p, _after_round(value, REDRAWN)) for value in (g, _BLURRED)
    ]


def ordering_first(p: Argument, body: object) -> Grounds:
    """The ordering depends on X_T alone, so it can be drawn before the other items."""
    same = Expectation(o, next_plan(T, X=REDRAWN))(body) == E_plan(body)
    return p.average(p.step("the ordering depends on X_T alone", same), EY), p.exchange(EY, E_plan, body)


def _deferred(rounds: object, value: Function) -> Formula:
    taken = Expectation(T, run(rounds))
    return EX(taken(value(T)(X))) == EX(taken(EY(value(T)(REDRAWN))))


@auxiliary(
    "deferred-decisions",
    "After k rounds, the items that were not taken have their own law, whatever was seen.",
    {"independence": independent(D)},
    implies([k >= 0, k <= r], _deferred(k, g)),
)
def deferred_decisions(p: Argument) -> Grounds:
    claim = for_all(g, _deferred(k, g))
    empty = [p.average(p.stages(RUN_STARTS(), T, value(T)(X)), EX) for value in (g, _BLURRED)]
    start = p.step("at first nothing is taken", _deferred(0, g), empty, p.redraw(EX, EMPTY, g(EMPTY)(X)))
    with p.suppose(k >= 0, k < r, claim):
        grounds = [
            p.average(p.step("one more round", one_more_round.shows, p.use("one-more-round")), E_run, EX)
        ]
        for value in (g, _BLURRED):
            played = function_of(T, function_of(X, E_plan(_after_round(value, X))))
            grounds += [p.average(p.stages(RUN_ROUNDS(), T, value(T)(X)), EX), at(claim, played)]
        more = p.step("so it holds after round k + 1", _deferred(k + 1, g), grounds)
    total = p.induction("induction on k", k, implies(k <= r, claim), p.for_all(start, g), p.for_all(more, g))
    return total, at(claim, g)
