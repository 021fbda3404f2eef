"""Items that watch independent hidden bits: such an item succeeds if any of its bits is 1.

A failure shows that all the item's bits are 0, so a set of items all fail with a product of chances. Nothing
else is needed until the first success, and no scenario is ever listed. After successes, the chances come by
inclusion and exclusion over the items that succeeded.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property

from adaptgap.runtime.errors import InputError, quoted, suggestion
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.items import FAILURE, SUCCESS, Item, Outcome, Realization, Scenario
from adaptgap.theory.model.sets import mask_of, members

MAX_SCENARIOS = 200_000


class HiddenBits:
    """The joint distribution of the items. Those that watch nothing are independent of all others.

    What is known is a mask, `alive`. Its low places stand for the bits that may still be 1. Each further
    place stands for an outcome, and is cleared once that is seen. The top one is never cleared.
    """

    def __init__(self, items: Sequence[Item], bits: Mapping[str, Fraction]) -> None:
        places = {name: place for place, name in enumerate(bits)}
        for item in items:
            for name in item.watches or ():
                if name not in places:
                    cause = f"there is no bit {quoted(name)}"
                    raise InputError(cause, suggestion(name, places), f"item {quoted(item.name)}")
        self.items = items
        self.chances_of_zero = [1 - p for p in bits.values()]
        self.watched = [mask_of(places[name] for name in item.watches or ()) for item in items]
        self.seen_place = []
        place = len(bits)
        for item in items:
            self.seen_place.append(place)
            place += len(item.outcomes)
        self.possible = (2 << place) - 1
        self._all_succeed = cache(self._all_succeed_afresh)

    def agreeing(self, i: int, o: int) -> int:
        """The mask that takes `alive` to what is known once item i has shown outcome o."""
        if self.items[i].watches is not None and o == FAILURE:
            return self.possible ^ self.watched[i]
        return self.possible ^ (1 << self.seen_place[i] + o)

    def chances(self, alive: int, i: int) -> list[tuple[int, Fraction]]:
        """The outcomes of item i that can happen, given what is known, with their probabilities."""
        item = self.items[i]
        if item.watches is None:
            return [(o, outcome.p) for o, outcome in enumerate(item.outcomes) if outcome.p]
        failure = self.all_zero(self.watched[i] & alive)
        succeeded = self._succeeded(alive)
        if succeeded:  # Bayes: the successes must be explained by the bits that this failure leaves.
            without = self._all_succeed(tuple(bits & ~self.watched[i] for bits in succeeded))
            failure *= without / self._all_succeed(succeeded)
        return [(o, p) for o, p in ((SUCCESS, 1 - failure), (FAILURE, failure)) if p]

    def all_zero(self, bits: int) -> Fraction:
        factors = [self.chances_of_zero[place] for place in members(bits)]
        return Fraction(math.prod(q.numerator for q in factors), math.prod(q.denominator for q in factors))

    def _succeeded(self, alive: int) -> tuple[int, ...]:
        """For each watching item that has succeeded, its bits that may be 1."""
        seen = ~alive >> len(self.chances_of_zero)
        if not seen & self.possible >> len(self.chances_of_zero):
            return ()
        return tuple(
            self.watched[i] & alive
            for i, item in enumerate(self.items)
            if item.watches is not None and not alive >> self.seen_place[i] + SUCCESS & 1
        )

    def _all_succeed_afresh(self, sets: tuple[int, ...]) -> Fraction:
        """The probability that each of these sets of bits holds a 1."""
        if not sets:
            return Fraction(1)
        if not all(sets):
            return Fraction(0)
        checkpoint()
        first, rest = sets[0], sets[1:]
        first_fails = self.all_zero(first) * self._all_succeed(tuple(bits & ~first for bits in rest))
        return self._all_succeed(rest) - first_fails

    def worst_case(self) -> list[Item]:
        """The items with every bit 0 that can be. As f is monotone, feasibility turns on this alone."""
        certain = mask_of(place for place, q in enumerate(self.chances_of_zero) if not q)
        items = list(self.items)
        for i, item in enumerate(items):
            if item.watches is not None:
                outcome = item.outcomes[SUCCESS if self.watched[i] & certain else FAILURE]
                items[i] = Item(item.name, item.cost, [outcome.with_p(1)])
        return items

    def listed(self) -> tuple[list[Item], list[Scenario]]:
        """The same items, correlated by a list of scenarios. Raises InputError if that is too long."""
        items = [Item(item.name, item.cost, _named(item.outcomes)) for item in self.items]
        varying = [(i, item) for i, item in enumerate(items) if len(item.outcomes) > 1]
        scenarios = []
        for p, row in self._realizations():
            checkpoint()
            scenarios.append(Scenario(p, {item.name: str(item.outcomes[row[i]].name) for i, item in varying}))
        return items, scenarios

    @cached_property
    def can_be_listed(self) -> bool:
        """It takes no arithmetic, and stops at the limit."""
        others = math.prod(len(self.chances(0, i)) for i in self._independent())
        patterns = {0}
        # Bits with few watchers go first, as they reach the limit soonest.
        for watchers, q in sorted(self._groups().items(), key=lambda group: group[0].bit_count()):
            checkpoint()
            patterns = (patterns if q else set()) | ({S | watchers for S in patterns} if q < 1 else set())
            if len(patterns) * others > MAX_SCENARIOS:
                return False
        return others <= MAX_SCENARIOS

    def _independent(self) -> list[int]:
        return [i for i, item in enumerate(self.items) if item.watches is None]

    def _groups(self) -> dict[int, Fraction]:
        """Bits with the same watchers act as one: the mask of those items, and the chance that all are 0."""
        watchers = [0] * len(self.chances_of_zero)
        for i, bits in enumerate(self.watched):
            for place in members(bits):
                watchers[place] |= 1 << i
        groups: dict[int, Fraction] = {}
        for mask, q in zip(watchers, self.chances_of_zero, strict=True):
            groups[mask] = groups.get(mask, 1) * q
        return groups

    def _realizations(self) -> list[tuple[Fraction, Realization]]:
        if not self.can_be_listed:
            size = f"{len(self.items):,} items on {len(self.chances_of_zero):,} bits"
            cause = f"this needs the scenarios, and {size} have more than the limit of {MAX_SCENARIOS:,}"
            raise InputError(cause, "Use fewer items. Greedy, orderings and inequalities need no scenarios.")
        weights = Counter({0: 1})  # From the set of items that succeed, to its probability times `total`.
        for watchers, q in self._groups().items():
            checkpoint()
            before, weights = weights, Counter()
            for succeeding, weight in before.items():
                weights[succeeding] += weight * q.numerator
                weights[succeeding | watchers] += weight * (q.denominator - q.numerator)
            weights = +weights
        total = weights.total()
        found = [
            (Fraction(weight, total), [SUCCESS if S >> i & 1 else FAILURE for i in range(len(self.items))])
            for S, weight in sorted(weights.items())
        ]
        for i in self._independent():
            chances = self.chances(0, i)
            found = [(p * q, [*row[:i], o, *row[i + 1 :]]) for p, row in found for o, q in chances]
        return [(p, tuple(row)) for p, row in found]


def _named(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """With no probabilities, and with distinct names, as the outcomes of correlated items are."""
    names = [outcome.name for outcome in outcomes]
    if len(names) > 1 and (None in names or len(set(names)) < len(names)):
        names = [f"outcome {o + 1}" for o in range(len(outcomes))]
    return [outcome.with_name(name) for outcome, name in zip(outcomes, names, strict=True)]
