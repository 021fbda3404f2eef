"""The exact distribution of what a list of items covers.

The algorithms speak of the *deficit* Q − f, with f scaled to integers (the paper's footnote 1).
They are written against the two protocols below, which the sampled variant also meets.
"""

from __future__ import annotations

import math
import operator
import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, Protocol, Self

from adaptgap.runtime.numbers import common_denominator
from adaptgap.runtime.steps import spend
from adaptgap.theory.algorithms.scaling import Exact, Scaled, scaled
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Cover


class ExpectedDeficit(Protocol):
    """The expected deficit once some items are realized: Q − F(A), from a known state."""

    @property
    def deficit(self) -> Any: ...

    def after(self, i: int) -> Self: ...

    def greedy_choices(self) -> list[int]:
        """The items with the largest expected gain per cost, in the file's order: one of each kind."""


class Distribution(ExpectedDeficit, Protocol):
    """The whole distribution of the state once some items are realized, perhaps on an event."""

    @property
    def mass(self) -> Any:
        """The probability of the event. `deficit` is conditional on it."""

    def above(self, deficit: int) -> Self:
        """The distribution on the further event that the deficit is now above this."""

    def greedy_choices(self, relative: bool = False) -> list[int]:
        """With `relative`, a gain counts as a share of the deficit at hand."""

    def samples(self, count: int, rng: random.Random) -> Iterator[ExpectedDeficit]:
        """Draw `count` states. One that was drawn before need not be given again."""


@dataclass
class ExactDistribution:
    """The state (used, cover, alive) has the probability `weights[cover, alive] / unit`."""

    scaled_x: Scaled
    used: int
    weights: dict[tuple[Cover, int], Exact]
    unit: int = 1

    @classmethod
    def at(cls, state: State) -> ExactDistribution:
        return cls(scaled(state.instance), state.used, {(state.cover, state.alive): 1})

    @property
    def mass(self) -> Fraction:
        return Fraction(sum(self.weights.values()), self.unit)

    @cached_property
    def deficit(self) -> Fraction:
        total = sum([weight * self.scaled_x.deficit(cover) for (cover, _), weight in self.weights.items()])
        return Fraction(total, sum(self.weights.values()))

    def states(self) -> Iterator[tuple[State, Fraction]]:
        for (cover, alive), weight in self.weights.items():
            yield State(self.scaled_x.x, self.used, cover, alive), Fraction(weight, self.unit)

    def after(self, i: int) -> ExactDistribution:
        join = self.scaled_x.x.valuation.join
        agreeing = self.scaled_x.x.law.agreeing
        later: dict[tuple[Cover, int], Exact] = defaultdict(int)
        for (cover, alive), weight in self.weights.items():
            draws = self.scaled_x.draws(i, alive)
            spend(3 * len(draws))
            for more, o, chance in draws:
                later[join(cover, more), alive and alive & agreeing(i, o)] += weight * chance
        return ExactDistribution(self.scaled_x, self.used | 1 << i, later, self.unit * self.scaled_x.units[i])

    def above(self, deficit: int) -> Self:
        deficit_of = self.scaled_x.deficit
        return replace(self, weights={s: w for s, w in self.weights.items() if deficit_of(s[0]) > deficit})

    def at_most(self, deficit: int) -> ExactDistribution:
        deficit_of = self.scaled_x.deficit
        return replace(self, weights={s: w for s, w in self.weights.items() if deficit_of(s[0]) <= deficit})

    def greedy_choices(self, relative: bool = False) -> list[int]:
        x = self.scaled_x.x
        join = x.valuation.join
        deficit_of = self.scaled_x.deficit
        draws = self.scaled_x.draws
        gains = dict.fromkeys(self.scaled_x.x.unlike(self.used), 0)
        running = self.above(0).weights
        steps = 4 * sum(len(x.chances[i]) for i in gains)
        # A common multiple of the deficits keeps the shares whole.
        common = math.lcm(*{deficit_of(cover).numerator for cover, _ in running}) if relative else 1
        for (cover, alive), weight in running.items():
            spend(steps)
            now = deficit_of(cover)
            share = weight * (common // now.numerator) * now.denominator if relative else weight
            for i in gains:
                gain = sum([p * (now - deficit_of(join(cover, more))) for more, _, p in draws(i, alive)])
                gains[i] += share * gain
        return self.scaled_x.greedy_choices(gains)

    def samples(self, count: int, rng: random.Random) -> Iterator[ExpectedDeficit]:
        """Each state gets the number of the draw that first shows it, so that `count` may be astronomical."""
        unit = common_denominator(self.weights.values())
        unseen = {s: int(weight * unit) for s, weight in self.weights.items()}
        total = sum(unseen.values())
        left = total
        while left:
            count -= _wait(Fraction(left, total), rng)
            if count < 0:
                return
            spend(len(unseen) // 4)
            cover, alive = list(unseen)[weighted_index(unseen.values(), rng)]
            left -= unseen.pop((cover, alive))
            yield expected_deficit(State(self.scaled_x.x, self.used, cover, alive))


def weighted_index(weights: Iterable[int], rng: random.Random) -> int:
    """A draw in integers: no probability is too small for it."""
    totals = list(accumulate(weights))
    return bisect_right(totals, rng.randrange(totals[-1]))


def _wait(p: Fraction, rng: random.Random) -> int:
    """The number of draws up to the first success, when each succeeds with probability p."""
    if float(p) == 1:
        return 1
    rate = p if p < 1e-17 else Fraction(-math.log1p(-float(p)))
    return 1 + int(Fraction(rng.expovariate(1)) / rate)


@dataclass
class ProductForm:
    """Independent coverage with no goal: F needs only the chance that each element is still missed."""

    scaled_x: Scaled
    used: int
    missed: list[int]  # For each group of elements, its expected uncovered weight, in `unit`.
    unit: int = 1

    @cached_property
    def deficit(self) -> Fraction:
        return Fraction(sum(self.missed), self.unit)

    def after(self, i: int) -> ProductForm:
        spend(4 + len(self.missed) // 4)
        unit = self.scaled_x.units[i]
        missed = [weight * unit for weight in self.missed]
        for g, chance in self.scaled_x.hits[i].items():
            missed[g] -= self.missed[g] * chance
        return ProductForm(self.scaled_x, self.used | 1 << i, missed, self.unit * unit)

    def greedy_choices(self) -> list[int]:
        hits = {i: self.scaled_x.hits[i] for i in self.scaled_x.x.unlike(self.used)}
        spend(2 * len(hits) + sum(map(len, hits.values())) // 4)
        missed = self.missed.__getitem__
        return self.scaled_x.greedy_choices(
            {i: sum(map(operator.mul, map(missed, h), h.values())) for i, h in hits.items()}
        )


def expected_deficit(state: State) -> ExpectedDeficit:
    """The quickest exact way to F, from this state."""
    scaled_x = scaled(state.instance)
    if not scaled_x.has_product_form:
        return ExactDistribution.at(state)
    spend(len(scaled_x.group_masks))
    uncovered = [scaled_x.Q - scaled_x.deficit(group & ~state.cover) for group in scaled_x.group_masks]
    return ProductForm(scaled_x, state.used, uncovered)
