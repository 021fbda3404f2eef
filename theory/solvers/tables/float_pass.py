"""The float pass. It keeps the tables, and proposes every choice that could be optimal.

Why no optimal choice is ever missed:

1. Every float is built from non-negative numbers by sums, products and minima. Nothing is subtracted, so
   nothing cancels, and a chain of n roundings has a relative error of at most about n · 2^−53.
2. A chain passes at most m items. At each it sums over at most all covers times that item's outcomes,
   with a few more roundings for the inputs and the products.
3. Rounding may put A*'s bounds slightly above the truth, so that it closes a node by a path that is worse
   by one such error. That can happen at each item, which gives a factor of m + 2.
4. Two floats are compared, and they may err in opposite directions. A factor of 8 covers that amply.
5. Raising a probability to TINY, or a cost's underflow, adds at most m · TINY to a value, as costs are at
   most 1. Fewer than 10^28 such steps stay below ABSOLUTE_ERROR.

So an optimal choice is within the two `errors`, relative and absolute, of the best float.
Wider errors would only propose more choices, and the exact pass decides among them.
"""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from adaptgap.runtime.background import DONE, TOTAL, Array, threads
from adaptgap.runtime.limits import checkpoint, memory_left
from adaptgap.theory.solvers.arrays import ArrayForm
from adaptgap.theory.solvers.engine import TooLarge
from adaptgap.theory.solvers.tables import bellman, orderings, rounds
from adaptgap.theory.solvers.tables.covers import Covers, state_index
from adaptgap.theory.solvers.tables.later import Later

ABSOLUTE_ERROR = 1e-110
MOST_RANGES = 12  # Each takes a sweep for each r. With more thresholds than this, neighbours share a bound.
SUBSETS_PER_STATE = 10  # A sweep for every range costs about as much as OPT_1 on this many subsets a state.
BYTES_FOR_ROUNDS = 200  # For each state: its rows in `rounds.RoundTables`, with room to copy them.
FEW_STATES = 1 << 20  # A sweep of fewer is not worth sharing among threads.
PIECES = 16  # Of a layer, for each thread, so that they end together.
_SMALL = 1 << 20  # Bytes that need no look at the memory.


