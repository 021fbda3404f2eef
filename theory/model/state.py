"""The one notion of state, for the reference solvers, the algorithms, evaluation and users' own code."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, NoReturn

from adaptgap.runtime.errors import InputError, listed, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import ONE, weighted_sum
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import MOST_COVERS_KEPT, Instance, require_instance
from adaptgap.theory.model.items import Outcome, Scenario
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.utility import Cover

History = tuple[tuple[int, int], ...]
"""Pairs (item, outcome) of positions, in the order realized."""

_ZERO = Fraction(0)
_MINUS_ONE = Fraction(-1)
_new = tuple.__new__  # It makes a named tuple in half the time of the class's own constructor.


class NeedsHistory(BaseException):
    """A withheld history was read. It is no Exception, so an algorithm's `except Exception` lets it pass."""


class Withheld:
    """It stands for the history in the states shown to an algorithm that may turn out not to need one."""

    was_read = False

    def read(self) -> NoReturn:
        self.was_read = True  # This stays, even if the algorithm catches everything.
        raise NeedsHistory


class _Fields(NamedTuple):
    instance: Instance
    used: int  # A mask of items.
    cover: Cover
    alive: int  # What is known of correlated items, such as the scenarios that are left. See `laws.py`.
    history: History | Withheld | None = None


class State(_Fields):
    """All of the past that bears on the future: what an algorithm is shown, and what a lemma speaks of.

    Users name an item by its name. The library's own loops use its position, which is called i.
    Histories with the same future lead to equal states, so a table can hold one entry for all of them.
    A state that keeps its `history` gives that up, for a policy that looks at what it has seen.

    >>> state = ag.start(ag.families.example_4_1(3))
    >>> [(str(p), str(later.deficit), later.done) for p, later in state.after("e1")]
    [('1', '2', False)]
    """

    __slots__ = ()

    @classmethod
    def start(cls, x: Instance, *, remember: bool = False) -> State:
        """The state before any item is realized."""
        return cls(x, 0, x.valuation.empty, x.possible, () if remember else None)

    @property
    def history(self) -> History | None:
        """None if the state keeps none."""
        history = self[4]
        return history.read() if isinstance(history, Withheld) else history

    @property
    def remembers(self) -> bool:
        """Whether it has a history to show."""
        return isinstance(self[4], tuple)

    @property
    def value(self) -> Fraction:
        """f of all that has been realized, capped at Q."""
        return self.instance._values[self.cover]

    @property
    def deficit(self) -> Fraction:
        """Q − f."""
        return self.instance.Q - self.value

    @property
    def done(self) -> bool:
        """Whether the goal is reached."""
        values = self.instance._values
        return values[self.cover] is values.Q

    @property
    def paid(self) -> Fraction:
        """The cost of the items taken so far."""
        known = _payments(self.instance)
        if self.used not in known:
            known[self.used] = sum((self.instance.items[i].cost for i in members(self.used)), _ZERO)
        return known[self.used]

    @property
    def opt(self) -> Fraction:
        """The best cost from here: OPT(s) = min over items i of c_i + E[OPT(s after i)], and 0 at the goal.

        The work is linear in the number of states below this one, where items that are alike count by
        their number. The instance keeps the values.
        """
        if self.done:
            return _ZERO
        state = self.without_history()
        known = _optima(self.instance)
        if state not in known:
            _solve(state, known)
        return known[state]

    @property
    def scenarios(self) -> tuple[Scenario, ...] | None:
        """Those that agree with what was seen, each with its conditional `p`. None for independent items."""
        x = self.instance.expanded()
        if x.scenarios is None:
            return None
        alive = self.alive
        if self.instance.hidden is not None:
            alive = x.possible
            for i in members(self.used):
                alive &= x.law.agreeing(i, self.instance.hidden.shown(self.alive, i))
        total = x.mass(alive)
        return tuple(x.scenarios[k].with_p(x.scenarios[k].p / total) for k in members(alive))

    # Items by name.

    @property
    def unused(self) -> tuple[str, ...]:
        """The items that can still be taken, in the instance's order."""
        used = self.used
        return tuple([item.name for i, item in enumerate(self.instance.items) if not used >> i & 1])

    @property
    def seen(self) -> dict[str, Outcome]:
        """The outcome of each item taken so far, in the order taken."""
        if self.history is None:
            raise InputError("this state keeps no history", "Begin with ag.start(x).")
        items = self.instance.items
        return {items[i].name: items[i].outcomes[o] for i, o in self.history}

    def cost(self, item: str) -> Fraction:
        """What the item costs."""
        x = self.instance
        return x.items[x.index(item)].cost

    def gain(self, item: str) -> Fraction:
        """The item's expected gain in f, given what has been seen. It is 0 once the item is used."""
        i = self.instance.index(item)
        return _ZERO if self.used >> i & 1 else self.expected_gain(i)

    def after(self, item: str) -> list[tuple[Fraction, State]]:
        """The states that taking the item can lead to, each after its conditional probability."""
        i = self.instance.index(item)
        if self.used >> i & 1:
            raise InputError(f"item {quoted(item)} is already used", "An item can be realized only once.")
        return self.successors(i)

    # Items by position.

    def remaining(self) -> list[int]:
        """The unused items."""
        return [i for i in range(len(self.instance.items)) if not self.used >> i & 1]

    def useful(self) -> list[int]:
        """The unused items that can raise f or, if correlated, tell something. The rest never will.

        Short of the goal, a feasible instance always has one.
        """
        found = [i for i in self.remaining() if self.is_useful(i)]
        if not found and not self.done:
            raise dead_end()
        return found

    def is_useful(self, i: int) -> bool:
        return self._is_useful(self.successors(i))

    def _is_useful(self, successors: list[tuple[Fraction, State]]) -> bool:
        for _, later in successors:
            if later.alive != self.alive or (later.cover != self.cover and later.value > self.value):
                return True
        return False

    def given(self, i: int, o: int) -> State:
        """The state once item i has shown outcome o."""
        x, used, cover, alive, history = self
        history = (*history, (i, o)) if isinstance(history, tuple) else history
        alive &= x.law.agreeing(i, o)
        return _new(State, (x, used | 1 << i, x.valuation.join(cover, x.covers[i][o]), alive, history))

    def successors(self, i: int) -> list[tuple[Fraction, State]]:
        """The states that item i can lead to, each after its conditional probability, which is positive."""
        x, used, cover, alive, history = self
        used |= 1 << i
        join = x.valuation.join
        found = []
        for p, o, more, left in x.draws(alive, i):
            longer = (*history, (i, o)) if type(history) is tuple else history
            found.append((p, _new(State, (x, used, join(cover, more), left, longer))))
        return found

    def branches(self, i: int) -> list[Branch]:
        """The same as `successors`, with the outcomes."""
        return [Branch(p, o, self.given(i, o)) for p, o, _, _ in self.instance.draws(self.alive, i)]

    def expected_gain(self, i: int) -> Fraction:
        """The conditional expected gain of the unused item i."""
        x, _, cover, alive, _ = self
        known = _gains(x)
        gain = known.get((i, cover, alive))
        if gain is None:
            if len(known) > MOST_COVERS_KEPT:
                known.clear()
            values = x._values
            later = [(p, values[x.valuation.join(cover, more)]) for p, _, more, _ in x.draws(alive, i)]
            gain = known[i, cover, alive] = weighted_sum([*later, (_MINUS_ONE, values[cover])])
        return gain

    def opt_through(self, i: int) -> Fraction:
        """The cost of taking item i now and playing optimally afterwards."""
        later = [(p, state.opt) for p, state in self.successors(i)]
        return weighted_sum([(ONE, self.instance.items[i].cost), *later])

    def without_history(self) -> State:
        return self if self[4] is None else self.with_history(None)

    def with_history(self, history: History | Withheld | None) -> State:
        return _new(State, (*self[:4], history))

    def __repr__(self) -> str:
        if self.history is not None:
            return f"<State after [{in_words(self.instance, self.history)}]>"
        return f"<State with f = {self.value} and the unused items [{listed(self.unused)}]>"


