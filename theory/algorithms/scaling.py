"""An instance with f, the costs and the probabilities scaled to integers (the paper's footnote 1).

The r-round algorithm's thresholds are defined for an integer f. Sums of integers are also many times
faster than sums of Fractions, which is what lets the algorithms be exact on dozens of items.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import MOST_COVERS_KEPT, Instance
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.utility import AnyDemand, Cover, Coverage, Table, Totals

Exact = Any  # An int where the number is whole, which is many times faster, and else a Fraction.


class Scaled:
    """An instance in integers. `scaled(x)` makes it once."""

    def __init__(self, x: Instance) -> None:
        self.x = x
        self.scale = common_denominator([x.Q, *_amounts(x)])
        self.Q = int(x.Q * self.scale)
        coverage = isinstance(x.utility, Coverage) and x.independent
        self.has_product_form = coverage and (x.goal is None or x.goal == x.utility.maximum(x.universe))
        self._deficits: dict[Cover, Exact] = {}
        self._draws: dict[tuple[int, int], list[tuple[Cover, int, Exact]]] = {}

    @cached_property
    def units(self) -> list[int]:
        return [common_denominator(p for _, p in row) if self.x.independent else 1 for row in self.x.chances]

    @cached_property
    def costs(self) -> list[Exact]:
        unit = common_denominator(item.cost for item in self.x.items)
        return [_times(item.cost, unit) for item in self.x.items]

    def deficit(self, cover: Cover) -> Exact:
        known = self._deficits.get(cover)
        if known is None:
            if len(self._deficits) > MOST_COVERS_KEPT:
                self._deficits.clear()
            known = self._deficits[cover] = max(self.Q - self._value(cover), 0)
        return known

    def _value(self, cover: Cover) -> Exact:
        if self._by_weight:
            return sum([weight * (cover & mask).bit_count() for weight, mask in self._by_weight])
        return _times(self.x.f(cover), self.scale)

    @cached_property
    def _by_weight(self) -> list[tuple[int, int]]:
        """For coverage, each weight with the mask of its elements: then f needs no Fraction."""
        found = defaultdict(list)
        if isinstance(self.x.utility, Coverage):
            for bit, e in enumerate(self.x.universe):
                found[_times(self.x.utility.weight(e), self.scale)].append(bit)
        return [(weight, mask_of(bits)) for weight, bits in found.items()] if len(found) <= 32 else []

    def draws(self, i: int, alive: int) -> list[tuple[Cover, int, Exact]]:
        """For each outcome of item i: its cover, its index, and its chance in `units[i]`."""
        if (i, alive) not in self._draws:
            chances = self.x.law.chances(alive, i)
            self._draws[i, alive] = [(self.x.covers[i][o], o, _times(p, self.units[i])) for o, p in chances]
        return self._draws[i, alive]

    @cached_property
    def groups(self) -> dict[tuple[tuple[int, int], ...], list[int]]:
        """The elements, grouped by their pairs (item, its chance in `units` to cover the element)."""
        hits: list[dict[int, int]] = [defaultdict(int) for _ in self.x.universe]
        for i in range(len(self.x.items)):
            for cover, _, chance in self.draws(i, 0):
                for e in members(cover):
                    hits[e][i] += chance
        groups = defaultdict(list)
        for e, row in enumerate(hits):
            groups[tuple(row.items())].append(e)
        return groups

    @cached_property
    def group_masks(self) -> list[int]:
        return [mask_of(group) for group in self.groups.values()]

    @cached_property
    def hits(self) -> list[dict[int, int]]:
        """`hits[i][g]` is the chance, in `units[i]`, that item i covers an element of group g."""
        hits: list[dict[int, int]] = [{} for _ in self.x.items]
        for g, pairs in enumerate(self.groups):
            for i, chance in pairs:
                hits[i][g] = chance
        return hits

    def greedy_choices(self, gains: Mapping[int, Exact]) -> list[int]:
        """Items with no gain are ignored, and free ones tie for first. A gain is in the item's `units`."""
        best: list[int] = []
        best_gain = 0
        best_price = 1
        for i, gain in gains.items():
            price = self.costs[i] * self.units[i]
            lead = gain * best_price - best_gain * price  # Cross-multiplied, so a free item needs no case.
            if gain and lead > 0:
                best = [i]
                best_gain = gain
                best_price = price
            elif gain and lead == 0:
                best.append(i)
        return best


scaled = per_instance(Scaled)


def _times(number: Fraction, factor: int) -> Exact:
    whole, rest = divmod(number.numerator * factor, number.denominator)
    return number * factor if rest else whole


def _amounts(x: Instance) -> Iterable[Fraction]:
    """Numbers whose common denominator serves for the values of f."""
    if isinstance(x.utility, Coverage):
        return x.utility.weights.values()
    if isinstance(x.utility, AnyDemand):  # f is a difference of products, with a factor for each row.
        outcomes = [outcome for item in x.items for outcome in item.outcomes]
        rows = ([d, *(o.adds.get(row, d) for o in outcomes)] for row, d in x.utility.demands.items())
        return [Fraction(1, math.prod(map(common_denominator, rows)))]
    if isinstance(x.utility, Totals):
        adds = (a for item in x.items for outcome in item.outcomes for a in outcome.adds.values())
        return [*x.utility.demands.values(), *adds]
    if isinstance(x.utility, Table):
        return x.utility.values.values()
    # A function may have too many values to list. One that is missed stays a Fraction, so only the
    # targets of the earlier rounds can suffer, and never the exactness of a cost.
    few = len(x.universe) <= x.utility.most_checked
    return map(x.f, range(1 << len(x.universe)) if few else (c for row in x.covers for c in row))
