"""The covering integer program of an instance with nothing random in it, in whole numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Outcome
from adaptgap.theory.model.sets import Element
from adaptgap.theory.model.utility import Coverage, Demands

WHOLE = Fraction(1)

Counts = dict[int, int]
"""For some kinds of item, how many copies are taken."""


class Range(NamedTuple):
    least: int
    most: int


Box = dict[int, Range]
"""A set of choices: how many copies of each kind may be taken. Of a kind that is left out, none may."""


class Program:
    """Take copies of the kinds, as cheaply as possible, so that Σ weight · (unmet demand) ≤ slack.

    An element to cover is a row with the demand 1. The slack is 0 unless the goal is below f's maximum.
    """

    def __init__(self, x: Instance) -> None:
        worth = _worth_of_rows(x)
        rows = {e: r for r, e in enumerate(worth)}
        shares = [_shares(x, x.items[i].outcomes[x.chances[i][0][0]], rows) for i, *_ in x.kinds]
        demand = common_denominator(share for column in shares for share in column.values())
        self.demand = demand  # Of every row, as the amounts are scaled to it.
        # For each kind, pairs of a row and what one copy adds to it.
        self.columns = [
            [(r, int(share * demand)) for r, share in sorted(column.items())] for column in shares
        ]

        slack = sum(worth.values()) - x.Q
        unit = common_denominator([slack, *worth.values()])
        self.weights = [int(value * unit) for value in worth.values()]
        self.slack = int(slack * unit * demand)

        # With the largest unit that divides every cost, a bound gains the most from being rounded up.
        costs = [x.items[i].cost for i, *_ in x.kinds]
        unit = common_denominator(costs)
        self.cost_unit = Fraction(math.gcd(*(int(cost * unit) for cost in costs)) or 1, unit)
        self.costs = [int(cost / self.cost_unit) for cost in costs]
        self.copies = [len(kind) for kind in x.kinds]

    def cost(self, counts: Counts) -> int:
        return sum(self.costs[k] * count for k, count in counts.items())

    def minimal_cover(self, counts: Counts, order: Iterable[int]) -> Counts | None:
        """Drop every needless copy, trying the kinds in this order. None if `counts` is no cover."""
        unmet = [self.demand] * len(self.weights)
        for k, count in counts.items():
            for r, amount in self.columns[k]:
                unmet[r] -= amount * count
        slack = self.slack - sum(w * u for w, u in zip(self.weights, unmet, strict=True) if u > 0)
        if slack < 0:
            return None
        kept = dict(counts)
        for k in order:
            checkpoint()
            while kept[k] and (loss := self._loss(k, unmet)) <= slack:
                kept[k] -= 1
                slack -= loss
                for r, amount in self.columns[k]:
                    unmet[r] += amount
        return {k: count for k, count in kept.items() if count}

    def _loss(self, k: int, unmet: Sequence[int]) -> int:
        """How much the weighted unmet demand grows without one copy of kind k."""
        short = [(r, min(amount, unmet[r] + amount)) for r, amount in self.columns[k]]
        return sum(self.weights[r] * amount for r, amount in short if amount > 0)


def _worth_of_rows(x: Instance) -> dict[Element, Fraction]:
    """What f gains from each row when its whole demand is met. Rows that are worth nothing are left out."""
    f = x.utility
    assert isinstance(f, Coverage | Demands)
    worth = {e: f.weight(e) if isinstance(f, Coverage) else f.demands[e] for e in x.universe}
    return {e: value for e, value in worth.items() if value}


def _shares(x: Instance, outcome: Outcome, rows: Mapping[Element, int]) -> dict[int, Fraction]:
    """The part of each row's demand that the outcome meets."""
    checkpoint()
    if isinstance(x.utility, Demands):
        demands = x.utility.demands
        return {rows[e]: min(amount / demands[e], WHOLE) for e, amount in outcome.adds.items() if e in rows}
    return {rows[e]: WHOLE for e in outcome.covers if e in rows}