class Branch(NamedTuple):
    p: Fraction  # Conditional on the state before.
    outcome: int
    state: State


@per_instance
def _optima(x: Instance) -> dict[State, Fraction]:
    return {}


@per_instance
def _payments(x: Instance) -> dict[int, Fraction]:
    return {}


@per_instance
def _gains(x: Instance) -> dict[tuple[int, Cover, int], Fraction]:
    """By the item, the cover and `alive`. Which other items are used does not matter."""
    return {}


def _solve(root: State, known: dict[State, Fraction]) -> None:
    """Put OPT of the root, and of the states below it, in the table. The stack is explicit, as runs are long.

    A state comes up twice: first with no options, and again once all states below it are solved.
    """
    x = root.instance
    stack: list[tuple[State, list[tuple[Fraction, list[tuple[Fraction, State]]]]]] = [(root, [])]
    while stack:
        state, options = stack.pop()
        if options:
            known[state] = min(
                weighted_sum([(ONE, cost), *[(p, known[later]) for p, later in ends]])
                for cost, ends in options
            )
        elif state not in known:
            checkpoint()
            for i in x.unlike(state.used):
                successors = state.successors(i)
                if state._is_useful(successors):
                    options.append((x.items[i].cost, [(p, s) for p, s in successors if not s.done]))
            if not options:
                raise dead_end()
            stack.append((state, options))
            stack += [(later, []) for _, ends in options for _, later in ends]


def start(x: Instance) -> State:
    """The state before any item is taken. It and the states after it keep their history.

    >>> ag.start(ag.families.example_4_1(3)).opt
    Fraction(2, 1)
    """
    require_instance(x)
    return State.start(x, remember=True)


def distribution_after(distribution: Mapping[State, Fraction], i: int) -> dict[State, Fraction]:
    """The distribution of the state once item i has been realized too."""
    result: dict[State, Fraction] = {}
    for state, weight in distribution.items():
        for p, later in state.successors(i):
            result[later] = result[later] + weight * p if later in result else weight * p
    return result


def in_words(x: Instance, history: History) -> str:
    return listed([f"{x.items[i].name} → {x.describe(i, o)}" for i, o in history], 20)
