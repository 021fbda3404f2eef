"""OPT_r when a round follows an ordering, and may end by any rule on what it has seen.

For a fixed ordering the best rule is optimal stopping: after each item, pay the lesser of going on and of
OPT_{r−1}. That depends on the order inside a prefix, so every ordering is tried.
"""

import functools
import itertools
from fractions import Fraction

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.reference import threshold
from adaptgap.theory.solvers.reference.memo import Best, memoized


@memoized
def best(state: State, r: int) -> Best:
    """The best ordering under its best rule. The last round cannot stop early, so it is a threshold round."""
    if r == 1:
        return threshold.best(state, 1)

    @functools.cache
    def going_on(s: State, order: tuple[int, ...]) -> Fraction:
        """The cost of taking the first of these items, and of stopping optimally afterwards."""
        checkpoint()
        cost = s.instance.items[order[0]].cost
        for p, _, later in s.branches(order[0]):
            cost += p * (best(later, r - 1).cost if stops(later, order[1:]) else going_on(later, order[1:]))
        return cost

    def stops(s: State, rest: tuple[int, ...]) -> bool:
        return s.done or not rest or best(s, r - 1).cost <= going_on(s, rest)

    order = min(itertools.permutations(state.useful()), key=lambda order: going_on(state, order))
    running = {state}
    stopped: set[State] = set()
    for taken, i in enumerate(order, 1):
        reached = {later for s in running for _, _, later in s.branches(i) if not later.done}
        running = {s for s in reached if not stops(s, order[taken:])}
        stopped |= reached - running
    return Best(going_on(state, order), Round(order, stops=frozenset(stopped)))
