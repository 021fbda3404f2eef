"""The law of what Reduce lists, over all that Select can sample. The work is exponential in the items."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.steps import spend
from adaptgap.theory.algorithms.distributions import ExactDistribution
from adaptgap.theory.algorithms.playing import then_by_cost
from adaptgap.theory.algorithms.reduction import Constants, free_items
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.selection import RandomSet, after_all, law_of_picks, require_few_samples
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import State

Price = Callable[[int, int], Fraction]
"""What is paid, at least 0, for listing the item i right after the items of the mask S."""


class Listing(NamedTuple):
    """Some steps of Reduce: the law of all that is listed after them, and their expected price."""

    sets: RandomSet
    price: Fraction = Fraction(0)


class ReduceLaw:
    """`reduction.phases` from one state, with a sum over Select's samples in place of each draw.

    Exact probabilities have powers ΨΛΓ in them. With `bits`, each long one is rounded up to a multiple of
    2^−bits. The possible sets then stay the same, and every expectation becomes an upper bound.
    """

    def __init__(
        self, state: State, constants: Constants, price: Price | None = None, bits: int | None = None
    ) -> None:
        require_few_samples(constants.psi)
        self.state = state
        self.constants = constants
        self.price = price
        self.bits = bits
        self.bar = constants.short_of(scaled(state.instance).deficit(state.cover))
        self.event = functools.cache(self._event)
        self.phase = functools.cache(self._phase)

    def _event(self, S: int) -> ExactDistribution:
        """X_S on the event E(S)."""
        return after_all(ExactDistribution.at(self.state), members(S)).above(self.bar)

    def call(self, start: int, S: int) -> Listing:
        """One call of Select with S listed, in a phase that began with `start` listed."""
        once = self._picks(start, S)

        def sample(listed: int) -> Listing:
            sets: RandomSet = defaultdict(Fraction)
            for picks, p in once.items():
                sets[listed | mask_of(picks)] += p
            return Listing(sets, sum((p * self._paid(listed, A) for A, p in once.items()), Fraction(0)))

        return self._repeat(sample, self.constants.psi, S)

    def _phase(self, S: int) -> Listing:
        return self._repeat(functools.partial(self.call, S), self._calls(S), S)

    def whole(self) -> Listing:
        """All Γ phases. The price is that of the round's whole ordering, from the free items to the rest."""
        free = free_items(self.state)
        sets, price = self._repeat(self.phase, self.constants.phases, mask_of(free))
        rest = then_by_cost(self.state, [])
        price += self._paid(0, free) + sum(p * self._paid(S, rest) for S, p in sets.items())
        return Listing(sets, price)

    def starts(self) -> list[int]:
        """Every set that a phase can start from, however many phases there are."""
        found = [mask_of(free_items(self.state))]
        for S in found:
            found += [T for T in self.phase(S).sets if T not in found]
        return [S for S in found if self.event(S).weights]

    def chance(self, sets: RandomSet) -> Fraction:
        """Pr[E(S)], over the realizations and a random S."""
        return sum((p * self.event(S).mass for S, p in sets.items()), Fraction(0))

    def share_left(self, S: int) -> Fraction:
        """The share of Pr[E(S)] that one more phase leaves."""
        return self.chance(self.phase(S).sets) / self.event(S).mass

    def can_give(self, order: Sequence[int]) -> bool:
        """Whether some samples make this the round's ordering. A length n stands for its first n items."""
        free = free_items(self.state)
        prefixes = [0, *itertools.accumulate(1 << i for i in order)]

        def sample(choices: Iterable[Sequence[int]], n: int) -> set[int]:
            additions = ([i for i in picks if not prefixes[n] >> i & 1] for picks in choices)
            return {n + len(new) for new in additions if new == list(order[n : n + len(new)])}

        def call(start: int, n: int) -> set[int]:
            choices = self._picks(prefixes[start], prefixes[n])
            return _reached(functools.partial(sample, choices), self.constants.psi, n)

        def phase(n: int) -> set[int]:
            return _reached(functools.partial(call, n), self._calls(prefixes[n]), n)

        lengths = _reached(phase, self.constants.phases, len(free))
        return any(tuple(order) == then_by_cost(self.state, [*free, *order[:n]]) for n in lengths)

    def _calls(self, S: int) -> int:
        return self.constants.repeats if self.event(S).weights else 0

    def _picks(self, start: int, S: int) -> dict[tuple[int, ...], Fraction]:
        return law_of_picks(after_all(self.event(start), members(S & ~start)))

    def _paid(self, S: int, items: Iterable[int]) -> Fraction:
        """The price of appending those of the items that S lacks."""
        total = Fraction(0)
        for i in items:
            if self.price and not S >> i & 1:
                total += self.price(S, i)
                S |= 1 << i
        return total

    def _repeat(self, step: Callable[[int], Listing], times: int, start: int) -> Listing:
        step = functools.cache(step)
        sets: RandomSet = {start: Fraction(1)}
        visits: RandomSet = defaultdict(Fraction)  # The expected number of steps taken from each set.
        for _ in range(times):
            if all(step(S).sets.keys() == {S} for S in sets):  # Nothing more can be listed.
                break
            later: RandomSet = defaultdict(Fraction)
            for S, p in sets.items():
                spend(len(step(S).sets))
                visits[S] += p
                for T, q in step(S).sets.items():
                    later[T] += p * q
            sets = {S: self._shortened(p) for S, p in later.items()}
        return Listing(
            sets, self._shortened(sum((n * step(S).price for S, n in visits.items()), Fraction(0)))
        )

    def _shortened(self, number: Fraction) -> Fraction:
        if self.bits is None or number.denominator.bit_length() <= self.bits:
            return number
        return Fraction(math.ceil(number * 2**self.bits), 2**self.bits)


def _reached(step: Callable[[int], set[int]], times: int, start: int) -> set[int]:
    """Where so many steps can lead."""
    step = functools.cache(step)
    ends = {start}
    for _ in range(times):
        before, ends = ends, {later for end in ends for later in step(end)}
        if ends == before:
            break
    return ends


def expected_round(
    state: State, constants: Constants, afterwards: Callable[[State], Fraction], bits: int | None = None
) -> Fraction:
    """The expected cost of the round that starts here, plus `afterwards` of the state in which it ends."""
    x = state.instance
    k = constants.round_at(scaled(x).deficit(state.cover))
    if k is None:
        return Fraction(0)
    target = constants.target(k)

    @functools.cache
    def running(S: int) -> ExactDistribution:
        return after_all(ExactDistribution.at(state), members(S)).above(target)

    @functools.cache
    def price(S: int, i: int) -> Fraction:
        ends = running(S).after(i).at_most(target).states()
        return running(S).mass * x.items[i].cost + sum(p * afterwards(later) for later, p in ends)

    return ReduceLaw(state, constants, price, bits).whole().price
