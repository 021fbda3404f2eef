"""Exact bounds on an optimum that need no engine, for when a limit ends the real work.

The lower ones are in `lower_bounds.py`. The upper ones are the costs of an ordering and of greedy.
"""

import contextvars
import math
import operator
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from adaptgap.runtime.errors import LimitReached
from adaptgap.runtime.limits import limits
from adaptgap.theory.algorithms.adaptive_greedy import greedy
from adaptgap.theory.algorithms.distributions import expected_deficit
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.decision_diagrams import TooManyElements
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.functions import FunctionInstance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy, Round
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Coverage, Totals
from adaptgap.theory.solvers.engine import Bounds, Question
from adaptgap.theory.solvers.lower_bounds import by_elements, by_price

GRACE = 0.3  # Seconds that the bounds may take once a limit has passed.


@dataclass
class BoundsSoFar:
    """The best of each kind so far. An instance keeps one."""

    lower: Fraction
    order: tuple[int, ...]  # It reaches the goal in every realization,
    ordering: Fraction  # at no more than this expected cost.
    is_checked: bool  # Whether that was shown. An instance may have been too large to check for feasibility.
    greedy: Run | None = None
    seconds: float = 0  # The longest that the work was given.


@per_instance
def _findings(x: Instance) -> BoundsSoFar:
    costs = [item.cost for item in x.items]
    order = tuple(sorted(range(len(costs)), key=costs.__getitem__))
    return BoundsSoFar(min(costs), order, sum(costs, Fraction(0)), _sure_parts_suffice(x))


def _sure_parts_suffice(x: Instance) -> bool:
    """Whether the goal is reached by just the elements that an item covers in all its outcomes."""
    if isinstance(x.utility, Totals):
        return False
    return x.f(reduce(operator.or_, (reduce(operator.and_, covers) for covers in x.covers))) == x.Q


def find_bounds(x: Instance, seconds: float) -> BoundsSoFar:
    """Improve the findings for at most so long, unless they have had that much time before."""
    found = _findings(x)
    if seconds <= found.seconds:
        return found
    end = time.monotonic() + seconds
    # Each stage may use this share of the time that is left, so a slow one does not starve the others.
    for share, stage in [(1 / 4, find_price), (1 / 2, _ordering), (2 / 3, _elements), (1, _greedy)]:
        if found.is_checked and found.lower == found.ordering:
            break
        with suppress(LimitReached), limits(seconds=share * max(end - time.monotonic(), 0)):
            stage(x)
    found.seconds = seconds
    return found


def quick_bounds(x: Instance, question: Question) -> list[Bounds]:
    """The findings, after a little more work if they had none. It works even after a limit has passed."""
    if isinstance(x, FunctionInstance) and not contextvars.Context().run(_lists_elements_soon, x):
        costs = [item.cost for item in x.items]
        return [
            Bounds(Fraction(0) if question.failure or x.is_constant else min(costs), sum(costs, Fraction(0)))
        ]
    if State.start(x).done:
        return [Bounds(Fraction(0), Fraction(0))]
    contextvars.Context().run(find_bounds, x, GRACE)  # A new context has no limits.
    return list(findings_as_bounds(x, question))


def _lists_elements_soon(x: FunctionInstance) -> bool:
    with suppress(LimitReached, TooManyElements), limits(seconds=GRACE):
        return bool(x.universe)
    return False


def findings_as_bounds(x: Instance, question: Question) -> Iterator[Bounds]:
    """The findings so far as bounds on this question, with policies."""
    found = _findings(x)
    lower = Fraction(0) if question.failure else found.lower  # A failure may save all the cost.
    if question.model == "batch":
        whole = Round(found.order)
        bounds = Bounds(lower, sum((x.items[i].cost for i in found.order), Fraction(0)))
        bounds.policy = Policy(x, lambda _: whole, "batch", 1)
    else:
        whole = Round(found.order, x.Q)
        bounds = Bounds(lower, found.ordering)
        bounds.policy = Policy(x, lambda _: whole, "threshold", 1)
    if bounds.lower >= bounds.upper and not found.is_checked:
        bounds.policy = None  # It would be taken for the answer, though it may miss the goal.
    yield bounds
    if found.greedy is not None and question.rounds is None:
        bounds = Bounds(lower, found.greedy.cost)
        bounds.policy = found.greedy.policy
        yield bounds


def find_price(x: Instance) -> None:
    """The first stage, which takes linear time."""
    found = _findings(x)
    for lower in by_price(x):
        found.lower = max(found.lower, lower)


def _elements(x: Instance) -> None:
    found = _findings(x)
    for lower in by_elements(x):
        found.lower = max(found.lower, lower)


def _ordering(x: Instance) -> None:
    """Greedy on the expected deficit. Markov's inequality bounds its cost, which may take long to find."""
    progress = expected_deficit(State.start(x))
    least = _least_deficit(x) * progress.deficit / x.Q  # In the units of `progress`.
    order = []
    cost = Fraction(0)
    while progress.deficit:
        choices = progress.greedy_choices()
        if not choices:
            return  # The instance is infeasible, and was too large to check.
        order.append(choices[0])
        cost += x.items[order[-1]].cost * (min(progress.deficit / least, 1) if least else 1)
        progress = progress.after(order[-1])
    _offer(_findings(x), tuple(order), cost)
    _offer(_findings(x), tuple(order), evaluate(x, [x.items[i].name for i in order]))


def _least_deficit(x: Instance) -> Fraction:
    """Short of the goal, Q − f is at least this."""
    if isinstance(x.utility, Coverage) and x.utility.maximum(x.universe) == x.Q:
        return min(filter(None, map(x.utility.weight, x.universe)))
    return Fraction(0)


def _offer(found: BoundsSoFar, order: tuple[int, ...], cost: Fraction) -> None:
    if cost <= found.ordering:
        found.order = order
        found.ordering = cost
        found.is_checked = True


def _greedy(x: Instance) -> None:
    _findings(x).greedy = greedy(x)


def rounded_outwards(bounds: Bounds, digits: int = 6) -> Bounds:
    """The same bounds or a little wider, in numbers short enough to read."""
    if bounds.lower == bounds.upper:
        return bounds
    unit = Fraction(1, 10**digits)
    short = [b.denominator <= 10**digits for b in bounds]
    lower = bounds.lower if short[0] else math.floor(bounds.lower / unit) * unit
    return Bounds(lower, bounds.upper if short[1] else math.ceil(bounds.upper / unit) * unit)
