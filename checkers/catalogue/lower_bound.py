"""Section 6: the lower bound for k rounds on the edifice, and the three probability bounds in its proof.

Each check takes its constants as arguments, so that the tests can tighten them and see it fail.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from adaptgap.checkers.catalogue.common import Ratio, paper, verified, worst_of
from adaptgap.checkers.catalogue.edifice import BUILT, Size, words
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.checkers.sweeps.domains import Cases
from adaptgap.instances.families.edifices import Edifice, name, path_policy
from adaptgap.theory.algorithms.playing import then_by_cost
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Position, Round, Visit
from adaptgap.theory.solvers.solve import solve

Case = tuple[Size, str]
"""An edifice and a model of rounds."""
Checked = tuple[Instance, Judgement]


_ONE_LEVEL = [(q, 1, 0) for q in (2, 3, 5, 9)]
_DEEPER = [(2, 2, 0), (2, 2, 1), (3, 2, 0), (2, 3, 0)]
_THRESHOLD_ONLY = [(3, 2, 1), (4, 2, 0), (4, 2, 1), (3, 3, 0)]  # Stopping rounds take too long on these.


def overlap(edifice: Edifice) -> int:
    return max(1, edifice.degree)


def beta(edifice: Edifice) -> Fraction:
    return Fraction(edifice.k - 1, edifice.q ** (edifice.degree + 1)) + Fraction(overlap(edifice), edifice.q)


class Truth(NamedTuple):
    """One true path, with the point that its leaf's item misses."""

    outcomes: dict[int, int]  # Of the items of v_1 to v_k, in that order.
    leaf: int  # Its points, as a mask,
    missing: int  # and the missing one.

    def chances(self, x: Instance, i: int) -> list[tuple[int, Fraction]]:
        """The outcomes of item i with their probabilities, given this truth."""
        return [(self.outcomes[i], Fraction(1))] if i in self.outcomes else list(x.chances[i])


def truths(edifice: Edifice, x: Instance) -> Iterator[Truth]:
    """All are equally likely."""
    for leaf in itertools.product(range(edifice.arity), repeat=edifice.k - 1):
        items = [x.index(name(leaf[:depth])) for depth in range(edifice.k)]
        points = [x.covers[x.index(f"e{e}")][0] for e in edifice.points(leaf)]
        for o, missing in enumerate(points):
            yield Truth(dict(zip(items, (*leaf, o), strict=True)), sum(points), missing)


def claim_6_1(size: Size, spare: int = 1) -> Checked:
    edifice = Edifice(*size)
    policy = path_policy(edifice, edifice.k + 1)
    found = []
    for position, _, _, step in policy.walk():
        if step.round is None:
            found.append(verified(position.state.done, "the path policy stops short of the goal"))
            found.append(at_most(position.state.used.bit_count(), edifice.k + spare, where="for the items, "))
            found.append(at_most(position.played, edifice.k + spare, where="for the rounds, "))
    return policy.instance, worst_of(found)


def lemma_6_2(size: Size, slack: Ratio = 0) -> Checked:
    """An item may count twice here, with two outcomes, which can only cover more."""
    edifice = Edifice(*size)
    x = edifice.instance()
    found = []
    for truth in {truth.leaf: truth for truth in truths(edifice, x)}.values():
        others = set(range(len(x.items))) - {list(truth.outcomes)[-1]}
        parts = {x.covers[i][o] & truth.leaf for i in others for o, _ in truth.chances(x, i)}
        unions = {0}
        for B in range(1, edifice.q + 1):
            unions = {union | part for union in unions for part in parts}
            most = max(union.bit_count() for union in unions)
            found.append(at_most(most, (overlap(edifice) - slack) * B, where=f"for B = {B}, "))
    return x, worst_of(found)


def theorem_6_1(case: Case, constant: Ratio = 1) -> Checked:
    size, model = case
    edifice = Edifice(*size)
    x = edifice.instance()
    bound = (constant + 1 / beta(edifice)) / 2
    note = "the bound is at most OPT, and so shows no gap" if bound <= solve(x).cost else ""
    return x, at_most(bound, solve(x, edifice.k, model=model).cost, note, f"with {model} rounds, ")


class Optimum:
    """An optimal k-round policy, played with its whole history. A round's ordering lists all unused items."""

    def __init__(self, case: Case) -> None:
        size, self.model = case
        self.edifice = Edifice(*size)
        self.x = self.edifice.instance()
        policy = solve(self.x, self.edifice.k, model=self.model).policy

        def plan(position: Position) -> Round | None:
            return policy.plan(Position(position.state.without_history(), position.played))

        self.visits = list(replace(policy, plan=plan, remembers=True).walk())

    def starts(self, j: int) -> Iterator[tuple[Fraction, Truth, dict[int, int], list[int]]]:
        """The ways to come to round j under G_j, each with its probability given G_j.

        Each has the truth, the outcomes seen, and the items taken followed by the round's ordering.
        """
        found = []
        for truth in truths(self.edifice, self.x):
            for visit in self.visits:
                played = visit.position.played
                if played == j - 1 or (played < j - 1 and visit.step.round is None):
                    seen = dict(visit.seen)
                    if list(truth.outcomes)[j - 1] not in seen and (p := self._given(truth, seen)):
                        found.append((p, truth, seen, [*seen, *self._ordering(visit)]))
        total = sum(p for p, _, _, _ in found)
        return ((p / total, truth, seen, order) for p, truth, seen, order in found)

    def _given(self, truth: Truth, seen: dict[int, int]) -> Fraction:
        chances = (dict(truth.chances(self.x, i)).get(o, Fraction(0)) for i, o in seen.items())
        return math.prod(chances, start=Fraction(1))

    def _ordering(self, visit: Visit) -> tuple[int, ...]:
        this = visit.step.round
        return then_by_cost(visit.position.state, list(this.order)) if this else ()

    def below(self, chances: list[Fraction], rate: Fraction, what: str) -> Iterator[Judgement]:
        """That chances[B] ≤ rate·B, for each B ≥ 1 at which this is below 1."""
        for B, chance in enumerate(chances):
            if 0 < rate * B < 1:
                note = "the probability is positive at such a B" if chance else ""
                yield at_most(chance, rate * B, note, f"with {self.model} rounds and B = {B}, for {what}, ")


