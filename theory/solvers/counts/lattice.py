"""OPT_1 and OPT, by one pass forwards and one backwards through the counts of the unused items.

The distribution of the cover depends on how many of each kind were taken, and not on their order. So the best
ordering is a shortest path through the counts, as in `reference/threshold.py`. The covers in that
distribution are also all that any policy can meet there, so they are the states of OPT's recurrence.

Every value is an integer: a cost times the denominators of the items that are left. That is as exact as
Fractions, and many times faster.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from operator import add, attrgetter, mul

from adaptgap.runtime.limits import checkpoint, report
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.counts.moves import CountMove, Moves, Support

Counts = tuple[int, ...]
"""For each kind, how many of its copies are left."""


@dataclass(eq=False, slots=True)
class LatticePoint:
    """All the states with the same counts. Its lists follow the covers of its support."""

    left: Counts
    scale: int  # The product of the denominators of the items that are left.
    support: Support
    weights: Sequence[int]  # A cover's probability is its weight times the scale, over the start's scale.
    running: int  # The chance that the goal is not yet reached, times the start's scale.
    paid: int  # The least cost of an ordering up to here, on the start's scale.
    last: tuple[LatticePoint, int] | None  # The point before on that ordering, and the item taken there.
    edges: Sequence[tuple[CountMove, LatticePoint]] = ()
    opt: Sequence[int] = ()  # With a 0 at its end, for the goal.


class Lattice:
    """A limit may break off either pass. It goes on later from the last whole layer."""

    def __init__(self, x: Instance) -> None:
        self.moves = Moves(x)
        self.kinds = self.moves.kinds
        counts = tuple(len(kind.items) for kind in self.kinds)
        scale = math.prod(kind.denominator ** len(kind.items) for kind in self.kinds)
        self.start = LatticePoint(counts, scale, self.moves.start, [1], scale, 0, None)
        self.layers = [{counts: self.start}]  # By the number of items taken.
        self._best_end: LatticePoint | None = None  # Of the points so far at which the goal is sure.
        # What the whole layers have shown, on the start's scale. A layer may be too large to look at later.
        self._cheapest = self.start  # Of the last layer.
        # Below OPT: every policy gets to the first layer in which the goal can be reached.
        self.sure_cost = 0
        self._surely_running = True

    def fraction(self, value: int) -> Fraction:
        """A value on the start's scale, as a cost."""
        return Fraction(value, self.moves.cost_unit * self.start.scale)

    # Forwards: the states, and the best ordering.

    def explore(self) -> None:
        while self.layers[-1]:
            report("counts: items taken", len(self.layers) - 1, sum(self.start.left))
            layer: dict[Counts, LatticePoint] = {}
            for point in self.layers[-1].values():
                if point.running:
                    point.edges = self._edges(point, layer)
                elif self._best_end is None or _is_better(point, self._best_end):
                    self._best_end = point
            self._add_layer(layer)
            for point in self.layers[-2].values():
                point.weights = ()  # They would be half of the memory.

    def _add_layer(self, layer: dict[Counts, LatticePoint]) -> None:
        """Its points are sorted by their orderings, so that the first ordering wins each later tie."""
        ranks = {point: rank for rank, point in enumerate(self.layers[-1].values())}
        items = sum(self.start.left)
        keys = {}
        for left, point in layer.items():
            checkpoint()
            assert point.last is not None
            keys[left] = ranks[point.last[0]] * items + point.last[1]
        self.layers.append({left: layer[left] for left in sorted(keys, key=keys.__getitem__)})
        if layer:
            self._cheapest = min(layer.values(), key=attrgetter("paid"))
        if layer and self._surely_running:
            self.sure_cost = self._cheapest.paid
            self._surely_running = all(point.running == self.start.scale for point in layer.values())

    def _edges(
        self, point: LatticePoint, layer: dict[Counts, LatticePoint]
    ) -> list[tuple[CountMove, LatticePoint]]:
        """Relax the edges from this point. An item is paid for as long as the goal is not reached."""
        checkpoint()
        left = point.left
        edges = []
        for k, move in self._worth_taking(point):
            kind = move.kind
            fewer = (*left[:k], left[k] - 1, *left[k + 1 :])
            paid = point.paid + kind.cost * point.running
            later = layer.get(fewer)
            if later is None:
                scale = point.scale // kind.denominator
                weights = _after(point.weights, move)
                later = LatticePoint(fewer, scale, move.later, weights, sum(weights) * scale, paid, None)
                layer[fewer] = later
            if later.last is None or paid < later.paid:
                later.paid = paid
                later.last = (point, kind.items[-left[k]])
            edges.append((move, later))
        return edges

    def _worth_taking(self, point: LatticePoint) -> list[tuple[int, CountMove]]:
        """The kinds that can change a cover here. Taking a free one at once is never worse than waiting."""
        found = []
        for k, count in enumerate(point.left):
            move = self.moves.move(point.support, k) if count else None
            if move is not None:
                if not move.kind.cost:
                    return [(k, move)]
                found.append((k, move))
        if not found:
            raise dead_end()
        return found

    def best_end(self) -> LatticePoint:
        """Where the best ordering ends. Its `paid` is OPT_1."""
        self.explore()
        assert self._best_end is not None
        return self._best_end

    # Backwards: OPT.

    def opt(self) -> int:
        self.explore()
        for done, layer in enumerate(reversed(self.layers)):
            report("counts: layers solved", done, len(self.layers))
            for point in layer.values():
                point.opt = point.opt or _least(point)
        return self.start.opt[0]

    def best_item(self, state: State) -> int:
        """The next item of an optimal policy, in a state that it reaches."""
        left = tuple(sum(1 for i in kind.items if not state.used >> i & 1) for kind in self.kinds)
        point = self.layers[state.used.bit_count()][left]
        place = point.support.covers.index(self.moves.numbers[state.cover])

        def option(move: CountMove, later: LatticePoint) -> tuple[int, int]:
            rest = sum(weight * later.opt[positions[place]] for weight, positions in move.outcomes)
            item = next(i for i in move.kind.items if not state.used >> i & 1)
            return move.kind.cost * point.scale + rest, item

        return min(option(*edge) for edge in point.edges)[1]

    # What a pass that was broken off has shown. The values are on the start's scale.

    def ordering_bounds(self) -> tuple[int, int]:
        """On OPT_1. The best ordering has ended, or passes the last layer. Then it may take all the rest."""
        points = [self._cheapest, *filter(None, [self._best_end])]
        upper = min(point.paid + self.cost_of_rest(point) * point.running for point in points)
        return min(point.paid for point in points), upper

    def cost_of_rest(self, point: LatticePoint) -> int:
        return sum(kind.cost * count for kind, count in zip(self.kinds, point.left, strict=True))


