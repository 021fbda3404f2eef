"""Select: Theorem 1, the steps of its proof, and its conditioned form, Claim 5.1.

Each check takes its constants as arguments, so that the tests can tighten them and see it fail.
"""

import functools
import math
import random
from collections.abc import Iterator
from fractions import Fraction
from types import SimpleNamespace
from typing import cast

from adaptgap.checkers.catalogue import conditioning
from adaptgap.checkers.catalogue.common import (
    TOO_MANY_SAMPLES,
    UNEVEN,
    WEAK,
    Ratio,
    assume_independence_and_a_goal,
    could_fail,
    paper,
    verified,
    worst_of,
)
from adaptgap.checkers.catalogue.tight import JUST_SHORT, arcs, coins, patches, rarely_costly
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.runtime.premises import assume
from adaptgap.theory.algorithms import select, selection
from adaptgap.theory.algorithms.distributions import Distribution, ExactDistribution
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.selection import (
    MAX_EXACT_SAMPLES,
    RandomSet,
    after_all,
    cost_of,
    distribution_of_union,
    law_of_picks,
)
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.solve import solve

_SEEDS = 2
_ENDLESS = 10**30  # Samples: more than any cap on them would allow.
_FIRST_SETS = 3  # The values of i in `select-progress`.
_SAMPLE_COUNTS = (1, 2, 6)  # The values of Ψ in `select-contracts`.


class Selection:
    """Select from one distribution of X_S, in exact expectation over its samples."""

    def __init__(self, where: str, distribution: ExactDistribution, opt: Fraction) -> None:
        self.x = distribution.scaled_x.x
        self.where = where
        self.distribution = distribution
        self.opt = opt
        self.deficit = functools.cache(self._deficit)
        self.delta = self.deficit(0)

    def _deficit(self, T: int) -> Fraction:
        return after_all(self.distribution, members(T)).deficit / scaled(self.x).scale

    @property
    def psi(self) -> int:
        """For the least α."""
        return math.ceil(6 * self.x.Q / self.delta)

    @functools.cached_property
    def law(self) -> RandomSet:
        return self.law_after(self.psi)

    def law_after(self, samples: int) -> RandomSet:
        assume(samples <= MAX_EXACT_SAMPLES, TOO_MANY_SAMPLES)
        return distribution_of_union(self.distribution, samples) if samples else {0: Fraction(1)}

    def left(self, law: RandomSet) -> Fraction:
        """E[Q − f(X_{S ∪ T})]."""
        return sum((p * self.deficit(T) for T, p in law.items()), Fraction(0))

    def is_cheap(self, constant: Ratio) -> Judgement:
        cost = sum((p * cost_of(self.x, members(T)) for T, p in self.law.items()), Fraction(0))
        bound = constant * self.psi * self.opt
        return at_most(cost, bound, could_fail(self.x, bound), f"for the cost {self.where}")

    def reduces(self, share: Ratio) -> Judgement:
        return at_most(self.left(self.law), share * self.delta, where=f"for the deficit {self.where}")

    def draws_every_sample(self) -> Judgement:
        """The law is worked out apart from `select`, so this ties its number of samples to the real code."""
        asked = []

        def samples(count: int, rng: random.Random) -> tuple[()]:
            asked.append(count)
            return ()

        selection.union_of_picks(
            cast(Distribution, SimpleNamespace(samples=samples)), _ENDLESS, random.Random()
        )
        if sum(asked) != _ENDLESS:
            return verified(False, f"Select draws {sum(asked)} samples when it should draw {_ENDLESS}")
        # With so many samples, the chance that one of these sets is missing is below e^(−500).
        law = law_of_picks(self.distribution)
        alpha = 100 / min(law.values()) + self.x.Q / self.delta
        T = self._selected(alpha=alpha)
        outcome = f"`select` with α = {alpha} gives only {conditioning.named(self.x, T)}"
        return verified(mask_of({j for picked in law for j in picked}) == T, self.where + outcome)

    def _selected(self, alpha: Fraction | None = None, seed: int = 0) -> int:
        S = [self.x.items[i].name for i in members(self.distribution.used)]
        return mask_of(map(self.x.index, select(self.x, S, alpha=alpha, seed=seed).items or ()))

    def samples_from_its_law(self, seed: int) -> Judgement:
        T = self._selected(seed=seed)
        outcome = f"`select` with seed {seed} gives {conditioning.named(self.x, T)}, which its law rules out"
        return verified(T in self.law, self.where + outcome)


