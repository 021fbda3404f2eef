"""Policies, and what it means to play one. Everything here runs forwards, from the rules alone."""

import functools
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, quoted, suggestion
from adaptgap.runtime.numbers import text
from adaptgap.runtime.steps import spend
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import History, State, in_words

Model = Literal["adaptive", "threshold", "stopping", "batch"]
ROUND_MODELS = ("threshold", "stopping", "batch")
FORMAT = 3  # Of the file that `Policy.save` writes. A partial policy needs format 2, and a budget format 3.
PARTIAL = "the best found within a limit; not known to be optimal"


class Rules(NamedTuple):
    """What a round may be in some model, besides a single item."""

    thresholds: bool = False
    lists: bool = False  # Several items with no threshold.
    stops: bool = False
    ends_early: bool = True  # Otherwise all its items are paid for, even past the goal.


RULES = {
    "adaptive": Rules(),
    "threshold": Rules(thresholds=True),
    "stopping": Rules(thresholds=True, lists=True, stops=True),
    "batch": Rules(lists=True, ends_early=False),
}


class Position(NamedTuple):
    """Where a policy stands between two rounds."""

    state: State
    played: int = 0  # Rounds. An adaptive policy plays one item a round.


@dataclass(frozen=True)
class Round:
    """The items of a round, by index, and when it ends.

    With a `threshold`, it ends once f is that high; `order` must be long enough for that. Otherwise it
    ends after the last item, or earlier in one of the states `stops`. Only a batch goes on past the goal.
    While a user's round is first played, its condition `until` stands for the stops.
    """

    order: tuple[int, ...]
    threshold: Fraction | None = None
    stops: frozenset[State] = frozenset()
    until: Callable[[State], bool] | None = None

    def ends_in(self, state: State) -> bool:
        """Whether it ends here even if it has more items. A batch does not ask."""
        if state.done or (self.threshold is not None and state.value >= self.threshold):
            return True
        return self.stops_in(state) or (self.until is not None and self.until(state))

    def stops_in(self, state: State) -> bool:
        """A stop that has no history holds after every history."""
        return bool(self.stops) and (state in self.stops or state.without_history() in self.stops)


@functools.lru_cache(4096)
def only(i: int) -> Round:
    """The round of one item."""
    return Round((i,))


Plan = Callable[[State, int | None], Round]
"""A solver's optimal round for a state and the rounds left, which are None for adaptive play."""


class Exit(NamedTuple):
    """One way for a round to end."""

    position: Position
    p: Fraction  # Conditional on the round's start.
    seen: History  # One of the runs of the round that end here.


class Step(NamedTuple):
    """A round as played from one position. `round` is None where the policy ends."""

    round: Round | None
    cost: Fraction  # Expected, conditional on the round's start.
    exits: list[Exit]
    passed: dict[State, History]  # The states in which one of `round.stops` ended it, each with a run.


class Visit(NamedTuple):
    position: Position
    p: Fraction
    seen: History  # One of the histories that lead here.
    step: Step


NamedHistory = list[tuple[str, int]]
"""Pairs of an item's name and the index of its outcome."""


