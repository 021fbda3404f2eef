"""The grid of hidden bits, on which greedy goes wrong although the instance is adaptive submodular.

Rows are the good items: each owns a row of bits, and the optimum tries them and then the sure item, which
costs 1. Columns lure greedy: each owns a column of bits, and costs the most at which greedy still prefers it.
One last column of bits has no owner.

Let θ_j be the best rate, probability over cost, of any row when greedy is about to take column j. Greedy pays
the more, the less its columns learn. So a column should lower a row's rate only as far as the next θ. Then
the rows' costs, the θs and the column at which each row first has the best rate settle every bias.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from fractions import Fraction
from random import Random
from typing import Any

from adaptgap.checkers.hunting.drafts import Draft, Floats, Needs
from adaptgap.instances.records.bits import from_bits
from adaptgap.theory.model.instance import Instance

MAX_ITEMS = 16
_ROUNDINGS = ((10, 100), (20, 1000), (100, 1000), (100, 10**4), (1000, 10**4), (10**4, 10**5), (10**4, 10**6))
"""Denominators of the biases and costs of the sure item, from the simplest on."""
_LOSS = 2e-4  # The share of the ratio that simpler numbers may cost.


class GridDraft(Draft):
    def __init__(self, rng: Random, items: int, goal: int | None) -> None:
        self.goal = goal or 1
        rows = max(1, min(items - 2, (items - 1) // 2 + rng.choice([-1, 0, 0, 0, 1])))
        columns = items - 1 - rows
        self.steps = [0.3] * (columns + 1)  # ln(θ_j / θ_{j+1}), and ln θ for the column with no owner.
        self.entry = [0, *sorted(rng.randrange(columns) for _ in range(rows - 1))]
        self.chance = [0.3] * rows  # That the row succeeds, with nothing seen.

    def moved(self, rng: Random) -> GridDraft:
        other = copy.copy(self)
        other.steps, other.entry, other.chance = self.steps[:], self.entry[:], self.chance[:]
        i, j, luck = rng.randrange(len(self.entry)), rng.randrange(len(self.steps)), rng.random()
        factor = 2 ** rng.gauss(0, rng.choice([0.02, 0.1, 0.5]))
        if luck < 0.1:
            other.entry[i] = max(0, min(len(self.steps) - 2, self.entry[i] + rng.choice([-1, 1])))
        elif luck < 0.5:
            other.chance[i] = max(0.02, min(0.98, self.chance[i] * factor))
        else:
            other.steps[j] = max(0.02, min(3, self.steps[j] * factor))
        return other

    def _layout(self) -> tuple[list[float], list[float], list[list[float]]]:
        """Each θ_j, the rows' costs, and for each column j the rows' chances to fail once it is reached."""
        rates = [math.exp(sum(self.steps[j:])) for j in range(len(self.steps))]
        costs = [p / rates[j] for p, j in zip(self.chance, self.entry, strict=True)]
        rows = list(zip(self.chance, costs, strict=True))
        return rates, costs, [[1 - min(p, rate * cost) for p, cost in rows] for rate in rates]

    def floats(self, needs: Needs) -> Floats | None:
        if min(self.entry) > 0:  # The first column would own nothing.
            return None
        rates, costs, failing = self._layout()
        left = [math.prod(column) for column in failing]
        lures = [1 - left[j] / left[j + 1] for j in range(len(left) - 1)]
        columns = [(p / rate, p) for p, rate in zip(lures, rates, strict=False)]
        greedy = _in_turn([*columns, *((c, 1 - q) for c, q in zip(costs, failing[-1], strict=True))], 1)
        # Any one ordering bounds OPT from above. With Q = 1 a policy is an ordering, so OPT_r = OPT.
        return Floats(
            self.goal or 1, [_in_turn(_by_rate(zip(costs, self.chance, strict=True), 1), 1)], greedy, greedy
        )

    def microseconds(self, needs: Needs) -> float:
        return 20 + len(self.entry) * len(self.steps) / 2

    def rounded(self) -> _Rounded:
        options = [self._rounded(*rounding) for rounding in _ROUNDINGS]
        enough = max(option.greedy / option.opt for option in options) * (1 - _LOSS)
        return next(option for option in options if option.greedy / option.opt >= enough)

    def instance(self) -> Instance:
        return self.rounded().instance()

    def _rounded(self, denominator: int, sure: int) -> _Rounded:
        """The grid in rationals, with every preference of greedy's for a column strict."""
        _, costs, failing = self._layout()
        prices = [max(1, round(cost * sure)) for cost in costs]
        fails = [Fraction(1)] * len(prices)  # Of each row, on the bits of this column and the later ones.
        bits: list[tuple[str, list[str]]] = []
        columns: list[tuple[int, Fraction]] = []
        rate = Fraction(1, sure)
        for j in reversed(range(len(failing))):
            owned, lure = j < len(failing) - 1, Fraction(1)
            for i, target in enumerate(failing[j]):
                share = min(denominator - 1, round((1 - target / fails[i]) * denominator))
                if j >= self.entry[i] and share > 0:
                    bias = Fraction(share, denominator)
                    fails[i], lure = fails[i] * (1 - bias), lure * (1 - bias)
                    bits.append((str(bias), [f"row{i + 1}", *[f"column{j + 1}"] * owned]))
            if not owned:
                last = _by_rate(zip(prices, (1 - q for q in fails), strict=True), sure)
                continue
            rate = max(rate, *((1 - q) / price for q, price in zip(fails, prices, strict=True)))
            columns.insert(0, (max(1, math.ceil((1 - lure) / rate) - 1), 1 - lure))
            if (1 - lure) / columns[0][0] <= rate:  # No whole price makes greedy take it.
                rate = Fraction(1)
            rate = max(rate, (1 - lure) / columns[0][0])
        best = _in_turn(_by_rate(zip(prices, (1 - q for q in fails), strict=True), sure), sure)
        names = {f"row{i + 1}": price for i, price in enumerate(prices)}
        names |= {f"column{j + 1}": price for j, (price, _) in enumerate(columns)}
        greedy = _in_turn([*columns, *last], sure) if rate < 1 else best
        data = {"costs": {**names, "sure": sure}, "bits": bits[::-1], "goal": self.goal}
        return _Rounded(data, float(best), float(greedy))


class _Rounded(Draft):
    def __init__(self, data: dict[str, Any], opt: float, greedy: float) -> None:
        self.data, self.opt, self.greedy = data, opt, greedy

    def floats(self, needs: Needs) -> Floats:
        return Floats(self.data["goal"], [self.opt], self.greedy, self.greedy)

    def recipe(self) -> dict[str, Any]:
        return {"grid": self.data}

    def instance(self) -> Instance:
        return from_bits(self.data)


def _by_rate(items: Iterable[tuple[Any, Any]], sure: Any) -> list[tuple[Any, Any]]:
    """The best order of independent items (cost, chance), without those that are worse than the sure one."""
    return sorted(((cost, p) for cost, p in items if p * sure > cost), key=lambda item: item[0] / item[1])


def _in_turn(items: list[tuple[Any, Any]], sure: Any) -> Any:
    """The expected cost of trying independent items (cost, chance) in turn, and then the sure one."""
    total = sure
    for cost, p in reversed(items):
        total = cost + (1 - p) * total
    return total
