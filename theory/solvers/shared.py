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


@dataclass(frozen=True, eq=False)
class ScaledItem:
    """An item whose cost and probabilities are multiplied by `scale`, which makes them integers."""

    scale: int
    cost: int
    outcomes: tuple[tuple[int, int], ...]  # What each leaves uncovered, as a mask, and its weight.
    may_miss: int  # The union of those masks.
    may_cover: int


Row = tuple[ScaledItem, ...]
"""Equal items stand side by side. A row's value is the expected cost, times the product of their scales."""


class Shared(Engine):
    name = "shared"
    has_policies = False

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if _row(x) is None:
            return f"it takes only unweighted covers, up to {MOST_ITEMS} items and {MOST_ELEMENTS} elements"
        return None if question.model == "threshold" else "it takes only threshold rounds"

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        m, n, r = len(x.items), len(x.universe), question.rounds or 1
        return _STEP * (m * n << m) * (1 + _ROUND_FACTOR * (r - 1) if r < m and r < n else 1)

    def __init__(self, x: Instance) -> None:
        self.row = _row(x) or ()
        self.everything = (1 << len(x.universe)) - 1

    def cost(self, question: Question) -> Fraction:
        # No other instance of a sweep has the whole row, so its own values stay out of the large tables.
        row, everything, r = self.row, self.everything, question.rounds
        if r is None:
            value = _latest_adaptive(row, everything)
        else:
            value = _ordered.__wrapped__(row, everything)
            if r > 1:
                value = _between(_latest_adaptive(row, everything), value, row, everything, r)
        return _fraction(value, _scale(self.row))


@per_instance
def _row(x: Instance) -> Row | None:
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


def _scale(row: Row) -> int:
    scale = 1
    for item in row:
        scale *= item.scale
    return scale


@functools.lru_cache(_REMEMBERED)
def _adaptive(row: Row, uncovered: int) -> int:
    """OPT: the least, over the first item, of its cost and the expected OPT after it."""
    scale = _scale(row)
    values = []
    for i, item in enumerate(row):
        if not uncovered & item.may_cover or (i and item is row[i - 1]):
            continue
        rest = row[:i] + row[i + 1 :]
        value = item.cost * scale // item.scale
        for missed, weight in item.outcomes:
            if uncovered & missed:
                value += weight * _adaptive(rest, uncovered & missed)
        values.append(value)
    return min(values)


_latest_adaptive = functools.lru_cache(1)(_adaptive.__wrapped__)


@functools.lru_cache(_REMEMBERED)
def _ordered(row: Row, uncovered: int) -> int:
    """The best ordering of all these items. The last is paid for if the others miss the goal."""
    values = []
    for i, item in enumerate(row):
        if i and item is row[i - 1]:
            continue
        rest = row[:i] + row[i + 1 :]
        values.append(item.scale * _ordered(rest, uncovered) + item.cost * _unfinished(rest, uncovered))
    return min(values, default=0)


@functools.lru_cache(_REMEMBERED)
def _unfinished(row: Row, uncovered: int) -> int:
    """The probability, times the row's scales, that all its items leave something uncovered."""
    if not uncovered or not row:
        return int(uncovered != 0)
    rest = row[1:]
    return sum([weight * _unfinished(rest, uncovered & missed) for missed, weight in row[0].outcomes])


@functools.lru_cache(_REMEMBERED)
def _in_rounds(row: Row, uncovered: int, r: int) -> int:
    ordered = _ordered(row, uncovered)
    return ordered if r == 1 else _between(_adaptive(row, uncovered), ordered, row, uncovered, r)


def _between(opt: int, best: int, row: Row, uncovered: int, r: int) -> int:
    """OPT_r, given OPT and OPT_1. It is OPT once there is a round for each element or item."""
    if r >= min(len(row), uncovered.bit_count()):
        return opt
    for deficit in range(uncovered.bit_count() - 1, 0, -1):
        if best > opt:
            best = _round(row, uncovered, deficit, r, best)
    return best


def _round(row: Row, uncovered: int, deficit: int, r: int, best: int) -> int:
    """The best round that ends with at most `deficit` elements left, or `best` if none is better.

    It is a shortest path over the round's prefixes. One is dropped if even OPT after it cannot beat `best`.
    """
    # By the items that a prefix leaves: what it costs, with the later rounds where it ends this one,
    # and the weight of each set that it leaves uncovered with the round still on.
    prefixes = {row: (0, {uncovered: 1})}
    for _ in row:
        shorter, prefixes = prefixes, {}
        for unused, (paid, running) in shorter.items():
            for item, rest in _choices(unused):
                value = paid + sum(running.values()) * item.cost * _scale(rest)
                still_on: dict[int, int] = {}
                for left, weight in running.items():
                    for missed, chance in item.outcomes:
                        if (after := left & missed).bit_count() > deficit:
                            still_on[after] = still_on.get(after, 0) + weight * chance
                        elif after:
                            value += weight * chance * _in_rounds(rest, after, r - 1)
                if not still_on:
                    best = min(best, value)
                    continue
                at_least = value + sum([weight * _adaptive(rest, left) for left, weight in still_on.items()])
                if at_least < best and (rest not in prefixes or value < prefixes[rest][0]):
                    prefixes[rest] = value, still_on
    return best


def _choices(row: Row) -> list[tuple[ScaledItem, Row]]:
    """Each distinct item, with the others."""
    return [(item, row[:i] + row[i + 1 :]) for i, item in enumerate(row) if not i or item is not row[i - 1]]
