"""The exact law of the total cost that a policy or an algorithm pays."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate
from typing import Any, Protocol, runtime_checkable

from adaptgap.runtime.errors import InputError, listed
from adaptgap.runtime.numbers import Number
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.running import run
from adaptgap.theory.algorithms.selection import cost_of
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.evaluation import PolicyLike, as_policy, evaluate
from adaptgap.theory.model.instance import Instance, require_instance
from adaptgap.theory.model.items import probability
from adaptgap.theory.model.policy import Policy
from adaptgap.theory.model.state import State


@runtime_checkable
class _HasPolicy(Protocol):
    """A solver's Solution."""

    @property
    def policy(self) -> Policy: ...


Playable = str | UserAlgorithm | Run | _HasPolicy | PolicyLike


class CostDistribution(dict[Fraction, Fraction]):
    """A dict from each total cost that can occur, in rising order, to its probability."""

    def __init__(self, chances: Mapping[Fraction, Fraction]) -> None:
        super().__init__(sorted(chances.items()))

    @property
    def mean(self) -> Fraction:
        return sum((p * cost for cost, p in self.items()), Fraction(0))

    @property
    def variance(self) -> Fraction:
        return sum((p * cost**2 for cost, p in self.items()), Fraction(0)) - self.mean**2

    def quantile(self, share: Number) -> Fraction:
        """The least cost c with P(cost ≤ c) ≥ share.

        >>> ag.distribution(ag.families.example_4_1(4), ["X", "e1", "e2", "e3", "e4"]).quantile("1/2")
        Fraction(3, 1)
        """
        wanted = probability(share, "share")
        return next(c for c, total in zip(self, accumulate(self.values()), strict=True) if total >= wanted)


def distribution(x: Instance, of: Playable, **options: Any) -> CostDistribution:
    """The exact law of the total cost, with its `mean`, `variance` and `quantile(share)`.

    `of` is a Solution, an exact Run, anything that `evaluate` takes, or an algorithm with the options of
    `run`. The work is that of evaluating it.

    >>> law = ag.distribution(ag.families.example_4_1(2), ["X", "e1", "e2"])
    >>> {str(cost): str(p) for cost, p in law.items()}, str(law.variance)
    ({'2': '1/2', '3': '1/2'}, '1/4')
    """
    policy = exact_result(x, of, options)
    if isinstance(policy, Run):
        if policy._final_states:
            return _law(policy._final_states())
        return CostDistribution({cost_of(x, map(x.index, policy.items or ())): Fraction(1)})
    law = _law((visit.p, visit.position.state) for visit in policy.walk() if visit.step.round is None)
    if law.mean != evaluate(x, policy):  # This also refuses a policy that misses the goal.
        raise RuntimeError("the distribution and the expected cost disagree: this is a bug in adaptgap")
    return law


def exact_result(x: Instance, of: Playable, options: Mapping[str, Any]) -> Policy | Run:
    """A policy, or else the Run of an algorithm that draws at random or picks one set."""
    require_instance(x)
    if isinstance(of, str | UserAlgorithm):
        of = run(of, x, **{"variant": "exact", **options})
    elif options:
        raise InputError(f"only an algorithm takes options ({listed(options)})", "Leave them out.")
    if not isinstance(of, Run):
        return as_policy(x, of.policy if isinstance(of, _HasPolicy) else of)
    if not of.exact:
        raise InputError("a simulation has no exact distribution", 'Use `variant="exact"`.')
    if of._final_states and next(iter(of._final_states()))[1].instance != x:
        raise InputError(f"this run of {of.algorithm} is on another instance", "Give the algorithm itself.")
    return of if of.policy is None else as_policy(x, of.policy)


def _law(final_states: Iterable[tuple[Fraction, State]]) -> CostDistribution:
    chances: dict[Fraction, Fraction] = defaultdict(Fraction)
    for p, state in final_states:
        chances[state.paid] += p
    return CostDistribution(chances)
