"""The search on sets of scenarios, as an engine for `solve` and for greedy."""

import itertools
import os
from collections.abc import Callable
from fractions import Fraction
from typing import Any, ClassVar

from adaptgap.runtime.background import in_background, new_signals
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import report
from adaptgap.runtime.steps import spend
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.model.utility import Coverage
from adaptgap.theory.solvers.engine import Bounds, Engine, Question, Rule, estimated_covers
from adaptgap.theory.solvers.scenarios import plain, search
from adaptgap.theory.solvers.scenarios.masks import is_table, masks_of

compiled = lazy("adaptgap.theory.solvers.scenarios.compiled")
symmetric = lazy("adaptgap.theory.solvers.scenarios.symmetric")

TIES = {"first": search.FIRST, "best": search.BEST, "worst": search.WORST}
STEPS = 50_000  # In plain Python they take about as long as it takes to load the compiled search.
OPT_STEP = 3  # A step for OPT takes about so many times as long, as it also works out bounds.
FEW_TESTS = 16  # With no more, OPT of a small table is found long before a compiler could start to help.
FEW_ROWS = 128
SIDE_SHARE = 8  # Each of the two bounds gets one step for every so many of the main search.
CUTOFF_RISE = 64  # Under a rising cutoff, each try adds this part of the lower bound.

MOST_RESULTS = 63  # For symmetry, a set of them must fit in a word.
FEW_SYMMETRIES = 24
ALIKE_TESTS = 4  # A table seems symmetric if, on average, so many tests have the same cost and chances.
MOST_COMPILED_ITEMS = 62  # A set of items must fit in a word.
MOST_COMPILED_EDGES = 2048  # Items times the most outcomes of one, which is the room that a state takes.

# CPU seconds, measured by `benchmarks/choice.py --fit`. How much the bounds will cut cannot be foreseen.
SECONDS_PER_CELL = 1e-6  # To set up, for each scenario and item.
SECONDS_PER_STATE = 1e-5
TABLE_GROWTH = 1.3  # The states grow by about this factor with each item,
GROWTH = 1.6  # and by this one if the instance is no table.
ROUND_GROWTH = 1.25  # A further factor for each item, with rounds.


