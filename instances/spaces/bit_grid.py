"""A grid of hidden bits, on which greedy goes wrong although the instance is adaptive submodular.

Each row of bits is an item. The optimum tries the rows and then the sure item, which costs 1. Each column
but the last is an item too, and costs the most at which greedy still prefers it to every row.

Let θ_j be the best rate, probability over cost, of any row when greedy is about to take column j. Greedy pays
the more, the less its columns reveal. So a column should lower a row's rate only as far as the next θ. Then
the rows' costs, the θs and the column at which each row first has the best rate settle every bias.
"""

import copy
import math
from collections.abc import Iterable
from fractions import Fraction
from random import Random
from typing import Any

from adaptgap.instances.records import from_recipe
from adaptgap.instances.spaces.space import Candidate, Estimate, Recipe, Space
from adaptgap.theory.model.instance import Instance

_ROUNDINGS = ((10, 100), (20, 1000), (100, 1000), (100, 10**4), (1000, 10**4), (10**4, 10**5), (10**4, 10**6))
"""Denominators of the biases and costs of the sure item, from the simplest on."""
_LOSS = 2e-4  # The share of the ratio that simpler numbers may cost.


class BitGrid(Candidate):
    has_gaps = False  # With one element a policy is an ordering.

    def __init__(self, rng: Random, size: int, space: Space) -> None:
        self.size = size
        self.items = space.items or size
        self.goal = space.goal or 1
        rows = max(1, min(size - 2, (size - 1) // 2 + rng.choice([-1, 0, 0, 0, 1])))
        columns = size - 1 - rows
        self.steps = [0.3] * (columns + 1)  # ln(θ_j / θ_{j+1}), and ln θ for the column that is no item.
        self.entry = [0, *sorted(rng.randrange(columns) for _ in range(rows - 1))]  # A row's first column.
        self.chance = [0.3] * rows  # That the row succeeds, with nothing seen.

    def mutated(self, rng: Random) -> Candidate:
        other = copy.copy(self)
        vars(other).update(steps=self.steps[:], entry=self.entry[:], chance=self.chance[:])
        i = rng.randrange(len(self.entry))
        j = rng.randrange(len(self.steps))
        choice = rng.random()
        factor = 2 ** rng.gauss(0, rng.choice([0.02, 0.1, 0.5]))
        if choice < 0.1:
            other.entry[i] = max(0, min(len(self.steps) - 2, self.entry[i] + rng.choice([-1, 1])))
        elif choice < 0.5:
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

    def estimate(self, rounds: int, greedy: bool) -> Estimate | None:
        """Its OPT is the cost of the rows' best ordering, which is only an upper bound."""
        if min(self.entry) > 0:  # The first column would have no bit.
            return None
        rates, costs, failing = self._layout()
        all_fail = [math.prod(column) for column in failing]
        chances = [1 - all_fail[j] / all_fail[j + 1] for j in range(len(rates) - 1)]
        columns = [(p / rate, p) for p, rate in zip(chances, rates, strict=False)]
        rows_after = [(cost, 1 - q) for cost, q in zip(costs, failing[-1], strict=True)]
        columns_first = _in_turn(columns + rows_after, 1)
        rows_first = _in_turn(_by_rate(zip(costs, self.chance, strict=True), 1), 1)
        return Estimate(self.goal, [rows_first], columns_first, columns_first)

    def microseconds(self, rounds: int) -> float:
        return 20 + len(self.entry) * len(self.steps) / 2

    def instance(self) -> Instance:
        return self.rounded().instance()

    def rounded(self) -> Candidate:
        options = [self._rounded(*rounding) for rounding in _ROUNDINGS]
        enough = max(option.greedy / option.opt for option in options) * (1 - _LOSS)
        return next(option for option in options if option.greedy / option.opt >= enough)

    def _rounded(self, denominator: int, sure: int) -> "_Rational":
        """The grid in rationals, with every preference of greedy's for a column strict.

        It goes from the last column to the first, as a column's price depends on the bits after it.
        """
        _, costs, failing = self._layout()
        prices = [max(1, round(cost * sure)) for cost in costs]
        chances = [Fraction(0)] * len(prices)  # Of each row, on the bits of this column and the later ones.
        bits: list[tuple[str, list[str]]] = []
        columns: list[tuple[int, Fraction]] = []
        rate = Fraction(1, sure)  # The best that this column must beat. 1 stands for "it cannot".
        for j in reversed(range(len(failing))):
            column = [f"column{j + 1}"] if j < len(failing) - 1 else []
            p = Fraction(0)  # That the column succeeds.
            for i, target in enumerate(failing[j]):
                share = min(denominator - 1, round((1 - target / (1 - chances[i])) * denominator))
                if j >= self.entry[i] and share > 0:
                    bias = Fraction(share, denominator)
                    chances[i] += (1 - chances[i]) * bias
                    p += (1 - p) * bias
                    bits.append((str(bias), [f"row{i + 1}", *column]))
            rows = list(zip(prices, chances, strict=True))
            if not column:
                rows_after = _by_rate(rows, sure)
                continue
            rate = max(rate, *(chance / cost for cost, chance in rows))
            price = max(1, math.ceil(p / rate) - 1)
            rate = p / price if p / price > rate else Fraction(1)
            columns.insert(0, (price, p))
        opt = _in_turn(_by_rate(rows, sure), sure)
        greedy = _in_turn(columns + rows_after, sure) if rate < 1 else opt
        named = {f"row{i + 1}": price for i, price in enumerate(prices)}
        named |= {f"column{j + 1}": price for j, (price, _) in enumerate(columns)}
        grid = {"costs": {**named, "sure": sure}, "bits": bits[::-1], "goal": self.goal}
        return _Rational(grid, self.items, float(opt), float(greedy))


class _Rational(Candidate):
    def __init__(self, grid: Recipe, items: int, opt: float, greedy: float) -> None:
        self.grid, self.items, self.opt, self.greedy = grid, items, opt, greedy

    def estimate(self, rounds: int, greedy: bool) -> Estimate:
        return Estimate(self.grid["goal"], [self.opt], self.greedy, self.greedy)

    def recipe(self) -> Recipe:
        return {"grid": self.grid, "items": self.items}

    def instance(self) -> Instance:
        return from_recipe(self.recipe())


def _by_rate(items: Iterable[tuple[Any, Any]], sure: Any) -> list[tuple[Any, Any]]:
    """The best order of independent items (cost, chance), without those that are worse than the sure one."""
    return sorted(((cost, p) for cost, p in items if p * sure > cost), key=lambda item: item[0] / item[1])


def _in_turn(items: list[tuple[Any, Any]], sure: Any) -> Any:
    """The expected cost of trying independent items (cost, chance) in turn, and then the sure one."""
    total = sure
    for cost, p in reversed(items):
        total = cost + (1 - p) * total
    return total
