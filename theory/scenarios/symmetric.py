"""The graph of a symmetric table, with one node for all the states that a symmetry makes alike.

A *result* is a test with one of its outcomes. A state is known by the results that all its rows share, and a
symmetry is a permutation of the results. Sorting seven keys has 10,080 of them. This graph serves OPT only:
a round orders the items of several states at once, and here each state has a labelling of its own.
"""

import igraph
import numpy as np

from adaptgap.runtime.background import interruptible
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.scenarios import plain
from adaptgap.theory.scenarios.masks import Masks

MOST_SYMMETRIES = 100_000  # To use only some of them is still right: it merges fewer states.

Permutation = tuple[int, ...]


class FoldedGraph(plain.PlainGraph):
    is_folded = True

    def __init__(self, masks: Masks, symmetries: list[Permutation]) -> None:
        super().__init__(masks)
        self.images = np.ascontiguousarray(1 << np.array(symmetries, np.int64).T)  # [result, symmetry]
        self.forms: dict[int, int] = {}  # From the least image of a state's results to its number.

    def __missing__(self, state: int) -> int:
        if state.bit_count() <= 1:
            return super().__missing__(state)
        checkpoint()
        shared = [result for result, keep in enumerate(self.keeps) if state & keep == state]
        form = int(self.images[shared].sum(axis=0).min())
        if form not in self.forms:
            self.forms[form] = super().__missing__(state)
        self[state] = self.forms[form]
        return self[state]

    def parts(self, node: int, i: int) -> list[int]:
        """Tests that are only symmetric can both lie on one path, so the lower bounds must count both."""
        return [self.states[node] & keep for keep in self.keeps[self.spans[i]]]

    def first_item(self, state: int) -> int:
        """`first` has the item of another state, so this takes the best by what is known of the children."""
        totals = {}
        for i, keeps in enumerate(self.masks.keeps):
            children = [state & keep for keep in keeps.values()]
            if state not in children:
                totals[i] = self.costs[i] * self.mass[self[state]] + sum(
                    self.upper[self[c]] for c in children
                )
        return min(totals, key=totals.__getitem__)


def orbits_of_tests(masks: Masks) -> list[int]:
    """For each test, a number that it shares with those that a symmetry makes alike."""
    test_of = [i for i, row in enumerate(masks.keeps) for _ in row]
    links = [(test_of[k], test_of[image]) for each in _generators(masks) for k, image in enumerate(each)]
    with interruptible(len(masks.keeps)):
        return igraph.Graph(len(masks.keeps), links).connected_components().membership


def _generators(masks: Masks) -> list[Permutation]:
    """Permutations of the results that map tests to equally dear tests, and rows to equally likely rows."""
    results = {result: k for k, result in enumerate((i, o) for i, row in enumerate(masks.keeps) for o in row)}
    tests = len(results)  # The vertices are the results, then the tests, then the rows.
    rows = tests + len(masks.costs)
    edges = [(k, tests + i) for (i, _), k in results.items()]
    edges += [(results[result], rows + k) for k, row in enumerate(masks.rows) for result in enumerate(row)]
    labels = [0] * tests + [1 + cost for cost in masks.costs] + [-weight for weight in masks.weights]
    colours = {label: k for k, label in enumerate(set(labels))}
    graph = igraph.Graph(edges)
    with interruptible(graph.vcount()):
        found = graph.automorphism_group(color=[colours[label] for label in labels])
    return [generator[:tests] for generator in found]


def symmetries(masks: Masks) -> list[Permutation]:
    generators = _generators(masks)
    group = [tuple(range(sum(map(len, masks.keeps))))]
    known = set(group)
    for element in group:
        checkpoint()
        products = {tuple(map(generator.__getitem__, element)) for generator in generators} - known
        known |= products
        group += sorted(products)
        if len(group) > MOST_SYMMETRIES:
            break
    return group
