"""The graph of states in arrays, and `search.py` compiled for it. It takes coverage, in 64-bit numbers.

Each function here stands for its namesake in `plain.py`, which says what it does.
"""

import heapq  # noqa: F401
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.experimental import structref

from adaptgap.runtime import bits
from adaptgap.runtime.background import STOP, Array, in_background, new_signals
from adaptgap.runtime.errors import Infeasible
from adaptgap.runtime.jit import compile_into, inner, kernel
from adaptgap.runtime.limits import checkpoint, reserve
from adaptgap.theory.model.feasibility import REMEDY
from adaptgap.theory.scenarios import floors, search
from adaptgap.theory.scenarios.masks import Masks
from adaptgap.theory.scenarios.plain import DEAD_END, DONE
from adaptgap.theory.scenarios.search import FIRST, WORST  # noqa: F401

NODES, SPLIT, PLANS, STEPS = range(4)
"""The places in `counts`: the first free number of three kinds, and the steps left."""


FIRST_ROOM = 1 << 14  # States.
GROWTH = 4
MIXER = 0x2545F4914F6CDD1D  # An odd number with well spread bits, for hashing.


ENTRIES = ("opt", "prefer_earlier", "improve", "greedy", "rounds")
SOURCES = (compile_into(globals(), floors), compile_into(globals(), search, ENTRIES))


class GraphArrays(NamedTuple):
    costs: Array
    never: int
    table: bool
    uniform: bool
    widest: int
    cheapest_first: Array
    keeps: Array  # [item, outcome, word]. The scenarios have words of their own, and the elements follow.
    weights: Array  # For each bit, a scenario's weight or an element's worth.
    scenario_words: int
    slack: int
    counts: Array
    signals: Array
    slots: Array  # A hash table of the states' numbers, at most half full.
    value: Array  # [row, node]
    plan: Array  # [row, node]: a place in `plans`, or 0.
    # For each node:
    states: Array
    mass: Array
    deficit: Array
    lower: Array
    upper: Array
    first: Array
    place: Array  # In `edges` and `ranking`, or 0. Most states are never split.
    # For each place:
    edges: Array  # [place, item, k], padded with 0.
    ranking: Array  # The count, then the items.
    plans: Array  # The level, the count, then the items.


@structref.register
class _PointerType(types.StructRef):
    pass


class Pointer(structref.StructRefProxy):
    """The arrays as kernels get them. To pass each of them in every call would be several times slower."""


structref.define_proxy(Pointer, _PointerType, GraphArrays._fields)

_FILLED = dict.fromkeys(("states", "mass", "deficit", "lower", "upper", "first", "place"), NODES)
_FILLED |= {"edges": SPLIT, "ranking": SPLIT, "plans": PLANS}


