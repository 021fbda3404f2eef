"""The one array form of an instance, for compiled code: exact integers, and the floats made from them."""

import itertools
import os
from collections import defaultdict
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from adaptgap.runtime.background import Array
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import as_integers, common_denominator
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import Element, weigher
from adaptgap.theory.model.utility import Cover, Coverage, Demands, Totals

if TYPE_CHECKING:
    import numpy as np
else:
    np = lazy("numpy")

MAX_ITEMS = 56  # A set of items is a mask in one machine word.
WORD = 62  # The bits used of each word, so that the sum of two words cannot overflow.
TINY = 1e-140
"""Float probabilities are raised to this. No product of two underflows, so one is 0 only if it truly is."""

Words = tuple[int, ...]


class Arrays(NamedTuple):
    """What a kernel is given. The outcomes of all items are numbered in one sequence."""

    cost: Array  # By item, as a share of the largest.
    first: Array  # Item i has the outcomes first[i] to first[i + 1] − 1.
    copies: Array  # By item: the mask of its earlier copies. Taking copies in order loses nothing.
    p: Array  # By outcome.
    words: Array  # By outcome: its cover.
    worth: Array  # By bit, its weight. Under demands, by row, its demand.
    adds: bool  # Whether the words are totals.
    goal: int  # The worth that reaches the goal. Unless f is linear, no cover has it.


class ArrayForm:
    """Independent items. A cover is some words: bits, or one total for each row.

    Every number is an integer over a common denominator: `unit` for worth, `cost_unit` for the costs, and
    `denominators[i]` for item i's probabilities. It does not refer to the instance, which keeps it.
    """

    def __init__(self, x: Instance) -> None:
        f = x.utility
        self.adds = isinstance(f, Totals)
        self.Q = x.Q
        # Whether f is the worth of a cover. Otherwise Python finds f, once for each cover.
        self.linear = isinstance(f, Coverage | Demands)
        self._value = x.valuation.value
        if isinstance(f, Totals):
            worth = dict(enumerate(f.demands[row] for row in x.universe))
        elif isinstance(f, Coverage):
            worth = merged_elements(x, f)
            weights = list(worth.values())
            if sum(weights) * common_denominator([x.Q, *weights]) >= 1 << WORD:
                self.linear = False
                self._value = weigher(weights)
                worth = dict.fromkeys(worth, Fraction(1))
        else:
            worth = dict.fromkeys(range(len(x.universe)), Fraction(1))
        goal = x.Q if self.linear else sum(worth.values(), Fraction(1))
        amounts = [Fraction(a) for covers in x.covers if self.adds for cover in covers for a in cover]
        self.unit = common_denominator([goal, *worth.values(), *amounts])
        self.places = list(worth)
        self.worth = [int(w * self.unit) for w in worth.values()]
        self.goal = int(goal * self.unit)
        self.costs, self.cost_unit = as_integers(item.cost for item in x.items)
        laws = [whole_law(x, i) for i in range(len(x.items))]
        self.denominators = [denominator for _, denominator in laws]
        # For each item, its distinct covers with the numerators of their probabilities.
        self.outcomes: list[dict[Words, int]] = [defaultdict(int) for _ in x.items]
        for outcomes, (law, _) in zip(self.outcomes, laws, strict=True):
            for cover, weight in law.items():
                outcomes[self.words(cover)] += weight
        self.first = list(itertools.accumulate(map(len, self.outcomes), initial=0))

    def words(self, cover: Cover) -> Words:
        if self.adds:
            return tuple(int(total * self.unit) for total in cover)
        packed = sum((cover >> place & 1) << bit for bit, place in enumerate(self.places))
        return tuple(packed >> shift & (1 << WORD) - 1 for shift in range(0, len(self.places), WORD))

    def value(self, words: list[int]) -> Fraction:
        """f, capped at the goal. It is needed only where f is not linear."""
        if not self.adds:
            return min(self._value(sum(word << WORD * w for w, word in enumerate(words))), self.Q)
        totals = words if self.unit == 1 else [Fraction(word, self.unit) for word in words]
        return min(self._value(tuple(totals)), self.Q)

    def arrays(self) -> Arrays:
        largest = max(self.costs) or 1
        items = list(zip(self.costs, self.outcomes, strict=True))
        copies = [sum(1 << j for j in range(i) if items[j] == item) for i, item in enumerate(items)]
        p = [a / self.denominators[i] for i, item in enumerate(self.outcomes) for a in item.values()]
        return Arrays(
            cost=np.array([cost / largest for cost in self.costs]),
            first=np.array(self.first, np.int64),
            copies=np.array(copies, np.int64),
            p=np.maximum(p, TINY),
            words=np.array([words for item in self.outcomes for words in item], np.int64),
            worth=np.array(self.worth, np.int64),
            adds=self.adds,
            goal=self.goal,
        )


@per_instance
def array_form(x: Instance) -> ArrayForm:
    """The instance's own form, made once. Ask `array_obstacle` first."""
    return ArrayForm(x)


def array_obstacle(x: Instance) -> str | None:
    """Why compiled code cannot work on the instance's array form, or None if it can."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return "it needs compiled code, which NUMBA_DISABLE_JIT forbids"
    if not x.independent:
        return "it takes only independent items"
    if len(x.items) > MAX_ITEMS:
        return f"it takes at most {MAX_ITEMS} items"
    if max(sum(array_form(x).worth), array_form(x).goal) >> WORD:
        return f"the demands, over their common denominator, do not fit {WORD} bits"
    return None


def whole_law(x: Instance, i: int) -> tuple[dict[Cover, int], int]:
    """The numerator of the probability of each of item i's covers, and their denominator."""
    numerators, denominator = as_integers(p for _, p in x.chances[i])
    weights: dict[Cover, int] = defaultdict(int)
    for (o, _), numerator in zip(x.chances[i], numerators, strict=True):
        weights[x.covers[i][o]] += numerator
    return weights, denominator


def merged_elements(x: Instance, f: Coverage) -> dict[int, Fraction]:
    """Elements that every outcome treats alike act as one: the position of the first, and their weight."""
    holders: dict[Element, list[tuple[int, int]]] = defaultdict(list)
    for i, chances in enumerate(x.chances):
        for o, _ in chances:
            for e in x.items[i].outcomes[o].covers:
                holders[e].append((i, o))
    first: dict[tuple[tuple[int, int], ...], int] = {}
    worth: dict[int, Fraction] = defaultdict(Fraction)
    for position, e in enumerate(x.universe):
        if f.weight(e):
            worth[first.setdefault(tuple(holders[e]), position)] += f.weight(e)
    return worth
