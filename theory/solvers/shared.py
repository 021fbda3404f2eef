"""OPT and OPT_r of tiny independent covers, by recurrences whose subproblems all instances share.

A subproblem is a list of items, and the same lists recur from one instance of a sweep to the next. So this
engine is ten times faster there than the others (`benchmarks/checking.py`). It needs no compiler, whose
loading alone takes longer than a sweep of 10,000 classes.
"""

import functools
from dataclasses import dataclass
from fractions import Fraction

from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item
from adaptgap.theory.model.sets import Element, mask_of
from adaptgap.theory.model.utility import Coverage
from adaptgap.theory.solvers.engine import Engine, Question

MOST_ITEMS = 8
MOST_ELEMENTS = 6
_STEP = 4.5e-7  # Seconds for each subset, item and element, on random instances that share little.
_ROUND_FACTOR = 4  # Each round after the first costs about this many times OPT.
_REMEMBERED = 1 << 16  # Entries of each table.
_MOST_ROWS = 1 << 14


@dataclass(frozen=True, eq=False)
class ScaledItem:
    """An item whose cost and probabilities are multiplied by `scale`, which makes them integers."""

    scale: int
    cost: int
    outcomes: tuple[tuple[int, int], ...]  # What each leaves uncovered, as a mask, and its weight.
    may_miss: int  # The union of those masks.
    may_cover: int


class Shared(Engine):
    name = "shared"
    has_policies = False

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if _items(x) is None:
            return f"it takes only unweighted covers, up to {MOST_ITEMS} items and {MOST_ELEMENTS} elements"
        return None if question.model == "threshold" else "it takes only threshold rounds"

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        m, n, r = len(x.items), len(x.universe), question.rounds or 1
        return _STEP * (m * n << m) * (1 + _ROUND_FACTOR * (r - 1) if r < m and r < n else 1)

    def __init__(self, x: Instance) -> None:
        self.items = _items(x) or ()
        self.everything = (1 << len(x.universe)) - 1

    def cost(self, question: Question) -> Fraction:
        row = _whole_row(self.items)
        r = question.rounds
        value = row.adaptive(self.everything) if r is None else row.in_rounds(self.everything, r)
        return _fraction(value, row.scale)


@per_instance
def _items(x: Instance) -> tuple[ScaledItem, ...] | None:
    """None unless x is small and feasible, and its goal is to cover some elements of weight 1."""
    if len(x.items) > MOST_ITEMS or not 0 < len(x.universe) <= MOST_ELEMENTS or not x.independent:
        return None
    if x.symbolic or x.goal is not None or type(x.utility) is not Coverage or x.utility.weights:
        return None
    row = [_scaled(item, x.universe) for item in x.items]
    all_may_miss = -1
    for item in row:
        all_may_miss &= item.may_miss
    return None if all_may_miss else tuple(sorted(row, key=id))


_recent: dict[tuple[int, tuple[Element, ...]], tuple[Item, ScaledItem]] = {}
_one_of_each = functools.lru_cache(_REMEMBERED)(ScaledItem)
_fraction = functools.lru_cache(_REMEMBERED)(Fraction)  # Few optima are distinct.


def _scaled(item: Item, universe: tuple[Element, ...]) -> ScaledItem:
    """An Item is slow to hash, so it is looked up by its id. The table keeps it alive meanwhile."""
    if known := _recent.get((id(item), universe)):
        return known[1]
    possible = [(outcome.p, outcome.covers) for outcome in item.outcomes if outcome.p]
    scale = common_denominator([item.cost, *(p for p, _ in possible)])
    outcomes = []
    may_miss = may_cover = 0
    for p, covers in possible:
        missed = mask_of(k for k, e in enumerate(universe) if e not in covers)
        outcomes.append((missed, _times(p, scale)))
        may_miss |= missed
        may_cover |= ~missed
    scaled = _one_of_each(scale, _times(item.cost, scale), tuple(outcomes), may_miss, may_cover)
    if len(_recent) > 4096:
        _recent.clear()
    _recent[id(item), universe] = item, scaled
    return scaled


def _times(number: Fraction, scale: int) -> int:
    return number.numerator * scale // number.denominator


