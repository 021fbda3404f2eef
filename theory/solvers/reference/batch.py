"""OPT_r when a round pays for a whole set of items (Remark 1.1).

OPT_r(s) = min over sets A of c(A) + E[OPT_{r−1}(s after A)], and the last set must be sure to reach the goal.

A policy that may fail with probability ε shares that budget among its histories, so a history has no single
value, but a Pareto front of (failure, cost). Two histories with equal states may choose differently, and a
useless item may serve as a coin, so there no histories are merged and no item is left out.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.objectives import Objective
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import History, State, distribution_after
from adaptgap.theory.solvers.reference.memo import Best, memoized


@memoized
def best(state: State, r: int, objective: Objective) -> Best:
    """The best batch of a policy that never fails."""
    options = []
    for batch, cost, after in batches(state, state.useful()):
        if r > 1 or all(s.done for s in after):
            later = objective.over([(p, best(s, r - 1, objective).optimum) for s, p in after.items()])
            options.append(Best(objective.rise(state, cost) + later, batch))
    if not options:
        raise dead_end()
    return min(options, key=lambda option: option.optimum)


def batches(state: State, items: list[int]) -> Iterator[tuple[Round, Fraction, dict[State, Fraction]]]:
    """Every non-empty set of these items, with its cost and the distribution of the state after it."""
    for size in range(1, len(items) + 1):
        for batch in itertools.combinations(items, size):
            checkpoint()
            cost = sum((state.instance.items[i].cost for i in batch), Fraction(0))
            yield Round(batch), cost, functools.reduce(distribution_after, batch, {state: Fraction(1)})


class Point(NamedTuple):
    """What a policy adds to the failure and to the expected cost, from some history on."""

    failure: Fraction
    cost: Fraction = Fraction(0)
    plays: tuple[tuple[History, Round], ...] = ()  # It gives up after any history that is not listed.


def front(state: State, p: Fraction, r: int, budget: Fraction) -> list[Point]:
    """The Pareto front of a state that keeps its history, which has probability p. The cheapest is last."""
    if state.done:
        return [Point(failure=Fraction(0))]
    points = [Point(failure=p)]
    for batch, cost, after in batches(state, state.remaining() if r else []):
        sums = [Point(Fraction(0), p * cost, ((state.history or (), batch),))]
        for later, q in after.items():
            pairs = itertools.product(sums, front(later, p * q, r - 1, budget))
            totals = [Point(a.failure + b.failure, a.cost + b.cost, a.plays + b.plays) for a, b in pairs]
            sums = pareto(totals, budget)
        points += sums
    return pareto(points, budget)


def pareto(points: Iterable[Point], budget: Fraction) -> list[Point]:
    """The points within the budget that no other beats in both failure and cost, by rising failure."""
    checkpoint()
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (point.failure, point.cost)):
        if point.failure <= budget and (not kept or point.cost < kept[-1].cost):
            kept.append(point)
    return kept