class FloatPass:
    """A kernel that is stopped returns unfinished work, so a checkpoint comes before any use of it."""

    def __init__(self, form: ArrayForm, signals: Array) -> None:
        room = min(memory_left(), 2.0**60)  # So that an index of a state never overflows.
        self.names = Covers(form, np.frombuffer(signals, np.int64), room)
        self.g = self.names.graph
        self.covers = len(self.g.useful)
        self.states = int(self.g.offset[-1])
        m = len(form.outcomes)
        roundings = m * (self.covers * max(map(len, form.outcomes)) + 8)
        self.errors = (8 * (m + 2) * roundings * 2.0**-53, ABSOLUTE_ERROR)
        # If the bounds for a few rounds do not fit, OPT is the only bound.
        self.has_room = BYTES_FOR_ROUNDS * self.states < room
        self.scratch = np.zeros(self.covers)
        self.bounds: rounds.RoundTables | None = None
        self._later: dict[bool, Later] = {}

    def index(self, c: int, U: int) -> int:
        return state_index(self.g, c, U)

    def require_subsets(self, U: int) -> None:
        _require(17 << U.bit_count())  # Two floats and a flag for each subset.

    def items(self, c: int, U: int) -> int:
        """The mask of the items that could start an optimal adaptive policy."""
        checkpoint()
        return bellman.best_items(self.g, self.opt, c, U, self.errors)

    def edges(self, c: int, U: int, r: int) -> list[orderings.Edge]:
        """The edges of the first rounds that could be optimal, shortest first."""
        if r == 1:
            R, G = self.last_round(c, U, batch=False)
            found = orderings.best_orderings(self.g, R, G, U, np.zeros(len(R), np.bool_), self.errors)
        else:
            while self.bounds is None or len(self.bounds.lower) < r - 1:
                self.bounds = self._with_another_round(self.bounds)
            found = rounds.best_rounds(self.g, self.bounds, c, U, r, self.errors)[1]
        checkpoint()
        return found[::-1]

    def last_round(self, c: int, U: int, *, batch: bool) -> tuple[Array, Array]:
        """R and G of `orderings.py`, on the subsets of U."""
        self.require_subsets(U)
        R = orderings.miss_chances(self.g, self.misses, c, U, self.scratch)
        G = orderings.ordering_costs(self.g, R, U, batch)
        checkpoint()
        return R, G

    def later(self, r: int, *, batch: bool) -> Later:
        """The tables for up to r batches or stopping rounds."""
        old = self._later.get(batch)
        if old is None or len(old.lower) < r:
            self.require_subsets(int(self.g.useful[0]))
            lower = _zeros(r, self.states)
            lower[:] = self.opt
            solved = np.zeros(lower.shape, np.bool_)
            if old:
                lower[: len(old.lower)] = old.lower
                solved[: len(old.lower)] = old.solved
            elif not batch:
                self._bound_one_round(lower[0], solved[0])
            room = (self.misses, self.scratch, np.zeros((2, self.covers)))
            self._later[batch] = Later(batch, lower, solved, np.zeros(self.covers, np.int64), self.opt, *room)
        return self._later[batch]

    @cached_property
    def opt(self) -> Array:
        value = _zeros(1, self.states)[0]
        self._sweep(value, self.covers - 1, self.covers)
        checkpoint()
        return value

    @cached_property
    def misses(self) -> Array:
        """Wide enough to leave few high items, and small enough to stay near the processor."""
        m = len(self.g.cost)
        low = max(0, min(m - 4, m // 2 + 2, 25 - self.covers.bit_length()))
        _require(8 * self.covers << low)
        table = np.zeros((self.covers, 1 << low))
        orderings.fill_misses(self.g, table, low)
        return table

    def _sweep(self, value: Array, end: int, may_end: int) -> None:
        """`bellman.sweep` of the covers before `end`. Those of one layer do not need each other."""
        g = self.g
        g.signals[DONE], g.signals[TOTAL] = 0, g.offset[end]
        count = threads.get()
        if count == 1 or g.offset[end] < FEW_STATES:
            bellman.sweep(g, value, np.arange(end), may_end)
            return
        layers = self.names.layers[:end]
        largest_first = np.lexsort((-np.diff(g.offset[: end + 1]), -layers))
        with ThreadPoolExecutor(count) as pool:
            for layer in np.split(largest_first, np.flatnonzero(np.diff(layers[largest_first])) + 1):
                step = min(len(layer), PIECES * count)
                pieces = [layer[k::step].copy() for k in range(step)]
                list(pool.map(lambda piece: bellman.sweep(g, value, piece, may_end), pieces))

    def _with_another_round(self, old: rounds.RoundTables | None) -> rounds.RoundTables:
        """The tables with one more row: `lower` for r rounds, and `running` for r + 1."""
        g = self.g
        r = 1 if old is None else len(old.lower) + 1
        below = g.offset[g.level_start].tolist()  # By level: the states below it, which come first.
        start = np.zeros(len(below), np.int64)
        length = 0
        for low, high in self._ranges:
            start[low : high + 1] = length
            length += below[high]
        lower = _zeros(r, self.states)
        running = _zeros(r, length)
        solved = np.zeros(lower.shape, np.bool_)
        if old is None:
            self._bound_one_round(lower[0], solved[0])
        else:
            lower[:-1], solved[:-1], running[:-1] = old.lower, old.solved, old.running
            # Either the first round has a threshold in some range, or fewer rounds would do.
            lower[-1] = old.lower[-1] if self.has_room else self.opt
            for _, high in self._ranges:
                part = lower[-1, : below[high]]
                np.minimum(part, old.running[-1, start[high] :][: len(part)], out=part)
        for low, high in self._ranges:
            value = lower[-1].copy() if self.has_room else self.opt
            if self.has_room:  # The round may end from level `low` on, and must at level `high`.
                self._sweep(value, g.level_start[high], g.level_start[low])
            checkpoint()
            running[-1, start[high] :][: below[high]] = value[: below[high]]
        return rounds.RoundTables(lower, solved, running, start, self.misses, self.scratch)

    def _bound_one_round(self, lower: Array, solved: Array) -> None:
        """OPT_1 itself near the goal, where it is cheap. Before that, adaptive play up to there."""
        self.require_subsets(int(self.g.useful[0]))
        lower[:] = self.opt
        if self.has_room:
            subsets = np.cumsum(2.0 ** np.bitwise_count(self.g.useful[::-1]))
            near = self.covers - max(1, int(np.searchsorted(subsets, SUBSETS_PER_STATE * self.states)))
            goal = self.covers - 1
            orderings.fill_one_round(self.g, self.misses, lower, solved, near, goal, -1, self.scratch, False)
            self._sweep(lower, near, near)
            solved[self.g.offset[near] :] = True

    @cached_property
    def _ranges(self) -> list[tuple[int, int]]:
        """The levels that can be a threshold, in ranges (low, high) that share a bound."""
        levels = len(self.g.level_start) - 2
        ranges = min(levels, MOST_RANGES if self.has_room else 1)
        cuts = [1 + levels * k // ranges for k in range(ranges + 1)]
        return [(low, high - 1) for low, high in itertools.pairwise(cuts)]


def _zeros(rows: int, length: int) -> Array:
    _require(9 * rows * length)  # A float, and a flag beside it.
    return np.zeros((rows, length))


def _require(size: int) -> None:
    if size > _SMALL and size > memory_left():
        raise TooLarge
