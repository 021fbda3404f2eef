"""The best round that may end by any rule on what it has seen.

For a fixed ordering the best rule is optimal stopping, found backwards. That depends on the order inside a
prefix, so the search is through sequences, not subsets. It is best first, and a prefix is bounded by letting
OPT take over at its end. A longer prefix only raises these bounds, so a node that stops under a prefix stops
under all its extensions.
"""

import heapq
from functools import cached_property

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.engine import stopping_round
from adaptgap.theory.solvers.search.graph import SearchNode, useful_items
from adaptgap.theory.solvers.search.optimum import Adaptive, Found, Rounds
from adaptgap.theory.solvers.search.threshold import Threshold

Layers = list[set[SearchNode]]
"""For each item of a prefix, the nodes at which the round may still be running just before it."""


class Stopping(Rounds):
    """For r ≥ 2. The last round cannot stop early, so it is a threshold round."""

    def __init__(self, adaptive: Adaptive, r: int) -> None:
        super().__init__(adaptive, r)
        self._layers: dict[SearchNode, Layers] = {}  # Those of the best round from each node.

    @cached_property
    def later(self) -> Rounds:
        return (Stopping if self.r > 2 else Threshold).of(self.adaptive, self.r - 1)

    def deepens(self, node: SearchNode) -> bool:
        return False

    def search_round(self, node: SearchNode, cutoff: int) -> Found:
        if self.graph.all_or_nothing(node):
            return self.adaptive.exact(node), Threshold.of(self.adaptive, 1).first_round(node)
        # Among equal bounds the longest prefix goes first, so that ties do not fan out.
        queue: list[tuple[int, int, tuple[int, ...], Layers]] = [(self.adaptive.exact(node), 0, (), [])]
        while queue[0][0] < cutoff:
            bound, _, order, earlier = heapq.heappop(queue)
            layers = [{node}]
            for i, going_on in zip(order, self._going_on(order, earlier), strict=True):
                layers[-1] &= going_on.keys()
                layers.append({later for s in layers[-1] for later in self.graph.edges(s, i)})
            if not layers[-1]:
                self._layers[node] = layers
                return bound, Round(order)
            for i in members(self.graph.firsts(useful_items(layers[-1]))):
                longer = (*order, i)
                heapq.heappush(queue, (self._going_on(longer, layers)[0][node], -len(longer), longer, layers))
        return queue[0][0], None

    def _going_on(self, order: tuple[int, ...], layers: Layers) -> list[dict[SearchNode, int]]:
        """For each layer, the nodes at which the round goes on, each with the bound on its cost."""
        adaptive, later = self.adaptive, self.later
        found: list[dict[SearchNode, int]] = []
        for j in reversed(range(len(order))):
            checkpoint()
            here = {}
            for s in layers[j]:
                opt = adaptive.exact(s)
                if found:
                    cost = adaptive.costs[order[j]] * s.scale
                    for t, weight in self.graph.edges(s, order[j]).items():
                        cost += weight * (found[-1][t] if t in found[-1] else later.exact(t))
                else:  # The item and all that follows each cost less than the penalty: this cuts nothing off.
                    cost = opt + adaptive.regret(s, order[j], 2 * self.penalty * s.scale)
                if j == 0 or cost == opt or later.value(s, cost + 1) > cost:
                    here[s] = cost
            found.append(here)
        return found[::-1]

    def play(self, state: State) -> Round:
        """A policy needs the stops as states, where the search has them as nodes."""
        node = self.graph.at(state)
        first = self.first_round(node)
        if first.threshold is not None:
            return first
        return stopping_round(state, first.order, lambda s, j: self.graph.at(s) in self._layers[node][j])
