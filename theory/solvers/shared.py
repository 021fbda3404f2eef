"""OPT and OPT_1 of many tiny independent covers, by two recurrences whose subproblems they share.

A subproblem is a list of items, and the same lists recur from one instance of a sweep to the next. This
stays beside the engines because it is ten times faster there (`benchmarks/checking.py`), and needs no
compiler, whose loading alone takes longer than a sweep of 10,000 classes.
"""

import functools
import math
import operator
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item
from adaptgap.theory.model.sets import Element, mask_of
from adaptgap.theory.model.utility import Coverage

_REMEMBERED = 1 << 16  # Entries of each table.


class Whole(NamedTuple):
    """An item in whole numbers. Its cost is in some unit that its instance fixes."""

    cost: int
    denominator: int
    outcomes: tuple[tuple[int, int], ...]  # What each leaves uncovered, as a mask, and its numerator.


def is_plain_cover(x: Instance) -> bool:
    """Whether its items are independent, and the goal is to cover each of some elements of weight 1."""
    is_plain = x.independent and x.goal is None and type(x.utility) is Coverage and not x.utility.weights
    return is_plain and bool(x.universe)


def in_whole_numbers(item: Item, universe: Iterable[Element], unit: int) -> Whole:
    possible = [(outcome.p, outcome.covers) for outcome in item.outcomes if outcome.p]
    d = common_denominator(p for p, _ in possible)
    outcomes = [
        (mask_of(k for k, e in enumerate(universe) if e not in covers), p.numerator * d // p.denominator)
        for p, covers in possible
    ]
    return Whole(item.cost.numerator * unit // item.cost.denominator, d, tuple(outcomes))


def is_feasible(items: Iterable[Whole]) -> bool:
    """Independent items can all miss an element at once, unless one of them is sure of it."""
    may_miss = (functools.reduce(operator.or_, (mask for mask, _ in item.outcomes)) for item in items)
    return functools.reduce(operator.and_, may_miss, -1) == 0


class Recurrences:
    """Items go by numbers, and a row is a tuple of these.

    A row's value is a whole number: the cost, times the unit, times the product of the row's denominators.
    """

    def __init__(self) -> None:
        self.items: list[Whole] = []
        self.number = functools.cache(self._number)
        self.adaptive = functools.lru_cache(_REMEMBERED)(self._adaptive)
        self.ordered = functools.lru_cache(_REMEMBERED)(self._ordered)
        self.unfinished = functools.lru_cache(_REMEMBERED)(self._unfinished)
        self.fraction = functools.lru_cache(_REMEMBERED)(Fraction)  # Few optima are distinct.

    @property
    def is_full(self) -> bool:
        """Whether it knows so many items that a new one should take its place."""
        return len(self.items) > _REMEMBERED

    def optimum(self, row: tuple[int, ...], elements: int, unit: int, *, one_round: bool) -> Fraction:
        """For a feasible row."""
        everything = (1 << elements) - 1
        value = self._ordered(row, everything) if one_round else self._adaptive(row, everything)
        return self.fraction(value, unit * self._scale(row))

    def _number(self, item: Whole) -> int:
        self.items.append(item)
        return len(self.items) - 1

    def _scale(self, row: tuple[int, ...]) -> int:
        return math.prod([self.items[t].denominator for t in row])

    def _adaptive(self, row: tuple[int, ...], uncovered: int) -> int:
        """OPT: the least, over the first item, of its cost and the expected OPT after it."""
        scale = self._scale(row)
        values = []
        for i, t in enumerate(row):
            rest = row[:i] + row[i + 1 :]
            cost, _, outcomes = self.items[t]
            value = cost * scale
            for missed, weight in outcomes:
                if uncovered & missed:
                    value += weight * self.adaptive(rest, uncovered & missed)
            values.append(value)
        return min(values)

    def _ordered(self, row: tuple[int, ...], uncovered: int) -> int:
        """The best ordering of all these items. The last is paid for if the others miss the goal."""
        values = []
        for i, t in enumerate(row):
            rest = row[:i] + row[i + 1 :]
            cost, denominator, _ = self.items[t]
            value = self.ordered(rest, uncovered) + cost * self.unfinished(rest, uncovered)
            values.append(denominator * value)
        return min(values, default=0)

    def _unfinished(self, row: tuple[int, ...], uncovered: int) -> int:
        """The probability, times the row's denominators, that all its items leave something uncovered."""
        if not uncovered or not row:
            return int(uncovered != 0)
        outcomes = self.items[row[0]].outcomes
        return sum([weight * self.unfinished(row[1:], uncovered & missed) for missed, weight in outcomes])
