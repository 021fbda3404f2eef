"""Section 5's analysis of one round, in exact expectation over all that Select can sample.

Each check takes its constants as arguments, so that the tests can tighten them and see it fail.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from adaptgap.checkers.catalogue import conditioning
from adaptgap.checkers.catalogue.common import (
    TOO_MANY_SAMPLES,
    UNEVEN,
    Ratio,
    assume_independence_and_a_goal,
    assume_listed_values,
    could_fail,
    paper,
    worst_of,
)
from adaptgap.checkers.catalogue.conditioning import named
from adaptgap.checkers.catalogue.tight import JUST_SHORT, arcs, coins, patches, rarely_costly, recorded
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.numbers import common_denominator
from adaptgap.runtime.premises import assume
from adaptgap.theory.algorithms.reduce_law import ReduceLaw, expected_round
from adaptgap.theory.algorithms.reduction import Constants
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.selection import MAX_EXACT_SAMPLES, cost_of
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.solve import solve

ROUNDS = (1, 2, 3)
BITS = 256
_SHOWN = 2 ** (BITS // 2)


def all_constants(x: Instance, repeats: int | None = None) -> list[Constants]:
    """Those of each number of rounds that is swept, once the premises of Section 5 are checked."""
    assume_independence_and_a_goal(x)
    assume_listed_values(x)
    assume(12 * scaled(x).Q <= MAX_EXACT_SAMPLES, TOO_MANY_SAMPLES)
    return [Constants.of(x, r, repeats=repeats) for r in ROUNDS]


def bounded_above(judgements: Callable[[int | None], Iterator[Judgement]]) -> Judgement:
    """Judge with long probabilities rounded up, which can only confirm a bound. Refute with exact ones."""
    found = worst_of(judgements(BITS), "no round has anything to pay for")
    if found.holds is False:
        found = worst_of(judgements(None))
    if found.ratio is None or found.ratio.denominator <= _SHOWN:
        return found
    # The rounding added far less than this takes away.
    lower = Fraction(max(math.floor(found.ratio * _SHOWN) - 1, 0), _SHOWN)
    return found._replace(ratio=lower, tightness=lower, rounded=True)


def round_starts(x: Instance, constants: Constants) -> list[State]:
    """The states in which a round can start, under any of Select's samples."""
    found = [State.start(x)]
    # No more than m steps of any kind can add an item, so one more than that leads to the same orderings.
    most = len(x.items) + 1
    few = {name: min(getattr(constants, name), most) for name in ("psi", "repeats", "phases")}

    def note(state: State) -> Fraction:
        if not state.done and state not in found:
            found.append(state)
        return Fraction(0)

    for state in found:
        expected_round(state, replace(constants, **few), note, BITS)
    return found


def in_every_round(
    x: Instance, judgements: Callable[[ReduceLaw, str], Iterator[Judgement]], repeats: int | None = None
) -> Judgement:
    """`judgements` gets the law of each round that can arise, and its place in words."""
    rounds = [
        (state, constants, f"for r = {constants.r} and T = {named(x, state.used)}, ")
        for constants in all_constants(x, repeats)
        for state in round_starts(x, constants)
    ]

    def of_all(bits: int | None) -> Iterator[Judgement]:
        for state, constants, where in rounds:
            yield from judgements(ReduceLaw(state, constants, bits=bits), where)

    return bounded_above(of_all)


def _pasts(state: State) -> list[conditioning.Event]:
    """The realizations of the used items that lead to this state, each as an event."""
    x = state.instance
    parts = conditioning.by_outcomes(x, conditioning.realizations(x), state.used)
    return [part for past, part in parts.items() if past.without_history() == state]


def claim_5_2(x: Instance, constant: Ratio = 3) -> Judgement:
    def opt_given_event(law: ReduceLaw, S: int, past: conditioning.Event) -> Fraction:
        parts = conditioning.by_outcomes(x, past, law.state.used | S).items()
        short = [part for state, part in parts if scaled(x).deficit(state.cover) > law.bar]
        return conditioning.opt_given([each for part in short for each in part])

    def judgements(law: ReduceLaw, where: str) -> Iterator[Judgement]:
        for S in law.starts():
            cost = sum(p * cost_of(x, members(T & ~S)) for T, p in law.phase(S).sets.items())
            opt = min(opt_given_event(law, S, past) for past in _pasts(law.state))
            bound = constant * law.constants.psi * law.constants.repeats * opt
            yield at_most(cost, bound, could_fail(x, bound), f"at S = {named(x, S)}, {where}")

    return in_every_round(x, judgements)


