"""The searches, as engines for `solve`."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.algorithms.adaptive_submodularity import finishes_or_fails
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import History
from adaptgap.theory.solvers.engine import (
    Bounds,
    Engine,
    Question,
    Rule,
    estimated_covers,
    has_first_policy,
    realizations,
    selections,
)
from adaptgap.theory.solvers.reference.engine import MOST_ITEMS, kind_of, rule_by_history
from adaptgap.theory.solvers.search import failing_batch
from adaptgap.theory.solvers.search.batch import BatchRounds
from adaptgap.theory.solvers.search.graph import StateGraph
from adaptgap.theory.solvers.search.optimum import Adaptive, OptimumTable, Rounds
from adaptgap.theory.solvers.search.stopping import Stopping
from adaptgap.theory.solvers.search.threshold import Threshold

if TYPE_CHECKING:
    from adaptgap.theory.solvers.search import symmetry
else:
    symmetry = lazy("adaptgap.theory.solvers.search.symmetry")

MODELS: dict[str, type[Rounds]] = {"threshold": Threshold, "stopping": Stopping, "batch": BatchRounds}

# The plain work is SECONDS · GROWTH^m, on random covers of 3 to 13 items.
SECONDS = {"adaptive": 3e-5, "threshold": 6e-5, "batch": 5e-5, "stopping": 9e-5, "failing": 2.5e-4}
GROWTH = 2.2
SECONDS_PER_COVER = 1.5e-4  # With many unlike elements, the covers are most of the work.
FEW_SCENARIOS = 20  # Each so many scenarios add as much work as independent items would take.
MILD = 5  # With fewer items than this in the average class, a symmetry leaves many covers apart.
SECONDS_PER_SORTED_ITEM = 2e-4
# The symmetric work is for each way to take some items of each class, as on edifices.
# Only threshold rounds skip prefixes that are alike. The others gain by the states that are.
SECONDS_PER_FORM = {"adaptive": 3e-4, "threshold": 1e-3, "batch": 1e-2, "stopping": 1e-2}
PASSES = 4  # Of colour refinement. They tell the levels of every edifice in reach apart.
MOST_SCENARIOS = 2000  # Each is a vertex in every canonical form.


class Search(Engine):
    name = "search"
    resumes = True
    ties_in_order = staticmethod(has_first_policy)

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        if question.model != "batch" and x.independent and finishes_or_fails(x):
            return SECONDS_PER_SORTED_ITEM * len(x.items)
        subsets = SECONDS[kind_of(question)] * GROWTH ** min(math.log2(selections(x)), MOST_ITEMS)
        subsets *= _copies_factor(x, question)
        if question == Question(1, "batch"):  # It needs no OPT, and its bound rules out most sets.
            return math.sqrt(SECONDS["batch"] * subsets)
        if question.failure:  # Only this search tells copies apart.
            subsets = SECONDS["failing"] * GROWTH ** min(len(x.items), MOST_ITEMS)
        subsets *= 1 + len(x.scenarios or ()) / FEW_SCENARIOS
        return max(subsets, SECONDS_PER_COVER * estimated_covers(x))

    def __init__(self, x: Instance) -> None:
        self.adaptive = Adaptive(symmetry.SymmetricGraph(x) if self.symmetry else StateGraph(x))
        self._plays: dict[Question, dict[History, Round]] = {}  # The policies that may fail.

    def cost(self, question: Question) -> Fraction:
        graph = self.adaptive.graph
        if question.rounds and question.failure:
            cost, self._plays[question] = failing_batch.best_policy(graph, question.rounds, question.failure)
            return cost
        return self.adaptive.fraction(self._table(question.model, question.rounds).exact(graph.start))

    def plan(self, question: Question) -> Rule:
        if question.failure:
            return rule_by_history(self._plays[question], question)
        return lambda at: self._table(question.model, question.rounds_left(at)).play(at.state)

    def bounds(self, question: Question) -> Bounds | None:
        if question.failure:
            return None
        lower = max(self.adaptive.proved(), self._table(question.model, question.rounds).proved())
        return Bounds(self.adaptive.fraction(lower), Fraction(sum(self.adaptive.costs), self.adaptive.unit))

    def _table(self, model: str, r: int | None) -> OptimumTable:
        if r is None:
            return self.adaptive
        return MODELS["threshold" if (model, r) == ("stopping", 1) else model].of(self.adaptive, r)


class SymmetricSearch(Search):
    name = "symmetric-search"
    family = "search"
    symmetry = True
    loading = 0.5  # igraph, which imports matplotlib.
    ties_in_order = staticmethod(Engine.ties_in_order)

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        return "it takes only batches that never fail" if question.failure else None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        if len(x.scenarios or ()) > MOST_SCENARIOS:
            return math.inf
        sizes = _class_sizes(x)
        forms = math.prod(size + 1 for size in sizes)
        if MILD * len(sizes) > len(x.items):  # It merges covers much as it merges the 2^m sets of items.
            forms = max(forms, estimated_covers(x) ** (math.log2(forms) / len(x.items)))
        if question.rounds == 1 and question.model != "batch":
            # No bound cuts an ordering short, so each prefix carries many of the covers that can arise.
            forms *= math.isqrt(min(realizations(x), estimated_covers(x)))
        return SECONDS_PER_FORM[kind_of(question)] * min(forms, 2**MOST_ITEMS) * _copies_factor(x, question)


def _copies_factor(x: Instance, question: Question) -> float:
    """With many copies, the same counts come with many covers, and a round has many thresholds."""
    return (len(x.items) / len(x.kinds)) ** (1 if (question.rounds or 1) == 1 else 1.5)


@per_instance
def _class_sizes(x: Instance) -> list[int]:
    """How many items get each colour, by colour refinement on costs, probabilities and what they touch.

    It is a quick guess at which items are alike. It only chooses an engine, so it may err.
    """
    touches = [
        [(hash(p), [*item.outcomes[o].covers, *item.outcomes[o].adds]) for o, p in chances]
        for item, chances in zip(x.items, x.chances, strict=True)
    ]
    items = [hash(item.cost) for item in x.items]
    elements: dict[Hashable, int] = defaultdict(int)
    for _ in range(PASSES):
        checkpoint()
        around: dict[Hashable, int] = defaultdict(int)
        for i, outcomes in enumerate(touches):
            colours = [hash((items[i], p, *sorted(elements[e] for e in touched))) for p, touched in outcomes]
            items[i] = hash(tuple(sorted(colours)))
            for colour, (_, touched) in zip(colours, outcomes, strict=True):
                for e in touched:
                    around[e] += hash((colour, items[i]))
        elements = around
        if len(set(items)) == len(items):
            break
    return list(Counter(items).values())