class CompiledGraph:
    """The arrays, with the fields and the methods of `plain.PlainGraph`. Pages of zeros take no memory."""

    is_folded = False

    def __init__(self, masks: Masks) -> None:
        self.masks = masks
        self.padding = -masks.n % 64
        self.words = (masks.n + self.padding + masks.open.bit_length() + 63) // 64
        m = len(masks.costs)
        ways = masks.widest
        keeps = np.zeros((m, ways, self.words), np.int64)
        for i, row in enumerate(masks.keeps):
            keeps[i, : len(row)] = [self._in_words(keep) for keep in row.values()]
        self.arrays = GraphArrays(
            costs=np.array(masks.costs, np.int64),
            never=masks.never,
            table=masks.table,
            uniform=masks.uniform,
            widest=ways,
            cheapest_first=np.array(masks.cheapest_first, np.int64),
            keeps=keeps,
            weights=np.array(masks.weights + [0] * self.padding + masks.worth, np.int64),
            scenario_words=(masks.n + self.padding) // 64,
            slack=masks.slack,
            counts=np.array([DONE + 1, 1, 1, 0], np.int64),
            signals=np.zeros(3, np.int64),
            slots=np.zeros(2 * FIRST_ROOM, np.int64),
            value=np.zeros((0, FIRST_ROOM), np.int64),
            plan=np.zeros((0, FIRST_ROOM), np.int64),
            states=np.zeros((FIRST_ROOM, self.words), np.int64),
            **{name: np.zeros(FIRST_ROOM, np.int64) for name in ("mass", "deficit", "lower", "upper")},
            first=np.zeros(FIRST_ROOM, np.int64),
            place=np.zeros(FIRST_ROOM, np.int64),
            edges=np.zeros((FIRST_ROOM, m, ways), np.int64),
            ranking=np.zeros((FIRST_ROOM, m + 1), np.int64),
            plans=np.zeros((FIRST_ROOM, m + 2), np.int64),
        )
        self.steps = 0
        self._numbers: dict[int, int] = {}
        self.node(masks.start)
        fill_slots(pointer(self.arrays))  # Now all is compiled that is called outside a search.

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self)["arrays"], name)

    def node(self, state: int) -> int:
        if state not in self._numbers:
            self._make_room()
            self.states[self.counts[NODES]] = self._in_words(state)
            self._numbers[state] = add_newest(pointer(self.arrays))
        return self._numbers[state]

    def run(self, function: Callable[..., int], steps: int, *arguments: int) -> bool:
        self.steps = steps
        while True:  # A search that has run out of room starts again, and finds its results so far.
            self._make_room()
            self._run_once(globals()[function.__name__], arguments)
            if self.steps < 0 or has_room.py_func(self.arrays):
                return self.steps >= 0

    def _run_once(self, function: Callable[..., int], arguments: tuple[int, ...]) -> None:
        signals = new_signals()
        arrays = self.arrays._replace(signals=np.frombuffer(signals, np.int64))
        arrays.counts[STEPS] = self.steps
        in_background(lambda: function(pointer(arrays), *arguments), signals, "search")
        self.steps = int(arrays.counts[STEPS])

    def first_item(self, state: int) -> int:
        node = self.node(state)
        return int(self.first[node])

    def has_plan(self, row: int, node: int) -> bool:
        return row < len(self.plan) and self.plan[row, node] > 0

    def planned(self, row: int, node: int) -> tuple[tuple[int, ...], int]:
        level, count, *items = self.plans[self.plan[row, node]].tolist()
        return tuple(items[:count]), level

    def make_row(self, row: int) -> None:
        if row >= len(self.value):
            self.arrays = self.arrays._replace(**self._rows(row + 1, len(self.mass)))

    def _rows(self, count: int, room: int) -> dict[str, Array]:
        """Copies of `value` and `plan`, in a larger shape."""
        used = self.counts[NODES]
        larger = {name: np.zeros((count, room), getattr(self, name).dtype) for name in ("value", "plan")}
        for name, array in larger.items():
            array[: len(self.value), :used] = getattr(self, name)[:, :used]
        return larger

    def _make_room(self) -> None:
        if has_room.py_func(self.arrays):
            return
        room = GROWTH * len(self.mass)
        filled = {name: getattr(self, name)[: self.counts[kind]] for name, kind in _FILLED.items()}
        reserve(sum(old.nbytes for old in (*filled.values(), self.value, self.plan)) + 16 * room)
        larger = self._rows(len(self.value), room)
        for name, old in filled.items():
            checkpoint()
            larger[name] = np.zeros((room, *old.shape[1:]), old.dtype)
            larger[name][: len(old)] = old
        arrays = self.arrays._replace(slots=np.zeros(2 * room, np.int64), **larger)
        in_background(lambda: fill_slots(pointer(arrays)), new_signals(), "search")
        self.arrays = arrays

    def _in_words(self, state: int) -> Array:
        n = self.masks.n
        padded = state & self.masks.scenarios | state >> n << n + self.padding
        return np.frombuffer(padded.to_bytes(8 * self.words, "little"), "<i8")


@kernel
def pointer(arrays: GraphArrays) -> Pointer:
    return Pointer(*arrays)


@inner
def rising(numbers: list[int]) -> list[int]:
    """An insertion sort, which is quick on a few numbers and to compile."""
    for k in range(1, len(numbers)):
        while k and numbers[k - 1] > numbers[k]:
            numbers[k - 1], numbers[k] = numbers[k], numbers[k - 1]
            k -= 1
    return numbers


@inner
def has_room(g: GraphArrays) -> bool:
    """Whether one more state can be split, and one more plan stored."""
    return max(g.counts[NODES], g.counts[PLANS]) + g.edges.shape[1] * g.edges.shape[2] < len(g.mass)


@inner
def go_on(g: GraphArrays) -> bool:
    g.counts[STEPS] -= 1
    return g.counts[STEPS] >= 0 and not g.signals[STOP] and has_room(g)


@inner
def slot_of(g: GraphArrays, node: int) -> int:
    """The slot that holds the state with this node's mask, or else the free one where it belongs."""
    words = g.states.shape[1]
    code = 0
    for w in range(words):
        code = (code ^ code >> 29 ^ g.states[node, w]) * MIXER
    slot = (code ^ code >> 32) * MIXER >> 30
    while True:
        slot = slot + 1 & len(g.slots) - 1
        other = g.slots[slot]
        w = 0
        while other and w < words and g.states[other, w] == g.states[node, w]:
            w += 1
        if other == 0 or w == words:
            return slot


