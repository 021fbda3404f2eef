"""OPT_r in the paper's model: a round follows an ordering until f reaches a threshold τ.

As f is monotone, a round is still running after the prefix A exactly when f < τ, whatever the order
inside A. So for each τ the best ordering is a shortest path through the subsets of the unused items.
The edge from A to A + i costs c_i · Pr[running at A], plus the expected OPT_{r−1} of the states that
reach τ on it.
"""

import heapq
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import State, distribution_after
from adaptgap.theory.solvers.reference.memo import Best, memoized


class Prefix(NamedTuple):
    """A path: the start of a round."""

    bound: Fraction  # `paid`, plus OPT where the round still runs. No completion costs less.
    unused: int  # Among equal bounds the longest prefix goes first.
    threshold: Fraction
    order: tuple[int, ...]
    paid: Fraction
    running: dict[State, Fraction]  # The probability of each state in which f < τ.


@memoized
def best(state: State, r: int) -> Best:
    """The shortest path of any threshold, by A*. The last round has τ = Q."""
    x = state.instance
    thresholds = sorted(attainable_values(state)) if r > 1 else [x.Q]
    m = len(x.items)
    queue = [Prefix(state.opt, m, tau, (), Fraction(0), {state: Fraction(1)}) for tau in thresholds]
    settled = set()
    while True:
        checkpoint()
        _, unused, threshold, order, paid, running = heapq.heappop(queue)
        if not running:
            return Best(paid, Round(order, threshold))
        if (threshold, frozenset(order)) in settled:
            continue
        settled.add((threshold, frozenset(order)))
        for i in {i for s in running for i in s.useful()}:
            after = distribution_after(running, i)
            staying = {s: p for s, p in after.items() if s.value < threshold}
            cost = paid + x.items[i].cost * sum(running.values())
            cost += sum(p * best(s, r - 1).cost for s, p in after.items() if s not in staying)
            bound = cost + sum(p * s.opt for s, p in staying.items())
            heapq.heappush(queue, Prefix(bound, unused - 1, threshold, (*order, i), cost, staying))


def attainable_values(state: State) -> set[Fraction]:
    """Every value that f can take from here on. The present one, as τ, gives a round of one item."""
    x = state.instance
    covers = {state.cover}
    for i in state.remaining():
        checkpoint()
        covers |= {x.valuation.join(cover, x.covers[i][o]) for cover in covers for o, _ in x.chances[i]}
    return {x.f(cover) for cover in covers}
