"""The graph of states in plain Python. It takes any utility and any size of number, and needs no compiler."""

import itertools
import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.scenarios.masks import Masks, chosen

DONE = 1
"""The number of every state that has reached the goal. The others come after it, and 0 cannot happen."""

DEAD_END = dead_end().cause  # Compiled code can raise an error only with constant text.

MANY_SCENARIOS = 10_000  # From here on, to split even one state may take long.

Edges = Sequence[Sequence[int]]


class PlainGraph(dict[int, int]):
    """From each state's mask to its number, with what is known of it. It stays true after any interrupt."""

    is_folded = False  # Whether one node stands for several states that are alike.

    def __init__(self, masks: Masks) -> None:
        self.masks = masks
        self.costs = masks.costs
        self.never = masks.never
        self.table = masks.table
        self.uniform = masks.uniform
        self.widest = masks.widest
        self.steps = 0  # How many more the search may take.
        self.mass = {0: 0, DONE: 0}
        self.deficit = {0: 0, DONE: 0}
        self.lower = {0: 0, DONE: 0}  # lower ≤ OPT ≤ upper.
        self.upper = {0: 0, DONE: 0}
        self.first: dict[int, int] = {}  # To take this item in every state costs at most `upper`.
        # A row of `value` has lower bounds, which are exact where the same row of `plan` has an entry.
        self.value: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self.plan: dict[int, dict[int, Any]] = defaultdict(lambda: defaultdict(tuple))
        self.states: dict[int, int] = {}  # The masks.
        self.edges: dict[int, Edges] = {}
        self.ranking: dict[int, Sequence[int]] = {}
        self.keeps = [keep for row in masks.keeps for keep in row.values()]
        ends = itertools.accumulate(map(len, masks.keeps), initial=0)
        self.spans = list(itertools.starmap(slice, itertools.pairwise(ends)))  # Each item's part of `keeps`.

    def node(self, state: int) -> int:
        """The number of a state."""
        return self[state]

    def __missing__(self, state: int) -> int:
        if self.masks.n > MANY_SCENARIOS:
            checkpoint()
        node = DONE if state & self.masks.scenarios else 0
        deficit = node and self.masks.deficit(state)
        if deficit > 0:
            node = len(self) + DONE + 1
            self.states[node] = state
            self.mass[node] = self.masks.mass(state)
            self.deficit[node] = deficit
            self.lower[node] = 0
            self.upper[node] = self.never
        self[state] = node
        return node

    def run(self, search: Callable[..., int], steps: int, *arguments: int) -> bool:
        """Give a function of `search.py` that many steps, and say whether it finished."""
        self.steps = steps
        search(self, *arguments)
        return self.steps >= 0

    def parts(self, node: int, i: int) -> Sequence[int]:
        """What tells apart the states that item i leads to."""
        return self.edges[node][i]

    def first_item(self, state: int) -> int:
        return self.first[self[state]]

    def make_row(self, row: int) -> None:
        """Here the rows of `value` and `plan` come by themselves."""

    def has_plan(self, row: int, node: int) -> bool:
        return bool(self.plan[row][node])

    def planned(self, row: int, node: int) -> tuple[tuple[int, ...], Any]:
        """The items and the level of the first round, where `plan` has an entry."""
        return self.plan[row][node]


def go_on(g: PlainGraph) -> bool:
    """Take a step, if one is left. Once the answer is no, it stays so."""
    checkpoint()
    g.steps -= 1
    return g.steps >= 0


def split(g: PlainGraph, node: int) -> Edges:
    """For each item, the states that its outcomes lead to. A useless item leads back here."""
    if node not in g.edges:
        children = tuple(map(g.__getitem__, map(g.states[node].__and__, g.keeps)))
        if children.count(node) == len(g.spans):
            raise dead_end()
        g.edges[node] = tuple(map(children.__getitem__, g.spans))
    return g.edges[node]


def distinct_items(g: PlainGraph, node: int) -> list[int]:
    """The useful items, by rising cost. Of those that lead to the same states, only the first is listed."""
    edges = g.edges[node]
    found: dict[frozenset[int], int] = {}
    for i in g.masks.cheapest_first:
        if node not in edges[i]:
            found.setdefault(frozenset(g.parts(node, i)), i)
    return list(found.values())


def ways_of(children: Sequence[int]) -> int:
    return len(children) - children.count(0)


def heaviest(g: PlainGraph, node: int) -> int:
    """The largest weight of a row that is alive, in a table."""
    return g.masks.weights[g.states[node].bit_length() - 1]


useless = operator.contains
rising = sorted


def weights_of(g: PlainGraph, node: int) -> list[int]:
    """The rising weights of the scenarios that are alive."""
    return list(chosen(g.masks.weights, g.states[node]))


def rank(g: PlainGraph, node: int, items: list[int]) -> None:
    g.ranking[node] = items


def ranked(g: PlainGraph, node: int) -> Sequence[int]:
    """The items that the search for OPT tries, in order. There are none until the state is appraised."""
    return g.ranking.get(node, ())


def remember(g: PlainGraph, row: int, node: int, order: list[int], level: Any) -> None:
    g.plan[row][node] = (tuple(order), level)
