"""Items that watch independent hidden bits: such an item succeeds if any of its bits is 1.

A failure shows that all the item's bits are 0, so a set of items all fail with a product of chances. Nothing
else is needed until the first success, and no scenario is ever listed. After successes, the chances come by
inclusion and exclusion over the items that succeeded.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from adaptgap.runtime.errors import InputError, quoted, suggestion
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.items import FAILURE, SUCCESS, Item, Outcome, Realization, Scenario
from adaptgap.theory.model.laws import Law
from adaptgap.theory.model.sets import mask_of, members

MAX_SCENARIOS = 200_000
MAX_CELLS = 10**8  # Scenarios times items.

Bits = frozenset[int]
"""Some bits, by their places. A mask for each item would take memory quadratic in the instance."""


class HiddenBits(Law):
    """The joint distribution of the items. Those that watch nothing are independent of all others.

    What is known is a mask, `alive`, which starts as −1, with every place set. The low places stand for
    the bits that may still be 1. Each further place stands for an outcome, and is cleared once that is seen.
    """

    possible = -1

    def __init__(self, items: Sequence[Item], bits: Mapping[str, Fraction]) -> None:
        places = {name: place for place, name in enumerate(bits)}
        for item in items:
            for name in item.watches or ():
                if name not in places:
                    cause = f"there is no bit {quoted(name)}"
                    raise InputError(cause, suggestion(name, places), f"item {quoted(item.name)}")
        super().__init__(items)
        self.chances_of_zero = [1 - p for p in bits.values()]
        self.watched = [tuple(sorted(places[name] for name in item.watches or ())) for item in items]
        self.seen_place = list(accumulate((len(item.outcomes) for item in items), initial=len(bits)))
        self.most_scenarios = min(MAX_SCENARIOS, MAX_CELLS // len(items))
        self._all_succeed: dict[tuple[Bits, ...], Fraction] = {(): Fraction(1)}

    def agreeing(self, i: int, o: int) -> int:
        if self.items[i].watches is not None and o == FAILURE:
            return ~mask_of(self.watched[i])
        return ~(1 << self.seen_place[i] + o)

    def shown(self, alive: int, i: int) -> int:
        """The outcome that the used item i has shown."""
        outcomes = range(len(self.items[i].outcomes))
        return next((o for o in outcomes if not alive >> self.seen_place[i] + o & 1), FAILURE)

    def chances(self, alive: int, i: int) -> list[tuple[int, Fraction]]:
        if self.items[i].watches is None:
            return super().chances(alive, i)
        own = self._open(alive, i)
        failure = self.all_zero(own)
        succeeded = self._succeeded(alive)
        # Bayes: the successes must be explained by the bits that this failure leaves.
        if any(bits & own for bits in succeeded):
            without = self.all_succeed(tuple(bits - own for bits in succeeded))
            failure *= without / self.all_succeed(succeeded)
        return [(o, p) for o, p in ((SUCCESS, 1 - failure), (FAILURE, failure)) if p]

    def all_zero(self, bits: Bits) -> Fraction:
        factors = [self.chances_of_zero[place] for place in bits]
        if any(type(q) is not Fraction for q in factors):  # Symbolic numbers have no numerators.
            return math.prod(factors, start=Fraction(1))
        return Fraction(math.prod(q.numerator for q in factors), math.prod(q.denominator for q in factors))

    def _open(self, alive: int, i: int) -> Bits:
        """The bits of item i that may still be 1."""
        return frozenset([place for place in self.watched[i] if alive >> place & 1])

    def _succeeded(self, alive: int) -> tuple[Bits, ...]:
        """For each watching item that has succeeded, its bits that may be 1."""
        first = self.seen_place[0]
        seen = [bisect_right(self.seen_place, first + place) - 1 for place in members(~alive >> first)]
        return tuple(self._open(alive, i) for i in seen if self.items[i].watches is not None)

    def all_succeed(self, wanted: tuple[Bits, ...]) -> Fraction:
        """The probability that each of these sets of bits holds a 1.

        It is that of all but the first, less the chance that the first is all 0 and the others still succeed.
        """
        known = self._all_succeed
        waiting = [wanted]  # An explicit stack, as the successes may be thousands.
        while wanted not in known:
            checkpoint()
            sets = waiting[-1]
            if not all(sets):
                known[waiting.pop()] = Fraction(0)
                continue
            first, rest = sets[0], sets[1:]
            narrowed = tuple(bits - first if bits & first else bits for bits in rest)
            if rest not in known:
                waiting.append(rest)
            elif narrowed not in known:
                waiting.append(narrowed)
            else:
                known[waiting.pop()] = known[rest] - self.all_zero(first) * known[narrowed]
        return known[wanted]

    def worst_cases(self) -> tuple[list[Item], None]:
        """The items with every bit 0 that can be. As f is monotone, feasibility turns on this alone."""
        certain = {place for place, q in enumerate(self.chances_of_zero) if not q}
        items = list(self.items)
        for i, item in enumerate(items):
            if item.watches is not None:
                outcome = item.outcomes[FAILURE if certain.isdisjoint(self.watched[i]) else SUCCESS]
                items[i] = Item(item.name, item.cost, [outcome.with_p(1)])
        return items, None

    def listed(self) -> tuple[list[Item], list[Scenario]]:
        """The same items, correlated by a list of scenarios. Raises InputError if that is too long."""
        items = [Item(item.name, item.cost, _named(item.outcomes)) for item in self.items]
        varying = [(i, item) for i, item in enumerate(items) if len(item.outcomes) > 1]
        scenarios = []
        for p, row in self.realizations():
            checkpoint()
            scenarios.append(Scenario(p, {item.name: str(item.outcomes[row[i]].name) for i, item in varying}))
        return items, scenarios

    @cached_property
    def can_be_listed(self) -> bool:
        """It takes no arithmetic, and stops at the limit."""
        others = math.prod(len(self.chances(0, i)) for i in self._independent())
        patterns = {0}
        # Bits with few watchers go first, as they reach the limit soonest.
        for group, q in sorted(self._groups().items(), key=lambda pair: len(pair[0])):
            checkpoint()
            watchers = mask_of(group)
            patterns = (patterns if q else set()) | ({S | watchers for S in patterns} if q < 1 else set())
            if len(patterns) * others > self.most_scenarios:
                return False
        return others <= self.most_scenarios

    def _independent(self) -> list[int]:
        return [i for i, item in enumerate(self.items) if item.watches is None]

    def _groups(self) -> dict[tuple[int, ...], Fraction]:
        """Bits with the same watchers act as one: those items, and the chance that all the bits are 0."""
        watchers: list[list[int]] = [[] for _ in self.chances_of_zero]
        for i, bits in enumerate(self.watched):
            for place in bits:
                watchers[place].append(i)
        groups: dict[tuple[int, ...], Fraction] = {}
        for group, q in zip(map(tuple, watchers), self.chances_of_zero, strict=True):
            groups[group] = groups[group] * q if group in groups else q
        return groups

    def realizations(self) -> Iterator[tuple[Fraction, Realization]]:
        if not self.can_be_listed:
            size = f"{len(self.items):,} items on {len(self.chances_of_zero):,} bits"
            limit = f"the limit of {self.most_scenarios:,}"
            cause = f"this needs the scenarios, and {size} have more than {limit}"
            raise InputError(cause, "Use fewer items. Greedy, orderings and inequalities need no scenarios.")
        weights = Counter({0: 1})  # From the set of items that succeed, to its probability times `total`.
        for group, q in self._groups().items():
            checkpoint()
            watchers = mask_of(group)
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
        return ((p, tuple(row)) for p, row in found)


def _named(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """With no probabilities, and with distinct names, as the outcomes of correlated items are."""
    names = [outcome.name for outcome in outcomes]
    if len(names) > 1 and (None in names or len(set(names)) < len(names)):
        names = [f"outcome {o + 1}" for o in range(len(outcomes))]
    return [outcome.with_name(name) for outcome, name in zip(outcomes, names, strict=True)]