class Scenarios(Engine):
    """It starts in plain Python, and starts again in compiled code if the work turns out to be long."""

    name = "search"
    only_correlated = True
    patience: ClassVar[int] = STEPS

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if x.independent or question.model != "threshold":
            return "it takes only correlated items and threshold rounds"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        m = len(x.items)
        growth = (TABLE_GROWTH if is_table(x) else GROWTH) * (ROUND_GROWTH if question.rounds else 1)
        if question.rounds == 1:  # OPT is a poor bound on an ordering, so most sets of items are tried.
            growth = 2
        n = len(x.scenarios or ())
        states = max(growth ** min(m, 200) * m * (1 + n / FEW_ROWS), estimated_covers(x))
        return SECONDS_PER_CELL * m * n + SECONDS_PER_STATE * states

    def __init__(self, x: Instance) -> None:
        self.masks = masks_of(x)
        self.graphs: list[Any] = [plain.Graph(self.masks)]  # The last is in use.
        self.compilable = _compile_obstacle(x) is None
        self.steps = 0  # Taken so far.
        self.depth = len(x.items) + 1  # A run with fewer steps might finish no state, and so be in vain.

    def cost(self, question: Question) -> Fraction:
        g, node = self._solve(self.masks.start, question.rounds)
        return self._fraction(
            g.value[search.WORST + question.rounds][node] if question.rounds else g.upper[node]
        )

    def plan(self, question: Question) -> Rule:
        def rule(position: Position) -> Round:
            r = question.rounds_left(position)
            state = self.masks.of(position.state)
            g, node = self._solve(state, r)
            if r is None:
                return Round((g.first_item(state),))
            order, level = g.planned(search.WORST + r, node)
            return Round(order, self.masks.threshold(level))

        return rule

    def greedy(self, ties: str) -> tuple[Fraction, Rule]:
        """Greedy's exact cost and its rule. The work counts against an `allowance`."""
        row = TIES[ties]

        def solved(state: int) -> tuple[Any, int]:
            while True:
                g = self._graph(row)
                node = g.node(state)
                if g.has_plan(row, node) or self._run(g, search.greedy, STEPS // 5 + self.depth, node, row):
                    return g, node
                spend(STEPS)

        def rule(position: Position) -> Round:
            g, node = solved(self.masks.of(position.state))
            return Round(g.planned(row, node)[0])

        g, node = solved(self.masks.start)
        return self._fraction(g.value[row][node]), rule

    def bounds(self, question: Question) -> Bounds | None:
        if question.failure:
            return None
        start = self.masks.start
        lower = max(g.lower[g.node(start)] for g in self.graphs)
        best = min(self.graphs, key=lambda g: g.upper[g.node(start)])
        upper = best.upper[best.node(start)]
        if question.rounds is None and upper < self.masks.never:
            found = Bounds(self._fraction(lower), self._fraction(upper))
            found.rule = lambda position: Round((best.first_item(self.masks.of(position.state)),))
            return found
        if question.rounds and question.model == "threshold":
            row = search.WORST + question.rounds
            for g in self.graphs:
                g.make_row(row)
                lower = max(lower, g.value[row][g.node(start)])
        return Bounds(self._fraction(lower), self._fraction(self.masks.never - 1))

    def _solve(self, state: int, r: int | None) -> tuple[Any, int]:
        """A graph in which this state is solved, and its number there."""
        for g in self.graphs:
            node = g.node(state)
            if g.lower[node] == g.upper[node] if r is None else g.has_plan(search.WORST + r, node):
                return g, node
        return self._adaptive(state) if r is None else self._rounds(state, r)

    def _adaptive(self, state: int) -> tuple[Any, int]:
        """Search below greedy's cost. That moves neither bound until late, so each gets some steps too."""
        masks = self.masks
        small = masks.weights[0]
        stays_plain = masks.n <= FEW_ROWS and len(masks.costs) <= FEW_TESTS and masks.table and self.patience
        for attempt in itertools.count():
            g = self.graphs[-1] if stays_plain else self._graph(search.WORST, OPT_STEP)
            node = g.node(state)
            steps = (STEPS if stays_plain else STEPS // OPT_STEP) << attempt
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

    def _rounds(self, state: int, r: int) -> tuple[Any, int]:
        """Raise the cutoff by degrees: the later rounds are then solved only where they might matter."""
        row = search.WORST + r
        while True:
            g = self._graph(row)
            node = g.node(state)
            if g.has_plan(row, node):
                return g, node
            if g.lower[node] < g.upper[node]:
                self._adaptive(state)
                if g is not self.graphs[-1]:
                    continue
            # A search that is broken off loses its queue, so that is done only to go over to compiled code.
            steps = self.patience if self.compilable and isinstance(g, plain.Graph) else 2**62
            cutoff = self._next_cutoff(max(g.lower[node], g.value[row][node]))
            self._run(g, search.rounds, steps, node, r, cutoff)

    def _next_cutoff(self, lower: int) -> int:
        return min(int(lower) + int(lower) // CUTOFF_RISE + 1, self.masks.never)

    def _graph(self, row: int, step_length: int = 1) -> Any:
        """The graph to go on with, which has this row of `value`."""
        if self.compilable and self.steps >= self.patience // step_length and len(self.graphs) == 1:
            self.graphs.append(in_background(lambda: compiled.Graph(self.masks), new_signals(), "search"))
        self.graphs[-1].make_row(row)
        return self.graphs[-1]

    def _run(self, g: Any, function: Callable[..., int], steps: int, *arguments: int) -> bool:
        finished = g.run(function, steps, *arguments)
        self.steps += steps - max(g.steps, 0)
        report("branch and bound, steps:", self.steps)
        return finished

    def _fraction(self, value: int) -> Fraction:
        return Fraction(int(value), self.masks.unit)


class CompiledScenarios(Scenarios):
    """The same, compiled from the start. It is chosen only by `engine="kernel"`."""

    name = "kernel"
    loading = 1.0
    patience = 0

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        return Scenarios.obstacle(x, question) or _compile_obstacle(x)


class SymmetricScenarios(Scenarios):
    """OPT of a table, up to its symmetries. With few of them, compiled code would gain more."""

    symmetry = True
    loading = 0.3  # igraph and numpy.

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if question.rounds or x.independent or not is_table(x) or sum(map(len, x.chances)) > MOST_RESULTS:
            return f"it takes only OPT of a table whose tests have up to {MOST_RESULTS} results in all"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        kinds = {(item.cost, *sorted(p for _, p in x.chances[i])) for i, item in enumerate(x.items)}
        seems_symmetric = len(x.universe) > FEW_ROWS and ALIKE_TESTS * len(kinds) <= len(x.items)
        return Scenarios.work(x, question) * (0.5 if seems_symmetric else 2)

    def __init__(self, x: Instance) -> None:
        super().__init__(x)
        group = in_background(lambda: symmetric.symmetries(self.masks), new_signals(), "symmetries")
        if len(group) >= FEW_SYMMETRIES:
            self.graphs = [symmetric.Graph(self.masks, group)]
            self.compilable = False


def _compile_obstacle(x: Instance) -> str | None:
    masks = masks_of(x)
    m = len(masks.costs)
    edges = m * masks.widest
    if not isinstance(x.utility, Coverage):
        return "with correlated items, it takes only coverage"
    if m > MOST_COMPILED_ITEMS or edges > MOST_COMPILED_EDGES:
        return f"it takes only up to {MOST_COMPILED_ITEMS} correlated items, with few outcomes"
    # The largest numbers are greedy's gains times costs, the sums over all edges, and the depths.
    if (masks.never + masks.unit) * (sum(masks.worth) + masks.n + 4 * edges + 64 * 64) >= 2**62:
        return "its numbers do not fit in 64 bits"
    return "NUMBA_DISABLE_JIT forbids it" if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" else None
