"""Asking a user's algorithm for its move, be it a function of the state or a generator.

A generator's memory is fixed by the states that it was sent. It cannot be copied, so to ask it on another
branch, a new one is sent those states again, and must answer each as before.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from types import GeneratorType

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.steps import spend
from adaptgap.theory.algorithms.moves import Choice, choice_of, illegal, where
from adaptgap.theory.model.state import State

_STEPS_AN_ITEM = 50  # A typical rule works out the gain of every item.


class Trail:
    """A state, with the states in which the earlier rounds began. There is one object for each."""

    def __init__(self, state: State, earlier: Trail | None = None) -> None:
        self.state = state
        self.earlier = earlier
        self.choice: Choice | None = None  # What the generator first answered here, less any conditions.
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
            return choice_of(self.algorithm, point, answer)
        trails = [point]
        while trails[-1].earlier is not None and trails[-1].earlier is not self._waiting_at:
            trails.append(trails[-1].earlier)
        for trail in reversed(trails):
            spend(_STEPS_AN_ITEM * len(trail.state.instance.items))
            choice = choice_of(self.algorithm, trail.state, self._answer(trail))
            if self.has_memory:
                self._require_as_before(trail, choice)
        return choice

    def running(self, state: State) -> AbstractContextManager[None]:
        """Around the user's code, so that an error in it shows the state."""
        return self.algorithm.running(lambda: f" {where(state)}")

    def holds(self, condition: Callable[[State], object], state: State) -> bool:
        with self.running(state):
            return bool(condition(state))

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
        if trail.choice is None:
            trail.choice = plain
        elif trail.choice != plain:
            remedy = "Keep its memory in local variables. To draw at random, yield a dict of probabilities."
            raise illegal(self.algorithm, trail.state, "it answered otherwise when it was replayed", remedy)
