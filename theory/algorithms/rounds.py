"""The r-round algorithm of Section 5: each round plays the ordering that Reduce gives."""

import functools
from fractions import Fraction

from adaptgap.runtime.errors import InputError, require_one_of
from adaptgap.runtime.numbers import Number, text
from adaptgap.theory.algorithms import reduction
from adaptgap.theory.algorithms.distributions import Distribution, ExactDistribution
from adaptgap.theory.algorithms.playing import (
    DistributionFrom,
    exact_distribution,
    exact_run,
    round_generator,
    then_by_cost,
)
from adaptgap.theory.algorithms.reduce_law import ReduceLaw
from adaptgap.theory.algorithms.reduction import Constants, free_items
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.policy import Policy, Position, Round
from adaptgap.theory.model.state import State

MODELS = ("threshold", "batch")


def r_round(
    x: Instance,
    rounds: int,
    *,
    seed: int = 0,
    model: str = "threshold",
    failure: Number = 0,
    phases: int | None = None,
    repeats: int | None = None,
) -> Run:
    """The policy that the r-round algorithm gives with this seed, and its exact expected cost.

    Round k runs until the deficit is below Q^((r−k)/r). With `model="batch"` it buys the shortest prefix
    of its ordering that gets there with probability at least 1 − failure/r, so the policy misses the goal
    with probability at most `failure`. `phases` and `repeats` replace Reduce's Γ and Λ. The work grows
    with the number of covers that can arise.

    >>> r_round(ag.families.example_4_1(6), 2).cost
    Fraction(2, 1)
    """
    constants = Constants.of(x, rounds, phases, repeats)
    return exact_run("r-round", r_round_policy(x, constants, seed, model, failure, exact_distribution))


def reduce(
    x: Instance, rounds: int, *, seed: int = 0, phases: int | None = None, repeats: int | None = None
) -> list[tuple[tuple[str, ...], Fraction]]:
    """Reduce in the first round: for each phase, the items it appends and then Pr[the round goes on].

    In the first round, the round goes on exactly under the paper's event E(S). Free items come before the
    first phase, and are in none. It takes less work than `r_round`, which plans every later round too.

    >>> reduce(ag.families.example_4_1(6), 2)[-1][1]
    Fraction(0, 1)
    """
    constants = Constants.of(x, rounds, phases, repeats)
    state = State.start(x)
    found = reduction.phases(state, ExactDistribution.at(state), constants, round_generator(seed, state))
    return [(tuple(x.items[i].name for i in added), running.mass) for added, running in found]


def halving(x: Instance, rounds: int, *, repeats: int | None = None) -> Fraction:
    """The largest share of Pr[the first round goes on] that a phase of Reduce leaves. It should be ≤ 1/2.

    The share is an exact expectation over Select's samples, and the maximum is over every set S that a
    phase can start from. The work is exponential: this is for a handful of items.

    >>> halving(ag.families.example_4_1(3), 2)
    Fraction(0, 1)
    """
    law = ReduceLaw(State.start(x), Constants.of(x, rounds, None, repeats))
    return max(map(law.share_left, law.starts()), default=Fraction(0))


def r_round_policy(
    x: Instance,
    constants: Constants,
    seed: int,
    model: str,
    failure: Number,
    distribution_from: DistributionFrom,
) -> Policy:
    epsilon = allowed_failure(model, failure)
    scaled_x = scaled(x)

    @functools.cache
    def plan(position: Position) -> Round | None:
        state = position.state
        k = constants.round_at(scaled_x.deficit(state.cover))
        # After a batch that fell short, only a skipped round can make up for it.
        if k is None or k <= position.played:
            return None
        target = constants.target(k)
        rng = round_generator(seed, state)
        found = reduction.phases(state, distribution_from(state, rng), constants, rng)
        order = then_by_cost(state, free_items(state) + [i for added, _ in found for i in added])
        if model == "batch":
            return Round(
                _shortest_prefix(distribution_from(state, rng), order, target, epsilon / constants.r)
            )
        return Round(order, x.Q - Fraction(target, scaled_x.scale))

    return Policy(x, plan, "batch" if model == "batch" else "threshold", constants.r, epsilon)


def allowed_failure(model: str, failure: Number) -> Fraction:
    require_one_of(model, MODELS, "form of the r-round algorithm called")
    epsilon = at_least_zero(failure, "failure")
    if epsilon and model != "batch":
        raise InputError("only the batch form may fail", 'Add `model="batch"`, or leave out `failure=`.')
    if epsilon >= 1:
        raise InputError(f"the failure probability is {text(epsilon)}", "Give one below 1.")
    return epsilon


def _shortest_prefix(
    distribution: Distribution, order: tuple[int, ...], target: int, risk: Fraction
) -> tuple[int, ...]:
    for length, i in enumerate(order, 1):
        distribution = distribution.after(i).above(target)
        if distribution.mass <= risk:
            return order[:length]
    return order
