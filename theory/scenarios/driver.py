"""Run the searches of `search.py` in slices of steps: first in plain Python, and compiled once that pays."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.background import in_background, new_signals
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import report
from adaptgap.runtime.loading import Loading
from adaptgap.runtime.steps import spend
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.model.utility import Coverage
from adaptgap.theory.scenarios import plain, search
from adaptgap.theory.scenarios.masks import Masks, masks_of

if TYPE_CHECKING:
    from adaptgap.theory.scenarios import compiled

    AnyGraph = plain.PlainGraph | compiled.CompiledGraph
else:
    compiled = lazy("adaptgap.theory.scenarios.compiled")

TIES = {"first": search.FIRST, "best": search.BEST, "worst": search.WORST}
STEPS = 50_000  # In plain Python they take about as long as it takes to load the compiled search,
FEW_STEPS = 300  # and these as long as it takes to start it once it is loaded.
ALL_STEPS = 2**62
OPT_STEP = 3  # A step for OPT takes about so many times as long, as it also works out bounds.
FEW_TESTS = 16  # With no more, OPT of a small table is found long before a compiler could start to help.
FEW_ROWS = 128
SIDE_SHARE = 8  # Each of the two bounds gets one step for every so many of the main search.
CUTOFF_RISE = 64  # Under a rising cutoff, each try adds this part of the lower bound.
MOST_COMPILED_ITEMS = 62  # A set of items must fit in a word.
MOST_COMPILED_EDGES = 2048  # Items times the most outcomes of one, which is the room that a state takes.

LOADING = Loading(seconds=1.0)


class ScenarioSearch:
    """The searches of one instance. What they return does not depend on the graph that they ran on."""

    def __init__(self, x: Instance, *, compile_at_once: bool = False) -> None:
        self.masks = masks_of(x)
        self.graphs: list[AnyGraph] = [plain.PlainGraph(self.masks)]  # The last is in use.
        self.may_compile = compile_obstacle(self.masks) is None  # It is false again once that is done.
        self.compile_at_once = compile_at_once
        self.steps = 0  # Taken so far.
        self.depth = len(x.items) + 1  # A run with fewer steps might finish no state, and so be in vain.

    def optimum(self, r: int | None) -> Fraction:
        """OPT, or OPT_r with threshold rounds."""
        g, node = self._solve(self.masks.start, r)
        return self.fraction(g.value[search.WORST + r][node] if r else g.upper[node])

    def best_round(self, position: Position, r: int | None) -> Round:
        """The next round of an optimal policy with r rounds left."""
        state = self.masks.of(position.state)
        g, node = self._solve(state, r)
        if r is None:
            if not g.is_folded:  # A folded graph is never compiled, so its ties always fall the same way.
                g.run(search.prefer_earlier, ALL_STEPS, node)
            return Round((g.first_item(state),))
        order, level = g.planned(search.WORST + r, node)
        return Round(order, self.masks.threshold(level))

    def greedy(self, ties: str) -> tuple[Fraction, Callable[[Position], Round]]:
        """Greedy's exact cost and its rule.

        The work counts against an `allowance`, so here the steps must not depend on what is loaded.
        """
        row = TIES[ties]

        def solved(state: int) -> tuple[AnyGraph, int]:
            while True:
                g = self._graph(row, after=STEPS)
                node = g.node(state)
                if g.has_plan(row, node) or self._run(g, search.greedy, STEPS // 5 + self.depth, node, row):
                    return g, node
                spend(STEPS)

        def rule(position: Position) -> Round:
            g, node = solved(self.masks.of(position.state))
            return Round(g.planned(row, node)[0])

        g, node = solved(self.masks.start)
        return self.fraction(g.value[row][node]), rule

    def fraction(self, value: int) -> Fraction:
        """A value at the start, as a cost."""
        return Fraction(int(value), self.masks.unit)

    def _solve(self, state: int, r: int | None) -> tuple[AnyGraph, int]:
        """A graph in which this state is solved, and its number there."""
        for g in self.graphs:
            node = g.node(state)
            if g.lower[node] == g.upper[node] if r is None else g.has_plan(search.WORST + r, node):
                return g, node
        return self._adaptive(state) if r is None else self._rounds(state, r)

    def _adaptive(self, state: int) -> tuple[AnyGraph, int]:
        """Search below greedy's cost. That moves neither bound until late, so each gets some steps too."""
        masks = self.masks
        small = masks.weights[0]
        plain_steps = _plain_steps(search.opt) // OPT_STEP
        is_small_table = masks.table and masks.n <= FEW_ROWS and len(masks.costs) <= FEW_TESTS
        if is_small_table and LOADING.price(search.opt):
            plain_steps = ALL_STEPS
        for attempt in itertools.count():
            g = self._graph(search.WORST, after=plain_steps)
            node = g.node(state)
            steps = min(plain_steps, STEPS) if self.may_compile else STEPS // OPT_STEP
            steps <<= attempt
            g.run(search.opt, 1, node, masks.never)  # A first lower bound.
            while g.upper[node] == masks.never:
                self._run(g, search.improve, steps + self.depth, node, 0)
            if self._run(g, search.opt, steps, node, masks.never):
                break
            stop = self.steps + steps // SIDE_SHARE
            while g.lower[node] < g.upper[node] and self.steps < stop:
                self._run(g, search.opt, stop - self.steps, node, self._next_cutoff(g.lower[node]))
            stop = self.steps + steps // SIDE_SHARE
            while small < masks.mass(state) and self._run(g, search.improve, stop - self.steps, node, small):
                small *= 2
        return g, node

    def _rounds(self, state: int, r: int) -> tuple[AnyGraph, int]:
        """Raise the cutoff by degrees: the later rounds are then solved only where they might matter."""
        row = search.WORST + r
        plain_steps = _plain_steps(search.rounds)
        while True:
            g = self._graph(row, after=plain_steps)
            node = g.node(state)
            if g.has_plan(row, node):
                return g, node
            if g.lower[node] < g.upper[node]:
                self._adaptive(state)
                if g is not self.graphs[-1]:
                    continue
            # A search that is broken off loses its queue, so that is done only to go over to compiled code.
            steps = plain_steps if self.may_compile else ALL_STEPS
            cutoff = self._next_cutoff(max(g.lower[node], g.value[row][node]))
            self._run(g, search.rounds, steps, node, r, cutoff)

    def _next_cutoff(self, lower: int) -> int:
        return min(int(lower) + int(lower) // CUTOFF_RISE + 1, self.masks.never)

    def _graph(self, row: int, after: int) -> AnyGraph:
        """The graph to go on with, which has this row of `value`. It is compiled after so many steps."""
        if self.may_compile and (self.compile_at_once or self.steps >= after):
            made = in_background(lambda: compiled.CompiledGraph(self.masks), new_signals(), "search")
            self.graphs.append(made)
            self.may_compile = False
        self.graphs[-1].make_row(row)
        return self.graphs[-1]

    def _run(self, g: AnyGraph, function: Callable[..., int], steps: int, *arguments: int) -> bool:
        finished = g.run(function, steps, *arguments)
        taken = steps - max(g.steps, 0)
        self.steps += taken
        if not isinstance(g, plain.PlainGraph):
            LOADING.loaded.add(function)
        elif self.may_compile and self.steps > FEW_STEPS:
            LOADING.lost += LOADING.seconds * taken * (OPT_STEP if function is search.opt else 1) / STEPS
        report("branch and bound, steps:", self.steps)
        return finished


def _plain_steps(function: Callable[..., int]) -> int:
    """How many steps of this search are worth taking in plain Python."""
    return STEPS if LOADING.price(function) else FEW_STEPS


def compile_obstacle(masks: Masks) -> str | None:
    """Why the compiled search does not take this instance, or None if it does."""
    m = len(masks.costs)
    edges = m * masks.widest
    if not isinstance(masks.utility, Coverage):
        return "with correlated items, it takes only coverage"
    if m > MOST_COMPILED_ITEMS or edges > MOST_COMPILED_EDGES:
        return f"it takes only up to {MOST_COMPILED_ITEMS} correlated items, with few outcomes"
    # The largest numbers are greedy's gains times costs, the sums over all edges, and the depths.
    if (masks.never + masks.unit) * (sum(masks.worth) + masks.n + 4 * edges + 64 * 64) >= 2**62:
        return "its numbers do not fit in 64 bits"
    return "NUMBA_DISABLE_JIT forbids it" if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" else None