def lemma_5_3(x: Instance, power: int = 2, repeats: int | None = None) -> Judgement:
    def judgements(law: ReduceLaw, where: str) -> Iterator[Judgement]:
        left = law.chance(law.whole().sets)
        note = "E(S) is still possible at the end" if left else ""
        yield at_most(left, Fraction(1, (len(x.items) * law.constants.C) ** power), note, where)

    return in_every_round(x, judgements, repeats)


def phases_halve(x: Instance, share: Ratio = Fraction(1, 2), repeats: int | None = None) -> Judgement:
    def judgements(law: ReduceLaw, where: str) -> Iterator[Judgement]:
        for S in law.starts():
            left = law.share_left(S)
            note = "E(S) is still possible after a phase" if left else ""
            yield at_most(left, share, note, f"at S = {named(x, S)}, {where}")

    return in_every_round(x, judgements, repeats)


def claim_5_4(x: Instance, power: int = 1, constant: Ratio = 1) -> Judgement:
    assume_independence_and_a_goal(x)
    opt = solve(x).cost
    found = []
    for where, _, event in conditioning.events(x):
        left = conditioning.chance(event) ** power * conditioning.opt_given(event)
        found.append(at_most(left, constant * opt, where=where))
    return worst_of(found)


def factor(constants: Constants) -> int:
    """3ΨΛΓ."""
    return 3 * constants.psi * constants.repeats * constants.phases


def lemma_5_5(x: Instance, factor: Callable[[Constants], Ratio] = factor) -> Judgement:
    def judgements(law: ReduceLaw, where: str) -> Iterator[Judgement]:
        unit = Fraction(1, common_denominator(item.cost for item in x.items))  # The cost that is scaled to 1.
        cost = expected_round(law.state, law.constants, lambda _: Fraction(0), law.bits)
        opt = min(map(conditioning.opt_given, _pasts(law.state)))
        bound = factor(law.constants) * opt + unit / (len(x.items) * law.constants.C)
        yield at_most(cost, bound, could_fail(x, bound), where)

    return in_every_round(x, judgements)


# A sure item of cost 10^6 is what a wrong ordering could pay for, above bounds like 3ΨΛΓ·OPT.
INSTANCES = [
    rarely_costly(10**6),
    coins([1, 2, 5], ["1/3", "9/10", "144/145"], [4, 10**6]),
    patches(4),
    arcs(4),
    JUST_SHORT,
    recorded("gap-r1-m3", "gap-r1-m4", "gap-r2-m4"),
    Shape(items=2, elements=2, costs=(1, 10**6), backstop=True),
]
_MORE_ITEMS_THAN_PHASES = coins([10], ["144/145"], [2])
_EVERY_ROUND = f"Every round that can arise for r ≤ {ROUNDS[-1]} is tried, over all of Select's samples."
_OURS = "in the proceedings; the explicit constants are ours"

CLAIMS = [
    claim(
        claim_5_2,
        id="claim-5.2",
        source=paper(f"Claim 5.2 {_OURS}"),
        ours=True,
        on=INSTANCES,
        what=f"{_EVERY_ROUND} The bound on each phase",
    ),
    claim(
        lemma_5_3,
        id="lemma-5.3",
        source=paper(f"Lemma 5.3 {_OURS}"),
        ours=True,
        on=[_MORE_ITEMS_THAN_PHASES, coins([2, 5], ["1/3", "9/10"], [4]), patches(4)],
        what=f"{_EVERY_ROUND} The bound",
    ),
    claim(
        phases_halve,
        id="lemma-5.3",
        on=INSTANCES,
        what="Its main step is that each phase halves Pr[E(S)]. That",
    ),
    claim(
        claim_5_4,
        id="claim-5.4",
        source=paper("Claim 5.4 in the proceedings"),
        on=[JUST_SHORT, UNEVEN],
        what=f"Every S is tried, with {conditioning.EVENTS}. The bound",
    ),
    claim(
        lemma_5_5,
        id="lemma-5.5",
        source=paper(f"Lemma 5.5 {_OURS}"),
        ours=True,
        on=INSTANCES,
        what=f"{_EVERY_ROUND} The bound",
    ),
]
