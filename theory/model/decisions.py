"""The policy that a list of decisions describes. A file holds such a list."""

from collections.abc import Iterable
from dataclasses import replace

from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.theory.model.policy import Decision, NamedHistory, Policy, Position, Round
from adaptgap.theory.model.state import State


def with_decisions(policy: Policy, decisions: Iterable[Decision]) -> Policy:
    """The policy with the same instance and terms, whose plan is these decisions."""
    plan: dict[Position, Round] = {}
    for number, decision in enumerate(decisions, 1):
        with located(f"decision {number}"):
            state = _replay(policy.start.state, decision.seen)
            order = tuple(map(policy.instance.index, decision.order))
            stops = frozenset(_replay(state, run) for run in decision.stops)
            this = Round(order, decision.threshold, stops)
            if plan.setdefault(Position(state, decision.round - 1), this) != this:
                raise InputError("an earlier decision says otherwise for the same state", "Keep one of them.")
    return replace(policy, plan=plan.get)


def _replay(state: State, history: NamedHistory) -> State:
    x = state.instance
    for name, o in history:
        i = x.index(name)
        if o >= len(x.items[i].outcomes):
            cause = f"item {quoted(name)} has no outcome {o}, counting from 0"
            raise InputError(cause, "Use the instance that the policy was made for.")
        state = state.given(i, o)
    return state
