"""The exact pass: the recurrences again, in integers of any size, on the proposed choices alone.

Values are multiples of 1 / (D · cost_unit), where D is the product of the items' denominators. A state's
value involves only its unused items, so each division below is exact.
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.background import Array
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.arrays import ArrayForm
from adaptgap.theory.solvers.tables.covers import Graph
from adaptgap.theory.solvers.tables.float_pass import FloatPass


class CoverEntries(NamedTuple):
    """A cover's entries in the graph, as Python integers, which are faster here and cannot overflow."""

    useful: int
    level: int
    depth: int
    after: list[int]


class CoversMet(dict[int, CoverEntries]):
    def __init__(self, g: Graph) -> None:
        self.g = g

    def __missing__(self, c: int) -> CoverEntries:
        g = self.g
        self[c] = CoverEntries(int(g.useful[c]), int(g.level[c]), int(g.depth[c]), g.after[c].tolist())
        return self[c]


class ExactPass:
    def __init__(self, form: ArrayForm, signals: Array) -> None:
        self.form = form
        self.floats = FloatPass(form, signals)
        self.covers = CoversMet(self.floats.g)
        self.goal = self.floats.covers - 1
        self.D = math.prod(form.denominators)
        # For each item, the numbers of its outcomes with the numerators of their probabilities.
        self.outcomes = [list(enumerate(p.values(), form.first[i])) for i, p in enumerate(form.outcomes)]
        self.adaptive: dict[tuple[int, int], tuple[int, int]] = {}  # By (c, U): OPT and the first item.
        # By (c, U, r): OPT_r, and the first round's level and ordering.
        self.limited: dict[tuple[int, int, int], tuple[int, int, tuple[int, ...]]] = {}

    def fraction(self, value: int) -> Fraction:
        return Fraction(value, self.D * self.form.cost_unit)

    def locate(self, state: State) -> tuple[int, int]:
        """The cover's number, and the useful items that are unused."""
        c = self.floats.names.number(self.form.words(state.cover))
        return c, self.covers[c].useful & ~state.used

    def plenty(self, c: int, U: int, r: int) -> bool:
        """Whether there is a round for each rise of f, or for each item. Then OPT_r is OPT."""
        return r >= min(self.covers[c].depth, U.bit_count())

    def plan(self, state: State, r: int) -> Round:
        """An optimal threshold round, in a state that the optimal policy reaches."""
        c, U = self.locate(state)
        if self.plenty(c, U, r):
            level, order = self.covers[c].level + 1, self._until_f_rises(c, U)
        else:
            _, level, order = self.limited[c, U, r]
        return Round(order, self.floats.names.value(self._least_end(c, level, order)))

    def _least_end(self, c: int, level: int, order: tuple[int, ...]) -> int:
        """The least level at which this round does end. As its threshold, that changes nothing."""
        least = self.covers[self.goal].level
        running = {c}
        for i in order:
            reached = {self.covers[d].after[k] for d in running for k, _ in self.outcomes[i]}
            running = {d for d in reached if self.covers[d].level < level}
            least = min([least, *(self.covers[d].level for d in reached - running)])
        return least

    def first_item(self, c: int, U: int) -> int:
        self.opt(c, U)
        return self.adaptive[c, U][1]

    def _until_f_rises(self, c: int, U: int) -> tuple[int, ...]:
        """OPT's items while they gain nothing. By submodularity, all such outcomes have the same future."""
        i = self.first_item(c, U)
        for k, _ in self.outcomes[i]:
            later = self.covers[c].after[k]
            if self.covers[later].level == self.covers[c].level:
                return (i, *self._until_f_rises(later, U & ~(1 << i) & self.covers[later].useful))
        return (i,)

    def opt(self, c: int, U: int) -> int:
        if (c, U) not in self.adaptive:
            options = [(self._opt_through(c, U, i), i) for i in members(self.floats.items(c, U))]
            if not options:
                raise dead_end()
            self.adaptive[c, U] = min(options)
        return self.adaptive[c, U][0]

    def _opt_through(self, c: int, U: int, i: int) -> int:
        after = self.covers[c].after
        total = 0
        for k, weight in self.outcomes[i]:
            if after[k] != self.goal:
                total += weight * self.opt(after[k], U & ~(1 << i) & self.covers[after[k]].useful)
        return self.form.costs[i] * self.D + total // self.form.denominators[i]

    def opt_r(self, c: int, U: int, r: int) -> int:
        U &= self.covers[c].useful
        if self.plenty(c, U, r):
            return self.opt(c, U)
        if (c, U, r) not in self.limited:
            self.limited[c, U, r] = self._shortest_path(c, U, r)
        return self.limited[c, U, r][0]

    def _shortest_path(self, c: int, U: int, r: int) -> tuple[int, int, tuple[int, ...]]:
        """The least cost over the proposed edges, with its threshold's level and its ordering."""
        # For a level and a prefix: the least paid, its ordering, and the distribution of the running
        # covers, as numerators and their denominator. Edges come shortest first, so a source is final.
        nodes: dict[tuple[int, int], tuple[int, tuple[int, ...], dict[int, int], int]] = {}
        for level, prefix, i in self.floats.edges(c, U, r):
            if prefix and (level, prefix) not in nodes:
                continue
            checkpoint()
            paid, order, running, scale = nodes[level, prefix] if prefix else (0, (), {c: 1}, 1)
            paid += self.form.costs[i] * sum(running.values()) * (self.D // scale)
            prefix |= 1 << i
            scale *= self.form.denominators[i]
            rival = nodes.get((level, prefix))
            # In the last round nothing leaves but to the goal, so a known distribution is all that is needed.
            running = rival[2] if rival and r == 1 else self.after(running, i)
            leaving = [d for d in running if self.covers[d].level >= level] if r > 1 else []
            paid += sum(running.pop(d) * self.opt_r(d, U & ~prefix, r - 1) for d in leaving) // scale
            if rival is None or (paid, (*order, i)) < rival[:2]:
                nodes[level, prefix] = (paid, (*order, i), running, scale)
        ends = [(paid, level, order) for (level, _), (paid, order, left, _) in nodes.items() if not left]
        if not ends:
            raise dead_end()
        return min(ends)

    def after(self, distribution: dict[int, int], i: int) -> dict[int, int]:
        """The distribution once item i is realized too, without the goal."""
        result: dict[int, int] = defaultdict(int)
        for c, mass in distribution.items():
            after = self.covers[c].after
            for k, weight in self.outcomes[i]:
                result[after[k]] += mass * weight
        result.pop(self.goal, None)
        return result