class Decision(NamedTuple):
    """A round, filed under one history that leads to it, so that it needs no words for states.

    It also holds after every other history with the same state and number of rounds, unless the policy
    `remembers`.
    """

    round: int  # From 1.
    seen: NamedHistory
    order: list[str]
    threshold: Fraction | None
    stops: list[NamedHistory]  # Each continues `seen`.

    def to_json(self) -> str:
        data: dict[str, object] = {"round": self.round, "seen": self.seen, "order": self.order}
        if self.threshold is not None:
            data["threshold"] = text(self.threshold)
        if self.stops:
            data["stops"] = self.stops
        return json.dumps(data)


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """A rule `plan` from positions to rounds. To stop early with None takes a `failure` or a `budget`."""

    instance: Instance
    plan: Callable[[Position], Round | None]
    model: Model = "adaptive"
    rounds: int | None = None
    failure: Fraction = Fraction(0)
    remembers: bool = False  # Whether `plan` reads the history of the state.
    partial: bool = False  # Whether it is only the best that a solver had found at a limit.
    budget: Fraction | None = None  # The most that it may spend. With one, it need not reach the goal.

    def __repr__(self) -> str:
        return f"<Policy: {self.model}" + (f", {self.rounds} rounds>" if self.rounds else ">")

    @property
    def start(self) -> Position:
        return Position(State.start(self.instance, remember=self.remembers))

    def run(self, outcomes: Mapping[str, int | str]) -> list[str]:
        """The items taken, in order, when each has the given outcome: its name, or its index from 0.

        It plays this one realization, so the work is that of planning its rounds.

        >>> ag.solve(ag.families.example_4_1(3)).policy.run({"X": 0})
        ['X', 'e1']
        """
        position = self.start
        taken = []
        while (this := self.round_at(position)) is not None:
            state = position.state
            for i in this.order:
                state = state.given(i, outcome_index(state, i, outcomes))
                taken.append(self.instance.items[i].name)
                if self.ends(this, state):
                    break
            position = Position(state, position.played + 1)
        return taken

    def save(self, path: atomic.PathLike) -> None:
        """Write the policy as JSON, for `load_policy`. The file has a line for each position that it reaches.

        >>> ag.solve(ag.families.example_4_1(3)).policy.save("policy.json")
        """
        atomic.write(path, self.to_json())

    def to_json(self) -> str:
        head = {
            "format": 2 if self.partial else 1,
            "kind": "policy",
            "model": self.model,
            "rounds": self.rounds,
            "failure": text(self.failure),
            "remembers": self.remembers,
        }
        if self.partial:
            head["partial"] = PARTIAL
        if self.budget is not None:
            head |= {"format": 3, "budget": text(self.budget)}
        lines = ",\n".join(f" {decision.to_json()}" for decision in self.decisions())
        return f'{json.dumps(head).removesuffix("}")}, "decisions": [\n{lines}]}}\n'

    def decisions(self) -> Iterator[Decision]:
        """What the policy does at each position that it reaches, by the items' names."""
        names = [item.name for item in self.instance.items]

        def named(history: History) -> NamedHistory:
            return [(names[i], o) for i, o in history]

        for position, _, seen, step in self.walk():
            if step.round is not None:
                order = [names[i] for i in step.round.order]
                stops = [named(run) for run in step.passed.values()]
                yield Decision(position.played + 1, named(seen), order, step.round.threshold, stops)

    def play(self, position: Position) -> Step:
        """Play one round against every outcome."""
        this = self.round_at(position)
        if this is None:
            return Step(None, Fraction(0), [], {})
        # Each state has its probability, and one of the runs of this round that lead to it.
        running: dict[State, tuple[Fraction, History]] = {position.state: (Fraction(1), ())}
        ended: dict[State, tuple[Fraction, History]] = {}
        cost = Fraction(0)
        for i in this.order:
            before, running = running, {}
            for state, (weight, run) in before.items():
                spend(40)
                cost += weight * self.instance.items[i].cost
                for p, o, later in state.branches(i):
                    into = ended if self.ends(this, later) else running
                    so_far, example = into.get(later) or (0, (*run, (i, o)))
                    into[later] = (so_far + weight * p, example)
            if not running:
                break
        if running and this.threshold is not None and self.budget is None:
            _, run = next(iter(running.values()))
            raise self._ran_out(this.threshold, run)
        played = position.played + 1
        exits = [Exit(Position(state, played), p, run) for state, (p, run) in (ended | running).items()]
        passed = {state: run for state, (_, run) in ended.items() if this.stops_in(state)}
        return Step(this, cost, exits, passed)

    def _ran_out(self, threshold: Fraction, run: History) -> InputError:
        aim = "the goal" if threshold >= self.instance.Q else "its threshold"
        outcomes = in_words(self.instance, run)
        cause = f"an ordering runs out of items and misses {aim} on the outcomes [{outcomes}]"
        return InputError(cause, "List more items in it.")

    def walk(self) -> Iterator[Visit]:
        """Every position that the policy reaches, round by round, with its probability."""
        layer: dict[Position, tuple[Fraction, History]] = {self.start: (Fraction(1), ())}
        while layer:
            current, layer = layer, {}
            for position, (weight, seen) in current.items():
                step = self.play(position)
                yield Visit(position, weight, seen, step)
                for later, p, run in step.exits:
                    so_far, example = layer.get(later) or (0, seen + run)
                    layer[later] = (so_far + weight * p, example)

    def ends(self, this: Round, state: State) -> bool:
        return RULES[self.model].ends_early and this.ends_in(state)

    def round_at(self, position: Position) -> Round | None:
        """The planned round, once it is known to be legal in the policy's model."""
        this = None if position.state.done else self.plan(position)
        if this is None:
            return None
        if self.rounds is not None and position.played >= self.rounds:
            cause = f"the policy uses too many rounds: it may play {self.rounds}, and plays more"
            raise InputError(cause, "Allow more rounds, or let the last one reach the goal.")
        if not this.order:
            raise InputError("the policy plays a round with no items", "Give every round an item.")
        used = position.state.used
        for i in this.order:
            if used >> i & 1:
                cause = f"the policy takes item {quoted(self.instance.items[i].name)} twice"
                raise InputError(cause, "An item can be realized only once.")
            used |= 1 << i
        rules = RULES[self.model]
        allowed = rules.thresholds if this.threshold is not None else rules.lists or len(this.order) == 1
        if not allowed or (this.stops and not rules.stops):
            raise InputError(f"the policy plays a round that the {self.model} model forbids", "Correct it.")
        return this


def outcome_index(state: State, i: int, outcomes: Mapping[str, int | str]) -> int:
    item = state.instance.items[i]
    given = outcomes.get(item.name, 0 if len(item.outcomes) == 1 else None)
    possible = [branch.outcome for branch in state.branches(i)]
    for o in possible:
        if given is not None and given in (o, item.outcomes[o].name):
            return o
    choices = [item.outcomes[o].name or o for o in possible]
    raise InputError(
        f"item {quoted(item.name)} cannot have the outcome {given!r}", suggestion(given, choices)
    )
