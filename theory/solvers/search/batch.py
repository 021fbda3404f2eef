"""The best batch. The sets are tried best first: c(A) + E[OPT(s after A)] bounds A and all its supersets."""

import heapq
from functools import cache

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.solvers.search.graph import Distribution, Known, SearchNode, useful_items
from adaptgap.theory.solvers.search.optimum import Adaptive, Found, Rounds


class BatchRounds(Rounds):
    """For a policy that pays `loss` if it ends short of the goal. The empty batch gives up."""

    def __init__(self, adaptive: Adaptive, r: int) -> None:
        super().__init__(adaptive, r)
        items = range(len(adaptive.costs))
        # Items that cannot branch are looked at first, as they often settle the question.
        self._fewest_outcomes_first = sorted(items, key=lambda i: len(self.graph.weights[i]))
        self._is_sure = cache(self._reaches_goal)

    def deepens(self, node: SearchNode) -> bool:
        return False

    def loss(self, node: SearchNode, items: int) -> int:
        """What is paid after these items, if they are the last. More items never raise it."""
        if self._is_sure(node.known, items):
            return 0
        if items == node.items:
            raise dead_end()
        return self.penalty * node.scale

    def _reaches_goal(self, known: Known, items: int) -> bool:
        """Whether every realization of these useful items does."""
        checkpoint()
        for i in self._fewest_outcomes_first:
            if items >> i & 1:
                steps = self.graph.steps(known, i)
                return all(self._is_sure(k, (items ^ 1 << i) & self.graph.useful(k)) for _, _, k in steps)
        return False

    def search_round(self, node: SearchNode, cutoff: int) -> Found:
        if self.r == 1:
            return self._last_batch(node)
        last = self.of(self.adaptive, 1)
        best = min(cutoff, last.exact(node))
        chosen = last.first_round(node) if best < cutoff else None
        # Each entry has the distribution before its last item, as most are never popped.
        queue: list[tuple[int, tuple[int, ...], Distribution]] = [(self.adaptive.exact(node), (), {node: 1})]
        while queue and queue[0][0] < best:
            bound, batch, reached = heapq.heappop(queue)
            if batch:
                reached = self.graph.after(reached, batch[-1])
                cost = self.ended(bound, reached, best)
                if cost < best:
                    best, chosen = cost, Round(batch)
            start = batch[-1] + 1 if batch else 0  # Items join in rising order, so each set is met once.
            for i in members(self.graph.firsts(useful_items(reached)) >> start << start):
                raised = self.extended(node, bound, reached, i, best)
                if raised < best:
                    heapq.heappush(queue, (raised, (*batch, i), reached))
        return best, chosen

    def extended(self, node: SearchNode, bound: int, reached: Distribution, i: int, cutoff: int) -> int:
        """The bound of a batch from `node` once item i joins it. It is paid for even past the goal."""
        finished = node.scale - sum([weight * s.scale for s, weight in reached.items()])
        return self.adaptive.extended(bound + self.adaptive.costs[i] * finished, reached, i, cutoff)

    def _last_batch(self, node: SearchNode) -> Found:
        """The set with the least cost + loss, by branch and bound. The costliest item is decided first."""
        items = self.adaptive.cheapest_first(node.items)
        costs = [self.adaptive.costs[i] * node.scale for i in items]
        best, chosen = self.loss(node, 0), 0
        # How many items are undecided, the cost and the mask of those kept, both together, and their loss.
        stack = [(len(items), 0, 0, node.items, self.loss(node, node.items))]
        while stack:
            checkpoint()
            undecided, paid, kept, allowed, least_loss = stack.pop()
            if not undecided or paid + costs[0] + least_loss >= best:
                continue
            bit = 1 << items[undecided - 1]
            more = paid + costs[undecided - 1]
            passed_over = any(kind & bit and kind & node.items & ~allowed for kind in self.graph.copies)
            if more + least_loss < best and not passed_over:  # That copy would have done as well.
                cost = more + self.loss(node, kept | bit)
                if cost < best:
                    best, chosen = cost, kept | bit
                stack.append((undecided - 1, more, kept | bit, allowed, least_loss))
            stack.append((undecided - 1, paid, kept, allowed ^ bit, self.loss(node, allowed ^ bit)))
        return best, Round(tuple(members(chosen)))
