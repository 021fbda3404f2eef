"""What an annealing run maximizes: how near a candidate comes to refuting a claim, or how far past."""

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.inequality import Inequality, Quantity, parse
from adaptgap.checkers.inequality.reals import TooHard, Undefined
from adaptgap.instances.spaces.space import Candidate, Estimate, Space
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import rounds_solved

_NOISE = 1e-9  # Floats that are this near to a tie count as one.
_ESTIMATED = {"opt", "greedy", "greedy_best", "Q", "m"}
_PENALTY = 3  # For each unit by which a candidate is outside the space.


class Rank(NamedTuple):
    """How bad an instance is for a claim. Ranks are compared as pairs."""

    refutes: bool
    ratio: Any  # The side that is claimed to be smaller, over the other. It is 1 for a claim with no sides.


class Score(NamedTuple):
    rank: Rank | None  # None outside the space: a run may pass through there, but finds nothing.
    value: float  # What the run maximizes.
    bonus: float = 0.0  # Added while the run is hot, to lead it across plateaus.


Objective = Callable[[Candidate], Score | None]
"""None where the claim says nothing."""


def estimable(claim: Claim) -> Inequality | None:
    """The claim's inequality, if an Estimate has all of its quantities."""
    if claim.inequality and {q.name for q in claim.inequality.quantities} <= _ESTIMATED:
        return claim.inequality
    return None


def most_rounds(inequality: Inequality, items: int) -> int:
    rounds = [q.argument for q in inequality.quantities if q.name == "opt" and q.argument is not None]
    return max((r if isinstance(r, int) else items for r in rounds), default=0)


def has_greedy(inequality: Inequality) -> bool:
    return any(q.name.startswith("greedy") for q in inequality.quantities)


def in_floats(inequality: Inequality, items: int) -> Objective:
    rounds = most_rounds(inequality, items)
    greedy = has_greedy(inequality)
    tie = 1 - _NOISE if inequality.relation in ("<", ">") else 1 + _NOISE

    def score(candidate: Candidate) -> Score | None:
        estimate = candidate.estimate(rounds, greedy)
        if estimate is None:
            return None
        try:
            ratio = inequality.tightness({q: _value(q, estimate, items) for q in inequality.quantities})
        except (Undefined, TooHard):
            return None
        if ratio == -math.inf:
            return None
        # Most instances have no gap at r rounds, and those that do have one at fewer rounds.
        bonus = sum(math.log(value / estimate.optima[0]) for value in estimate.optima[1:rounds])
        if estimate.outside > _NOISE:
            return Score(None, _logarithm(ratio) - _PENALTY * estimate.outside, bonus)
        return Score(Rank(ratio > tie, ratio), _logarithm(ratio), bonus)

    return score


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
