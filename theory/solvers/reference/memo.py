"""What the recurrences share: the form of an answer, and a table of the answers found."""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import State


class Best(NamedTuple):
    """OPT_r from a state, and a first round that achieves it."""

    cost: Fraction
    round: Round


Recurrence = Callable[[State, int], Best]


def memoized(recurrence: Recurrence) -> Recurrence:
    """Solve each state once for each number of rounds. Nothing is paid once the goal is reached."""

    @per_instance
    def table(x: Instance) -> dict[tuple[State, int], Best]:
        return {}

    @functools.wraps(recurrence)
    def best(state: State, r: int) -> Best:
        if state.done:
            return Best(Fraction(0), Round(()))
        r = min(r, len(state.remaining()) or 1)  # Every round takes an item.
        known = table(state.instance)
        if (state, r) not in known:
            known[state, r] = recurrence(state, r)
        return known[state, r]

    return best
