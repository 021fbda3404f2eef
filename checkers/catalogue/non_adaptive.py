"""LP (2) as a lower bound on OPT, and non-adapt-greedy: Theorem 2 and its lemmas.

Each check takes its constants as arguments, so that the tests can tighten them and see it fail.
"""

from fractions import Fraction

from adaptgap.checkers.catalogue.common import (
    CENSUS,
    WEAK,
    WIDER,
    Ratio,
    assume_independence_and_a_goal,
    could_fail,
    independent,
    paper,
    worst_of,
)
from adaptgap.checkers.catalogue.tight import JUST_SHORT, LONG_CYCLE, arcs
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.theory.algorithms import F, non_adapt_greedy
from adaptgap.theory.model.instance import Instance

P = Quantity("lp", Fraction(2)).value
OPT = Quantity("opt").value


def lemma_4_5(x: Instance, factor: Ratio = 2) -> Judgement:
    assume_independence_and_a_goal(x)
    picks = non_adapt_greedy(x).items or ()
    bound = P(x)
    values = [F(x, picks[:k]) for k in range(len(picks) + 1)]
    note = "greedy picks more than one item" if len(picks) > 1 else ""

    def judged(k: int) -> Judgement:
        left = x.items[x.index(picks[k])].cost * (x.Q - factor * values[k])
        return at_most(left, bound * (values[k + 1] - values[k]), note, f"at pick {k + 1}, ")

    return worst_of(map(judged, range(len(picks))))


def lemma_4_4(x: Instance, constant: Ratio = 3) -> Judgement:
    assume_independence_and_a_goal(x)
    bound = constant * P(x)
    return at_most(non_adapt_greedy(x, ties="worst").cost, bound, could_fail(x, bound))


def theorem_2(x: Instance, constant: Ratio = 3, share: Ratio = Fraction(1, 3)) -> Judgement:
    assume_independence_and_a_goal(x)
    run = non_adapt_greedy(x, ties="worst")
    bound = constant * OPT(x)
    covers = at_most(share * x.Q, F(x, run.items or ()), where="for F(A), ")
    # Greedy stops as soon as it may, so the ratio worth showing is that of the cost.
    return at_most(run.cost, bound, could_fail(x, bound), "for the cost, ") if covers.holds else covers


_INSTANCES = [JUST_SHORT, arcs(7), CENSUS, WIDER, WEAK]

CLAIMS = [
    claim(LIBRARY["claim-4.3"], source=paper("Claim 4.3 (Claim 4.2 in the proceedings)")),
    claim(
        "lp <= opt",
        id="lemma-4.2",
        source=paper("Lemma 4.2 (Lemma 4.1 in the proceedings)"),
        given=independent,
        on=[LONG_CYCLE, arcs(7), CENSUS, WIDER, WEAK],
        what="P ≤ OPT",
    ),
    claim(
        lemma_4_5,
        id="lemma-4.5",
        source=paper("Lemma 4.5 (Lemma 4.4 in the proceedings)"),
        on=_INSTANCES,
        what="With ties to the first item, the bound on each pick",
    ),
    claim(
        lemma_4_4,
        id="lemma-4.4",
        source=paper("Lemma 4.4 (Lemma 4.3 in the proceedings)"),
        on=_INSTANCES,
        what="Under the worst ties, cost(A) ≤ 3P",
    ),
    claim(
        theorem_2,
        id="theorem-2",
        source=paper("Theorem 2 (Theorem 4.2 in the proceedings)"),
        on=_INSTANCES,
        what="Under the ties that cost most, each of the two bounds",
    ),
]
