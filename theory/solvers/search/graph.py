"""The states of an instance as a graph with whole numbers on its edges.

A *node* is a state in which the items that can neither gain nor tell anything count as used. Its `scale`
clears every denominator below it, so an expectation conditional on the node, times its scale, is an integer.
That is as exact as Fractions, and many times faster. The goal is no node: nothing is paid there.
"""

import math
import operator
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache, reduce
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import mask_of, members, weigher
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Cover, Coverage

Known = tuple[Cover, int]
"""The cover, and the mask of the scenarios that are alive: a state without its used items."""

Step = tuple[int, int, Known]
"""An outcome that leaves the goal unmet, its weight, and what is known after it."""


@dataclass(eq=False, slots=True)
class SearchNode:
    known: Known
    items: int  # The mask of the useful, unused items.
    scale: int  # The mass of the scenarios that are alive, times the denominators of these items.
    edges: dict[int, "Distribution"] = field(default_factory=dict)


Distribution = dict[SearchNode, int]
"""Weights w such that w · (the node's scale) / (the scale where we began) is the node's probability."""


class Prospect(NamedTuple):
    """What a useful item would do if it were taken now."""

    price: Fraction | float  # Cost over expected gain. It is infinite if the item only tells something.
    item: int
    moves: dict[int, int]  # The weight of each outcome short of the goal. Equal ones are merged.
    unfinished: int  # The chance of these outcomes is unfinished / total.
    total: int
    partial: bool  # Whether one of them raises f.
    rank: tuple[float, Fraction | float]  # It sorts as the price does, but seldom compares two fractions.


