"""Shrinking: take any simpler candidate that still refutes the claim, until none does."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from adaptgap.checkers.claims.claim import Claim, as_claim
from adaptgap.checkers.floats import RoundingError
from adaptgap.checkers.hunting.objectives import confirmed
from adaptgap.checkers.jobs import without_progress
from adaptgap.instances.spaces.registry import SpaceLike, space_from
from adaptgap.instances.spaces.space import Candidate, Space
from adaptgap.runtime.errors import STOPS, InputError, LimitReached
from adaptgap.runtime.limits import checkpoint, limits, report
from adaptgap.runtime.numbers import Number
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import many_solves

MAX_SECONDS = 60


def shrink(
    x: Instance,
    claim: str | Callable[[Instance], object] | Claim,
    *,
    space: SpaceLike | None = None,
    goal: int | None = None,
    elements: int | None = None,
    outcomes: int | None = None,
    denominator: int | None = None,
    costs: Sequence[Number] | None = None,
    seconds: float = MAX_SECONDS,
) -> Instance:
    """A simpler instance that refutes the claim: fewer items, elements and outcomes, then smaller numbers.

    Each step is checked exactly, and stays in the space (by default independent or correlated, as x is),
    which the other arguments narrow as in `hunt`. In a space of draws, x must be an instance that it builds.
    It ends when no step is left or after `seconds`, and judges the claim once for each step tried. When a
    limit or Ctrl-C comes first, the exception's `partial` is the simplest so far.

    >>> len(shrink(ag.families.example_4_1(3), "opt <= 0").items)
    1
    """
    space = space or ("independent" if x.independent else "correlated")
    sizes = {"goal": goal, "elements": elements, "outcomes": outcomes, "denominator": denominator}
    where = space_from(space, **sizes, costs=costs, free_items=not all(item.cost for item in x.items))
    where = replace(where, items=len(x.items), fewer_items=True)
    return shrunk(where.candidate_of(x if callable(space) else x.expanded()), as_claim(claim), where, seconds)


def shrunk(witness: Candidate, claim: Claim, space: Space, seconds: float) -> Instance:
    """`shrink`, for a candidate of any space."""
    started = time.monotonic()
    try:
        with limits(seconds=seconds), many_solves(100):
            x = witness.instance()
            if claim.judge(x).holds is not False or x not in space:
                cause = f"the instance is no counterexample in the {space.name} space"
                raise InputError(cause, "Shrink a witness that refutes the claim.")
            before = None
            while witness is not before:
                before = witness
                for way in range(len(witness.simpler())):
                    report(f"shrinking: {witness.items} items")
                    while simpler := without_progress(_first_refuting, witness.simpler()[way], claim, space):
                        witness = simpler
    except STOPS as stop:
        # To use up `seconds` is to finish. Any other stop is the caller's.
        if not isinstance(stop, LimitReached) or time.monotonic() < started + seconds:
            vars(stop)["partial"] = witness.instance()
            raise
    return witness.instance()


def _first_refuting(candidates: Iterator[Candidate], claim: Claim, space: Space) -> Candidate | None:
    for candidate in candidates:
        checkpoint()
        x = candidate.instance()
        with suppress(RoundingError):  # Floats cannot decide the claim there, so it is no counterexample.
            # Few pass the first test, and only they pay for being confirmed.
            judgement = confirmed(claim, x, space) if claim.judge(x).holds is False else None
            if judgement is not None and not judgement.holds:
                return candidate
    return None
