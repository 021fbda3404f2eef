"""What the algorithms that play in rounds share: their targets, their orderings and their exact cost."""

import functools
import random
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import report
from adaptgap.runtime.steps import spend
from adaptgap.theory.algorithms.distributions import Distribution, ExactDistribution
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.policy import Policy, Position
from adaptgap.theory.model.state import State

if TYPE_CHECKING:
    import flint
else:
    flint = lazy("flint")

MAX_ROUNDS = 1000

DistributionFrom = Callable[[State, random.Random], Distribution]
"""Gives the distribution that a round starts from: exact, or a sample."""


def whole_ordering(policy: Policy) -> tuple[str, ...] | None:
    """The items of a policy of one round, which is a non-adaptive choice."""
    x = policy.instance
    if policy.rounds != 1:
        return None
    first = None if State.start(x).done else policy.plan(policy.start)
    return tuple(x.items[i].name for i in first.order) if first else ()


def exact_distribution(state: State, _: random.Random) -> ExactDistribution:
    return ExactDistribution.at(state)


def round_generator(seed: int, state: State) -> random.Random:
    """A round's own stream, so that a policy does not depend on the order in which it is asked."""
    return random.Random(f"{seed} {state.used:x}")


def then_by_cost(state: State, first: list[int]) -> tuple[int, ...]:
    """These items, and then all other unused ones, so that the round is sure to end."""
    x = state.instance
    return tuple(dict.fromkeys(first + sorted(state.remaining(), key=scaled(x).costs.__getitem__)))


def exact_run(algorithm: str, policy: Policy) -> Run:
    """The exact cost. It is `evaluate` on integers, and counts its steps so that `run` can give up."""
    x = policy.instance
    cost = Fraction(0)
    missed = Fraction(0)
    layer = {} if State.start(x).done else {State.start(x): Fraction(1)}
    for played in range((policy.rounds or 0) + 1):
        current, layer = layer, defaultdict(Fraction)
        for number, (state, p) in enumerate(current.items()):
            report(f"{algorithm}: round {played + 1}", number, len(current))
            spend(20 * len(x.items))
            this = policy.plan(Position(state, played))
            if this is None:
                missed += p
                continue
            target = None if this.threshold is None else int((x.Q - this.threshold) * scaled(x).scale)
            paid, ends = _play(ExactDistribution.at(state), this.order, target)
            cost += p * paid
            for later, q in (pair for distribution in ends for pair in distribution.above(0).states()):
                layer[later] += p * q
    if missed > policy.failure:
        raise dead_end()
    failure = missed if policy.model == "batch" else None
    return Run(
        algorithm, cost, policy=policy, items=whole_ordering(policy), failure=failure, rounds=policy.rounds
    )


def _play(
    distribution: ExactDistribution, order: tuple[int, ...], target: int | None
) -> tuple[Fraction, list[ExactDistribution]]:
    """The expected cost of a round, and the distributions of the states it ends in. A batch has no target."""
    items = distribution.scaled_x.x.items
    paid = Fraction(0)
    ends = []
    if target is None:
        for i in order:
            distribution = distribution.after(i).above(0)
        return sum((items[i].cost for i in order), paid), [distribution]
    for i in order:
        paid += distribution.mass * items[i].cost
        distribution = distribution.after(i)
        ends.append(distribution.at_most(target))
        distribution = distribution.above(target)
        if not distribution.weights:
            return paid, ends
    raise dead_end()


@functools.lru_cache(4096)
def below_root(n: int, r: int) -> int:
    """The largest whole d with d^r < n, or 0 if n is 0."""
    return int(flint.fmpz(n - 1).root(r)) if n else 0
