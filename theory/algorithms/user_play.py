"""The exact play of a user's algorithm on one instance.

Histories with the same future may share one state only if the algorithm never looks at its history. So it
is first shown states whose history is withheld. If it reads one, all the work starts again with histories.
"""

import functools
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import ONE
from adaptgap.theory.algorithms.asking import Asker, Trail, illegal
from adaptgap.theory.algorithms.ties import Decided, Draws, Move, Options, Player, one_item
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Model, Policy, Position, Round, Step
from adaptgap.theory.model.state import NeedsHistory, State, Withheld

T = TypeVar("T")
Point = State | Trail


class Play(Player[Point]):
    def __init__(
        self, algorithm: Definition, begin: Callable[[State], object], x: Instance, ties: str
    ) -> None:
        super().__init__(ties)
        self.algorithm = algorithm
        self.asker = Asker(algorithm, begin)
        self.x = x
        self.withheld: Withheld | None = Withheld()  # None once the states have histories.
        self.start = Trail(State.start(x).with_history(self.withheld))
        self.model: Model = "adaptive"  # The narrowest that allows every move so far.
        self._is_guide = False
        self._asked: list[Point] = []

    def whole(self, *, is_guide: bool = False) -> Decided:
        """Play it to the goal on every branch. What only guides a search is not checked for hidden draws."""
        self._is_guide = is_guide
        if self.start.state.done:
            return Decided(Fraction(0), 0, [])
        return self._watched(lambda: self.decided(self.start))

    def next_rounds(self, starts: Sequence[State]) -> Draws:
        """What it does once its rounds have begun in these states, which have histories."""
        return self._watched(lambda: self.draws(self._point(starts)))

    def _point(self, starts: Sequence[State]) -> Point:
        if not starts[-1].used:
            return self.start
        if not self.asker.has_memory:
            return self._shown(starts[-1])
        return functools.reduce(Trail.then, map(self._shown, starts[1:]), self.start)

    def _shown(self, state: State) -> State:
        return state if self.withheld is None else state.with_history(self.withheld)

    # Guards around the user's code.

    def _watched(self, work: Callable[[], T]) -> T:
        """Do the work, and do it again with histories if it turns out to need them."""
        with suppress(NeedsHistory):
            return self._without_own_draws(work)
        with suppress(NeedsHistory):
            self.asker.close()
        self.withheld = None
        self.start = Trail(State.start(self.x, remember=True))
        self.table.clear()
        return self._without_own_draws(work)

    def _without_own_draws(self, work: Callable[[], T]) -> T:
        """One draw for each state would pass for an exact expectation, and be wrong."""
        before = None if self._is_guide else random.getstate()
        self._asked = []
        try:
            result = work()
            if before and random.getstate() != before and any(map(self._draws_by_itself, list(self._asked))):
                remedy = "Give a dict from its choices to their probabilities, which are weighed exactly."
                raise self.algorithm.error("it draws from the module random", remedy)
            if self.asker.has_memory and not self._is_guide:
                self.asker.replay(reversed(self._asked))  # A later point's replay covers those before it.
        finally:
            if self.withheld is not None and self.withheld.was_read:  # Even if the algorithm caught that.
                raise NeedsHistory
        return result

    def _draws_by_itself(self, point: Point) -> bool:
        """It is tried three times, since another thread may draw too."""
        for _ in range(3):
            before = random.getstate()
            self.options(point)
            if random.getstate() == before:
                return False
        return True

    # Its moves.

    def options(self, point: Point) -> Options[Point]:
        self._asked.append(point)
        choice = self.asker.choice(point)
        if self.withheld is not None and self.withheld.was_read:
            raise NeedsHistory
        options = [(p, [self._move(point, this) for this in tied[: self.most_tied]]) for p, tied in choice]
        if self.asker.has_memory and not any(move.ends for _, tied in options for move in tied):
            self.asker.close()
        return options

    def _move(self, point: Point, this: Round) -> Move[Point]:
        state = _state_of(point)
        if this.threshold is None and this.until is None:
            move = one_item(state, this.order[0])
        else:
            this, step = self._played(state, this)
            ends = [(end.p, end.position.state) for end in step.exits if not end.position.state.done]
            move = Move(this, step.cost, ends)
        if isinstance(point, State):
            return move  # type: ignore[return-value]
        return Move(move.round, move.cost, [(p, self._after(point, later)) for p, later in move.ends])

    def _after(self, point: Point, state: State) -> Point:
        return point.then(state) if isinstance(point, Trail) and self.asker.has_memory else state

    def _played(self, state: State, this: Round) -> tuple[Round, Step]:
        """A condition becomes the states in which it held, as it may change once a generator goes on."""
        until = this.until
        if until is None:
            self.model = "threshold" if self.model == "adaptive" else self.model
            try:
                return this, _step(state, this)
            except InputError as error:
                raise illegal(self.algorithm, state, error.cause, error.remedy) from None
        self.model = "stopping"
        holds = functools.partial(self.asker.holds, until)
        answers: dict[State, bool] = {}

        def ends(later: State) -> bool:
            if later not in answers:
                answers[later] = holds(later)
            return answers[later]

        memory = self.asker.memory()
        step = _step(state, replace(this, until=ends))
        if self.asker.memory() != memory:  # It would hold a trace of every branch, and on a replay of none.
            remedy = "Leave them alone, and read what happened from the state that is sent after the round."
            raise illegal(self.algorithm, state, "its condition changes the generator's variables", remedy)
        for later, answer in reversed(answers.items()):
            if holds(later) != answer:
                remedy = "Make it depend on the state alone, as it is asked on every branch."
                raise illegal(self.algorithm, later, "its condition gave two different answers", remedy)
        last = 1 << this.order[-1]  # After that item the round ends anyway.
        stops = [later for later, answer in answers.items() if answer and not later.used & last]
        return Round(this.order, stops=frozenset(map(self._hidden, stops))), step

    def _hidden(self, state: State) -> State:
        return state if self.withheld is None else state.without_history()

    # What it comes to, once it has been played whole.

    def reached(self) -> Iterator[tuple[Fraction, Position, Draws]]:
        """Each point that it reaches, with its probability and its draws. The goal has no draws."""
        layer: dict[Point, Fraction] = {self.start: ONE}
        played = 0
        while layer:
            current, layer = layer, defaultdict(Fraction)
            for point, weight in current.items():
                state = _state_of(point)
                draws = [] if state.done else self.table[point].draws
                yield weight, Position(self._hidden(state), played), draws
                for p, this in draws:
                    for end, q, _ in _step(state, this).exits:
                        layer[self._after(point, end.state)] += weight * p * q
            played += 1

    def final_states(self) -> Iterator[tuple[Fraction, State]]:
        return ((p, position.state) for p, position, draws in self.reached() if not draws)

    def policy(self) -> Policy | None:
        """None if it draws at random. A policy remembers only if the algorithm's moves need that."""
        if any(len(decided.draws) > 1 for decided in self.table.values()):
            return None
        remembers = self.withheld is None
        if not self.asker.has_memory:
            return Policy(self.x, lambda at: self._round_after([at.state]), self.model, remembers=remembers)
        plan: dict[Position, Round] = {}
        for _, position, draws in self.reached():
            if draws and plan.setdefault(position, draws[0][1]) != draws[0][1]:
                return Policy(self.x, self._round_by_history, self.model, remembers=True)
        return Policy(self.x, plan.get, self.model, remembers=remembers)

    def _round_after(self, starts: Sequence[State]) -> Round:
        decided = self.table.get(self._point(starts))
        return (decided.draws if decided else self.next_rounds(starts))[0][1]

    def _round_by_history(self, position: Position) -> Round:
        state = State.start(self.x, remember=True)
        starts = [state]
        this = self._round_after(starts)
        for i, o in position.state.history or ():
            state = state.given(i, o)
            if i == this.order[-1] or this.ends_in(state):
                starts.append(state)
                this = self._round_after(starts)
        return this


def _state_of(point: Point) -> State:
    return point.state if isinstance(point, Trail) else point


def _step(state: State, this: Round) -> Step:
    return Policy(state.instance, lambda _: this, "stopping").play(Position(state))
