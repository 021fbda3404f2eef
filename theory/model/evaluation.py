"""The exact cost of a given policy. It plays the policy forwards, and shares no recurrence with a solver."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.numbers import Number, text, whole
from adaptgap.theory.model.copies import stem
from adaptgap.theory.model.instance import Instance, require_instance
from adaptgap.theory.model.items import Item, Outcome, at_least_zero
from adaptgap.theory.model.objectives import EXPECTED, objective_of
from adaptgap.theory.model.policy import Decision, NamedHistory, Policy, Position, Round
from adaptgap.theory.model.state import History, State, in_words

PolicyLike = Policy | Iterable[str] | Callable[[dict[str, Outcome]], object]


class PlaysItself:
    """A user's algorithm. It may draw at random, and then it is no policy."""

    def expected_cost(self, x: Instance, rounds: int | None) -> Fraction:
        """With ties going to the first item."""
        raise NotImplementedError


def evaluate(
    x: Instance,
    policy: PolicyLike,
    *,
    rounds: int | None = None,
    objective: str = "expected",
    budget: Number | None = None,
) -> Fraction:
    """The expected cost of a Policy, of an ordering of item names, of an `@algorithm`, or of a function.

    The function gets a dict from the names of the items seen to their outcomes. It returns the next
    item's name, or a pair (ordering, threshold) for a whole round. Raises InputError if the policy
    misses the goal, or plays more rounds than its own limit or `rounds`. The work is linear in the
    number of states that the policy reaches or, for a function, of its histories.
    `objective` and `budget` are those of `solve`. With a budget, the result is the expected f.

    >>> evaluate(ag.families.example_4_1(3), ["X", "e1", "e2", "e3"])
    Fraction(3, 1)
    """
    require_instance(x)
    wanted = objective_of(objective, budget)
    if isinstance(policy, PlaysItself):
        if wanted != EXPECTED:
            raise InputError("an algorithm is evaluated by its expected cost", "Give the policy of its run.")
        return policy.expected_cost(x, rounds)
    policy = as_policy(x, policy)
    if rounds is not None:
        most = whole(rounds, "rounds", 0)
        policy = replace(policy, rounds=min(most, policy.rounds or most))
    if wanted.budget is not None:
        policy = replace(policy, budget=wanted.budget)
    cost = Fraction(0)
    ends = []
    missed = Fraction(0)
    example: History = ()
    for position, p, seen, step in policy.walk():
        cost += p * step.cost
        if step.round is not None:
            continue
        ends.append((p, position.state))
        if policy.budget is not None and position.state.paid > policy.budget:
            cause = f"the policy spends more than the budget {text(policy.budget)} on [{in_words(x, seen)}]"
            raise InputError(cause, "Make it stop sooner.")
        if not position.state.done:
            missed += p
            example = seen
    if missed > policy.failure and policy.budget is None:
        allowed = f" (it may fail with {text(policy.failure)})" if policy.failure else ""
        raise InputError(
            f"the policy misses the goal with probability {text(missed)}{allowed}, "
            f"for example after [{in_words(x, example)}]",
            "Make it go on until the goal is reached.",
        )
    return cost if wanted == EXPECTED else wanted.over([(p, wanted.at_end(state)) for p, state in ends])


def as_policy(x: Instance, given: PolicyLike) -> Policy:
    if isinstance(given, Policy):
        if given.instance is x:
            return given
        return with_decisions(replace(given, instance=x), given.decisions())
    if callable(given):
        return Policy(x, lambda position: _ask(x, given, position), "threshold", remembers=True)
    whole = Round(_order(x, given), x.Q)
    return Policy(x, lambda position: None if position.played else whole, "threshold", 1)


def _ask(x: Instance, function: Callable[[dict[str, Outcome]], object], position: Position) -> Round | None:
    answer = function(position.state.seen)
    if answer is None:
        return None
    if not isinstance(answer, tuple | list):
        return Round((x.index(answer.name if isinstance(answer, Item) else answer),))
    if len(answer) != 2:
        raise InputError(f"the policy returned {quoted(answer)}", "Return a name, or (ordering, threshold).")
    return Round(_order(x, answer[0]), at_least_zero(answer[1], "threshold"))


def _order(x: Instance, names: Iterable[str | Item]) -> tuple[int, ...]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{quoted(names)} is not an ordering", "Give a list of the items' names.")
    return tuple(i for name in names for i in _named(x, name.name if isinstance(name, Item) else name))


def _named(x: Instance, name: object) -> list[int]:
    """The item with this name or, if there is none, all the copies that were made of it."""
    try:
        return [x.index(name)]
    except InputError:
        copies = [i for i, item in enumerate(x.items) if stem(item.name) == str(name)]
        if not copies:
            raise
        return copies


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