class StateGraph:
    symmetric = False

    def __init__(self, x: Instance) -> None:
        self.x = x
        self.everything = (1 << len(x.items)) - 1
        self.Q = _int_if_whole(x.Q)
        # Independent items have their probabilities in the weights, and correlated ones in the mass.
        chances = [[(o, p if x.independent else Fraction(1)) for o, p in row] for row in x.chances]
        self.denominators = [common_denominator(p for _, p in row) for row in chances]
        self.weights = [{o: int(p * self.denominators[i]) for o, p in row} for i, row in enumerate(chances)]
        unit = common_denominator(scenario.p for scenario in x.scenarios or ())
        mass = weigher([scenario.p * unit for scenario in x.scenarios or ()])
        # Under coverage, `_reach` has the elements of any weight that each independent item may cover.
        self._reach: list[int] = []
        if x.independent and isinstance(x.utility, Coverage):
            self._needed = mask_of(k for k, e in enumerate(x.universe) if x.utility.weight(e))
            possible = [[x.covers[i][o] for o in weights] for i, weights in enumerate(self.weights)]
            self._reach = [self._needed & reduce(operator.or_, covers) for covers in possible]
        self.copies = [mask_of(kind) for kind in x.kinds if len(kind) > 1]
        # What is worked out for an item holds for its copies, unless they list their outcomes otherwise.
        self._like = list(range(len(x.items)))
        for first, *others in x.kinds:
            for i in others:
                self._like[i] = first if x.items[i].outcomes == x.items[first].outcomes else i
        self._nodes: dict[tuple[Known, int], SearchNode] = {}
        # What is quick to redo is kept only for a while, as a long search meets new covers for ever.
        self.f = lru_cache(1 << 18)(lambda cover: _int_if_whole(x.f(cover)))
        self.mass = lru_cache(1 << 18)(lambda alive: int(mass(alive)) if alive else 1)
        self.denominator = cache(lambda items: math.prod(self.denominators[i] for i in members(items)))
        self.useful = cache(self._useful)
        self.miss = cache(self._miss)
        self.steps = lru_cache(1 << 17)(self._steps)
        self._option = lru_cache(1 << 17)(self._new_option)
        self._rank = lru_cache(1 << 12)(lambda price: (float(min(price, 1e300)), price))
        self._ranking = lru_cache(1 << 12)(self._new_ranking)
        self.start = self.at(State.start(x))

    def at(self, state: State) -> SearchNode:
        """The node of a state that is short of the goal."""
        return self.node((state.cover, state.alive), self.everything & ~state.used)

    def node(self, known: Known, unused: int) -> SearchNode:
        items = unused & self.useful(known)
        node = self._nodes.get((known, items))
        if node is None:
            if not items:
                raise dead_end()
            node = SearchNode(known, items, self.mass(known[1]) * self.denominator(items))
            self._nodes[known, items] = node
        return node

    def options(self, node: SearchNode) -> list[Prospect]:
        """The node's items, in greedy's order."""
        return [option for option in self._ranking(node.known) if node.items >> option.item & 1]

    def firsts(self, items: int) -> int:
        """The first of each kind among these items. With copies taken in order, nodes differ by counts."""
        for kind in self.copies:
            alike = items & kind
            items ^= alike & alike - 1
        return items

    def all_or_nothing(self, node: SearchNode) -> bool:
        """Whether each outcome finishes or adds nothing. Then greedy's order is optimal, in one round."""
        return self.x.independent and not any(option.partial for option in self.options(node))

    def edges(self, node: SearchNode, i: int) -> Distribution:
        """Where item i leads. An item that is useless here leads back here."""
        if i not in node.edges:
            useful = node.items >> i & 1
            node.edges[i] = self.follow(node, i, self.steps(node.known, i)) if useful else {node: 1}
        return node.edges[i]

    def follow(self, node: SearchNode, i: int, steps: Iterable[Step]) -> Distribution:
        """Where these steps of item i lead. Items that become useless move from the scale to the weight."""
        rest = node.items ^ 1 << i
        result: Distribution = {}
        for _, weight, known in steps:
            later = self.node(known, rest)
            result[later] = result.get(later, 0) + weight * self.denominator(rest ^ later.items)
        return result

    def after(self, distribution: Distribution, i: int) -> Distribution:
        """The distribution once item i has been realized too."""
        checkpoint()
        result: Distribution = {}
        for node, weight in distribution.items():
            for later, w in self.edges(node, i).items():
                result[later] = result.get(later, 0) + weight * w
        return result

    # The places where `SymmetricGraph` saves work.

    def representative(self, node: SearchNode) -> SearchNode:
        """A node that poses the same problem."""
        return node

    def merged(self, distribution: Distribution) -> Distribution:
        """A distribution with the same expected optima, in which one node may stand for others like it."""
        return distribution

    def prefix_key(self, node: SearchNode, prefix: int) -> Hashable:
        """Equal for two sets of the node's items only if it makes no difference which is taken."""
        return prefix

    def choices(self, node: SearchNode, prefix: int = 0) -> Iterable[int]:
        """The items worth trying after these, in greedy's order."""
        firsts = self.firsts(node.items & ~prefix)
        return [option.item for option in self._ranking(node.known) if firsts >> option.item & 1]

    def merged_edges(self, node: SearchNode, i: int) -> Distribution:
        """The edges of one of the node's choices, where one end may stand for others like it."""
        return self.edges(node, i)

    def _outcomes(self, known: Known, i: int) -> list[Step]:
        """All that item i can show, also where it reaches the goal."""
        x = self.x
        cover, alive = known
        return [
            (o, weight, (x.valuation.join(cover, x.covers[i][o]), alive and alive & x.agreeing[i][o]))
            for o, weight in self.weights[i].items()
            if not alive or alive & x.agreeing[i][o]
        ]

    def _steps(self, known: Known, i: int) -> list[Step]:
        checkpoint()
        return [(o, w, later) for o, w, later in self._outcomes(known, i) if self.f(later[0]) < self.Q]

    def _miss(self, known: Known, items: int) -> int:
        """The chance that these useful items leave the goal unmet, times the mass and their denominators."""
        if not items:
            return self.mass(known[1])
        i = items.bit_length() - 1
        rest = items ^ 1 << i
        total = 0
        for _, weight, later in self.steps(known, i):
            left = rest & self.useful(later)
            total += weight * self.miss(later, left) * self.denominator(rest ^ left)
        return total

    def _useful(self, known: Known) -> int:
        if self._reach:
            return sum([1 << i for i, reach in enumerate(self._reach) if reach & ~known[0]])
        useful = {i for i in set(self._like) if self._gains_or_tells(known, i)}
        return sum([1 << i for i, like in enumerate(self._like) if like in useful])

    def _gains_or_tells(self, known: Known, i: int) -> bool:
        after = [later for _, _, later in self._outcomes(known, i)]
        return any(alive != known[1] or self.f(cover) > self.f(known[0]) for cover, alive in after)

    def _new_ranking(self, known: Known) -> list[Prospect]:
        checkpoint()
        options = [self._option(self._relevant(known, i), i) for i in members(self.useful(known))]
        return sorted(options, key=operator.attrgetter("rank"))

    def _relevant(self, known: Known, i: int) -> Known:
        """An item that cannot finish depends only on its own part of the cover, which many nodes share."""
        if self._reach and self.x.goal is None and self._needed & ~known[0] & ~self._reach[i]:
            return known[0] & self._reach[i], 0
        return known

    def _new_option(self, known: Known, i: int) -> Prospect:
        if self._like[i] != i:
            return self._option(known, self._like[i])._replace(item=i)
        now = self.f(known[0])
        outcomes = self._outcomes(known, i)
        gain = sum([w * self.mass(alive) * (self.f(cover) - now) for _, w, (cover, alive) in outcomes])
        first: dict[Known, int] = {}
        moves: dict[int, int] = {}
        unfinished = 0
        for o, weight, later in outcomes:
            if self.f(later[0]) < self.Q:
                o = first.setdefault(later, o)
                moves[o] = moves.get(o, 0) + weight
                unfinished += weight * self.mass(later[1])
        total = self.mass(known[1]) * self.denominators[i]
        cost = self.x.items[i].cost
        price = Fraction(cost.numerator * total, cost.denominator * gain) if gain else math.inf
        partial = any(self.f(cover) > now for cover, _ in first)
        return Prospect(price, i, moves, unfinished, total, partial, self._rank(price))


def useful_items(nodes: Iterable[SearchNode]) -> int:
    """The mask of the items that are useful at one of these nodes."""
    return reduce(operator.or_, [node.items for node in nodes], 0)


def _int_if_whole(number: Fraction) -> Fraction | int:
    """Ints add and compare many times faster."""
    return number.numerator if number.denominator == 1 else number
