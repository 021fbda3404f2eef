"""A correlated instance in whole numbers. A state is one bit mask, and an outcome is a mask to AND it with.

The low n bits of a state are the scenarios that are alive, by rising probability. The bits above them are
the elements that are not yet covered or, under demands, the items that are not yet used. So an item is
useless exactly if it leaves the state as it is: it then neither gains nor tells anything.

In a *table*, the goal is to tell which scenario is the true one, and the scenarios alone are the state.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import compress
from typing import Any

from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import as_integers, common_denominator
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Coverage, Totals

_DIGITS = bytes.maketrans(b"01", b"\0\1")


def chosen(values: Sequence[int], mask: int) -> Iterable[int]:
    """The values at the mask's bits. Bits past the last value are ignored."""
    return compress(values, bin(mask)[:1:-1].encode().translate(_DIGITS))


class Masks:
    """It does not refer to the instance, which keeps it and must be freed as soon as it is dropped."""

    def __init__(self, x: Instance) -> None:
        chances, rows = zip(*x.realizations(), strict=True)
        weights, unit = as_integers(chances)
        weighted = sorted(zip(weights, rows, strict=True))
        self.weights = [weight for weight, _ in weighted]
        self.rows = [row for _, row in weighted]
        self.n = len(self.rows)
        self.scenarios = (1 << self.n) - 1
        self.uniform = self.weights[-1] == 1
        self.costs, cost_unit = as_integers(item.cost for item in x.items)
        self.cheapest_first = sorted(range(len(x.items)), key=self.costs.__getitem__)
        self.unit = unit * cost_unit  # A cost times a mass counts in 1/unit.
        self.never = unit * sum(self.costs) + 1  # More than any policy pays.
        self.utility = x.utility
        self.valuation = x.valuation
        self.covers = x.covers
        self.Q = x.Q
        self.table = is_table(x)
        # Under coverage, a deficit is whole and counts in 1/scale. It is the open elements' worth less slack.
        self.scale = 1
        self.worth: list[int] = []
        self.slack = 0
        self.open = (1 << len(x.items if isinstance(x.utility, Totals) else x.universe)) - 1
        if self.table:
            self.open = 0
        elif isinstance(x.utility, Coverage):
            self.scale = common_denominator([x.Q, *x.utility.weights.values()])
            self.worth = [int(x.utility.weight(e) * self.scale) for e in x.universe]
            self.slack = sum(self.worth) - int(x.Q * self.scale)
            self.open = mask_of(e for e, worth in enumerate(self.worth) if worth)
        self.start = self.scenarios | self.open << self.n
        self.keeps = [self._keeps(i) for i in range(len(x.items))]
        self.widest = max(map(len, self.keeps))  # The most outcomes of an item.

    def _keeps(self, i: int) -> dict[int, int]:
        """For each outcome of item i that can happen, the bits that it leaves. The rarest comes first."""
        checkpoint()
        agreeing: dict[int, list[int]] = {}
        for k, row in enumerate(self.rows):
            agreeing.setdefault(row[i], []).append(k)
        keeps = {}
        for o in sorted(agreeing, key=lambda o: sum([self.weights[k] for k in agreeing[o]])):
            closed = 1 << i if isinstance(self.utility, Totals) else self.covers[i][o]
            keeps[o] = mask_of(agreeing[o]) | (self.open & ~closed) << self.n
        return keeps

    def mass(self, state: int) -> int:
        return (state & self.scenarios).bit_count() if self.uniform else sum(chosen(self.weights, state))

    def deficit(self, state: int) -> Any:
        """(Q − f) · scale. It is 0 or less at the goal, and may be a Fraction unless f is a coverage."""
        if self.table:
            return state.bit_count() - 1
        if isinstance(self.utility, Coverage):
            return sum(chosen(self.worth, state >> self.n)) - self.slack
        cover: Any = self.open ^ state >> self.n
        if isinstance(self.utility, Totals):  # The used items show the same in all scenarios that are alive.
            row = self.rows[(state & -state).bit_length() - 1]
            used = members(cover)
            cover = self.valuation.empty
            for i in used:
                cover = self.valuation.join(cover, self.covers[i][row[i]])
        return self.Q - self.valuation.value(cover)

    def threshold(self, level: Any) -> Fraction:
        """The value of f at this deficit."""
        return self.Q - Fraction(level, self.scale)

    def of(self, state: State) -> int:
        mask = self.start
        for i in members(state.used):
            o = next(o for o in self.keeps[i] if state.instance.agreeing[i][o] & state.alive)
            mask &= self.keeps[i][o]
        return mask


masks_of = per_instance(Masks)


@per_instance
def is_table(x: Instance) -> bool:
    """Whether the elements stand for the scenarios, each is covered once it is ruled out, and Q = n − 1.

    Names play no part, and the work is linear in the instance.
    """
    n = len(x.universe)
    if x.utility != Coverage() or x.goal != n - 1 or x.possible.bit_count() != n:
        return False
    # An element's row has, for each item, the one outcome that leaves it uncovered.
    rows: list[list[int]] = [[] for _ in range(n)]
    for i, covers in enumerate(x.covers):
        checkpoint()
        for o, cover in enumerate(covers):
            for e in members(~cover & (1 << n) - 1):
                rows[e].append(o)
        if any(len(row) != i + 1 for row in rows):
            return False
    distinct = set(map(tuple, rows))
    return len(distinct) == n and distinct == {row for _, row in x.realizations()}