@kernel
def fill_slots(g: GraphArrays) -> None:
    for node in range(DONE + 1, g.counts[NODES]):
        g.slots[slot_of(g, node)] = node


@inner
def weight_in(g: GraphArrays, node: int, start: int, stop: int) -> int:
    """The total weight of the bits in these words of the state."""
    total = 0
    for w in range(start, stop):
        word = g.states[node, w]
        while word:
            total += g.weights[64 * w + bits.lowest(word)]
            word &= word - 1
    return total


@kernel
def add_newest(g: GraphArrays) -> int:
    """The number of the mask that was written in the first free node. It is 0 if no scenario is alive."""
    node = g.counts[NODES]
    alive = 0
    for w in range(g.scenario_words):
        alive += bits.count(g.states[node, w])
    deficit = alive - 1 if g.table else weight_in(g, node, g.scenario_words, g.states.shape[1]) - g.slack
    if alive == 0 or deficit <= 0:
        return DONE if alive else 0
    slot = slot_of(g, node)
    if g.slots[slot] == 0:
        g.mass[node] = alive if g.uniform else weight_in(g, node, 0, g.scenario_words)
        g.deficit[node] = deficit
        g.upper[node] = g.never
        g.slots[slot] = node
        g.counts[NODES] += 1
    return g.slots[slot]


@inner
def split(g: GraphArrays, node: int) -> Array:
    if g.place[node] == 0:
        place = g.counts[SPLIT]
        useful = False
        for i in range(len(g.costs)):
            k = 0
            for o in range(g.keeps.shape[1]):
                for w in range(g.keeps.shape[2]):
                    g.states[g.counts[NODES], w] = g.states[node, w] & g.keeps[i, o, w]
                child = add_newest(g)
                if child:
                    g.edges[place, i, k] = child
                    k += 1
            useful = useful or g.edges[place, i, 0] != node
        if not useful:
            raise Infeasible(DEAD_END, REMEDY)
        g.place[node] = place
        g.counts[SPLIT] += 1
    return g.edges[g.place[node]]


@inner
def distinct_items(g: GraphArrays, node: int) -> list[int]:
    edges = g.edges[g.place[node]]
    items = [0][:0]
    for i in g.cheapest_first:
        new = edges[i, 0] != node
        for j in items:
            new = new and not leads_within(edges, j, i)
        if new:
            items.append(i)
    return items


@inner
def leads_within(edges: Array, j: int, i: int) -> bool:
    """Whether item i can lead to every state short of the goal that item j can, and to no other."""
    difference = 0
    for k in range(edges.shape[1]):
        difference += (edges[i, k] > DONE) - (edges[j, k] > DONE)
        found = edges[j, k] <= DONE
        for other in range(edges.shape[1]):
            found = found or edges[i, other] == edges[j, k]
        if not found:
            return False
    return difference == 0


@inner
def ways_of(children: Array) -> int:
    ways = len(children)
    while children[ways - 1] == 0:
        ways -= 1
    return ways


@inner
def useless(children: Array, node: int) -> bool:
    return children[0] == node


@inner
def heaviest(g: GraphArrays, node: int) -> int:
    return 1 if g.uniform else weights_of(g, node)[-1]


@inner
def weights_of(g: GraphArrays, node: int) -> list[int]:
    weights = [0][:0]
    for w in range(g.scenario_words):
        word = g.states[node, w]
        while word:
            weights.append(g.weights[64 * w + bits.lowest(word)])
            word &= word - 1
    return weights


@inner
def rank(g: GraphArrays, node: int, items: list[int]) -> None:
    g.ranking[g.place[node], 0] = len(items)
    for k, i in enumerate(items):
        g.ranking[g.place[node], 1 + k] = i


@inner
def ranked(g: GraphArrays, node: int) -> Array:
    return g.ranking[g.place[node], 1 : 1 + g.ranking[g.place[node], 0]]


@inner
def remember(g: GraphArrays, row: int, node: int, order: list[int], level: int) -> None:
    place = g.counts[PLANS]
    g.plans[place, 0] = level
    g.plans[place, 1] = len(order)
    for k, i in enumerate(order):
        g.plans[place, 2 + k] = i
    g.plan[row, node] = place
    g.counts[PLANS] += 1