def selections(x: Instance) -> Iterator[Selection]:
    """One for every S with Δ > 0."""
    assume_independence_and_a_goal(x)
    start = ExactDistribution.at(State.start(x))
    for S in range(1 << len(x.items)):
        distribution = after_all(start, members(S))
        if distribution.deficit:
            yield Selection(f"at S = {conditioning.named(x, S)}, ", distribution, solve(x).cost)


def claim_4_6(x: Instance, constant: Ratio = 3) -> Judgement:
    return worst_of(s.is_cheap(constant) for s in selections(x))


def select_progress(x: Instance, share: Ratio = Fraction(1, 3)) -> Judgement:
    found = []
    alone = None  # Select's sets without S.
    for s in selections(x):
        alone = alone or s
        laws = [s.law_after(n) for n in range(_FIRST_SETS + 1)]
        for i in range(1, _FIRST_SETS + 1):
            gained = s.delta - s.left(laws[i - 1])
            progress = alone.left(laws[i - 1]) - alone.left(laws[i])
            found.append(at_most(share * s.delta, gained + progress, where=f"for i = {i} {s.where}"))
    return worst_of(found)


def select_contracts(x: Instance, share: Ratio = Fraction(2, 3), constant: Ratio = 1) -> Judgement:
    def judged(s: Selection, psi: int) -> Judgement:
        bound = share * s.delta + constant * x.Q / psi
        note = "adding nothing would break the bound" if bound < s.delta else ""
        return at_most(s.left(s.law_after(psi)), bound, note, f"for Ψ = {psi} {s.where}")

    return worst_of(judged(s, psi) for s in selections(x) for psi in (*_SAMPLE_COUNTS, s.psi))


def lemma_4_7(x: Instance, share: Ratio = Fraction(5, 6)) -> Judgement:
    return worst_of(j for s in selections(x) for j in (s.reduces(share), s.draws_every_sample()))


def theorem_1(x: Instance, constant: Ratio = 3, share: Ratio = Fraction(5, 6)) -> Judgement:
    found: list[Judgement] = []
    for s in selections(x):
        found += map(s.samples_from_its_law, range(_SEEDS))
        found += [s.is_cheap(constant), s.reduces(share), s.draws_every_sample()]
    return worst_of(found)


def claim_5_1(
    x: Instance, constant: Ratio = 3, share: Ratio = Fraction(5, 6), conditioned_opt: bool = True
) -> Judgement:
    assume_independence_and_a_goal(x)
    found = []
    for where, S, event in conditioning.events(x):
        opt = conditioning.opt_given(event) if conditioned_opt else solve(x).cost
        s = Selection(where, conditioning.distribution_on(x, event, S), opt)
        if s.delta:
            found += [s.is_cheap(constant), s.reduces(share)]
    return worst_of(found)


_STEPS = [JUST_SHORT, rarely_costly(200), patches(4), arcs(4), UNEVEN]
_SELECT = [JUST_SHORT, rarely_costly(200), patches(5), coins([2], ["1/3"], [4]), arcs(5), UNEVEN, WEAK]
_EVERY_S = "Every S with Δ > 0 is tried, with the least α and the exact law of T."

CLAIMS = [
    claim(
        claim_4_6,
        id="claim-4.6",
        source=paper("Claim 4.6 (Claim 4.5 in the proceedings)"),
        on=_SELECT,
        what=f"{_EVERY_S} The bound",
    ),
    claim(
        select_progress,
        id="select-progress",
        source=paper("Claim 4.7 in the proceedings"),
        on=_STEPS,
        what=f"For every S with Δ > 0 and every i ≤ {_FIRST_SETS}, the bound",
    ),
    claim(
        select_contracts,
        id="select-contracts",
        source=paper("from the proof of Lemma 4.7; this form is ours"),
        ours=True,
        on=_STEPS,
        what=f"For every S with Δ > 0, and Ψ = {', '.join(map(str, _SAMPLE_COUNTS))} and ⌈6Q/Δ⌉, the bound",
    ),
    claim(
        lemma_4_7,
        id="lemma-4.7",
        source=paper("Lemma 4.7 (Lemma 4.6 in the proceedings)"),
        on=_SELECT,
        what=f"{_EVERY_S} The bound",
    ),
    claim(
        theorem_1,
        id="theorem-1",
        source=paper("Theorem 1 (Theorem 4.1 in the proceedings)"),
        on=_SELECT,
        what=f"{_EVERY_S} The sampled `select` runs too, with {_SEEDS} seeds, and must give a set that this "
        "law allows. Each of the two bounds",
    ),
    claim(
        claim_5_1,
        id="claim-5.1",
        source=paper("Claim 5.1 in the proceedings"),
        on=_STEPS,
        what=f"Every S is tried, with {conditioning.EVENTS}. Each of the two bounds",
    ),
]
