"""The graph of states, folded by its symmetries.

What is left of the instance at a node is encoded as a coloured graph of items, outcomes, elements and
scenarios. Nodes with isomorphic graphs pose the same problem, and bliss (through igraph) finds a canonical
form. The key is that whole form and not a digest of it, so equal keys prove an isomorphism.
"""

import math
import operator
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cache, lru_cache, reduce

import igraph

from adaptgap.runtime.background import interruptible
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.utility import Cover, Coverage, Totals
from adaptgap.theory.solvers.arrays import merged_elements
from adaptgap.theory.solvers.search.graph import Distribution, SearchNode, StateGraph


class ColouredGraph:
    def __init__(self) -> None:
        self.colours: list[int] = []
        self.edges: list[tuple[int, int]] = []
        self.items: dict[int, int] = {}  # The vertex of each item. Its outcomes follow it.
        self.shared: dict[int, int] = {}  # Those of elements, rows and scenarios.

    def vertex(self, colour: int) -> int:
        self.colours.append(colour)
        return len(self.colours) - 1

    def attach(self, vertex: int, names: Iterable[int], colours: dict[int, int]) -> None:
        for name in names:
            if name not in self.shared:
                self.shared[name] = self.vertex(colours[name])
            self.edges.append((vertex, self.shared[name]))

    def canonical_form(self) -> tuple[bytes, bytes]:
        n = len(self.colours)
        with interruptible(n):
            labels = igraph.GraphBase(n, self.edges).canonical_permutation(color=self.colours)
        label = _inverse(labels) if _labels_are_inverted() else labels
        colours = [self.colours[v] for v in _inverse(label)]
        ends = [(label[u], label[v]) for u, v in self.edges]
        edges = sorted([u * n + v if u < v else v * n + u for u, v in ends])
        return array("I", colours).tobytes(), array("I" if n < 1 << 16 else "Q", edges).tobytes()

    def orbits(self) -> list[int]:
        """The number of each vertex's orbit."""
        n = len(self.colours)
        with interruptible(n):
            generators = igraph.GraphBase(n, self.edges).automorphism_group(color=self.colours)
            links = [(v, w) for generator in generators for v, w in enumerate(generator) if v != w]
            return igraph.GraphBase(n, links).connected_components()


