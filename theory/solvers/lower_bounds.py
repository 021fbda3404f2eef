"""Cheap lower bounds on OPT, from the instance alone. Each function yields better and better ones."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import Element
from adaptgap.theory.model.utility import AnyDemand, Coverage, Totals

DUAL_STEPS = 400
DUAL_REPORTS = 25  # Every so many steps, the best prices are checked exactly.
DUAL_PATIENCE = 12  # After so many steps with no gain, the step length is halved.

Chances = list[dict[Element, Fraction]]
"""For each item, at least its chance of covering each element, whatever was seen before."""


def by_price(x: Instance) -> Iterator[Fraction]:
    """By submodularity, no item ever gains more than at the start. A correlated one may be at its best."""
    prices = []
    for item, covers, chances in zip(x.items, x.covers, x.chances, strict=True):
        checkpoint()
        values = [(p, x.f(covers[o])) for o, p in chances]
        gain = sum(p * value for p, value in values) if x.independent else max(value for _, value in values)
        if gain:
            prices.append(item.cost / gain)
    yield x.Q * min(prices, default=0)
    if isinstance(x.utility, Totals) and x.goal is None:
        rows = [_one_row(x, row, demand) for row, demand in x.utility.demands.items()]
        yield min(rows) if isinstance(x.utility, AnyDemand) else max(rows, default=Fraction(0))


def _one_row(x: Instance, row: Element, demand: Fraction) -> Fraction:
    """Below the cost of meeting one demand, even if every item adds its most: a fractional knapsack."""
    checkpoint()
    most = [(item.cost, max(o.adds.get(row, 0) for o in item.outcomes if o.p != 0)) for item in x.items]
    total = Fraction(0)
    for price, amount in sorted((cost / amount, amount) for cost, amount in most if amount):
        total += price * min(amount, demand)
        demand -= min(amount, demand)
    return sum((item.cost for item in x.items), Fraction(0)) if demand else total


def by_elements(x: Instance) -> Iterator[Fraction]:
    """Where every element must be covered: the cost of the hardest one, and then of all together."""
    if not isinstance(x.utility, Coverage) or x.utility.maximum(x.universe) != x.Q:
        return
    chances: Chances = [defaultdict(Fraction) for _ in x.items]
    coverers = defaultdict(list)
    for item, row, possible in zip(x.items, chances, x.chances, strict=True):
        for o, p in possible:
            checkpoint()
            for e in filter(x.utility.weight, item.outcomes[o].covers):
                row[e] = row[e] + p if x.independent else Fraction(1)
        for e, p in row.items():
            coverers[e].append((item.cost / p, item.cost, p))
    yield max(map(_one_element, coverers.values()), default=Fraction(0))
    costs = [item.cost for item in x.items]
    for prices in _proposed_prices(costs, chances):
        yield _dual_value(costs, chances, prices)


def _one_element(coverers: list[tuple[Fraction, Fraction, Fraction]]) -> Fraction:
    """The least cost of covering one element: try the items by rising cost over chance."""
    total = Fraction(0)
    missing = Fraction(1)
    for _, cost, p in sorted(coverers):
        checkpoint()
        total += missing * cost
        missing *= 1 - p
        if not missing:
            break
    return total


def _dual_value(costs: list[Fraction], chances: Chances, prices: dict[Element, Fraction]) -> Fraction:
    """A lower bound, for any prices y ≥ 0 on the elements.

    If a policy takes item i with probability x_i, then Σ_i p_ie · x_i ≥ 1 for every element e, and x_i ≤ 1.
    This is the dual of that linear program: Σ_e y_e, less whatever an item is worth beyond its cost.
    """
    total = sum(prices.values(), Fraction(0))
    for cost, row in zip(costs, chances, strict=True):
        checkpoint()
        total -= max(sum(p * prices[e] for e, p in row.items()) - cost, Fraction(0))
    return total


def _proposed_prices(costs: list[Fraction], chances: Chances) -> Iterator[dict[Element, Fraction]]:
    """Climb `_dual_value` along its subgradient, in floats."""
    unit = max(costs) or Fraction(1)
    items = [
        (float(c / unit), list(row), list(map(float, row.values())))
        for c, row in zip(costs, chances, strict=True)
    ]
    y: dict[Element, float] = {}
    for cost, elements, ps in items:  # At these prices, no item is worth more than it costs.
        share = cost / max(sum(ps), 1e-9)
        y |= {e: min(y.get(e, math.inf), share) for e in elements}
    best = 0.0
    best_y = y
    length = 2.0
    stalled = 0
    for step in range(DUAL_STEPS + 1):
        checkpoint()
        value = sum(y.values())
        slope = dict.fromkeys(y, 1.0)
        for cost, elements, ps in items:
            excess = sum(map(operator.mul, ps, map(y.__getitem__, elements))) - cost
            if excess > 0:
                value -= excess
                for e, p in zip(elements, ps, strict=True):
                    slope[e] -= p
        stalled += 1
        if value > best:
            best = value
            best_y = y
            stalled = 0
        elif stalled % DUAL_PATIENCE == 0:
            length /= 2
        if step % DUAL_REPORTS == 0:
            yield {e: Fraction(price) * unit for e, price in best_y.items()}
        norm = sum(s * s for e, s in slope.items() if s > 0 or y[e] > 0)
        if norm < 1e-9 or length < 1e-3:
            break
        stride = length * (1.05 * best - value) / norm  # It aims a little above the best value so far.
        y = {e: min(max(price + stride * slope[e], 0.0), 1e12) for e, price in y.items()}
    yield {e: Fraction(price) * unit for e, price in best_y.items()}
