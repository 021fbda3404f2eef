"""OPT and OPT_1 of tiny independent covers, by two recurrences whose subproblems all instances share.

A subproblem is a list of items, and the same lists recur from one instance of a sweep to the next. So this
engine is ten times faster there than the others (`benchmarks/checking.py`). It needs no compiler, whose
loading alone takes longer than a sweep of 10,000 classes.
"""

import functools
import math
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
_STEP = 1e-7  # Seconds for one item in one state, where most states were met before.
_REMEMBERED = 1 << 16  # Entries of each table.


@dataclass(frozen=True, eq=False)
class ScaledItem:
    """An item whose cost and probabilities are multiplied by `scale`, which makes them integers."""

    scale: int
    cost: int
    outcomes: tuple[tuple[int, int], ...]  # What each leaves uncovered, as a mask, and its weight.
    may_miss: int  # The union of those masks.


Row = tuple[ScaledItem, ...]
"""A row's value is an integer: the expected cost, times the product of its items' scales."""


class Shared(Engine):
    name = "shared"
    has_policies = False

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if _row(x) is None:
            return f"it takes only unweighted covers, up to {MOST_ITEMS} items and {MOST_ELEMENTS} elements"
        # OPT_r = OPT once there is a round for each element, or for each item.
        if question.model != "threshold" or 1 < (question.rounds or 1) < min(len(x.universe), len(x.items)):
            return "it takes only OPT and one threshold round"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        return _STEP * (len(x.items) << len(x.items) + len(x.universe))

    def __init__(self, x: Instance) -> None:
        self.row = _row(x) or ()
        self.everything = (1 << len(x.universe)) - 1

    def cost(self, question: Question) -> Fraction:
        recurrence = _ordered if question.rounds == 1 else _adaptive
        # No other instance of a sweep has the whole row, so its own value is not kept.
        return _fraction(recurrence.__wrapped__(self.row, self.everything), _scale(self.row))


@per_instance
def _row(x: Instance) -> Row | None:
    """None unless x is small and feasible, and its goal is to cover some elements of weight 1."""
    if len(x.items) > MOST_ITEMS or not 0 < len(x.universe) <= MOST_ELEMENTS or not x.independent:
        return None
    if x.goal is not None or type(x.utility) is not Coverage or x.utility.weights:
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
    may_miss = 0
    for p, covers in possible:
        missed = mask_of(k for k, e in enumerate(universe) if e not in covers)
        outcomes.append((missed, _times(p, scale)))
        may_miss |= missed
    scaled = _one_of_each(scale, _times(item.cost, scale), tuple(outcomes), may_miss)
    if len(_recent) > 4096:
        _recent.clear()
    _recent[id(item), universe] = item, scaled
    return scaled


def _times(number: Fraction, scale: int) -> int:
    return number.numerator * scale // number.denominator


def _scale(row: Row) -> int:
    return math.prod([item.scale for item in row])


@functools.lru_cache(_REMEMBERED)
def _adaptive(row: Row, uncovered: int) -> int:
    """OPT: the least, over the first item, of its cost and the expected OPT after it."""
    scale = _scale(row)
    values = []
    for i, item in enumerate(row):
        rest = row[:i] + row[i + 1 :]
        value = item.cost * scale // item.scale
        for missed, weight in item.outcomes:
            if uncovered & missed:
                value += weight * _adaptive(rest, uncovered & missed)
        values.append(value)
    return min(values)


@functools.lru_cache(_REMEMBERED)
def _ordered(row: Row, uncovered: int) -> int:
    """The best ordering of all these items. The last is paid for if the others miss the goal."""
    values = []
    for i, item in enumerate(row):
        rest = row[:i] + row[i + 1 :]
        values.append(item.scale * _ordered(rest, uncovered) + item.cost * _unfinished(rest, uncovered))
    return min(values, default=0)


@functools.lru_cache(_REMEMBERED)
def _unfinished(row: Row, uncovered: int) -> int:
    """The probability, times the row's scales, that all its items leave something uncovered."""
    if not uncovered or not row:
        return int(uncovered != 0)
    return sum([weight * _unfinished(row[1:], uncovered & missed) for missed, weight in row[0].outcomes])
