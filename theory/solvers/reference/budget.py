"""The largest expected f of a policy that never spends more than B, and whose rounds are batches.

V_r(s) = max of f(s), and of E[V_{r−1}(s after A)] over the sets A that cost no more than what is left of B.
An adaptive policy takes sets of one item. The goal need not be within reach.
"""

import functools
from collections.abc import Iterator
from fractions import Fraction

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.objectives import Objective
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import mask_of
from adaptgap.theory.model.state import ONE, State, distribution_after, weighted_sum
from adaptgap.theory.solvers.reference.memo import Best, memoized

Law = dict[State, Fraction]


@memoized
def best(state: State, r: int | None, objective: Objective) -> Best:
    """What the best policy adds to f, and its first batch. That is empty where it is best to stop."""
    assert objective.budget is not None
    found = Best(Fraction(0), Round(()))
    if r == 0:
        return found
    x = state.instance
    is_useful = functools.cache(state.is_useful)

    def batches(batch: tuple[int, ...], after: Law, left: Fraction) -> Iterator[tuple[tuple[int, ...], Law]]:
        """The sets that add later items to this one for at most `left`, each with the law after it."""
        for i in x.unlike(state.used | mask_of(batch)):
            if i > max(batch, default=-1) and x.items[i].cost <= left and is_useful(i):
                checkpoint()
                later = distribution_after(after, i)
                yield (*batch, i), later
                if r is not None:
                    yield from batches((*batch, i), later, left - x.items[i].cost)

    for batch, after in batches((), {state: ONE}, objective.budget - state.paid):
        ends = [(p, s.value + best(s, r and r - 1, objective).optimum) for s, p in after.items()]
        gain = weighted_sum(ends) - state.value
        if gain > found.optimum:
            found = Best(gain, Round(batch))
    return found
