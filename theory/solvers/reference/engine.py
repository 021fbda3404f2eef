"""The reference recurrences, as an engine for `solve`."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate

from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import EXPECTED
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.model.state import History, State
from adaptgap.theory.solvers.engine import ENDLESS, Engine, Question, Rule, estimated_covers, selections
from adaptgap.theory.solvers.reference import adaptive, batch, budget, stopping, threshold
from adaptgap.theory.solvers.reference.memo import Best

RECURRENCES = {"threshold": threshold.best, "stopping": stopping.best, "batch": batch.best}

# The work is SECONDS · growth^m, on random covers of two to eight items.
SECONDS = 6e-5
GROWTH = {"adaptive": 2.5, "threshold": 3.0, "batch": 3.5, "stopping": 4.5, "failing": 8.0}
SECONDS_PER_COVER = 4e-4  # With many unlike elements, the covers are most of the work.
MOST_ITEMS = 200  # Past this, an estimate is as good as infinite, and would overflow.


class Reference(Engine):
    name = "reference"

    @staticmethod
    def obstacle(x: Instance, question: Question) -> None:
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        if question.objective.budget is not None:  # Only the sets that are cheap enough count.
            totals = accumulate(sorted(item.cost for item in x.items))
            most = min(sum(total <= question.objective.budget for total in totals), MOST_ITEMS)
            return SECONDS * min(sum(math.comb(len(x.kinds), k) * 4**k for k in range(most + 1)), ENDLESS)
        m = len(x.items) if question.objective == EXPECTED else math.log2(selections(x))
        subsets = SECONDS * GROWTH[kind_of(question)] ** min(m, MOST_ITEMS)
        return max(subsets, SECONDS_PER_COVER * estimated_covers(x))

    def __init__(self, x: Instance) -> None:
        self.x = x
        self._failing: dict[Question, batch.Point] = {}

    def cost(self, question: Question) -> Fraction:
        if question == Question():
            return State.start(self.x).opt
        if question.rounds is None or not question.failure:
            return _best(State.start(self.x), question.rounds, question).optimum
        start = State.start(self.x, remember=True)
        self._failing[question] = batch.front(start, Fraction(1), question.rounds, question.failure)[-1]
        return self._failing[question].cost

    def plan(self, question: Question) -> Rule:
        if question.failure:
            return rule_by_history(dict(self._failing[question].plays), question)

        def rule(position: Position) -> Round | None:
            first = _best(position.state, question.rounds_left(position), question).round
            return first if first.order else None

        return rule


def _best(state: State, r: int | None, question: Question) -> Best:
    if question.objective.budget is not None:
        return budget.best(state, r, question.objective)
    if r is None:
        return adaptive.best(state, None, question.objective)
    return RECURRENCES[question.model](state, r, question.objective)


def rule_by_history(plays: Mapping[History, Round], question: Question) -> Rule:
    """Play these batches, and give up after any other history. With one round, a policy keeps no history."""
    return lambda at: plays.get(at.state.history or ()) if question.rounds_left(at) else None


def kind_of(question: Question) -> str:
    """The key of a question in a table of estimates."""
    if question.rounds is None:
        return "adaptive"
    return "failing" if question.failure else question.model
