"""The number of classes of a shape, by Burnside's lemma, without listing a single item.

It is the mean, over the permutations g of the elements, of the number of feasible multisets of items that g
fixes. That number depends only on the lengths of g's cycles.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator

from adaptgap.runtime.limits import checkpoint

Cycles = tuple[int, ...]
"""The lengths of a permutation's cycles."""


def count_classes(
    items: int, elements: int, outcomes: int, denominator: int | None, costs: int, every: bool
) -> int:
    """The feasible classes or, with `every`, all of them. `costs` is the number of costs allowed."""

    @functools.cache
    def fixed_kinds(cycles: Cycles, unsure: Cycles) -> int:
        # The distributions that are sure of some elements are just those on the other elements.
        return costs * sum(
            sign * _fixed_distributions(_without(cycles, sure), outcomes, denominator)
            for sure, sign in _signed(unsure)
        )

    total = 0
    for cycles in _partitions(elements, elements):
        # Inclusion and exclusion, over the cycles that no item is sure to cover.
        for unsure, sign in [((), 1)] if every else _signed(cycles):
            traces = [fixed_kinds(_power(cycles, j), _power(unsure, j)) for j in range(1, items + 1)]
            total += _permutations_with(cycles) * sign * _fixed_multisets(traces)
    return total // math.factorial(elements)


def _fixed_multisets(traces: list[int]) -> int:
    """Newton's identity: the multisets that g fixes, from the number of things that g, g², ... fix."""
    fixed = [1]
    for size in range(1, len(traces) + 1):
        checkpoint()
        fixed.append(sum(traces[j] * fixed[size - 1 - j] for j in range(size)) // size)
    return fixed[-1]


@functools.lru_cache(1 << 16)
def _fixed_distributions(cycles: Cycles, outcomes: int, denominator: int | None) -> int:
    """A fixed distribution takes whole orbits of subsets, with one probability throughout each orbit."""
    most = min(outcomes, denominator or outcomes, 1 << sum(cycles))
    orbits: dict[int, int] = {}  # How many have each length.
    for length in range(1, min(most, math.lcm(*cycles)) + 1):
        checkpoint()
        shorter = sum(k * count for k, count in orbits.items() if length % k == 0)
        if count := (2 ** len(_power(cycles, length)) - shorter) // length:
            orbits[length] = count
    supports: list[tuple[Cycles, int]] = [((), 1)]
    for length, count in orbits.items():
        checkpoint()
        supports = [
            (lengths + (length,) * taken, ways * math.comb(count, taken))
            for lengths, ways in supports
            for taken in range(min(count, (most - sum(lengths)) // length) + 1)
        ]
    if denominator is None:  # The outcomes have no probabilities.
        return sum(ways for lengths, ways in supports if lengths)
    return sum(ways * _change(lengths, denominator - sum(lengths)) for lengths, ways in supports)


@functools.lru_cache(1 << 16)
def _change(coins: Cycles, amount: int) -> int:
    """The ways to pay the amount: settle the last binary digit of each count, and halve what is left."""
    left = Counter({amount: 1})
    for _ in range(amount.bit_length()):
        for coin in coins:
            checkpoint()
            left += Counter({rest - coin: ways for rest, ways in left.items() if rest >= coin})
        left = Counter({rest // 2: ways for rest, ways in left.items() if rest % 2 == 0})
    return left[0]


def _partitions(n: int, largest: int) -> Iterator[Cycles]:
    if n == 0:
        yield ()
    for first in range(min(n, largest), 0, -1):
        yield from ((*rest, first) for rest in _partitions(n - first, first))


def _permutations_with(cycles: Cycles) -> int:
    symmetries = math.prod(length**k * math.factorial(k) for length, k in Counter(cycles).items())
    return math.factorial(sum(cycles)) // symmetries


def _power(cycles: Cycles, j: int) -> Cycles:
    return tuple(sorted(c // math.gcd(c, j) for c in cycles for _ in range(math.gcd(c, j))))


def _without(cycles: Cycles, some: Cycles) -> Cycles:
    return tuple(sorted((Counter(cycles) - Counter(some)).elements()))


def _signed(cycles: Cycles) -> Iterator[tuple[Cycles, int]]:
    """Each choice of some cycles, with the number of ways to make it, negated if it takes an odd number."""
    counts = Counter(cycles)
    for taken in itertools.product(*(range(k + 1) for k in counts.values())):
        checkpoint()
        some = tuple(length for length, k in zip(counts, taken, strict=True) for _ in range(k))
        yield some, (-1) ** len(some) * math.prod(map(math.comb, counts.values(), taken))
