"""Coverage instances as matrices of small integers, in the layout of the tiny kernels.

Integers need no rounding afterwards, and they meet the ties on which greedy's worst cases rest.
A record's command replays these draws: after any change to them, run `benchmarks/records.py --write`.
"""

import copy
import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from random import Random
from typing import TYPE_CHECKING, NamedTuple, Self, TypeVar

import numpy as np

from adaptgap.instances.families.seeded import distribution
from adaptgap.instances.records import padded
from adaptgap.instances.spaces.space import NEARLY_FREE, Candidate, Space, nudged
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, Scenario
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.utility import Coverage

if TYPE_CHECKING:
    from adaptgap.instances.spaces import pricing
else:
    pricing = lazy("adaptgap.instances.spaces.pricing")

Value = TypeVar("Value", int, tuple[int, ...])

_MOST_ELEMENTS = 8  # Each doubles the tables. Further ones are covered whenever the last one is.
_MOST_HELD = 10  # The items, and the elements, of an instance that a run starts from.
_EXACT = 2**50  # A float holds any smaller integer.
_LP_SHARE = 0.01  # Of mutations. The LP takes as long as some hundreds of estimates.


class MatrixRow(NamedTuple):
    """An item's outcomes. They have weights if the items are independent, and otherwise labels."""

    masks: tuple[int, ...]
    labels: tuple[str, ...] = ()
    weights: tuple[int, ...] = ()


