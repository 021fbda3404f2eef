"""What the answers of a user's algorithm mean, and the errors for its illegal moves."""

from collections.abc import Mapping, Set
from fractions import Fraction
from typing import Any

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError, listed, quoted, shown
from adaptgap.runtime.numbers import exact, text
from adaptgap.theory.model.items import Item, at_least_zero, require_distribution
from adaptgap.theory.model.policy import Policy, Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import History, State, in_words

Choice = list[tuple[Fraction, list[Round]]]
"""With each probability, one of some tied rounds, in the file's order. One item is the shortest round."""

_FORMS = "Return an item's name, a set of tied names, (ordering, threshold), or a dict of probabilities."


def choice_of(algorithm: Definition, state: State) -> Choice:
    """What it does in a state short of the goal."""
    answer = algorithm.call(state, when=lambda: f" {_where(state)}")
    try:
        return _choice(state, answer)
    except InputError as error:
        cause = f"it returned {shown(answer)}, but {error.cause}"
        raise illegal(algorithm, state, cause, error.remedy) from None


def illegal(algorithm: Definition, state: State, cause: str, remedy: str) -> InputError:
    return algorithm.error(f"{_where(state)}, {cause}", remedy)


def _where(state: State) -> str:
    x = state.instance
    history = _history(state)
    place = f"in the state after [{in_words(x, history)}]" if history else "in the start state"
    return f"{place} (f = {text(state.value)}, Q = {text(x.Q)}, unused: {listed(state.unused)})"


def _history(state: State) -> History:
    """Its own, or else one that leads to it."""
    if state.remembers or not state.used:
        return state.history or () if state.remembers else ()
    state = state.without_history()
    batch = Policy(state.instance, lambda _: Round(tuple(members(state.used))), "batch")
    return next(end.seen for end in batch.play(batch.start).exits if end.position.state == state)


def _choice(state: State, answer: Any) -> Choice:
    if not isinstance(answer, Mapping):
        return [(Fraction(1), _tied(state, answer))]
    chances = list(map(_probability, answer.values()))
    try:
        require_distribution(chances)
    except InputError as error:
        raise InputError(error.cause, "Divide each by their sum.") from None
    choice = [(p, _tied(state, key)) for key, p in zip(answer, chances, strict=True) if p]
    return sorted(choice, key=lambda pair: _rank(pair[1][0]))


def _probability(given: Any) -> Fraction:
    if isinstance(given, float) and given != exact(f"{given:.12g}"):  # 0.25 is just what it spells.
        remedy = "Use exact numbers, such as Fraction(1, 3) for 1 / 3."
        raise InputError(f"the probability {given} is a rounded float", remedy)
    return at_least_zero(given, "probability")


def _tied(state: State, answer: Any) -> list[Round]:
    if not isinstance(answer, Set):
        return [_round(state, answer)]
    if not answer:
        raise InputError("a tie needs at least one item", "Go on until the goal is reached.")
    return sorted((_round(state, one) for one in answer), key=_rank)


def _rank(this: Round) -> tuple[tuple[int, ...], Fraction]:
    return this.order, this.threshold or Fraction(0)


def _round(state: State, answer: Any) -> Round:
    if answer is None:
        raise InputError("the goal is not reached", "Go on until it is.")
    if isinstance(answer, str | Item):
        return Round((_unused(state, answer),))
    is_pair = isinstance(answer, tuple | list) and len(answer) == 2
    if not is_pair or isinstance(answer[0], str) or not hasattr(answer[0], "__iter__"):
        raise InputError("that is not a move", _FORMS)
    if isinstance(answer[0], Set):
        raise InputError("a set has no order", "Give the round's ordering as a list.")
    order = tuple(_unused(state, name) for name in answer[0])
    if not order or len(set(order)) < len(order):
        raise InputError(f"the ordering {'repeats an' if order else 'has no'} item", "List each item once.")
    return Round(order, at_least_zero(answer[1], "threshold"))


def _unused(state: State, name: Any) -> int:
    i = state.instance.index(name.name if isinstance(name, Item) else name)
    if state.used >> i & 1:
        raise InputError(f"item {quoted(state.instance.items[i].name)} is used", "Choose from state.unused.")
    return i
