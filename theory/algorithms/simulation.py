"""The cost of a policy by playing it on seeded realizations of independent items."""

import math
import random
from fractions import Fraction

from adaptgap.runtime.errors import LimitReached
from adaptgap.runtime.limits import checkpoint, report
from adaptgap.theory.algorithms.distributions import weighted_index
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.selection import cost_of
from adaptgap.theory.model.policy import Policy
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State

_Z = 1.959964  # The normal law's 97.5% point.
_FEWEST = 10  # Plays. With fewer, the series for Student's distribution below is too rough.


def simulate(algorithm: str, policy: Policy, trials: int, seed: int) -> Run:
    """The mean cost of `trials` plays. A limit or Ctrl-C carries the plays so far as its `partial`."""
    rng = random.Random(f"plays {seed}")
    plays = []
    try:
        for trial in range(trials):
            checkpoint()
            report(f"{algorithm}: simulated plays", trial, trials)
            plays.append(_play(policy, rng))
    except (LimitReached, KeyboardInterrupt) as stop:
        vars(stop)["partial"] = _summary(algorithm, policy, plays) if len(plays) >= _FEWEST else None
        raise
    return _summary(algorithm, policy, plays)


def _play(policy: Policy, rng: random.Random) -> tuple[Fraction, bool]:
    """The cost of one play, and whether it missed the goal."""
    x = policy.instance
    draws = scaled(x).draws
    drawn = {}
    for i, item in enumerate(x.items):
        k = weighted_index((weight for _, _, weight in draws(i, 0)), rng)
        drawn[item.name] = x.chances[i][k][0]
    state = State.start(x)
    for name in policy.run(drawn):
        state = state.given(x.index(name), drawn[name])
    return cost_of(x, members(state.used)), not state.done


def _summary(algorithm: str, policy: Policy, plays: list[tuple[Fraction, bool]]) -> Run:
    n = len(plays)
    costs = [cost for cost, _ in plays]
    mean = sum(costs, Fraction(0)) / n
    unit = max(costs) or 1  # Costs count as shares of this, so that no float overflows.
    error = math.sqrt(sum(float((cost - mean) / unit) ** 2 for cost in costs) / (n - 1) / n)
    student = _Z + (_Z**3 + _Z) / (4 * (n - 1)) + (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / (96 * (n - 1) ** 2)
    low, high = (mean + sign * unit * Fraction(student * error) for sign in (-1, 1))
    if not error:
        # Equal costs do not show that there is no other: an event of chance 3/n is missed one time in 20.
        everything = sum(item.cost for item in policy.instance.items)
        low, high = mean - 3 * mean / n, mean + 3 * (everything - mean) / n
    failure = Fraction(sum(missed for _, missed in plays), n) if policy.model == "batch" else None
    return Run(
        algorithm, mean, False, policy, failure=failure, interval=(max(low, Fraction(0)), high), trials=n
    )
