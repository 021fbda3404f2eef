"""OPT_r when a round follows an ordering, and may end by any rule on what it has seen.

For a fixed ordering the best rule is optimal stopping: after each item, pay the lesser of going on and of
OPT_{r−1}. That depends on the order inside a prefix, so every ordering is tried.
"""

import functools
import itertools
from fractions import Fraction

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.objectives import Objective
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.reference import threshold
from adaptgap.theory.solvers.reference.memo import Best, memoized


@memoized
def best(state: State, r: int, objective: Objective) -> Best:
    """The best ordering under its best rule. The last round cannot stop early, so it is a threshold round."""
    if r == 1:
        return threshold.best(state, 1, objective)

    @functools.cache
    def going_on(s: State, order: tuple[int, ...]) -> Fraction:
        """The cost of taking the first of these items, and of stopping optimally afterwards."""
        checkpoint()
        i, rest = order[0], order[1:]
        later = [(p, stopping(t) if stops(t, rest) else going_on(t, rest)) for p, t in s.successors(i)]
        return objective.rise(s, s.instance.items[i].cost) + objective.over(later)

    def stopping(s: State) -> Fraction:
        return best(s, r - 1, objective).optimum

    def stops(s: State, rest: tuple[int, ...]) -> bool:
        return s.done or not rest or stopping(s) <= going_on(s, rest)

    order = min(itertools.permutations(state.useful()), key=lambda order: going_on(state, order))
    running = {state}
    stopped: set[State] = set()
    for taken, i in enumerate(order, 1):
        reached = {later for s in running for _, _, later in s.branches(i) if not later.done}
        running = {s for s in reached if not stops(s, order[taken:])}
        stopped |= reached - running
    return Best(going_on(state, order), Round(order, stops=frozenset(stopped)))
