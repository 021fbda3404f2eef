"""An optimum at every node, found only as far as it is needed; and the search for OPT.

Every call has a *cutoff*. It returns the exact value if that is below the cutoff, and otherwise a lower bound
that is not. Most nodes only have to be shown too costly. Values count in 1/(unit · the node's scale).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, Self

from adaptgap.runtime.limits import checkpoint, report
from adaptgap.runtime.numbers import as_integers
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.search.graph import Distribution, SearchNode, StateGraph

Found = tuple[int, Round | None]
"""The optimum with a first round that achieves it, or None with a lower bound that reaches the cutoff."""

GIVE_UP = Round(())

# With so few items and no symmetry, most nodes are needed in the end. Solving each once, with no cutoff and
# no costly bound, is then two or three times as fast.
FEW_ITEMS = 12


def divide_up(a: Fraction | int, b: int) -> int:
    return -(-a // b)


class OptimumTable(ABC):
    """The table of one model and one number of rounds. A limit may break off any call: it stays true."""

    def __init__(self, graph: StateGraph, penalty: int) -> None:
        self.graph = graph
        self.penalty = penalty  # No policy pays more.
        self._lower: dict[SearchNode, int] = {}
        self._exact: dict[SearchNode, int] = {}
        self._first: dict[SearchNode, Round | None] = {}  # None where a representative was searched instead.

    @abstractmethod
    def floor(self, node: SearchNode) -> int:
        """The lower bound with which a node starts."""

    @abstractmethod
    def search(self, node: SearchNode, cutoff: int) -> Found: ...

    def deepens(self, node: SearchNode) -> bool:
        """Whether `exact` raises its cutoff in steps. That repeats work, but keeps a search shallow."""
        return self.graph.symmetric or node.items.bit_count() > FEW_ITEMS

    def lower(self, node: SearchNode) -> int:
        if node not in self._lower:
            self._lower[node] = self.floor(node)
        return self._lower[node]

    def proved(self) -> int:
        """The lower bound at the start, with no further work."""
        return self._lower.get(self.graph.start, 0)

    def value(self, node: SearchNode, cutoff: int) -> int:
        bound = self.lower(node)
        if bound >= cutoff or node in self._exact:
            return bound
        checkpoint()
        twin = self.graph.representative(node)
        if twin is node:
            bound, first = self.search(node, cutoff)
            if len(self._lower) % 64 == 0:
                report("branch and bound, states met:", len(self._lower))
        else:
            first = None
            bound = self.value(twin, divide_up(cutoff * twin.scale, node.scale))
            bound = divide_up(bound * node.scale, twin.scale)  # The optimum is whole, so a bound rounds up.
        self._lower[node] = bound
        if first or twin in self._exact:
            self._first[node] = first
            self._exact[node] = bound
        return bound

    def exact(self, node: SearchNode) -> int:
        while node not in self._exact:
            bound = self.lower(node)
            in_steps = bound and self.deepens(node)
            self.value(node, (bound + bound // 8 if in_steps else self.penalty * node.scale) + 1)
        return self._exact[node]

    def expected(self, total: int, distribution: Distribution, cutoff: int) -> int:
        """`total` plus the weighted optima of these nodes. The likeliest are solved first."""
        unsolved = {}
        for node, weight in distribution.items():
            bound = self._exact.get(node)
            if bound is None:
                bound = unsolved[node] = self.lower(node)
            total += weight * bound
        if not unsolved or total >= cutoff:
            return total
        masses = {node: distribution[node] * node.scale for node in unsolved}
        # One node could make up for all that is missing only by a deep search. So first each tries its part.
        missing, mass = cutoff - total, sum(masses.values())
        for evenly in (True, False) if self.graph.symmetric else (False,):
            for node in sorted(masses, key=masses.__getitem__, reverse=True):
                weight, bound = distribution[node], unsolved[node]
                rise = divide_up(missing * node.scale, mass) if evenly else divide_up(cutoff - total, weight)
                unsolved[node] = self.value(node, bound + rise)
                total += weight * (unsolved[node] - bound)
                if total >= cutoff:
                    return total
        return total

    def first_round(self, node: SearchNode) -> Round:
        cutoff = self.exact(node) + 1
        first = self._first[node] or self.search(node, cutoff)[1]
        assert first is not None
        self._first[node] = first
        return first

    def play(self, state: State) -> Round:
        """The next round of an optimal policy."""
        return self.first_round(self.graph.at(state))


class Adaptive(OptimumTable):
    """OPT, which bounds every round model from below. With a `penalty`, one may give up at that price."""

    def __init__(self, graph: StateGraph, penalty: Fraction | None = None) -> None:
        costs = [item.cost for item in graph.x.items]
        self._may_give_up = penalty is not None
        if penalty is None:
            penalty = sum(costs, Fraction(1))  # More than all items together, so only a dead end pays it.
        (*self.costs, whole_penalty), self.unit = as_integers([*costs, penalty])
        super().__init__(graph, whole_penalty)
        self.rounds: dict[tuple[type, int], Any] = {}  # The tables that rest on this one.
        self._regrets: list[dict[SearchNode, int]] = [{} for _ in costs]
        self.cheapest_first = cache(lambda items: sorted(members(items), key=self.costs.__getitem__))
        self._takes = [Round((i,)) for i in range(len(costs))]

    def fraction(self, value: int) -> Fraction:
        """A value at the start, as a cost."""
        return Fraction(value, self.unit * self.graph.start.scale)

    def floor(self, node: SearchNode) -> int:
        """One item is bought, and another unless it finishes. Independent items never get a better price."""
        graph = self.graph
        cheapest = min(self.penalty, self.costs[self.cheapest_first(node.items)[0]]) * node.scale
        if not self.deepens(node):
            return cheapest
        options = graph.options(node)
        bound = min([self.costs[o.item] * node.scale + cheapest * o.unfinished // o.total for o in options])
        if graph.x.independent:
            price: Any = options[0].price
            deficit = (graph.Q - graph.f(node.known[0])) * self.unit * node.scale
            bound = max(bound, divide_up(deficit * price.numerator, price.denominator))
        return min(bound, self.penalty * node.scale)

    def search(self, node: SearchNode, cutoff: int) -> Found:
        graph = self.graph
        least = self.penalty * node.scale
        if self.deepens(node):
            items = [graph.options(node)[0].item] if graph.all_or_nothing(node) else graph.choices(node)
        else:
            items = self.cheapest_first(graph.firsts(node.items))
            cutoff = least + 1
        first = GIVE_UP if least < cutoff else None
        cutoff = min(cutoff, least)
        for i in items:
            cost = self.costs[i] * node.scale
            if cost < cutoff:
                cost = self.expected(cost, graph.merged_edges(node, i), cutoff)
            if cost < least:
                least = cost
            if cost < cutoff:
                cutoff = cost
                first = self._takes[i]
        if first is GIVE_UP and not self._may_give_up:
            raise dead_end()
        return least, first

    def play(self, state: State) -> Round:
        """The earliest optimal item. The search tries them in another order, and keeps the first it finds."""
        node = self.graph.at(state)
        first = self.first_round(node)
        if self.graph.symmetric or first is GIVE_UP:
            return first
        if self.graph.all_or_nothing(node):  # Equal prices are ranked in the items' order.
            return self._takes[self.graph.options(node)[0].item]
        earlier = self.graph.firsts(node.items) & (1 << first.order[0]) - 1
        return next((self._takes[i] for i in members(earlier) if not self.regret(node, i, 1)), first)

    def regret(self, node: SearchNode, i: int, cutoff: int) -> int:
        """By how much taking item i now, and playing optimally afterwards, exceeds OPT."""
        regret = self._regrets[i].get(node)
        if regret is None:
            paid = self.costs[i] * node.scale - self.exact(node)
            regret = self.expected(paid, self.graph.merged(self.graph.edges(node, i)), cutoff)
            if regret < cutoff:
                self._regrets[i][node] = regret
        return regret

    def extended(self, bound: int, running: Distribution, i: int, cutoff: int) -> int:
        """A bound that counts these nodes at OPT, once they must all take item i first."""
        regrets = self._regrets[i]
        for node, weight in running.items():
            if bound >= cutoff:
                break
            regret = regrets.get(node)
            if regret is None:
                regret = self.regret(node, i, divide_up(cutoff - bound, weight))
            bound += weight * regret
        return bound


class Rounds(OptimumTable):
    """OPT_r in one model. A subclass searches for a first round, with OPT as the bound on what follows."""

    def __init__(self, adaptive: Adaptive, r: int) -> None:
        super().__init__(adaptive.graph, adaptive.penalty)
        self.adaptive = adaptive
        self.r = r

    @classmethod
    def of(cls, adaptive: Adaptive, r: int) -> Self:
        """The one table that all questions share."""
        if (cls, r) not in adaptive.rounds:
            adaptive.rounds[cls, r] = cls(adaptive, r)
        return adaptive.rounds[cls, r]

    @cached_property
    def later(self) -> Rounds:
        return self.of(self.adaptive, self.r - 1)

    @abstractmethod
    def search_round(self, node: SearchNode, cutoff: int) -> Found: ...

    def floor(self, node: SearchNode) -> int:
        return self.adaptive.lower(node)

    def search(self, node: SearchNode, cutoff: int) -> Found:
        if self.r >= node.items.bit_count():  # With a round for each item, any policy can be played.
            return self.adaptive.exact(node), self.adaptive.first_round(node)
        return self.search_round(node, cutoff)

    def ended(self, bound: int, leaving: Distribution, cutoff: int) -> int:
        """A bound that counts these nodes at OPT, once they are left with the later rounds."""
        counted = sum([weight * self.adaptive.exact(node) for node, weight in leaving.items()])
        return self.later.expected(bound - counted, self.graph.merged(leaving), cutoff)
