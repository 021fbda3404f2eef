"""The one notion of state, for the reference solvers, the algorithms, evaluation and users' own code."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import InputError, listed, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Outcome
from adaptgap.theory.model.utility import Cover

History = tuple[tuple[int, int], ...]
"""Pairs (item, outcome) of positions, in the order realized."""


class State(NamedTuple):
    """All of the past that bears on the future.

    Histories with the same future lead to equal states, so a table can hold one entry for all of them.
    A state that keeps its `history` gives that up, for a policy that looks at what it has seen.

    Users name an item by its name. The library's own loops use its position, which is called i.
    """

    instance: Instance
    used: int  # A mask of items.
    cover: Cover
    alive: int  # A mask of the scenarios that agree with what was seen; 0 with independent items.
    # With hidden bits, `alive` is instead the mask that `HiddenBits` describes.
    history: History | None = None

    @classmethod
    def start(cls, x: Instance, *, remember: bool = False) -> State:
        """The state before any item is realized."""
        return cls(x, 0, x.valuation.empty, x.possible, () if remember else None)

    @property
    def value(self) -> Fraction:
        """f of all that has been realized, capped at Q."""
        return self.instance.f(self.cover)

    @property
    def deficit(self) -> Fraction:
        """Q − f."""
        return self.instance.Q - self.value

    @property
    def done(self) -> bool:
        """Whether the goal is reached."""
        return self.instance.f(self.cover) == self.instance.Q

    @property
    def opt(self) -> Fraction:
        """The best cost from here: OPT(s) = min over items i of c_i + E[OPT(s after i)], and 0 at the goal.

        The work is linear in the number of states below this one. The instance keeps the values.
        """
        if self.done:
            return Fraction(0)
        state = self.without_history()
        known = _optima(self.instance)
        if state not in known:
            checkpoint()
            known[state] = min(map(state.opt_through, state.useful()))
        return known[state]

    # Items by name.

    @property
    def unused(self) -> tuple[str, ...]:
        """The items that can still be taken, in the instance's order."""
        return tuple(self.instance.items[i].name for i in self.remaining())

    @property
    def seen(self) -> dict[str, Outcome]:
        """The outcome of each item taken so far, in the order taken."""
        assert self.history is not None, "only a state that remembers has seen anything"
        items = self.instance.items
        return {items[i].name: items[i].outcomes[o] for i, o in self.history}

    def cost(self, item: str) -> Fraction:
        """What the item costs."""
        return self.instance.items[self.instance.index(item)].cost

    def gain(self, item: str) -> Fraction:
        """The item's expected gain in f, given what has been seen. It is 0 once the item is used."""
        i = self.instance.index(item)
        return Fraction(0) if self.used >> i & 1 else self.expected_gain(i)

    def after(self, item: str) -> list[tuple[Fraction, State]]:
        """The states that taking the item can lead to, each after its conditional probability."""
        i = self.instance.index(item)
        if self.used >> i & 1:
            raise InputError(f"item {quoted(item)} is already used", "An item can be realized only once.")
        return [(p, later) for p, _, later in self.branches(i)]

    # Items by position.

    def remaining(self) -> list[int]:
        """The unused items."""
        return [i for i in range(len(self.instance.items)) if not self.used >> i & 1]

    def useful(self) -> list[int]:
        """The unused items that can raise f or, if correlated, tell something. The rest never will.

        Short of the goal, a feasible instance always has one.
        """
        now = self.value
        found = [
            i
            for i in self.remaining()
            if any(later.value > now or later.alive != self.alive for _, _, later in self.branches(i))
        ]
        if not found and not self.done:
            raise dead_end()
        return found

    def given(self, i: int, o: int) -> State:
        """The state once item i has shown outcome o."""
        x, used, cover, alive, history = self
        return State(
            x,
            used | 1 << i,
            x.valuation.join(cover, x.covers[i][o]),
            alive and alive & x.agreeing[i][o],
            None if history is None else (*history, (i, o)),
        )

    def branches(self, i: int) -> list[Branch]:
        """What can happen, with positive probability, when item i is realized."""
        x = self.instance
        if x.hidden is not None:
            return [Branch(p, o, self.given(i, o)) for o, p in x.hidden.chances(self.alive, i)]
        if x.independent:
            return [Branch(p, o, self.given(i, o)) for o, p in x.chances[i]]
        total = x.mass(self.alive)
        states = [self.given(i, o) for o in range(len(x.items[i].outcomes))]
        return [
            Branch(x.mass(later.alive) / total, o, later) for o, later in enumerate(states) if later.alive
        ]

    def expected_gain(self, i: int) -> Fraction:
        """The conditional expected gain of the unused item i."""
        return sum(p * later.value for p, _, later in self.branches(i)) - self.value

    def opt_through(self, i: int) -> Fraction:
        """The cost of taking item i now and playing optimally afterwards."""
        cost = self.instance.items[i].cost
        for p, _, later in self.branches(i):
            cost += p * later.opt
        return cost

    def without_history(self) -> State:
        return self if self.history is None else self._replace(history=None)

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


def distribution_after(distribution: Mapping[State, Fraction], i: int) -> dict[State, Fraction]:
    """The distribution of the state once item i has been realized too."""
    result: dict[State, Fraction] = {}
    for state, weight in distribution.items():
        for p, _, later in state.branches(i):
            result[later] = result[later] + weight * p if later in result else weight * p
    return result


def in_words(x: Instance, history: History) -> str:
    return listed([f"{x.items[i].name} → {x.describe(i, o)}" for i, o in history], 20)