class SharedRow:
    """Some items, with equal ones side by side, and their values by the set that is still uncovered.

    A value is an expected cost times the product of the items' scales.
    """

    __slots__ = ("_adaptive", "_in_rounds", "_ordered", "_unfinished", "choices", "scale", "size")

    def __init__(self, items: tuple[ScaledItem, ...]) -> None:
        self.size = len(items)
        # Each distinct item, with the row of the others.
        self.choices = [
            (item, _shared_row(items[:i] + items[i + 1 :]))
            for i, item in enumerate(items)
            if not i or item is not items[i - 1]
        ]
        self.scale: int = items[0].scale * self.choices[0][1].scale if items else 1
        self._adaptive: dict[int, int] = {}
        self._ordered: dict[int, int] = {}
        self._unfinished: dict[int, int] = {}
        self._in_rounds: dict[tuple[int, int], int] = {}

    def adaptive(self, uncovered: int) -> int:
        """OPT: the least, over the first item, of its cost and the expected OPT after it."""
        if uncovered not in self._adaptive:
            values = []
            for item, rest in self.choices:
                if uncovered & item.may_cover:
                    value = item.cost * rest.scale
                    for missed, weight in item.outcomes:
                        if uncovered & missed:
                            value += weight * rest.adaptive(uncovered & missed)
                    values.append(value)
            self._adaptive[uncovered] = min(values)
        return self._adaptive[uncovered]

    def ordered(self, uncovered: int) -> int:
        """The best ordering of all the items. The last is paid for if the others miss the goal."""
        if uncovered not in self._ordered:
            values = [
                item.scale * rest.ordered(uncovered) + item.cost * rest.unfinished(uncovered)
                for item, rest in self.choices
            ]
            self._ordered[uncovered] = min(values) if values else 0
        return self._ordered[uncovered]

    def unfinished(self, uncovered: int) -> int:
        """The probability, times the scale, that all the items leave something uncovered."""
        if not uncovered or not self.size:
            return int(uncovered != 0)
        if uncovered not in self._unfinished:
            item, rest = self.choices[0]
            shares = [weight * rest.unfinished(uncovered & missed) for missed, weight in item.outcomes]
            self._unfinished[uncovered] = sum(shares)
        return self._unfinished[uncovered]

    def in_rounds(self, uncovered: int, r: int) -> int:
        """OPT_r. It lies between OPT and OPT_1, and is OPT once there is a round for each element or item."""
        if r == 1:
            return self.ordered(uncovered)
        opt = self.adaptive(uncovered)
        if r >= min(self.size, uncovered.bit_count()):
            return opt
        if (uncovered, r) not in self._in_rounds:
            best = self.ordered(uncovered)
            for deficit in range(uncovered.bit_count() - 1, 0, -1):
                if best > opt:
                    best = self._round(uncovered, deficit, r, best)
            self._in_rounds[uncovered, r] = best
        return self._in_rounds[uncovered, r]

    def _round(self, uncovered: int, deficit: int, r: int, best: int) -> int:
        """The best round that ends with at most `deficit` elements left, or `best` if none is better.

        It is a shortest path over the round's prefixes. One is dropped if OPT after it cannot beat `best`.
        """
        # By the row that a prefix leaves: what it costs, with the later rounds where it ends this one,
        # and the weight of each set that it leaves uncovered with the round still on.
        prefixes = {self: (0, {uncovered: 1})}
        while prefixes:
            shorter, prefixes = prefixes, {}
            for unused, (paid, running) in shorter.items():
                for item, rest in unused.choices:
                    value = paid + sum(running.values()) * item.cost * rest.scale
                    still_on: dict[int, int] = {}
                    for left, weight in running.items():
                        for missed, chance in item.outcomes:
                            if (after := left & missed).bit_count() > deficit:
                                still_on[after] = still_on.get(after, 0) + weight * chance
                            elif after:
                                value += weight * chance * rest.in_rounds(after, r - 1)
                    at_least = value + sum(
                        [weight * rest.adaptive(left) for left, weight in still_on.items()]
                    )
                    if at_least < best and not still_on:
                        best = value
                    elif at_least < best and (rest not in prefixes or value < prefixes[rest][0]):
                        prefixes[rest] = value, still_on
        return best


_shared_row = functools.lru_cache(_MOST_ROWS)(SharedRow)
_whole_row = functools.lru_cache(1)(SharedRow)  # No other instance of a sweep has all the same items.
