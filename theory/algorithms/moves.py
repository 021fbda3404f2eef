"""What the answers of a user's algorithm mean, and the errors for its illegal moves."""

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError, listed, quoted, shown
from adaptgap.runtime.numbers import ONE, exact, text
from adaptgap.theory.model.items import Item, at_least_zero, require_distribution
from adaptgap.theory.model.policy import Policy, Round, only
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import History, State, in_words

Choice = list[tuple[Fraction, list[Round]]]
"""With each probability, one of some tied rounds, in the file's order. One item is the shortest round."""

_FORMS = "Give an item's name, a set of tied names, (ordering, threshold), or a dict of probabilities."


def choice_of(algorithm: Definition, state: State, answer: object) -> Choice:
    """What its answer means, in a state short of the goal."""
    try:
        return _choice(state, answer)
    except InputError as error:
        cause = f"it returned {shown(answer)}, but {error.cause}"
        raise illegal(algorithm, state, cause, error.remedy) from None


def illegal(algorithm: Definition, state: State, cause: str, remedy: str) -> InputError:
    return algorithm.error(f"{where(state)}, {cause}", remedy)


def where(state: State) -> str:
    x = state.instance
    history = _history(state)
    place = f"in the state after [{in_words(x, history)}]" if history else "in the start state"
    return f"{place} (f = {text(state.value)}, Q = {text(x.Q)}, unused: {listed(state.unused)})"


def _history(state: State) -> History:
    """Its own, or else one that leads to it."""
    if not state.used:
        return ()
    if state.remembers:
        return state.history or ()
    state = state.without_history()
    batch = Policy(state.instance, lambda _: Round(tuple(members(state.used))), "batch")
    return next(end.seen for end in batch.play(batch.start).exits if end.position.state == state)


def _choice(state: State, answer: object) -> Choice:
    if isinstance(answer, str):  # The usual answer, which is spared the slower tests of abstract classes.
        return [(ONE, [only(_unused(state, answer))])]
    if not isinstance(answer, Mapping):
        return [(ONE, _tied(state, answer))]
    chances = list(map(_probability, answer.values()))
    try:
        require_distribution(chances)
    except InputError as error:
        raise InputError(error.cause, "Divide each by their sum.") from None
    choice = [(p, _tied(state, key)) for key, p in zip(answer, chances, strict=True) if p]
    return sorted(choice, key=lambda pair: _rank(pair[1][0]))


def _probability(given: object) -> Fraction:
    if isinstance(given, float) and given != exact(f"{given:.12g}"):  # 0.25 is just what it spells.
        remedy = "Use exact numbers, such as Fraction(1, 3) for 1 / 3."
        raise InputError(f"the probability {given} is a rounded float", remedy)
    return at_least_zero(given, "probability")


def _tied(state: State, answer: object) -> list[Round]:
    if not isinstance(answer, Set):
        return [_round(state, answer)]
    if not answer:
        raise InputError("a tie needs at least one item", "Go on until the goal is reached.")
    return sorted((_round(state, one) for one in answer), key=_rank)


def _rank(this: Round) -> tuple[tuple[int, ...], Fraction]:
    return this.order, this.threshold or Fraction(0)


def _round(state: State, answer: object) -> Round:
    if answer is None:
        raise InputError("the goal is not reached", "Go on until it is.")
    if isinstance(answer, str | Item):
        return only(_unused(state, answer))
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputError("that is not a move", _FORMS)
    ordering, end = answer
    if isinstance(ordering, str) or not isinstance(ordering, Iterable):
        raise InputError("that is not a move", _FORMS)
    if isinstance(ordering, Set):
        raise InputError("a set has no order", "Give the round's ordering as a list.")
    order = tuple(_unused(state, name) for name in ordering)
    if not order or len(set(order)) < len(order):
        raise InputError(f"the ordering {'repeats an' if order else 'has no'} item", "List each item once.")
    if isinstance(end, bool):
        raise InputError("a truth value is no threshold", "Give the condition as a function of the state.")
    return Round(order, until=end) if callable(end) else Round(order, at_least_zero(end, "threshold"))


def _unused(state: State, name: object) -> int:
    i = state.instance.index(name.name if isinstance(name, Item) else name)
    if state.used >> i & 1:
        raise InputError(f"item {quoted(state.instance.items[i].name)} is used", "Choose from state.unused.")
    return i
