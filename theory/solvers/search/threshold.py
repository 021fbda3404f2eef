"""The best threshold round: the reference's shortest path through the subsets, with cutoffs and symmetry.

A prefix is bounded by OPT wherever it still runs. That enters in two places: `Adaptive.extended` adds the
regret of the next item, and `Rounds.ended` swaps OPT for OPT_{r−1}.

On a symmetric instance OPT may be far below OPT_r, and then countless prefixes look promising. But the rest
of a running round is itself a first round from there. So c_i + E[OPT_r(s after i)] bounds every round that
begins with item i. That bound feels the fixed order, and needs only one state from each orbit.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.search.graph import Distribution, Prospect, SearchNode, useful_items
from adaptgap.theory.solvers.search.optimum import Found, Rounds


class RoundStart(NamedTuple):
    """The start of a round, for all the thresholds low < τ ≤ high: so far they have acted alike."""

    bound: int  # What the round has cost, plus OPT_{r−1} where it has ended and OPT where it still runs.
    # Equal bounds go depth first, so that ties do not fan out: on a symmetric graph the longest prefix is
    # next, and otherwise that with the least threshold and ordering, as `Engine.ties_in_order` asks.
    depth: int  # Minus the length, on a symmetric graph.
    low: Fraction | int
    order: tuple[int, ...]
    high: Fraction | int
    items: int  # The mask of `order`.
    running: Distribution
    pending: bool  # Most prefixes are never popped, so the last item is realized only then.


class Threshold(Rounds):
    def deepens(self, node: SearchNode) -> bool:
        return self.r > 1 and super().deepens(node)  # A last round has no later one to keep shallow.

    def play(self, state: State) -> Round:
        node = self.graph.at(state)
        if self.r < node.items.bit_count() or not self.graph.x.independent or self.graph.symmetric:
            return self.first_round(node)
        # `search` gave OPT's item as a round of its own, but the first optimal round may be longer.
        first = self.search_round(node, self.exact(node) + 1)[1]
        assert first is not None
        return first

    def search_round(self, node: SearchNode, cutoff: int) -> Found:
        graph = self.graph
        opt = self.adaptive.value(node, cutoff)
        if opt >= cutoff:
            return opt, None
        if graph.all_or_nothing(node):
            return opt, Round(tuple(_up_to_a_sure_item(graph.options(node))), graph.x.Q)
        if not graph.symmetric:
            return self._shortest_path(node, self._choices(node, 0, {node: 1}), cutoff)
        results = []
        for i in graph.choices(node):  # Greedy's item is first, and its round lowers the cutoff for the rest.
            bound = self.expected(self.adaptive.costs[i] * node.scale, graph.merged_edges(node, i), cutoff)
            results.append(self._shortest_path(node, [i], cutoff) if bound < cutoff else (bound, None))
            cutoff = min(cutoff, results[-1][0])
            if cutoff <= max(self.lower(node), opt):
                break
        return min(results, key=itemgetter(0))

    def _shortest_path(self, node: SearchNode, firsts: Iterable[int], cutoff: int) -> Found:
        """A* over the prefixes that begin with one of these items, one from each orbit."""
        graph = self.graph
        # Correlated items may need a round of one item, whose threshold is the present f.
        low = graph.f(node.known[0]) - (0 if graph.x.independent else 1)
        root = RoundStart(self.adaptive.exact(node), 0, low, (), graph.Q, 0, {node: 1}, False)
        queue = sorted(self._extensions(root, firsts, cutoff))
        expanded: dict[Hashable, list[RoundStart]] = defaultdict(list)
        while queue[0].bound < cutoff:
            checkpoint()
            prefix = heapq.heappop(queue)
            if not prefix.running:
                return prefix.bound, Round(prefix.order, Fraction(prefix.high))
            rivals = expanded[graph.prefix_key(node, prefix.items)]
            if any(self._is_needless(prefix, rival) for rival in rivals):
                continue
            if prefix.pending:
                successors = self._realized(prefix, cutoff)
            else:
                rivals.append(prefix)
                successors = self._extensions(
                    prefix, self._choices(node, prefix.items, prefix.running), cutoff
                )
            for successor in successors:
                heapq.heappush(queue, successor)
        return queue[0].bound, None

    def _is_needless(self, prefix: RoundStart, rival: RoundStart) -> bool:
        """Bounds only rise, so a rival with the same items that was expanded earlier costs no more."""
        wins_ties = self.graph.symmetric or rival.bound < prefix.bound or rival.order <= prefix.order
        return wins_ties and rival.low <= prefix.low and prefix.high <= rival.high

    def _choices(self, node: SearchNode, items: int, running: Distribution) -> Iterable[int]:
        """What is worth trying after these items of a round from `node`."""
        useful = useful_items(running)
        if self.graph.symmetric:
            return [i for i in self.graph.choices(node, items) if useful >> i & 1]
        return members(self.graph.firsts(useful))

    def _extensions(self, prefix: RoundStart, choices: Iterable[int], cutoff: int) -> Iterator[RoundStart]:
        bound, depth, low, order, high, items, running, _ = prefix
        depth -= self.graph.symmetric
        for i in choices:
            raised = self.adaptive.extended(bound, running, i, cutoff)
            yield RoundStart(raised, depth, low, (*order, i), high, items | 1 << i, running, True)

    def _realized(self, prefix: RoundStart, cutoff: int) -> Iterator[RoundStart]:
        """The prefix after its last item, once for each range of thresholds that this item tells apart."""
        reached = self.graph.after(prefix.running, prefix.order[-1])
        if self.r == 1:
            yield prefix._replace(running=reached, pending=False)
            return
        f = {node: self.graph.f(node.known[0]) for node in reached}
        cuts = sorted({value for value in f.values() if prefix.low < value < prefix.high})
        for low, high in itertools.pairwise([prefix.low, *cuts, prefix.high]):
            running = {node: weight for node, weight in reached.items() if f[node] < high}
            leaving = {node: weight for node, weight in reached.items() if f[node] >= high}
            bound = self.ended(prefix.bound, leaving, cutoff)
            yield prefix._replace(bound=bound, low=low, high=high, running=running, pending=False)


def _up_to_a_sure_item(options: list[Prospect]) -> Iterator[int]:
    for option in options:
        yield option.item
        if not option.unfinished:
            return
