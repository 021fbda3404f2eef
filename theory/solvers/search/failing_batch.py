"""The cheapest deterministic batch policy that reaches the goal with probability at least 1 − ε.

These are the reference's Pareto fronts. Whole fronts are exponentially large, but only a sliver matters.
Put a price λ on failure, and let L be the least cost + λ · failure, which is a plain recurrence. A policy's
*regret*, cost + λ · failure − L, is a sum of non-negative terms, one for each decision. A policy within the
budget that beats the cost U has a regret below U + λε − L. So the fronts are built up to a small regret,
which is raised until it passes that.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, reduce

from adaptgap.runtime.limits import checkpoint, report
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import History
from adaptgap.theory.solvers.search.batch import BatchRounds
from adaptgap.theory.solvers.search.graph import Distribution, Known, SearchNode, StateGraph, useful_items
from adaptgap.theory.solvers.search.knapsack import Front, Point, added, cheapest_sum, pareto
from adaptgap.theory.solvers.search.optimum import Adaptive

Items = tuple[int, ...]


def best_policy(graph: StateGraph, r: int, failure: Fraction) -> tuple[Fraction, dict[History, Round]]:
    """The optimum, and the batch after each history. The policy gives up after any other."""
    adaptive, feasible = _best_price(graph, r, failure)
    scale = graph.mass(graph.start.known[1]) * graph.denominator(graph.everything)
    fronts = Fronts(adaptive, int(failure * scale))
    start = (graph.start.known, graph.everything, r)
    lower = fronts.least(*start) - fronts.price * fronts.budget  # L − λε.
    best = int(feasible * adaptive.unit * scale)
    allowed = 0
    while True:
        point = fronts.cheapest(*start, allowed, best)
        best = point[1] if point else best
        if point and best - lower <= allowed:
            return Fraction(best, adaptive.unit * scale), _batches_by_history(point)
        allowed = min(best - lower, max(3 * allowed, (best - lower) // 1000, 1))


def _batches_by_history(point: Point) -> dict[History, Round]:
    """A point is achieved by (a batch, a linked list of (its outcomes, how to go on from them))."""
    plays: dict[History, Round] = {}
    stack = [((), point[2])]
    while stack:
        seen, (batch, continuations) = stack.pop()
        if batch:
            plays[seen] = Round(batch)
        while continuations:
            (outcomes, how), continuations = continuations
            stack.append((seen + outcomes, how))
    return plays


class Lagrangian(BatchRounds):
    """L: batches for a policy that may fail, with the penalty as λ."""

    def loss(self, node: SearchNode, items: int) -> int:
        return self.penalty * self.graph.miss(node.known, items) * self.graph.denominator(node.items ^ items)

    def ended(self, bound: int, leaving: Distribution, cutoff: int) -> int:
        if self.r > 1:
            return super().ended(bound, leaving, cutoff)
        return bound + sum(
            [w * (self.penalty * s.scale - self.adaptive.exact(s)) for s, w in leaving.items()]
        )


def _best_price(graph: StateGraph, r: int, budget: Fraction) -> tuple[Adaptive, Fraction]:
    """OPT at the λ with the best lower bound, and the cost of some policy within the budget.

    λ is the slope between a policy that fails too often and one that does not. The best policy at that
    price replaces one of the two, until it is no better than they are.
    """
    over_cost, over_failure = Fraction(0), Fraction(1)  # Give up at once.
    within_cost, within_failure = sum((item.cost for item in graph.x.items), Fraction(0)), Fraction(0)
    while True:
        price = (within_cost - over_cost) / (over_failure - within_failure)
        adaptive = Adaptive(graph, price)
        value = adaptive.fraction(Lagrangian.of(adaptive, r).exact(graph.start))
        if value >= within_cost + price * within_failure:
            return adaptive, within_cost
        failure = _failure(adaptive, r)
        if failure > budget:
            over_cost, over_failure = value - price * failure, failure
        else:
            within_cost, within_failure = value - price * failure, failure


def _failure(adaptive: Adaptive, rounds: int) -> Fraction:
    """How often the best policy at this price gives up."""
    graph = adaptive.graph

    @cache
    def failure(node: SearchNode, r: int) -> int:
        batch = Lagrangian.of(adaptive, r).first_round(node).order if r else ()
        reached = reduce(graph.after, batch, {node: 1})
        return sum(weight * failure(s, r - 1) for s, weight in reached.items()) if batch else node.scale

    return Fraction(failure(graph.start, rounds), graph.start.scale)


class Fronts:
    """Fronts up to a regret. Their scale has the denominators of all unused items, the useless ones too."""

    def __init__(self, adaptive: Adaptive, budget: int) -> None:
        self.adaptive = adaptive
        self.graph = adaptive.graph
        self.price = adaptive.penalty
        # No history weighs less than 1, so a point that fails more than this is of no use anywhere.
        self.budget = budget
        self._fronts: dict[tuple[Known, int, int], tuple[int, Front]] = {}

    def least(self, known: Known, unused: int, r: int) -> int:
        """L from this state."""
        node = self.graph.node(known, unused)
        return Lagrangian.of(self.adaptive, r).exact(node) * self.graph.denominator(unused ^ node.items)

    def cheapest(self, known: Known, unused: int, r: int, allowed: int, most: int) -> Point | None:
        """A policy within the budget and `most`, that costs no more than any of regret ≤ `allowed`."""
        best = None
        for batch, first, fronts in self._first_batches(known, unused, r, allowed):
            point = cheapest_sum(first, fronts, self.budget, self.price, most)
            if point:
                best = (point[0], point[1], (batch, point[2]))
                most = point[1] - 1
        return best

    def front(self, known: Known, unused: int, r: int, allowed: int) -> Front:
        """The Pareto points of a state. None with a regret up to `allowed` is missing."""
        key = (known, unused, r)
        if key not in self._fronts or self._fronts[key][0] < allowed:
            points = []
            for batch, first, fronts in self._first_batches(*key, allowed):
                floors = [min(c + self.price * f for f, c, _ in front) for front in fronts]
                sums = [first]
                most = self.least(*key) + allowed - sum(floors)
                for front, floor in zip(fronts, floors, strict=True):
                    most += floor
                    sums = added(sums, front, self.budget, self.price, most)
                points += [(failure, cost, (batch, continuations)) for failure, cost, continuations in sums]
            self._fronts[key] = (allowed, pareto(points, self.budget))
            report("Pareto fronts built", len(self._fronts))
        return self._fronts[key][1]

    def _first_batches(
        self, known: Known, unused: int, r: int, allowed: int
    ) -> Iterator[tuple[Items, Point, list[Front]]]:
        """Each within the regret, what it fails and costs alone, and the fronts of its open histories."""
        graph = self.graph
        node = graph.node(known, unused)
        factor = graph.denominator(unused ^ node.items)  # From the node's scale to the fronts'.
        lagrangian = Lagrangian.of(self.adaptive, r)
        least = lagrangian.exact(node)
        if factor * (self.price * node.scale - least) <= allowed:
            yield (), (factor * node.scale, 0, None), []
        # Like a coin, a useless item with several outcomes lets the later rounds randomize.
        coins = [i for i in members(unused ^ node.items) if r > 1 and len(graph.steps(known, i)) > 1]
        items = sorted([*members(node.items), *coins])
        for batch, value, reached in _batches_below(lagrangian, node, items, least + allowed // factor + 1):
            cost = factor * node.scale * sum(self.adaptive.costs[i] for i in batch)
            if r == 1:
                yield batch, (factor * sum(w * s.scale for s, w in reached.items()), cost, None), []
                continue
            rest = unused & ~mask_of(batch)
            left = allowed - factor * (value - least)
            fronts = [
                [(w * f, w * c, (seen, how)) for f, c, how in self.front(later, rest, r - 1, left // w)]
                for seen, w, later in _histories(graph, known, batch)
            ]
            if all(fronts):
                # Fronts of one point go first, and then the coarse before the fine.
                fronts.sort(key=lambda front: (len(front) > 1, front[0][0] - front[-1][0]))
                yield batch, (0, cost, None), fronts


def _batches_below(
    lagrangian: Lagrangian, node: SearchNode, items: list[int], cutoff: int
) -> Iterator[tuple[Items, int, Distribution]]:
    """Every batch of these items whose cost + λ · failure can be below the cutoff, with that and its ends."""
    stack: list[tuple[Items, int, int, Distribution]] = [((), 0, lagrangian.adaptive.exact(node), {node: 1})]
    while stack:
        batch, start, bound, reached = stack.pop()
        if batch:
            reached = lagrangian.graph.after(reached, batch[-1])
            value = lagrangian.ended(bound, reached, cutoff)
            if value < cutoff:
                yield batch, value, reached
        # Randomizing is of no use in the last round, or once the goal is sure.
        worthwhile = useful_items(reached) if lagrangian.r == 1 or not reached else -1
        for position, i in enumerate(items[start:], start + 1):
            raised = lagrangian.extended(node, bound, reached, i, cutoff) if worthwhile >> i & 1 else cutoff
            if raised < cutoff:
                stack.append(((*batch, i), position, raised, reached))


def _histories(graph: StateGraph, known: Known, batch: Items) -> list[tuple[History, int, Known]]:
    """The outcomes of a batch that miss the goal, each with its weight."""
    found: list[tuple[History, int, Known]] = [((), 1, known)]
    for i in batch:
        before, found = found, []
        for seen, weight, now in before:
            checkpoint()
            found += [((*seen, (i, o)), weight * w, later) for o, w, later in graph.steps(now, i)]
    return found
