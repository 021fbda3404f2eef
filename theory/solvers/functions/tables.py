"""OPT over the functions that tests can leave, and OPT_1 over the sets of tested bits.

All numbers are whole. A chance is multiplied by the denominators of all bits, and a cost by one more scale.
The arrays hold 64-bit integers where those cannot overflow, and Python's integers otherwise.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adaptgap.runtime.limits import checkpoint, reserve
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.decision_diagrams import UNSETTLED, DecisionDiagram

Integers = NDArray[np.int64]
_BLOCK = 1 << 16  # Entries between two looks at the limits.


class BitKind(NamedTuple):
    bits: list[int]
    p: Fraction
    cost: Fraction


class _Scaled:
    """The numbers of the kinds, as integers."""

    def __init__(self, kinds: Sequence[BitKind]) -> None:
        self.kinds = kinds
        self.kind_of = {v: k for k, kind in enumerate(kinds) for v in kind.bits}
        self.sure = math.prod(kind.p.denominator ** len(kind.bits) for kind in kinds)  # The chance 1.
        self.unit = common_denominator(kind.cost for kind in kinds)
        self.costs = [int(kind.cost * self.unit) for kind in kinds]
        self.too_much = (sum(self.costs[k] for k in self.kind_of.values()) + 1) * self.sure
        largest = self.too_much * max(kind.p.denominator for kind in kinds)
        self.dtype = np.int64 if largest < 2**62 else object
        self.entry_bytes = 8 if largest < 2**62 else 40 + largest.bit_length() // 7

    def mixed(self, k: int, low: Integers, high: Integers) -> Integers:
        """The mean over a bit of kind k, times its denominator."""
        ones, all_ways = self.kinds[k].p.as_integer_ratio()
        return (all_ways - ones) * low + ones * high


class Subfunctions(_Scaled):
    """A state is the function that is left. The states are the nodes of one larger diagram.

    `after[k][bit][s]` is the state s once the next bit of kind k has that value, and `left[k][s]` is how many
    bits of that kind still matter. By symmetry, those are all its untested bits or none.
    """

    def __init__(self, function: DecisionDiagram, kinds: Sequence[BitKind]) -> None:
        super().__init__(kinds)
        tops, lows, highs = np.array(function.nodes).T
        constants = np.flatnonzero(tops == function.variables)
        self.after = [np.array([np.arange(len(constants))] * 2, np.int32) for _ in kinds]
        self.left = [np.zeros(len(constants), np.uint8) for _ in kinds]
        state_of = np.zeros(len(tops), np.int64)
        state_of[constants] = np.arange(len(constants))
        for v in reversed(range(function.variables)):
            nodes = np.flatnonzero(tops == v)
            state_of[nodes] = self._add_states(v, _paired(state_of[lows[nodes]], state_of[highs[nodes]]))
        self.start = int(state_of[function.root])
        self.values = self._values()
        self.cost = Fraction(int(self.values[self.start]), self.sure * self.unit)

    def _add_states(self, v: int, given: Integers) -> Integers:
        """Number all that tests can leave of these functions, whose first bit is v, while it is still first.

        Each is a pair of states that are numbered already, and a test of a later bit acts on both of them.
        """
        later = [k for k, kind in enumerate(self.kinds) if kind.bits[-1] > v and k != self.kind_of[v]]
        pairs = np.sort(given)
        for k in later:
            latest = pairs
            for _ in (u for u in self.kinds[k].bits if u > v):
                reserve(100 * len(pairs))
                latest = np.concatenate([self._tested(latest, k, bit) for bit in (0, 1)])
                latest = _distinct(latest[latest >> 32 != latest & _LOW])
                pairs = _distinct(np.concatenate([pairs, latest]))
        first = len(self.left[0])
        reserve(9 * len(self.kinds) * len(pairs) + 20 * first)
        low, high = _halves(pairs)
        for k, left in enumerate(self.left):
            after = np.empty((2, len(pairs)), np.int32)
            if k == self.kind_of[v]:
                after[:] = low, high
            else:
                after[:] = first + np.arange(len(pairs))
            counts = np.maximum(left[low], left[high])
            for block in _blocks(np.flatnonzero(counts)) if k in later else ():
                for bit in (0, 1):
                    tested = self._tested(pairs[block], k, bit)
                    one, other = _halves(tested)
                    after[bit, block] = np.where(one == other, one, first + pairs.searchsorted(tested))
            self.after[k] = np.concatenate([self.after[k], after], axis=1)
            self.left[k] = np.concatenate([left, counts + np.uint8(k == self.kind_of[v])])
        return first + pairs.searchsorted(given)

    def _tested(self, pairs: Integers, k: int, bit: int) -> Integers:
        checkpoint()
        low, high = _halves(pairs)
        return _paired(self.after[k][bit].take(low), self.after[k][bit].take(high))

    def _values(self) -> Integers:
        """Bellman's equation, from the states with the fewest bits that matter."""
        sizes = sum(self.left[1:], self.left[0])
        reserve(self.entry_bytes * len(sizes))
        values = np.zeros(len(sizes), self.dtype)
        for size in range(1, int(sizes.max()) + 1):
            for states in _blocks(np.flatnonzero(sizes == size)):
                best = np.full(len(states), self.too_much, self.dtype)
                for k, left in enumerate(self.left):
                    at = np.flatnonzero(left[states])
                    best[at] = np.minimum(best[at], self._through(values, k, states[at]))
                values[states] = best
        return values

    def _through(self, values: Integers, k: int, states: Integers) -> Integers:
        """The division is exact, since what follows a test does not depend on the tested bit."""
        checkpoint()
        low, high = (values[after[states]] for after in self.after[k])
        return self.costs[k] * self.sure + self.mixed(k, low, high) // self.kinds[k].p.denominator

    def best_bit(self, seen: dict[int, int]) -> int:
        """The first bit that is optimal to test after these."""
        state = np.array([self.start])
        for v, bit in seen.items():
            state = self.after[self.kind_of[v]][bit][state]
        return next(
            v
            for v, k in sorted(self.kind_of.items())
            if v not in seen
            and self.left[k][state]
            and self._through(self.values, k, state) == self.values[state]
        )


