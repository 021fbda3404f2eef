"""`solve`: the one place that chooses an engine."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from adaptgap.theory.errors import InputError, quoted, suggestion
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.policy import ROUND_MODELS, Policy
from adaptgap.theory.numbers import Number
from adaptgap.theory.reference.adaptive import Adaptive
from adaptgap.theory.reference.threshold import Threshold


@dataclass(frozen=True)
class Solution:
    """An exact optimum, with a policy that achieves it."""

    cost: Fraction
    policy: Policy
    engine: str


def solve(
    x: Instance,
    rounds: int | None = None,
    *,
    model: str = "threshold",
    failure: Number = 0,
    engine: str = "auto",
    symmetry: bool | None = None,
) -> Solution:
    """OPT or, given `rounds`, OPT_r in a round model."""
    if model not in ROUND_MODELS:
        raise InputError(f"there is no model {quoted(model)}", suggestion(model, ROUND_MODELS))
    epsilon = at_least_zero(failure, "failure")
    if 12 * len(x.items) > sys.getrecursionlimit() // 2:
        sys.setrecursionlimit(1000 + 24 * len(x.items))
    adaptive = x.memo.setdefault("adaptive", Adaptive(x))
    if rounds is None:
        return Solution(adaptive.value(x.start), adaptive.policy(), "reference")
    solver: Any
    if model == "threshold":
        solver = x.memo.setdefault(model, Threshold(adaptive))
    elif model == "stopping":
        from adaptgap.theory.reference.stopping import Stopping

        solver = x.memo.setdefault(model, Stopping(adaptive))
    elif epsilon == 0:
        from adaptgap.theory.reference.batch import Batch

        solver = x.memo.setdefault(model, Batch(adaptive))
    else:
        from adaptgap.theory.reference.failing_batch import FailingBatch

        solver = x.memo.setdefault((model, epsilon), FailingBatch(x, epsilon))
    return Solution(solver.value(x.start, rounds), solver.policy(rounds), "reference")


def gap(cost: Fraction, opt: Fraction) -> Fraction | None:
    """OPT_r / OPT: 1 when both are 0, and None (infinite) when only OPT is."""
    return cost / opt if opt else None if cost else Fraction(1)