class Matrices(Candidate):
    """Item i costs `cost[i]`, and its outcome o covers the bits of `mask[i, o]`. Element e has `worth[e]`."""

    mask: np.ndarray
    weight: np.ndarray  # In proportion to the probabilities. They sum to the denominator, if one is set.
    rounds = 0  # If the LP sets the costs, the r of the gap that it widens.

    def __init__(self, rng: Random, size: int, space: Space, most_elements: int) -> None:
        self.space = space
        self.size = size
        self.items = space.items or size
        self.goal = space.goal
        self.top = rng.choice([4, 12, 100, 100, 1000, 10_000])  # The largest cost, and the largest weight.
        self.weighted = rng.random() < 0.3  # Whether mutations change the elements' worth.
        n = min(most_elements, rng.choice([rng.randint(1, size), rng.randint(size // 2 + 1, size + 1)]))
        if self.goal is not None:  # Mostly Q elements of worth 1, and now and then one to spare.
            n = min(self.goal + (rng.random() < 0.15), most_elements if rng.random() < 0.7 else n)
        self.spare = 0  # The elements that go with the last. Each adds 1 to its worth.
        if space.elements is not None:
            n = min(space.elements, _MOST_ELEMENTS)
            self.spare = space.elements - n
            self.weighted = False
        worth = [max(1, ((self.goal or 0) - self.spare + e) // n) for e in range(n)]
        self.worth = (*worth[:-1], worth[-1] + self.spare)
        self.full = (1 << n) - 1
        self.cost = self._numbers(rng, size).astype(float)
        # The costs that the space lists, each under the positive float that stands for it in `cost`.
        self.listed = {self._share(cost): cost for cost in space.costs or ()}
        if self.listed:
            self.cost = np.array(rng.choices(list(self.listed), k=size))
            self.cost_unit = float(max(self.listed.values()) or 1)

    @staticmethod
    def can_hold(x: Instance) -> bool:
        if not isinstance(x.utility, Coverage) or not 0 < len(x.universe) <= _MOST_HELD:
            return False
        worth = [x.Q, *map(x.utility.weight, x.universe)]
        whole = all(w.denominator == 1 and 0 < w < _EXACT for w in worth)
        return whole and 0 < len(x.items) <= _MOST_HELD and len(x.scenarios or ()) <= 200

    @classmethod
    def holding(cls, x: Instance, rng: Random, space: Space) -> Self:
        """The matrices of an instance that they can hold. It lies in the space, but for its items."""
        self = cls(rng, len(x.items), space)  # type: ignore[call-arg]
        self.goal = space.goal or (None if x.goal is None else int(x.goal))
        self.spare = 0
        self.worth = tuple(int(x.utility.weight(e)) for e in x.universe)  # type: ignore[union-attr]
        self.full = (1 << len(x.universe)) - 1
        self.mask = filled([[x.covers[i][o] for o, _ in chances] for i, chances in enumerate(x.chances)])
        self._hold_probabilities(x)
        costs = [item.cost for item in x.items]
        if self.listed:
            self.cost = np.array([self._share(cost) for cost in costs])
        else:
            self.cost = np.maximum(1.0, integers(costs, 1 if all(costs) else NEARLY_FREE))
        self.top = max(self.top, int(self.cost.max()), int(self.weight.max()))
        return self

    def _share(self, cost: Fraction) -> float:
        return max(1e-9, float(cost / (max(self.space.costs or ()) or 1)))

    def _hold_probabilities(self, x: Instance) -> None:
        raise NotImplementedError

    def grown(self, rng: Random) -> Self:
        """With one more item in front: a copy of another, or a random one."""
        other = self._copy()
        other.size += 1
        other.items = max(self.items, other.size)
        model = rng.randrange(self.size)
        other.cost = np.insert(self.cost, 0, self.cost[model])
        other.mask = np.insert(self.mask, 0, self.mask[model], axis=0)
        if rng.random() < 0.7:
            other.mask[0] = self._covers(rng, self.mask.shape[1])
        other._copy_probabilities(rng, model)
        return other

    def _copy_probabilities(self, rng: Random, model: int) -> None:
        """Give the new item the probabilities of the item `model`."""
        raise NotImplementedError

    def priced(self, rounds: int) -> Candidate:
        return self if self.listed else self._at(pricing.worst_costs(self._optima(rounds), self.cost), rounds)

    def rounded(self) -> Candidate:
        if not self.rounds:
            return self
        optima = self._optima(self.rounds)
        costs = pricing.worst_costs(optima, self.cost, thorough=True)
        return self._at(pricing.simplest_costs(optima, costs, self.space.free_items), 0)

    def _optima(self, rounds: int) -> Callable[[np.ndarray], tuple[float, float]]:
        """OPT and OPT_r as a function of the costs."""
        raise NotImplementedError

    def _at(self, cost: np.ndarray, rounds: int) -> Candidate:
        other = copy.copy(self)
        other.cost = cost
        other.rounds = rounds
        return other

    def _copy(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update({k: v.copy() if type(v) is np.ndarray else v for k, v in vars(self).items()})
        return other

    def key(self) -> Hashable:
        return self.worth, *(v.tobytes() for v in vars(self).values() if type(v) is np.ndarray)

    def total_cost(self) -> float:
        return sum(self.cost.tolist()) + self.items - self.size  # An idle item costs one unit.

    def mutated(self, rng: Random) -> Candidate:
        other = self._copy()
        for _ in range(rng.choice([1, 1, 1, 2, 2, 3])):
            i = rng.randrange(self.size)
            choice = rng.uniform(0.25 if self.rounds or len(self.listed) == 1 else 0, 1)
            if choice < 0.25 and self.listed:
                other.cost[i] = rng.choice(list(self.listed))
            elif choice < 0.25:
                other.cost[i] = nudged(rng, int(other.cost[i]), self.top)
            elif choice < 0.33 and self.weighted:
                other._mutate_worth(rng)
            elif choice < 0.65:
                other._mutate_covers(rng, i)
            else:
                other._mutate_probabilities(rng, i)
        return other.priced(self.rounds) if self.rounds and rng.random() < _LP_SHARE else other

    def _mutate_probabilities(self, rng: Random, i: int) -> None:
        raise NotImplementedError

    def _mutate_covers(self, rng: Random, i: int) -> None:
        o = rng.randrange(self.mask.shape[1])
        bit = 1 << rng.randrange(len(self.worth))
        choice = rng.random()
        if choice < 0.6:
            self.mask[i, o] ^= bit
        elif choice < 0.7:  # In all of the item's outcomes at once.
            self.mask[i] = self.mask[i] & ~bit if self.mask[i, o] & bit else self.mask[i] | bit
        elif choice < 0.9:
            self.mask[i, o] = self._cover(rng)
        else:
            self.mask[i] = self._covers(rng, self.mask.shape[1])

    def _mutate_worth(self, rng: Random) -> None:
        worth = list(self.worth)
        e = rng.randrange(len(worth))
        worth[e] = nudged(rng, worth[e], self.goal or self.top)
        if self.goal is not None:  # Another element makes up the difference.
            worth[rng.randrange(len(worth))] += sum(self.worth) - sum(worth)
        if min(worth) >= 1:
            self.worth = tuple(worth)

    def _numbers(self, rng: Random, count: int) -> np.ndarray:
        return np.array([rng.randint(1, self.top // 2) for _ in range(count)])

    def _weights(self, rng: Random, count: int) -> np.ndarray:
        """Of one distribution."""
        d = self.space.denominator
        return (
            self._numbers(rng, count)
            if d is None
            else np.array([int(p * d) for p in distribution(rng, count, d)])
        )

    def _cover(self, rng: Random) -> int:
        bit = 1 << rng.randrange(len(self.worth))
        anything = rng.randrange(self.full + 1)
        return rng.choice([0, bit, self.full ^ bit, anything, anything, self.full])

    def _covers(self, rng: Random, k: int) -> list[int]:
        """An item's k outcomes. Two of the three sorts are those of Example 4.1, which open a gap."""
        n = len(self.worth)
        choice = rng.random()
        if choice < 0.4:  # One sure element.
            return [1 << rng.randrange(n)] * k
        if choice < 0.6:  # A set, short of a random element.
            whole = rng.choice([self.full, rng.randrange(self.full + 1)])
            first = rng.randrange(n)
            return [whole & ~(1 << (first + o) % n) for o in range(k)]
        return [self._cover(rng) for _ in range(k)]

    def _built(self, outcomes: Iterable[MatrixRow], joint: list[Scenario] | None = None) -> Instance:
        n = len(self.worth)
        costs = [self.listed[cost] if self.listed else int(cost) for cost in self.cost.tolist()]
        items = [_item(i, costs[i], row, n, self.spare) for i, row in enumerate(outcomes)]
        x = _without_items(self.worth, self.spare, self.goal)
        x = x.with_items(items) if joint is None else x.replace(items=items, scenarios=joint, check=False)
        return padded(x, self.items, max(self.space.costs or [1]))


@functools.lru_cache(64)
def _without_items(worth: tuple[int, ...], spare: int, goal: int | None) -> Instance:
    weights = [*worth[:-1], worth[-1] - spare]
    f = Coverage({e + 1: w for e, w in enumerate(weights) if w != 1})
    universe = range(1, len(worth) + spare + 1)
    return Instance([], utility=f, universe=universe, goal=None if goal == sum(worth) else goal, check=False)


@functools.lru_cache(1024)  # A mutation leaves most items as they were.
def _item(i: int, cost: Fraction | int, row: MatrixRow, n: int, spare: int) -> Item:
    masks, labels, weights = row
    if labels:
        outcomes = [_covering(mask, n, spare).with_name(labels[o]) for o, mask in enumerate(masks)]
    else:
        outcomes = [_covering(mask, n, spare).with_p(p) for mask, p in merged(masks, weights)]
    return Item(f"X{i + 1}", cost, outcomes)


@functools.lru_cache(1024)
def _covering(mask: int, n: int, spare: int) -> Outcome:
    spares = range(n + 1, n + 1 + spare) if mask >> n - 1 else ()
    return Outcome(None, [*(e + 1 for e in members(mask)), *spares])


def capped(count: int, *limits: int | None) -> int:
    return min([count, *filter(None, limits)])


def merged(values: Sequence[Value], weights: Sequence[int]) -> list[tuple[Value, Fraction]]:
    """The distinct possible values, in order, with their probabilities."""
    sums = dict.fromkeys(sorted(values), 0)
    for value, weight in zip(values, weights, strict=True):
        sums[value] += weight
    total = sum(weights)
    return [(value, Fraction(weight, total)) for value, weight in sums.items() if weight]


def move_weight(rng: Random, weights: np.ndarray, source: int, least: int) -> None:
    """Move some of a weight to another, so that their sum stays."""
    spare = int(weights[source]) - least
    if spare > 0:
        amount = rng.choice([spare, round(spare ** rng.random())])
        weights[source] -= amount
        weights[rng.randrange(len(weights))] += amount


def integers(numbers: Sequence[Fraction], factor: int = 1) -> list[int]:
    """In the same proportions: exactly, unless they would be too large for a float."""
    scale = min(Fraction(common_denominator(numbers) * factor), _EXACT / (sum(numbers) or Fraction(1)))
    return [round(number * scale) for number in numbers]


def filled(rows: list[list[int]], width: int = 0) -> np.ndarray:
    """Shorter rows are filled with zeros."""
    width = max(width, *map(len, rows))
    return np.array([row + [0] * (width - len(row)) for row in rows], np.int64)


def opt_and_opt_r(optima: Sequence[float], rounds: int) -> tuple[float, float]:
    """OPT and OPT_r, from a list that leaves out those which equal OPT."""
    return optima[0], optima[rounds if rounds < len(optima) else 0]


@functools.lru_cache(256)
def utility_table(worth: tuple[int, ...], goal: int | None) -> np.ndarray:
    """f of every cover, by its mask."""
    values = [0]
    for w in worth:
        values += [value + w for value in values]
    return np.minimum(values, goal or values[-1])
