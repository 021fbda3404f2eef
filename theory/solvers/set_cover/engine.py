"""The engine for plain set cover and covering integer programs."""

from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.model.utility import Coverage, Demands
from adaptgap.theory.solvers.engine import Bounds, Engine, Question, Rule, selections
from adaptgap.theory.solvers.set_cover.program import Program

if TYPE_CHECKING:
    from adaptgap.theory.solvers.set_cover import branching
else:
    branching = lazy("adaptgap.theory.solvers.set_cover.branching")

# How much the LP will cut cannot be foreseen. Where every element must be covered, it is nearly everything.
# Demands and partial goals include knapsack problems, on which it may cut little.
SECONDS_PER_BOX = 2e-3
BOXES_OF_A_COVER = 100
BOXES_OF_A_KNAPSACK = 10_000


class SetCover(Engine):
    """Nothing can be learned, so the cheapest cover is optimal in every model, however many rounds."""

    name = "set-cover"
    loading = 0.2  # numpy and HiGHS.

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        is_sure = all(len(possible) == 1 for possible in x.chances)
        if not is_sure or not isinstance(x.utility, Coverage | Demands) or question.failure:
            return "it takes only coverage or demands, with nothing random and no failure"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        if isinstance(x.utility, Coverage) and x.goal is None:
            return SECONDS_PER_BOX * min(selections(x) ** 0.2, BOXES_OF_A_COVER)
        return SECONDS_PER_BOX * min(selections(x) ** 0.7, BOXES_OF_A_KNAPSACK)

    def __init__(self, x: Instance) -> None:
        self.kinds = x.kinds
        self.Q = x.Q
        program = Program(x)
        everything = dict(enumerate(program.copies))
        dearest_first = sorted(everything, key=program.costs.__getitem__, reverse=True)
        cover = program.minimal_cover(everything, dearest_first)
        if cover is None:
            raise dead_end()
        self.unit = program.cost_unit
        self.search = branching.BranchAndBound(program, cover)

    def cost(self, question: Question) -> Fraction:
        self.search.run()
        return self.search.best.cost * self.unit

    def plan(self, question: Question) -> Rule:
        """The cover is minimal, so the goal is reached with its last item and no sooner."""
        cover = sorted(i for k, count in self.search.best.counts.items() for i in self.kinds[k][:count])
        threshold = None if question.model == "batch" else self.Q

        def rule(position: Position) -> Round:
            left = tuple(i for i in cover if not position.state.used >> i & 1)
            return Round(left, threshold) if question.rounds else Round(left[:1])

        return rule

    def bounds(self, question: Question) -> Bounds | None:
        if question.failure:
            return None
        found = Bounds(self.search.lower * self.unit, self.search.best.cost * self.unit)
        found.rule = self.plan(question)
        return found
