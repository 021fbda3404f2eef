"""Asking a user's algorithm for its move, be it a function or a generator, and what its answers mean.

A generator's memory is fixed by the states that it was sent. It cannot be copied, so to ask it on another
branch, a new one is sent those states again, and must answer each as before.
"""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping, Set
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from fractions import Fraction
from types import GeneratorType

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError, listed, notice, quoted, shown
from adaptgap.runtime.numbers import ONE, exact, text
from adaptgap.runtime.steps import spend
from adaptgap.theory.model.items import Item, at_least_zero, require_distribution
from adaptgap.theory.model.policy import Policy, Round, only
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import History, State, in_words

Choice = list[tuple[Fraction, list[Round]]]
"""With each probability, one of some tied rounds, in the file's order. One item is the shortest round."""

_FORMS = "Give an item's name, a set of tied names, (ordering, threshold), or a dict of probabilities."
_CONTAINERS = (list, set, dict, deque)
_STEPS_AN_ITEM = 50  # A typical rule works out the gain of every item.


class Trail:
    """A state, with the states in which the earlier rounds began. There is one object for each."""

    def __init__(self, state: State, earlier: Trail | None = None) -> None:
        self.state = state
        self.earlier = earlier
        self.choice: Choice | None = None  # What the generator first answered here, less any conditions.
        self.was_replayed = False
        self._later: dict[State, Trail] = {}

    def then(self, state: State) -> Trail:
        if state not in self._later:
            self._later[state] = Trail(state, self)
        return self._later[state]


class Asker:
    """It keeps the last generator alive, so that going on down one branch replays nothing."""

    def __init__(self, algorithm: Definition, begin: Callable[[State], object]) -> None:
        self.algorithm = algorithm
        self.begin = begin  # The algorithm, with its parameters filled in.
        self.has_memory = False  # Known once it has been asked at the start.
        self._generator: Generator[object, State | None, object] | None = None
        self._waiting_at: Trail | None = None

    def choice(self, point: State | Trail) -> Choice:
        """The start is always a Trail. Later points are Trails only if it `has_memory`."""
        if isinstance(point, State):
            spend(_STEPS_AN_ITEM * len(point.instance.items))
            try:
                answer = self.begin(point)
            except (Exception, SystemExit):
                with self.running(point):  # To enter this for every call would slow a hunt.
                    raise
            return _choice_of(self.algorithm, point, answer)
        trails = [point]
        while trails[-1].earlier is not None and trails[-1].earlier is not self._waiting_at:
            trails.append(trails[-1].earlier)
        for trail in reversed(trails):
            spend(_STEPS_AN_ITEM * len(trail.state.instance.items))
            choice = _choice_of(self.algorithm, trail.state, self._answer(trail))
            if self.has_memory:
                self._require_as_before(trail, choice)
        return choice

    def running(self, state: State) -> AbstractContextManager[None]:
        """Around the user's code, so that an error in it shows the state."""
        return self.algorithm.running(lambda: f" {_where(state)}")

    def holds(self, condition: Callable[[State], object], state: State) -> bool:
        with self.running(state):
            return bool(condition(state))

    def memory(self) -> list[dict[str, object]]:
        """The local variables of the generator and of those that it yields from, with containers copied."""
        found = []
        generator: object = self._generator
        while isinstance(generator, GeneratorType) and generator.gi_frame:
            variables = generator.gi_frame.f_locals.items()
            found.append({k: copy.copy(v) if isinstance(v, _CONTAINERS) else v for k, v in variables})
            generator = generator.gi_yieldfrom
        return found

    def replay(self, points: Iterable[State | Trail]) -> None:
        """Ask again wherever it has answered only once. Otherwise one random run could pass for exact."""
        for point in points:
            if isinstance(point, Trail) and not point.was_replayed:
                self.choice(point)
                self.close()

    def close(self) -> None:
        generator, trail = self._generator, self._waiting_at
        self._generator = self._waiting_at = None
        if generator is not None and trail is not None:
            with self.running(trail.state):
                generator.close()

    def _answer(self, trail: Trail) -> object:
        state = trail.state
        if trail.earlier is None:
            self.close()
            with self.running(state):
                answer = self.begin(state)
            if not isinstance(answer, GeneratorType):
                return answer
            self._generator = answer
            self.has_memory = True
        assert self._generator is not None
        self._waiting_at = trail
        with self.running(state), suppress(StopIteration):
            return self._generator.send(None if trail.earlier is None else state)
        raise illegal(self.algorithm, state, "it returned before the goal", "Yield moves until the goal.")

    def _require_as_before(self, trail: Trail, choice: Choice) -> None:
        plain = [(p, [replace(r, until=None) if r.until else r for r in tied]) for p, tied in choice]
        trail.was_replayed = trail.choice is not None
        if trail.choice is None:
            trail.choice = plain
        elif trail.choice != plain:
            remedy = "Keep its memory in local variables. To draw at random, yield a dict of probabilities."
            raise illegal(self.algorithm, trail.state, "it answered otherwise when it was replayed", remedy)


def _choice_of(algorithm: Definition, state: State, answer: object) -> Choice:
    """What its answer means, in a state short of the goal."""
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
    if isinstance(end, float) and 0 < end % 1 < 1e-12 * end:
        notice(f"The threshold {end} is a float just above {int(end)}, which does not end the round.")
    return Round(order, until=end) if callable(end) else Round(order, at_least_zero(end, "threshold"))


def _unused(state: State, name: object) -> int:
    i = state.instance.index(name.name if isinstance(name, Item) else name)
    if state.used >> i & 1:
        raise InputError(f"item {quoted(state.instance.items[i].name)} is used", "Choose from state.unused.")
    return i
