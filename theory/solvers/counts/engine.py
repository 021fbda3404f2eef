"""The counts as an engine. For more rounds the search takes over, which also takes copies in order."""

import math
from fractions import Fraction

from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.utility import Totals
from adaptgap.theory.solvers.counts.lattice import Lattice, ordering
from adaptgap.theory.solvers.engine import (
    ENDLESS,
    Bounds,
    Engine,
    Question,
    Rule,
    estimated_covers,
    has_first_policy,
    totals_by_row,
)

# CPU seconds, measured by `benchmarks/counts.py`.
SETTING_UP = 3e-4
PER_MOVE = 4e-6  # For each count of the unused items, and each kind.
PER_STATE = 3e-7
PER_STEP = 1.2e-7  # For each state and each outcome of a kind. Only OPT takes these.
PER_JOIN = 1e-6  # For each cover and each outcome of a kind.
LONG_NUMBER = 1500  # Bits. With values this long, a step takes twice the time.
MOST_KINDS = 60  # Each doubles the counts, so more need no estimate.


class Counts(Engine):
    name = "counts"
    ties_in_order = staticmethod(has_first_policy)

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if not x.independent:
            return "it takes only independent items"
        if question.model == "batch" or question.rounds not in (None, 1):
            return "it takes only OPT, and one round that stops at the goal"
        return None

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        if len(x.kinds) > MOST_KINDS:
            return math.inf
        points = 1.0
        free_points = 0
        ways = 1.0  # To realize some items short of the goal.
        steps = 0.0  # From the average state.
        bits = 0.0
        for kind in x.kinds:
            i, n = kind[0], len(kind)
            going_on = sum(x.f(x.covers[i][o]) < x.Q for o, _ in x.chances[i])
            ways *= min(math.comb(n + going_on, n), ENDLESS)
            steps += len(x.chances[i]) * n / (n + going_on)  # A copy is left in this share of the ways.
            bits += n * math.log2(x.chances[i][0][1].denominator)
            if not x.items[i].cost:
                free_points += n  # They are taken first, so they add to the counts and do not multiply them.
            elif going_on:
                points *= n + 1
        points = min(points + free_points, ENDLESS)
        states = min(ways, points * _covers_at_a_point(x))
        per_state = PER_STATE + (PER_STEP * steps if question.rounds is None else 0)
        seconds = PER_MOVE * points * len(x.kinds) + per_state * states * (1 + bits / LONG_NUMBER)
        return SETTING_UP + seconds + PER_JOIN * min(states, estimated_covers(x)) * steps

    def __init__(self, x: Instance) -> None:
        self.lattice = Lattice(x)
        self.Q = x.Q

    def cost(self, question: Question) -> Fraction:
        value = self.lattice.opt() if question.rounds is None else self.lattice.best_end().paid
        return self.lattice.fraction(value)

    def plan(self, question: Question) -> Rule:
        lattice = self.lattice
        if question.rounds is None:
            return lambda position: Round((lattice.best_item(position.state),))
        whole = Round(ordering(lattice.best_end()), self.Q)
        return lambda position: whole

    def bounds(self, question: Question) -> Bounds | None:
        """An ordering is a policy in every model whose rounds stop at the goal."""
        if question.failure:
            return None
        lattice = self.lattice
        lower, upper = lattice.ordering_bounds()
        if question.rounds != 1:
            lower = lattice.sure_cost
        if question.model == "batch":
            upper = lattice.cost_of_rest(lattice.start) * lattice.start.scale
        return Bounds(lattice.fraction(lower), lattice.fraction(upper))


def _covers_at_a_point(x: Instance) -> int:
    """Where each item adds a fixed sum, as a bit does, the counts and the other rows settle the last row."""
    covers = estimated_covers(x)
    if not isinstance(x.utility, Totals):
        return covers
    sums = ({sum(outcome.adds.values()) for outcome in x.items[first].outcomes} for first, *_ in x.kinds)
    return max(covers // max(totals_by_row(x)), 1) if all(len(each) == 1 for each in sums) else covers
