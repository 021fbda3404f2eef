"""The kinds of item that a shape allows, and their numbers. There may be far too many to list."""

import bisect
import functools
import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import reserve

_REMEMBERED = 1 << 16
_BYTES_A_NUMBER = 40


class ItemKind(NamedTuple):
    """Kinds are numbered from 0 in the order of these tuples. Checkpoints hold the numbers."""

    size: int  # The number of outcomes.
    masks: tuple[int, ...]  # The elements that each outcome covers, rising.
    shares: tuple[int, ...]  # The numerator of each outcome's probability.
    price: int  # The place of its cost among the shape's.

    @property
    def sure(self) -> int:
        """What it covers in every outcome."""
        return functools.reduce(operator.and_, self.masks)


class Kinds:
    """An instance is a sorted row of these kinds' numbers. Its class is stood for by its least renaming.

    With no denominator, kinds have no probabilities, and every share is 1.
    """

    def __init__(
        self, elements: int, most: int, denominator: int | None, costs: tuple[Fraction, ...]
    ) -> None:
        self.elements = elements
        self.full = (1 << elements) - 1
        self.denominator = denominator
        self.costs = costs
        self.sizes = range(1, min(most, denominator or most, 1 << elements) + 1)
        counts = (math.comb(self.full + 1, size) * self._splits(size) * len(costs) for size in self.sizes)
        self._starts = [0, *itertools.accumulate(counts)]  # The first number of each size.
        self.count = self._starts[-1]
        self.number = functools.lru_cache(_REMEMBERED)(self._number)
        self.kind = functools.lru_cache(_REMEMBERED)(self._kind)

    def shares(self, size: int) -> Iterator[tuple[int, ...]]:
        """The ways to split the denominator among this many outcomes, rising."""
        cuts = range(1, self._total(size) if size > 1 else 1)
        if len(cuts) > _REMEMBERED:
            reserve(_BYTES_A_NUMBER * len(cuts))
        return map(self._between, itertools.combinations(cuts, size - 1))

    def _between(self, cuts: Sequence[int]) -> tuple[int, ...]:
        return tuple(b - a for a, b in itertools.pairwise((0, *cuts, self._total(len(cuts) + 1))))

    def _total(self, size: int) -> int:
        return self.denominator or size

    def _splits(self, size: int) -> int:
        return math.comb(self._total(size) - 1, size - 1)

    def _number(self, kind: ItemKind) -> int:
        cuts = [cut - 1 for cut in itertools.accumulate(kind.shares[:-1])]
        of_cuts = _rank(cuts, self._total(kind.size) - 1)
        place = _rank(kind.masks, self.full + 1) * self._splits(kind.size) + of_cuts
        return self._starts[kind.size - 1] + place * len(self.costs) + kind.price

    def _kind(self, number: int) -> ItemKind:
        size = bisect.bisect_right(self._starts, number)
        place, price = divmod(number - self._starts[size - 1], len(self.costs))
        of_masks, of_cuts = divmod(place, self._splits(size))
        cuts = [cut + 1 for cut in _subset(of_cuts, self._total(size) - 1, size - 1)]
        return ItemKind(size, _subset(of_masks, self.full + 1, size), self._between(cuts), price)


def _rank(subset: Sequence[int], n: int) -> int:
    """The place of a rising subset of range(n) among those of its size, in lexicographic order."""
    k = len(subset)
    later = sum(math.comb(n - 1 - member, k - j) for j, member in enumerate(subset))
    return math.comb(n, k) - 1 - later


def _subset(rank: int, n: int, k: int) -> tuple[int, ...]:
    """The inverse of `_rank`. Each member is found by bisection, as n may be 2^200."""
    later = math.comb(n, k) - 1 - rank
    subset = []
    for left in range(k, 0, -1):
        low, high = 0, n
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if math.comb(middle, left) <= later else (low, middle)
        later -= math.comb(low, left)
        subset.append(n - 1 - low)
    return tuple(subset)
