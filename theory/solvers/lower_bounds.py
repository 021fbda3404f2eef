"""Cheap lower bounds on OPT, from the instance alone. Each function yields better and better ones."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import Element
from adaptgap.theory.model.utility import AnyDemand, Coverage, Totals

if TYPE_CHECKING:
    from adaptgap.runtime import highs
else:
    highs = lazy("adaptgap.runtime.highs")

PIVOTS = 500  # After every so many, the prices are checked exactly, and the limits too.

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
            coverers[e].append((item.cost, p))
    yield max(map(one_element, coverers.values()), default=Fraction(0))
    costs = [item.cost for item in x.items]
    for prices in _proposed_prices(costs, chances):
        yield _dual_value(costs, chances, prices)


def one_element(coverers: list[tuple[Fraction, Fraction]]) -> Fraction:
    """The least cost of covering one element: try the items by rising cost over chance."""
    total = Fraction(0)
    missing = Fraction(1)
    for _, cost, p in sorted((cost / p, cost, p) for cost, p in coverers if p):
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
    """The LP solver's prices, as it goes. They need not be right, as `_dual_value` takes any."""
    unit = max(costs) or 1
    rows = {e: r for r, e in enumerate(dict.fromkeys(e for row in chances for e in row))}
    lp = highs.solver(presolve="off", simplex_iteration_limit=PIVOTS)
    for _ in rows:
        lp.addRow(1, math.inf, 0, [], [])
    for cost, row in zip(costs, chances, strict=True):
        checkpoint()
        lp.addCol(float(cost / unit), 0, 1, len(row), [rows[e] for e in row], list(map(float, row.values())))
    status = highs.Status.kIterationLimit
    while status == highs.Status.kIterationLimit:
        status = highs.optimize(lp)
        duals = lp.getSolution().row_dual
        yield {e: Fraction(y if 0 < y < math.inf else 0) * unit for e, y in zip(rows, duals, strict=True)}