def ordering(end: LatticePoint) -> tuple[int, ...]:
    """The cheapest ordering that leads to this point."""
    items = []
    while end.last is not None:
        end, i = end.last
        items.append(i)
    return tuple(reversed(items))


def _is_better(end: LatticePoint, other: LatticePoint) -> bool:
    return ordering(end) < ordering(other) if end.paid == other.paid else end.paid < other.paid


def _after(weights: Sequence[int], move: CountMove) -> list[int]:
    """The distribution of the cover after the move."""
    result = [0] * (len(move.later.covers) + 1)
    for chance, positions in move.outcomes:
        for weight, position in zip(weights, positions, strict=True):
            result[position] += weight * chance
    result.pop()  # The goal.
    return result


def _least(point: LatticePoint) -> list[int]:
    """OPT(s) = min over kinds of the cost + E[OPT(s after a copy)], for each state s at this point."""
    checkpoint()
    least: list[int] = []
    for move, later in point.edges:
        costs = [move.kind.cost * point.scale] * len(point.support.covers)
        for weight, positions in move.outcomes:
            values = map(later.opt.__getitem__, positions)
            costs = list(map(add, costs, values if weight == 1 else map(mul, repeat(weight), values)))
        least = [a if a < b else b for a, b in zip(least, costs, strict=True)] if least else costs
    return [*least, 0]
