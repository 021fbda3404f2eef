"""Every policy of an instance, laid out once, so that the cheapest is quick to find at any costs.

A policy costs y·c, where its *usage* y_i is the probability that it takes item i. This is the recurrence
of `reference/threshold.py` with all that does not depend on c worked out beforehand. It is kept beside
`solve` because `worst` asks about thousands of cost vectors: `benchmarks/worst.py` measures both.
"""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.sets import members
from adaptgap.theory.solvers.search.graph import Distribution, SearchNode, StateGraph, useful_items

Usage = tuple[int, ...]
"""The probability of taking each item, times the scale of the graph's start."""


class PolicyMove(NamedTuple):
    """Taking the item costs `weight` times its cost, plus each later choice's value times its weight."""

    item: int
    weight: int
    later: list[tuple[int, int]]  # Pairs of a weight and the number of a choice.


class Policies:
    """The adaptive policies or, given `rounds`, those of the `threshold` model.

    A *choice* is a list of moves, and a policy picks one in each. Moves lead only to earlier choices,
    and the last choice is the start. Costs are whole numbers, and values are times the start's scale.
    """

    def __init__(self, graph: StateGraph, rounds: int | None = None) -> None:
        self.graph = graph
        self.choices: list[list[PolicyMove]] = []
        self._numbers: dict[Hashable, int] = {}
        self._values: dict[SearchNode, set[Fraction | int]] = {}
        self.adaptive = rounds is None or self._enough(graph.start, rounds)
        self._between_rounds(graph.start, rounds)

    def optimum(self, costs: Sequence[int]) -> int:
        return self._solve(costs)[0][-1]

    def cheapest(self, costs: Sequence[int]) -> Usage:
        """The usage of an optimal policy."""
        _, picks = self._solve(costs)
        usage = [0] * len(costs)
        reached = [0] * (len(picks) - 1) + [1]
        for number in reversed(range(len(picks))):
            if times := reached[number]:
                item, weight, later = picks[number]
                usage[item] += times * weight
                for w, following in later:
                    reached[following] += times * w
        return tuple(usage)

    def _solve(self, costs: Sequence[int]) -> tuple[list[int], list[PolicyMove]]:
        checkpoint()
        values: list[int] = []
        picks = []
        for moves in self.choices:
            least = -1
            for move in moves:
                item, weight, later = move
                value = weight * costs[item]
                for w, following in later:
                    value += w * values[following]
                if value < least or least < 0:
                    least = value
                    pick = move
            values.append(least)
            picks.append(pick)
        return values, picks

    def _between_rounds(self, node: SearchNode, rounds: int | None) -> int:
        """The choice of a round's threshold and first item."""
        if rounds is not None and self._enough(node, rounds):
            rounds = None
        if rounds == 1:
            return self._within_round({node: 1}, self.graph.Q, 1)
        if (node, rounds) not in self._numbers:
            # A threshold that is already met ends the round after one item.
            thresholds = [0] if rounds is None else sorted(self._attainable(node))
            moves = [move for threshold in thresholds for move in self._moves({node: 1}, threshold, rounds)]
            self._add((node, rounds), moves)
        return self._numbers[node, rounds]

    def _within_round(self, running: Distribution, threshold: Fraction | int, rounds: int | None) -> int:
        """The choice of the ordering's next item, which is the same wherever the round still runs."""
        key = (frozenset(running.items()), threshold, rounds)
        if key not in self._numbers:
            self._add(key, self._moves(running, threshold, rounds))
        return self._numbers[key]

    def _moves(
        self, running: Distribution, threshold: Fraction | int, rounds: int | None
    ) -> list[PolicyMove]:
        graph = self.graph
        weight = sum(w * node.scale for node, w in running.items())
        moves = []
        for i in members(useful_items(running)):
            staying = {}
            later = []
            for node, w in graph.after(running, i).items():
                if graph.f(node.known[0]) < threshold:
                    staying[node] = w
                else:
                    later.append((w, self._between_rounds(node, rounds and rounds - 1)))
            if staying:  # In lowest terms, so that all distributions in these proportions share a choice.
                common = math.gcd(*staying.values())
                lowest = {node: w // common for node, w in staying.items()}
                later.append((common, self._within_round(lowest, threshold, rounds)))
            moves.append(PolicyMove(i, weight, later))
        return moves

    def _add(self, key: Hashable, moves: list[PolicyMove]) -> None:
        self._numbers[key] = len(self.choices)
        self.choices.append(moves)

    def _enough(self, node: SearchNode, rounds: int) -> bool:
        """Whether these rounds are as good as any number, at all costs.

        Each round takes an item. With independent items, an outcome that does not raise f changes nothing,
        so an optimal adaptive policy needs a new round only when f rises.
        """
        if rounds >= node.items.bit_count():
            return True
        return self.graph.x.independent and rounds >= len(self._attainable(node)) - 1

    def _attainable(self, node: SearchNode) -> set[Fraction | int]:
        """The values that f can take from here on, with the present one."""
        if node not in self._values:
            checkpoint()
            graph = self.graph
            values = {graph.f(node.known[0]), graph.Q}
            for i in members(node.items):
                for later in graph.edges(node, i):
                    values |= self._attainable(later)
            self._values[node] = values
        return self._values[node]
