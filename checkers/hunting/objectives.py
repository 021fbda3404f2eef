"""What an annealing run maximizes: how near a candidate comes to refuting a claim, or how far past."""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.hunting.forms import rises_with
from adaptgap.checkers.inequality import Inequality, Quantity, parse
from adaptgap.checkers.inequality.reals import TooHard, Undefined
from adaptgap.checkers.inequality.user_quantities import algorithm_of
from adaptgap.instances.spaces.space import Candidate, Estimate, Space
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import limits
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import rounds_solved

_NOISE = 1e-9  # Floats that are this near to a tie count as one.
_ESTIMATED = {"opt", "greedy", "greedy_best", "Q", "m"}
_PENALTY = 3  # For each unit by which a candidate is outside the space.


class Rank(NamedTuple):
    """How bad an instance is for a claim. Ranks are compared as pairs."""

    refutes: bool
    ratio: Fraction | float  # The side said to be smaller over the other, or 1 for a claim with no sides.


class Score(NamedTuple):
    rank: Rank | None  # None outside the space: a run may pass through there, but finds nothing.
    value: float  # What the run maximizes.
    bonus: float = 0.0  # Added while the run is hot, to lead it across plateaus.


TOO_LOW = Score(Rank(False, -math.inf), -math.inf)

Objective = Callable[[Candidate, float], Score | None]
"""None where the claim says nothing. It may be TOO_LOW if the value is surely below the number given."""


def estimable(claim: Claim, with_algorithms: bool = False) -> Inequality | None:
    """The claim's inequality, if an Estimate has all of its quantities but for any algorithms allowed."""
    if claim.inequality is None or claim.premises:
        return None
    others = [q for q in claim.inequality.quantities if q.name not in _ESTIMATED]
    return claim.inequality if all(with_algorithms and is_algorithm(q) for q in others) else None


def is_algorithm(quantity: Quantity) -> bool:
    return isinstance(quantity.argument, UserAlgorithm)


def most_rounds(inequality: Inequality, items: int) -> int:
    rounds = [q.argument for q in inequality.quantities if q.name == "opt" and q.argument is not None]
    return max((r if isinstance(r, int) else items for r in rounds), default=0)


def has_greedy(inequality: Inequality) -> bool:
    return any(q.name in ("greedy", "greedy_best") for q in inequality.quantities)


def in_floats(inequality: Inequality, items: int, seconds_left: Callable[[], float]) -> Objective:
    """A user's algorithm is played exactly even here, since rounding would change its ties."""
    rounds = most_rounds(inequality, items)
    greedy = has_greedy(inequality)
    tie = 1 - _NOISE if inequality.relation in ("<", ">") else 1 + _NOISE
    algorithms = list(filter(is_algorithm, inequality.quantities))
    estimated = [q for q in inequality.quantities if not is_algorithm(q)]
    # With more rounds a score has a bonus, which a floor on its value does not take into account.
    can_skip = len(algorithms) == 1 and rounds <= 1 and rises_with(inequality, algorithms[0])

    @functools.lru_cache(256)  # Many mutations change nothing, such as one of a sure item's weights.
    def played(x: Instance) -> dict[Quantity, float]:
        with limits(seconds=seconds_left()):
            return {q: _played(q, x) for q in algorithms}

    def ratio_of(candidate: Candidate, estimate: Estimate, floor: float) -> float | None:
        values = {q: _value(q, estimate, items) for q in estimated}
        if can_skip:  # No algorithm pays for more than all the items.
            most = inequality.tightness(values | {algorithms[0]: candidate.total_cost()})
            if _logarithm(most) < floor - _NOISE:
                return None
        if algorithms:
            values |= {q: cost / candidate.cost_unit for q, cost in played(candidate.instance()).items()}
        return inequality.tightness(values)

    def score(candidate: Candidate, floor: float) -> Score | None:
        estimate = candidate.estimate(rounds, greedy)
        if estimate is None:
            return None
        try:
            ratio = ratio_of(candidate, estimate, floor)
        except (Undefined, TooHard):
            return None
        if ratio is None:
            return TOO_LOW
        if ratio == -math.inf:
            return None
        # Most instances have no gap at r rounds, and those that do have one at fewer rounds.
        bonus = sum(math.log(value / estimate.optima[0]) for value in estimate.optima[1:rounds])
        if estimate.outside > _NOISE:
            return Score(None, _logarithm(ratio) - _PENALTY * estimate.outside, bonus)
        return Score(Rank(ratio > tie, ratio), _logarithm(ratio), bonus)

    return score


def _played(quantity: Quantity, x: Instance) -> float:
    algorithm, ties = algorithm_of(*quantity.on(x))
    with suppress(InputError):
        return float(algorithm.play(x, ties).whole(is_guide=True).cost)
    return float(quantity.value(x))  # Its error shows the instance too.


def exactly(judgement: Judgement) -> Score | None:
    """The score of an instance of the space that was judged in exact arithmetic."""
    if not judgement.premise or judgement.holds is None:
        return None
    exact = 1 if judgement.tightness is None else judgement.tightness
    ratio = float(max(-(10**300), min(exact, 10**300)))
    return Score(Rank(not judgement.holds, ratio), _logarithm(ratio))


def confirmed(claim: Claim, x: Instance, space: Space) -> Judgement | None:
    """The exact verdict on a fresh copy of x: None outside the space, or if the claim is silent on it."""
    judgement = claim.confirm(x)
    return judgement if exactly(judgement) and x in space else None


def surrogate(rng: Random, judged: Instance, has_gaps: bool) -> Inequality:
    """An estimable bound whose worst cases may be a claim's too: mostly on rounds that the claim solved."""
    solved = [f"opt({r})" for r in sorted(rounds_solved(judged))]
    sides = ["greedy", "greedy_best"]
    if has_gaps:
        sides = solved if solved and rng.random() < 0.8 else ["opt(1)", "opt(1)", "opt(2)", *sides]
    return parse(f"{rng.choice(sides)} <= opt")


def _value(q: Quantity, estimate: Estimate, items: int) -> float:
    if q.name != "opt":
        return items if q.name == "m" else getattr(estimate, q.name)
    r = q.argument or 0
    if not isinstance(r, int):  # An expression in m and Q, which reads no more of an instance than this.
        sizes: Any = SimpleNamespace(items=range(items), Q=Fraction(estimate.Q))
        r = q.on(sizes).argument
    return estimate.optima[r if r < len(estimate.optima) else 0]


def _logarithm(ratio: float) -> float:
    """On this scale a claim's constant factor changes nothing in a run. Unlike ln, it goes on below 0."""
    return math.asinh(ratio * 1e12)
