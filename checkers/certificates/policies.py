"""A user's algorithm in a certificate: the policy that it plays on the instance, one item at a time."""

from adaptgap.checkers.certificates.prover import MAX_ENTRIES, too_large
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.inequality.user_quantities import algorithm_of
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy, Position
from adaptgap.theory.model.state import State

Steps = list[tuple[str, list[int | None]]]
"""Each step's item, and for each outcome the next step. That is None at the goal, or if it cannot happen."""


def steps_of(quantity: Quantity, x: Instance) -> Steps:
    algorithm, ties = algorithm_of(quantity.name, quantity.argument, quantity.parameters)
    policy = algorithm.exact(x, ties, None).policy
    if policy is None:
        remedy = "A certificate can hold only a deterministic algorithm."
        raise InputError(f"{quantity} draws at random, so it cannot be certified", remedy)
    return _steps(policy)


def _steps(policy: Policy) -> Steps:
    """A step is known by where its round began, how many of its items are taken, and the state."""
    items = policy.instance.items
    rounds = {visit.position: visit.step.round for visit in policy.walk()}
    places: list[tuple[Position, int, State]] = [(policy.start, 0, policy.start.state)]
    numbers = {places[0]: 0}
    steps: Steps = []
    for begun, taken, state in places:
        checkpoint()
        this = rounds[begun]
        if this is None:  # The goal is 0.
            break
        i = this.order[taken]
        nexts: list[int | None] = [None] * len(items[i].outcomes)
        for _, o, later in state.branches(i):
            if later.done:
                continue
            is_over = i == this.order[-1] or this.ends_in(later)
            place = (Position(later, begun.played + 1), 0, later) if is_over else (begun, taken + 1, later)
            nexts[o] = numbers.setdefault(place, len(places))
            if nexts[o] == len(places):
                places.append(place)
        steps.append((items[i].name, nexts))
        if len(places) > MAX_ENTRIES:
            raise too_large(f"an algorithm's policy has more than {MAX_ENTRIES:,} steps")
    return steps
