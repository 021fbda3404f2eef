"""What one copy of each kind does to the covers. Covers go by number, and probabilities by whole weights.

Many counts have the same possible covers: with bits, all those with equally many items taken. So the joins
are worked out once for each such set of covers, and kept as positions in a list.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import as_integers
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.utility import Cover
from adaptgap.theory.solvers.arrays import whole_law

GOAL = -1
"""The number of every cover that reaches the goal, and its position: a list has one more place at its end."""


class Kind(NamedTuple):
    items: tuple[int, ...]  # The positions of its copies.
    cost: int  # Times the common denominator of all costs.
    weights: dict[Cover, int]  # By the cover of an outcome.
    denominator: int  # An outcome's probability is its weight over this.


class Support:
    """A set of covers short of the goal."""

    def __init__(self, covers: tuple[int, ...]) -> None:
        self.covers = covers
        self.moves: dict[int, CountMove | None] = {}  # By kind, as far as they were asked for.


class CountMove(NamedTuple):
    """A copy of one kind, realized from every cover of a support."""

    kind: Kind
    later: Support
    outcomes: list[tuple[int, list[int]]]  # Each one's weight, and where in `later` it takes each cover.


class Moves:
    def __init__(self, x: Instance) -> None:
        costs, self.cost_unit = as_integers(item.cost for item in x.items)
        self.kinds = [Kind(items, costs[items[0]], *whole_law(x, items[0])) for items in x.kinds]
        self.numbers = {x.valuation.empty: 0}
        self._covers = [x.valuation.empty]
        self._valuation = x.valuation
        self._Q = x.Q
        self._joins: dict[Cover, dict[int, int]] = defaultdict(dict)
        self._supports = cache(Support)
        self.start = self._supports((0,))

    def move(self, support: Support, k: int) -> CountMove | None:
        """The move of kind k, or None if it surely leaves each of these covers as it is."""
        if k not in support.moves:
            support.moves[k] = self._new_move(support.covers, self.kinds[k])
        return support.moves[k]

    def _new_move(self, covers: tuple[int, ...], kind: Kind) -> CountMove | None:
        reached = [self._joined(covers, more) for more in kind.weights]
        if all(numbers == covers for numbers in reached):
            return None
        later = tuple(sorted(set().union(*reached) - {GOAL}))
        place = {GOAL: GOAL} | {number: position for position, number in enumerate(later)}
        positions = [[place[number] for number in numbers] for numbers in reached]
        return CountMove(
            kind, self._supports(later), list(zip(kind.weights.values(), positions, strict=True))
        )

    def _joined(self, covers: tuple[int, ...], more: Cover) -> tuple[int, ...]:
        checkpoint()
        known = self._joins[more]
        for number in covers:
            if number not in known:
                known[number] = self._number(self._valuation.join(self._covers[number], more))
        return tuple([known[number] for number in covers])

    def _number(self, cover: Cover) -> int:
        if cover not in self.numbers:
            self._covers.append(cover)
            self.numbers[cover] = GOAL if self._valuation.value(cover) >= self._Q else len(self._covers) - 1
        return self.numbers[cover]
