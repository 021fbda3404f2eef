"""What the recurrences share: the form of an answer, and a table of the answers found."""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeVar

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import Objective
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import State


class Best(NamedTuple):
    """What an optimal policy adds to the objective from a state on, and its first round."""

    optimum: Fraction
    round: Round


Rounds = TypeVar("Rounds", int, int | None)
Recurrence = Callable[[State, Rounds, Objective], Best]
"""Its arguments are a state, the rounds left (None for no limit), and the objective."""


def memoized(recurrence: Recurrence[Rounds]) -> Recurrence[Rounds]:
    """Solve each state once for each number of rounds. Nothing is added once the goal is reached."""

    @per_instance
    def table(x: Instance) -> dict[tuple[State, int | None, Objective], Best]:
        return {}

    @functools.wraps(recurrence)
    def best(state: State, r: Rounds, objective: Objective) -> Best:
        if state.done:
            return Best(Fraction(0), Round(()))
        r = r and min(r, len(state.remaining()) or 1)  # Every round takes an item.
        key = (state.without_history(), r, objective)
        known = table(state.instance)
        if key not in known:
            checkpoint()
            known[key] = recurrence(*key)
        return known[key]

    return best
