"""The covers that can arise, and a dense index of states.

A state is a cover c and the set U of unused items. Given c, most of U is known. An item that can add
nothing counts as used, and so does an item without which c cannot arise. The others are *useful*.
A useful item that is in no way to reach c must be unused. Only the remaining, *unsure* items need
a bit, so the states of c fill one block of the table. Every step from a block leads into a block.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from adaptgap.runtime.background import STOP, Array
from adaptgap.runtime.bits import lowest, subset_index
from adaptgap.runtime.jit import inner, kernel
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.solvers.arrays import WORD, ArrayForm, Arrays, Words
from adaptgap.theory.solvers.engine import TooLarge

Errors = tuple[float, float]
"""A relative and an absolute error, within which a float counts as the least."""
Values = Callable[[int], Fraction]

MIXER = 0x2545F4914F6CDD1D  # An odd number whose multiples spread well over the bits of a word.
_GOAL, _EMPTY = 0, 1  # The first two rows of `Found`.
_ALWAYS, _SOMETIMES = 0, 1  # The columns of `Found.ways`.
_FIRST_ROWS = 1024


class Graph(NamedTuple):
    """Covers are numbered by rising f: 0 is the start, and the last stands for all that reach the goal.

    So an outcome leads to the same cover or a later one, and a backward pass meets what it needs first.
    """

    cost: Array  # This and the next three are those of `Arrays`.
    first: Array
    copies: Array
    p: Array
    after: Array  # By cover and outcome: the next cover.
    useful: Array  # By cover: a mask of items.
    unsure: Array
    offset: Array  # By cover: where its block of states starts.
    level: Array  # By cover: the rank of f among its values.
    depth: Array  # By cover: the most times that f can still rise.
    level_start: Array  # By level: its first cover.
    signals: Array  # Those of `in_background`.


@kernel
def state_index(g: Graph, c: int, U: int) -> int:
    return g.offset[c] + subset_index(U, g.unsure[c])


class Found(NamedTuple):
    """The covers in the order in which they were found. The arrays have room for more than `n`."""

    n: int
    words: Array
    size: Array  # The worth of what is covered. A cover reaches the goal if this reaches `Arrays.goal`.
    ways: Array  # Two masks: the items that are in every way to reach the cover, and in at least one.
    slots: Array  # A hash table of the rows, at most half full.


class Covers:
    """The graph, and its link to the instance's own covers. TooLarge if `room` bytes will not do."""

    def __init__(self, form: ArrayForm, signals: Array, room: float) -> None:
        a = form.arrays()
        # A cover has a row of `after`, and its words and a dozen integers, in arrays that grow by doubling.
        most = min(int(room / (4 * len(a.p) + 32 * a.words.shape[1] + 300)), 2**30)
        self._found, rank, values = _explore(form, a, most, signals)
        size = self._found.size[: self._found.n]
        # Among equal values of f, a cover must come before those that contain it.
        order = np.lexsort((size, rank))[: np.count_nonzero(size < a.goal) + 1]
        self._numbers = np.full(len(size), len(order) - 1, np.int32)
        self._numbers[order] = np.arange(len(order))
        self._ranks, level_start, level = np.unique(rank[order], return_index=True, return_inverse=True)
        self._value = values
        after = np.empty((len(order), len(a.p)), np.int32)
        useful, depth = np.zeros((2, len(order)), np.int64)
        _link(a, self._found, order, self._numbers, level, after, useful, depth, signals)
        checkpoint()
        unsure = useful & self._found.ways[order, _SOMETIMES]
        bits = np.bitwise_count(unsure)
        if 9 * np.ldexp(1.0, bits).sum() > room:
            raise TooLarge
        offset = np.append(0, np.cumsum(np.int64(1) << bits))
        by_cover = (after, useful, unsure, offset, level, depth)
        # An outcome that adds something leads to a cover of a later layer.
        self.layers = -depth if form.linear else size[order]
        self.graph = Graph(a.cost, a.first, a.copies, a.p, *by_cover, level_start, signals)

    def number(self, words: Words) -> int:
        """The number of a cover that can arise."""
        found = self._found
        found.words[found.n] = words
        return int(self._numbers[found.slots[_slot(found.slots, found.words, found.n)]])

    def value(self, level: int) -> Fraction:
        """f on this level."""
        return self._value(int(self._ranks[level]))


