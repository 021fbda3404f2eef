"""OPT_r in the paper's model: a round follows an ordering until f reaches a threshold τ.

As f is monotone, a round is still running after the prefix A exactly when f < τ, whatever the order
inside A. So for each τ the best ordering is a shortest path through the subsets of the unused items.
The runs that reach τ on the edge from A to A + i pay for A + i, and then OPT_{r−1}. A path's length is the
mean over its runs. For the worst case it is their maximum, which makes it a bottleneck path.
"""

import heapq
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.objectives import Objective
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import ONE, State, distribution_after
from adaptgap.theory.solvers.reference.adaptive import opt
from adaptgap.theory.solvers.reference.memo import Best, memoized


class Prefix(NamedTuple):
    """A path: the start of a round."""

    bound: Fraction  # With OPT where the round still runs. No completion costs less.
    unused: int  # Among equal bounds the longest prefix goes first.
    threshold: Fraction
    order: tuple[int, ...]
    cost: Fraction  # Of all the items in `order`.
    ended: Fraction  # The part of the objective that is due to the runs that have reached τ.
    running: dict[State, Fraction]  # The probability of each state in which f < τ.


@memoized
def best(state: State, r: int, objective: Objective) -> Best:
    """The shortest path of any threshold, by A*. The last round has τ = Q."""
    x = state.instance
    thresholds = sorted(attainable_values(state)) if r > 1 else [x.Q]
    m = len(x.items)
    least = opt(state, objective)
    queue = [Prefix(least, m, tau, (), Fraction(0), Fraction(0), {state: ONE}) for tau in thresholds]
    settled = set()
    while True:
        checkpoint()
        _, unused, threshold, order, cost, ended, running = heapq.heappop(queue)
        if not running:
            return Best(ended, Round(order, threshold))
        if (threshold, frozenset(order)) in settled:
            continue
        settled.add((threshold, frozenset(order)))
        for i in {i for s in running for i in s.useful()}:
            after = distribution_after(running, i)
            staying = {s: p for s, p in after.items() if s.value < threshold}
            leaving = [(p, s) for s, p in after.items() if s not in staying]
            total = cost + x.items[i].cost
            rise = objective.rise(state, total)
            ends = [(p, rise + best(s, r - 1, objective).optimum) for p, s in leaving]
            due = objective.over([(ONE, ended), *ends])
            bound = objective.over([(ONE, due), *[(p, rise + opt(s, objective)) for s, p in staying.items()]])
            heapq.heappush(queue, Prefix(bound, unused - 1, threshold, (*order, i), total, due, staying))


def attainable_values(state: State) -> set[Fraction]:
    """Every value that f can take from here on. The present one, as τ, gives a round of one item."""
    x = state.instance
    covers = {state.cover}
    for i in state.remaining():
        checkpoint()
        covers |= {x.valuation.join(cover, x.covers[i][o]) for cover in covers for o, _ in x.chances[i]}
    return {x.f(cover) for cover in covers}