class BestOrdering(_Scaled):
    """A shortest path through the counts of the tested bits of each kind, which index a flat array.

    A step costs its bit's cost, times the chance that the value is still unsettled.
    """

    def __init__(self, function: DecisionDiagram, kinds: Sequence[BitKind]) -> None:
        super().__init__(kinds)
        self.shape = [len(kind.bits) + 1 for kind in kinds]
        self.strides = [math.prod(self.shape[k + 1 :]) for k in range(len(kinds))]
        self.unsettled = self._unsettled(function.copy())
        reserve((self.entry_bytes + 8) * len(self.unsettled))
        self.rest = np.zeros(len(self.unsettled), self.dtype)
        sizes = np.ravel(sum(np.indices(self.shape, np.uint8, sparse=True)))
        for size in reversed(range(function.variables)):
            for counts in _blocks(np.flatnonzero((sizes == size) & (self.unsettled != 0))):
                self._relax(counts)
        self.cost = Fraction(int(self.rest[0]), self.sure * self.unit)

    def _unsettled(self, diagram: DecisionDiagram) -> Integers:
        """Bit by bit: a tested one leaves one half of a function, and an untested one what both agree on."""
        functions = [diagram.root]
        levels = []
        for v in range(diagram.variables):
            halves = [diagram.halves(f, v) for f in functions]
            triples = [(low, high, diagram.agreed(low, high)) for low, high in halves]
            functions = sorted({f for triple in triples for f in triple})
            levels.append(np.searchsorted(functions, triples).T)
        # An axis for the functions, and one for each kind: how many of its bits from v on are tested.
        chances = np.array([int(f == UNSETTLED) for f in functions], self.dtype)
        chances = chances.reshape(-1, *[1] * len(self.kinds))
        for v, (low, high, agreed) in reversed(list(enumerate(levels))):
            checkpoint()
            reserve(5 * self.entry_bytes * len(low) * chances[0].size)
            k = self.kind_of[v]
            # A kind is tested in order, so if v is untested then so are the later bits of its kind.
            untested = self.kinds[k].p.denominator * chances.take([0], axis=k + 1)[agreed]
            chances = np.concatenate([untested, self.mixed(k, chances[low], chances[high])], axis=k + 1)
        return chances.ravel()

    def _relax(self, counts: Integers) -> None:
        best = np.full(len(counts), self.too_much, self.dtype)
        for k, size in enumerate(self.shape):
            at = np.flatnonzero(counts // self.strides[k] % size < size - 1)
            best[at] = np.minimum(best[at], self._through(k, counts[at]))
        self.rest[counts] = best

    def _through(self, k: int, counts: Integers | int) -> Integers:
        checkpoint()
        return self.costs[k] * self.unsettled[counts] + self.rest[counts + self.strides[k]]

    def order(self) -> tuple[int, ...]:
        """An optimal ordering, as far as it can be needed."""
        order = []
        untested = dict(sorted(self.kind_of.items()))
        at = 0
        while self.unsettled[at]:
            order.append(next(v for v, k in untested.items() if self._through(k, at) == self.rest[at]))
            at += self.strides[untested.pop(order[-1])]
        return tuple(order)


_LOW = 2**32 - 1


def _paired(first: Integers, second: Integers) -> Integers:
    """Two numbers of states as one number, so that pairs can be sorted and found."""
    return first.astype(np.int64) << 32 | second


def _halves(pairs: Integers) -> tuple[Integers, Integers]:
    return pairs >> 32, pairs & _LOW


def _distinct(numbers: Integers) -> Integers:
    """Sorted. `np.unique` hashes, which is several times slower here."""
    checkpoint()
    numbers.sort()
    return numbers[np.diff(numbers, prepend=-1) != 0]


def _blocks(indices: Integers) -> Iterator[Integers]:
    return (indices[start : start + _BLOCK] for start in range(0, len(indices), _BLOCK))