class SymmetricGraph(StateGraph):
    symmetric = True

    def __init__(self, x: Instance) -> None:
        super().__init__(x)
        self._palette: dict[Hashable, int] = defaultdict(lambda: len(self._palette))
        weights = merged_elements(x, x.utility) if isinstance(x.utility, Coverage) else {}
        self._visible = mask_of(weights)
        # Elements go by their position, and scenarios by its complement.
        self._colours = {e: self._palette["element", weight] for e, weight in weights.items()}
        self._colours |= {~k: self._palette["scenario", s.p] for k, s in enumerate(x.scenarios or ())}
        self._costs = [self._palette["cost", item.cost] for item in x.items]
        self._forms: dict[Hashable, int] = {}
        self._representatives: dict[Hashable, SearchNode] = {}
        self._members = lru_cache(1 << 16)(lambda mask: tuple(members(mask)))
        self._form = lru_cache(1 << 20)(self._new_form)
        self._orbits = lru_cache(1 << 14)(self._new_orbits)

    def representative(self, node: SearchNode) -> SearchNode:
        return self._representatives.setdefault(self._form(node, 0), node)

    def merged(self, distribution: Distribution) -> Distribution:
        first: dict[Hashable, SearchNode] = {}
        result: Distribution = defaultdict(int)
        for node, weight in distribution.items():
            result[first.setdefault((self._form(node, 0), node.scale), node)] += weight
        return result

    def prefix_key(self, node: SearchNode, prefix: int) -> Hashable:
        return self._form(node, prefix)

    def choices(self, node: SearchNode, prefix: int = 0) -> Iterable[int]:
        return self._orbits(node, prefix)

    def merged_edges(self, node: SearchNode, i: int) -> Distribution:
        weights = self._orbits(node, 0).get(i)
        if weights is None:
            return self.edges(node, i)
        return self.follow(
            node, i, [(o, weights[o], k) for o, _, k in self.steps(node.known, i) if o in weights]
        )

    def _new_form(self, node: SearchNode, prefix: int) -> int:
        cover = node.known[0]
        # Of a table or a function nothing is known but its values, so the cover itself must agree.
        rest = self.f(cover) if isinstance(self.x.utility, Coverage | Totals) else cover
        return self._forms.setdefault((rest, *self._encoded(node, prefix).canonical_form()), len(self._forms))

    def _new_orbits(self, node: SearchNode, prefix: int) -> dict[int, dict[int, int]]:
        """One item outside the prefix from each orbit, with the weight of each orbit of its outcomes."""
        encoded = self._encoded(node, prefix)
        orbit = encoded.orbits()
        first: dict[int, int] = {}  # The item, or the outcome, that stands for each orbit.
        chosen: dict[int, dict[int, int]] = {}
        for _, i, moves, *_ in self.options(node):
            if not prefix >> i & 1 and first.setdefault(orbit[encoded.items[i]], i) == i:
                chosen[i] = defaultdict(int)
                for vertex, (o, weight) in enumerate(moves.items(), encoded.items[i] + 1):
                    chosen[i][first.setdefault(orbit[vertex], o)] += weight
        return chosen

    def _encoded(self, node: SearchNode, prefix: int) -> ColouredGraph:
        """Outcomes that reach the goal are left out: they have the remaining probability, or scenarios."""
        x = self.x
        cover, alive = node.known
        graph = ColouredGraph()
        for k in members(alive):
            graph.shared[~k] = graph.vertex(self._colours[~k])
        for _, i, moves, *_ in self.options(node):
            item = graph.items[i] = graph.vertex(self._palette["item", self._costs[i], prefix >> i & 1])
            divisor = math.gcd(self.denominators[i], *moves.values())
            chances = [(weight // divisor, self.denominators[i] // divisor) for weight in moves.values()]
            covers = [x.covers[i][o] for o in moves]
            if isinstance(x.utility, Coverage):
                self._add_sets(graph, item, chances, [new & ~cover & self._visible for new in covers])
            elif isinstance(x.utility, Totals):
                graph.colours += [self._palette["outcome", p] for p in chances]
                self._add_amounts(
                    graph, item, cover, [x.valuation.join(cover, new) for new in covers], x.utility
                )
            else:
                graph.colours += [
                    self._palette["outcome", p, cover | new] for p, new in zip(chances, covers, strict=True)
                ]
            for vertex, o in enumerate(moves, item + 1):
                graph.edges.append((item, vertex))
                if alive:
                    graph.attach(vertex, (~k for k in members(alive & x.agreeing[i][o])), self._colours)
        return graph

    def _add_sets(
        self, graph: ColouredGraph, item: int, chances: list[tuple[int, int]], sets: list[int]
    ) -> None:
        """Join the item to all that it may cover, and an outcome to what it covers, or misses if fewer."""
        union = reduce(operator.or_, sets, 0)
        large = [2 * new.bit_count() > union.bit_count() for new in sets]
        graph.colours += [self._palette["outcome", p, most] for p, most in zip(chances, large, strict=True)]
        graph.attach(item, self._members(union), self._colours)
        for vertex, (new, most) in enumerate(zip(sets, large, strict=True), item + 1):
            graph.attach(vertex, self._members(union ^ new if most else new), self._colours)

    def _add_amounts(
        self, graph: ColouredGraph, item: int, totals: Cover, after: list[Cover], f: Totals
    ) -> None:
        """An outcome is joined to a row through a vertex with the colour of the amount."""
        for vertex, later in enumerate(after, item + 1):
            for row, (old, new) in enumerate(zip(totals, later, strict=True)):
                if new > old:
                    amount = graph.vertex(self._palette["amount", new - old])
                    graph.edges.append((vertex, amount))
                    graph.attach(
                        amount, [row], {row: self._palette["row", f.demands[self.x.universe[row]] - old]}
                    )


def _inverse(permutation: list[int]) -> list[int]:
    return sorted(range(len(permutation)), key=permutation.__getitem__)


@cache
def _labels_are_inverted() -> bool:
    """igraph's versions differ on which way the permutation runs. Either is sound; only one is canonical."""

    def labelled(colours: list[int]) -> list[int]:
        return [colours[v] for v in igraph.GraphBase(3).canonical_permutation(color=colours)]

    return labelled([0, 1, 2]) == labelled([1, 2, 0]) == labelled([2, 0, 1]) == labelled([1, 0, 2])