def _explore(form: ArrayForm, a: Arrays, most: int, signals: Array) -> tuple[Found, Array, Values]:
    """All covers, integers that order them as f does, and the function from these integers to f."""
    found = _with_room(None, _FIRST_ROWS, a.words.shape[1])
    found.size[_GOAL] = a.goal
    f = [form.Q, Fraction(0)]
    for i in range(len(a.cost)):
        found = _with_item(a, found, i, most, signals)
        # Unless f is linear, Python finds it after each item, so that no cover past the goal is extended.
        for row in () if form.linear else range(len(f), found.n):
            checkpoint()
            f.append(form.value(found.words[row].tolist()))
            if f[row] == form.Q:
                found.size[row] = a.goal
    if form.linear:
        return found, found.size[: found.n], lambda size: Fraction(size, form.unit)
    values = sorted(set(f))
    rank = {value: k for k, value in enumerate(values)}
    return found, np.array([rank[value] for value in f]), values.__getitem__


def _with_item(a: Arrays, found: Found, i: int, most: int, signals: Array) -> Found:
    """Add the covers that arise with this item too. As in a knapsack, it joins at most once."""
    before = found.ways[: found.n].copy()
    while True:
        found = found._replace(n=_join_all(a, found, i, before, signals))
        checkpoint()
        if found.n > most:
            raise TooLarge
        if found.n + 1 < len(found.size):
            return found
        found = _with_room(found, 2 * len(found.size), a.words.shape[1])


def _with_room(old: Found | None, rows: int, width: int) -> Found:
    """The same covers in larger arrays, whose hash table is still empty."""
    words, size, ways = (np.zeros(shape, np.int64) for shape in ((rows, width), rows, (rows, 2)))
    for array, filled in zip((words, size, ways), old[1:-1] if old else (), strict=False):
        array[: len(filled)] = filled
    return Found(old.n if old else _EMPTY + 1, words, size, ways, np.zeros(2 * rows, np.int32))


@kernel
def _join_all(a: Arrays, found: Found, i: int, before: Array, signals: Array) -> int:
    """Join item i to the covers that had these ways before it, while there is room. Returns the new `n`."""
    n, words, size, ways, slots = found
    if not slots[_slot(slots, words, n - 1)]:
        for known in range(_EMPTY, n):
            slots[_slot(slots, words, known)] = known
    for c in range(_EMPTY, len(before)):
        for k in range(a.first[i], a.first[i + 1]):
            if n + 1 == len(size) or signals[STOP]:
                return n
            # The next cover is written in the first free row, and stays there only if it is new.
            size[n] = size[c] + _join(words, c, n, a.words, k, a.worth, a.adds)
            if size[n] < a.goal:
                slot = _slot(slots, words, n)
                if not slots[slot]:
                    slots[slot] = n
                    ways[n, _ALWAYS] = -1
                    n += 1
                ways[slots[slot], _ALWAYS] &= before[c, _ALWAYS] | 1 << i
                ways[slots[slot], _SOMETIMES] |= before[c, _SOMETIMES] | 1 << i
    return n


@kernel
def _link(
    a: Arrays,
    found: Found,
    order: Array,
    numbers: Array,
    level: Array,
    after: Array,
    useful: Array,
    depth: Array,
    signals: Array,
) -> None:
    """Fill in `after`, `useful` and `depth`. A cover that was not found lies past the goal."""
    free, words, size, ways, slots = found
    for c in range(len(order) - 1, -1, -1):
        if signals[STOP]:
            break
        row = order[c]
        for i in range(len(a.cost)):
            for k in range(a.first[i], a.first[i + 1]):
                used = row == _GOAL or ways[row, _ALWAYS] >> i & 1
                gain = 0 if used else _join(words, row, free, a.words, k, a.worth, a.adds)
                later = c
                if gain:
                    later = numbers[slots[_slot(slots, words, free)] if size[row] + gain < a.goal else _GOAL]
                    useful[c] |= 1 << i
                    depth[c] = max(depth[c], depth[later] + (level[later] > level[c]))
                after[c, k] = later


@kernel
def _slot(slots: Array, words: Array, c: int) -> int:
    """Open addressing: the slot that holds a cover equal to c, or else the empty one for it."""
    slot = 0
    for w in range(words.shape[1]):
        slot = (slot + words[c, w]) * MIXER
        slot = (slot ^ slot >> 31) * MIXER
    slot >>= 29
    while True:
        slot = (slot + 1) & (len(slots) - 1)
        same = True
        for w in range(words.shape[1]):
            same &= words[slots[slot], w] == words[c, w]
        if same or not slots[slot]:
            return slot


@inner
def _join(words: Array, c: int, into: int, rows: Array, k: int, worth: Array, adds: bool) -> int:
    """Write cover c with outcome k added, and return the gain in f."""
    gain = 0
    for w in range(words.shape[1]):
        old = words[c, w]
        if adds:
            words[into, w] = min(old + rows[k, w], worth[w])
            gain += words[into, w] - old
        else:
            words[into, w] = old | rows[k, w]
            new = rows[k, w] & ~old
            while new:
                gain += worth[WORD * w + lowest(new)]
                new &= new - 1
    return gain
