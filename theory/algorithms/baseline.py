"""The later r-round algorithm of Ghuge, Gupta and Nagarajan, which is the baseline for the paper's."""

import functools
import math
from fractions import Fraction

from adaptgap.runtime.numbers import whole
from adaptgap.theory.algorithms.distributions import ExactDistribution
from adaptgap.theory.algorithms.playing import (
    MAX_ROUNDS,
    DistributionFrom,
    below_root,
    exact_distribution,
    exact_run,
    round_generator,
    then_by_cost,
)
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy, Position, Round


def ggn(x: Instance, rounds: int) -> Run:
    """The r-round policy of Ghuge, Gupta and Nagarajan (2021), and its exact expected cost.

    The work grows with the number of covers that can arise.

    >>> ggn(ag.families.example_4_1(6), 2).cost
    Fraction(2, 1)
    """
    return exact_run("ggn", ggn_policy(x, rounds, 0, exact_distribution))


def ggn_policy(x: Instance, rounds: int, seed: int, distribution_from: DistributionFrom) -> Policy:
    r = whole(rounds, "rounds", most=MAX_ROUNDS)
    scaled_x = scaled(x)

    @functools.cache
    def plan(position: Position) -> Round:
        state = position.state
        left = r - position.played
        # With δ = Q′^(−1/left), g ≤ Q′(1 − δ) says that the deficit is at least Q′^(1 − 1/left).
        target = below_root(math.floor(scaled_x.deficit(state.cover)) ** (left - 1), left)
        running = distribution_from(state, round_generator(seed, state))
        listed = []
        while running.mass and (tied := running.greedy_choices(relative=True)):
            listed.append(tied[0])
            running = running.after(tied[0]).above(target)
        # Exactly, the other items are never reached. But a sample can miss the runs that need them.
        order = tuple(listed) if isinstance(running, ExactDistribution) else then_by_cost(state, listed)
        return Round(order, x.Q - Fraction(target, scaled_x.scale))

    return Policy(x, plan, "threshold", r)
