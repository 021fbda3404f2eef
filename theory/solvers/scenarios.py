"""The search on sets of scenarios in `theory/scenarios`, as engines for `solve`."""

from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Round
from adaptgap.theory.scenarios.driver import FEW_ROWS, MOST_COMPILED_ITEMS, ScenarioSearch, compile_obstacle
from adaptgap.theory.scenarios.masks import is_table, masks_of
from adaptgap.theory.scenarios.search import WORST
from adaptgap.theory.solvers.engine import Bounds, Engine, Question, Rule, estimated_covers

if TYPE_CHECKING:
    from adaptgap.theory.scenarios import symmetric, wide
else:
    symmetric = lazy("adaptgap.theory.scenarios.symmetric")
    wide = lazy("adaptgap.theory.scenarios.wide")

MOST_RESULTS = 63  # For symmetry, a set of them must fit in a word.
FEW_SYMMETRIES = 24
ALIKE_TESTS = 4  # A table seems symmetric if, on average, so many tests have the same cost and chances.

# CPU seconds, measured by `benchmarks/choice.py --fit`. How much the bounds will cut cannot be foreseen.
SECONDS_PER_CELL = 1e-6  # To set up, for each scenario and item.
SECONDS_PER_WIDE_CELL = 1e-5  # To solve a table of many tests, if its bounds are nearly tight.
SECONDS_PER_STATE = 1e-5
TABLE_GROWTH = 1.3  # The states grow by about this factor with each item,
GROWTH = 1.6  # and by this one if the instance is no table.
TESTS_PER_BIT = 4  # A table of 2^k rows gets little harder beyond so many times k tests.
ROUND_GROWTH = 1.25  # A further factor for each item, with rounds.


class ScenarioEngine(Engine):
    """It starts in plain Python, and starts again in compiled code if the work turns out to be long."""

    name = "scenarios"
    family = "search"
    only_correlated = True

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
        depth = min(m, TESTS_PER_BIT * n.bit_length() if is_table(x) and not question.rounds else 200)
        states = max(growth**depth * m * (1 + n / FEW_ROWS), estimated_covers(x))
        return SECONDS_PER_CELL * m * n + SECONDS_PER_STATE * states

    def __init__(self, x: Instance) -> None:
        self.search = ScenarioSearch(x)

    def cost(self, question: Question) -> Fraction:
        return self.search.optimum(question.rounds)

    def plan(self, question: Question) -> Rule:
        return lambda position: self.search.best_round(position, question.rounds_left(position))

    def bounds(self, question: Question) -> Bounds | None:
        if question.failure:
            return None
        masks = self.search.masks
        graphs = self.search.graphs
        fraction = self.search.fraction
        lower = max(g.lower[g.node(masks.start)] for g in graphs)
        best = min(graphs, key=lambda g: g.upper[g.node(masks.start)])
        upper = best.upper[best.node(masks.start)]
        if question.rounds is None and upper < masks.never:
            found = Bounds(fraction(lower), fraction(upper))
            found.rule = lambda position: Round((best.first_item(masks.of(position.state)),))
            return found
        if question.rounds and question.model == "threshold":
            row = WORST + question.rounds
            for g in graphs:
                g.make_row(row)
                lower = max(lower, g.value[row][g.node(masks.start)])
        return Bounds(fraction(lower), fraction(masks.never - 1))


class CompiledScenarios(ScenarioEngine):
    """The same, compiled from the start. It runs only if it is asked for by name."""

    name = "compiled-scenarios"
    family = "kernel"
    loading = 1.0

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        return ScenarioEngine.obstacle(x, question) or compile_obstacle(masks_of(x))

    def __init__(self, x: Instance) -> None:
        self.search = ScenarioSearch(x, compile_at_once=True)


class SymmetricScenarios(ScenarioEngine):
    """OPT of a table, up to its symmetries. With few of them, compiled code would gain more."""

    name = "symmetric-scenarios"
    symmetry = True
    loading = 0.5  # igraph, which imports matplotlib.

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if question.rounds or x.independent or not is_table(x) or sum(map(len, x.chances)) > MOST_RESULTS:
            return f"it takes only OPT of a table whose tests have up to {MOST_RESULTS} results in all"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        kinds = {(item.cost, *sorted(p for _, p in x.chances[i])) for i, item in enumerate(x.items)}
        seems_symmetric = len(x.universe) > FEW_ROWS and ALIKE_TESTS * len(kinds) <= len(x.items)
        return ScenarioEngine.work(x, question) * (0.5 if seems_symmetric else 2)

    def __init__(self, x: Instance) -> None:
        super().__init__(x)
        masks = self.search.masks
        group = symmetric.symmetries(masks)
        if len(group) >= FEW_SYMMETRIES:
            self.search.graphs = [symmetric.FoldedGraph(masks, group)]
            self.search.may_compile = False


class WideTables(Engine):
    name = "wide-tables"
    family = "search"
    only_correlated = True
    beats_later_engines = True
    loading = 0.15  # numpy.

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if question.rounds or x.independent or len(x.items) <= MOST_COMPILED_ITEMS or not is_table(x):
            return f"it takes only OPT of a table with more than {MOST_COMPILED_ITEMS} tests"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        return SECONDS_PER_WIDE_CELL * len(x.items) * len(x.universe)

    def __init__(self, x: Instance) -> None:
        self.masks = masks_of(x)
        self.search = wide.WideSearch(self.masks)

    def cost(self, question: Question) -> Fraction:
        return Fraction(self.search.optimum(), self.masks.unit)

    def plan(self, question: Question) -> Rule:
        return lambda position: Round((self.search.first[self.masks.of(position.state)],))

    def bounds(self, question: Question) -> Bounds | None:
        masks = self.masks
        if question.failure or masks.start not in self.search.upper:
            return None
        upper = masks.never if question.rounds else self.search.upper[masks.start]
        found = Bounds(Fraction(self.search.lower[masks.start], masks.unit), Fraction(upper, masks.unit))
        found.rule = None if question.rounds else self.plan(question)
        return found