_VACUOUS = "the bound is vacuous: it is at least 1 for every B, or its event G is impossible"


def child_is_rarely_listed(case: Case, share: Ratio = 1) -> Checked:
    best = Optimum(case)
    found: list[Judgement] = []
    for j in range(1, best.edifice.k):
        starts = list(best.starts(j))
        chances = [
            sum((p for p, truth, _, order in starts if list(truth.outcomes)[j] in order[:B]), Fraction(0))
            for B in range(len(best.x.items) + 1 if starts else 0)
        ]
        found += best.below(chances, Fraction(share, best.edifice.arity), f"L_{j}")
    return best.x, worst_of(found, _VACUOUS)


def point_is_rarely_covered(case: Case, share: Ratio = 1) -> Checked:
    best = Optimum(case)
    x = best.x
    edifice = best.edifice

    def misses(i: int, truth: Truth, seen: dict[int, int]) -> Fraction:
        outcomes = [(seen[i], Fraction(1))] if i in seen else truth.chances(x, i)
        return sum((p for o, p in outcomes if not x.covers[i][o] & truth.missing), Fraction(0))

    starts = list(best.starts(edifice.k))
    chances = [Fraction(0)] * (edifice.q + 1 if starts else 0)
    for p, truth, seen, order in starts:
        for B in range(len(chances)):
            chances[B] += p * (1 - math.prod(misses(i, truth, seen) for i in order[:B]))
    rate = share * Fraction(overlap(edifice), edifice.q)
    return x, worst_of(best.below(chances, rate, "the missing point"), _VACUOUS)


def cost_is_rarely_low(case: Case, share: Ratio = 1) -> Checked:
    best = Optimum(case)
    costs: dict[int, Fraction] = defaultdict(Fraction)
    for visit in best.visits:
        if visit.step.round is None:
            costs[len(visit.seen)] += visit.p
    chances = list(itertools.accumulate(costs[B] for B in range(len(best.x.items) + 1)))
    return best.x, worst_of(best.below(chances, share * beta(best.edifice), "the cost"), _VACUOUS)


def _optima(sizes: list[Size]) -> Cases:
    cases = [
        *itertools.product(sizes, ("threshold", "stopping")),
        *((size, "threshold") for size in _THRESHOLD_ONLY),
    ]
    others = ", ".join(map(str, _THRESHOLD_ONLY))
    description = f"{words(sizes)} under threshold and stopping rounds; {others} under threshold rounds"
    return Cases(description, cases)


_STEP = "This step is checked on an optimal policy, for each B at which its right side is below 1. "

CLAIMS = [
    claim(
        claim_6_1,
        id="claim-6.1",
        statement="On the edifice, following the true path covers everything with k + 1 items in k + 1 "
        "rounds.",
        source=paper("Claim 6.1 in the proceedings"),
        on=Cases(words(BUILT), BUILT),
        what="Under every realization, it",
    ),
    claim(
        lemma_6_2,
        id="lemma-6.2",
        statement="On the edifice, any B items other than the true leaf's cover at most s·B of its points.",
        source=paper("Lemma 6.2 in the proceedings, which has 4k where our edifice has s = max(1, degree)"),
        on=Cases(words(BUILT), BUILT),
        what="For every true leaf, all outcomes and every B, it",
    ),
    claim(
        LIBRARY["theorem-6.1-arithmetic"],
        source=paper("the last step of our proof of Theorem 6.1"),
        ours=True,
    ),
    claim(
        theorem_6_1,
        id="theorem-6.1",
        statement="On the edifice, OPT_k ≥ (1 + 1/β)/2, where β = (k − 1)/q^(degree+1) + s/q. This "
        "holds for stopping "
        "rounds too.",
        source=paper(
            "Theorem 6.1 in the proceedings, which omit its proof; the constant and the proof are ours"
        ),
        ours=True,
        on=_optima(_ONE_LEVEL + _DEEPER),
        what="With the exact OPT_k, the bound",
    ),
    claim(
        child_is_rarely_listed,
        id="theorem-6.1",
        on=_optima(_DEEPER),
        what=f"{_STEP}Pr[L_j holds the item of v_(j+1), given G_j] ≤ B/q^(degree+1)",
    ),
    claim(
        point_is_rarely_covered,
        id="theorem-6.1",
        on=_optima(_ONE_LEVEL + _DEEPER),
        what=f"{_STEP}Pr[L_k covers the missing point, given G_k] ≤ sB/q",
    ),
    claim(
        cost_is_rarely_low,
        id="theorem-6.1",
        on=_optima(_ONE_LEVEL + _DEEPER),
        what=f"{_STEP}Pr[cost ≤ B] ≤ βB",
    ),
]
