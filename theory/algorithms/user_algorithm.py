"""A user's own algorithm, with its parameters, run exactly or by simulation."""

import inspect
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, Self

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import located
from adaptgap.runtime.numbers import common_denominator, whole
from adaptgap.runtime.parameters import read_as, type_of
from adaptgap.theory.algorithms.asking import Asker, Trail, illegal
from adaptgap.theory.algorithms.distributions import weighted_index
from adaptgap.theory.algorithms.playing import whole_ordering
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.simulation import simulate
from adaptgap.theory.algorithms.user_play import Play
from adaptgap.theory.model.evaluation import PlaysItself
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy, Position, Round
from adaptgap.theory.model.state import State


class UserAlgorithm(Definition, PlaysItself):
    kind = "algorithm"
    namespace = "quantity"  # An inequality names both.

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        after_state = list(inspect.signature(self.function).parameters.values())[1:]
        named = [p for p in after_state if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        self.parameters = {p.name: type_of(p, self.function) for p in named}
        self.required = [p.name for p in named if p.default is p.empty]
        self.arguments: dict[str, object] = {}

    def __call__(self, *arguments: object, **named: object) -> Any:
        """With a state, it is the user's function. With parameters alone, it is the algorithm for those."""
        if self.parameters and not any(isinstance(a, State) for a in (*arguments, *named.values())):
            return self.given(arguments, named)
        return self.function(*arguments, **self.arguments, **named)

    def given(self, values: Sequence[object], named: Mapping[str, object] | None = None) -> Self:
        """The algorithm with some parameters set. Text and numbers are read as their annotations say."""
        free = [name for name in self.parameters if name not in self.arguments]
        named = named or {}
        if len(values) > len(free) or not set(named) <= set(free[len(values) :]):
            takes = f"it takes the parameters {', '.join(free)}" if free else "it takes no more parameters"
            raise self.error(takes, "Give each at most once.")
        other = object.__new__(type(self))  # `copy` would pack up the user's modules, as for a worker.
        vars(other).update(vars(self), arguments=dict(self.arguments))
        for name, value in (*zip(free, values, strict=False), *named.items()):
            with located(f"parameter {name} of {self.name}"):
                is_read = isinstance(value, str | int | float | Fraction) and not isinstance(value, bool)
                other.arguments[name] = read_as(value, self.parameters[name]) if is_read else value
        other.name = vars(other)["__name__"] = f"{self.name.partition('(')[0]}({', '.join(other._spelt())})"
        return other

    def _spelt(self) -> list[str]:
        """A parameter is named unless it stands in its own place."""
        pairs = zip(self.parameters, self.arguments.items(), strict=False)
        values = [(place, name, getattr(value, "__name__", value)) for place, (name, value) in pairs]
        return [f"{value}" if name == place else f"{name}={value}" for place, name, value in values]

    @property
    def takes_rounds(self) -> bool:
        """Whether it has a parameter r that is still to be given."""
        return "r" in self.required and "r" not in self.arguments

    def require_complete(self) -> None:
        missing = [name for name in self.required if name not in self.arguments]
        if missing:
            example = f"{self.name.partition('(')[0]}({', '.join('2' * len(self.required))})"
            remedy = f"Write {example}" + ", or give `rounds=` to a run" * (missing == ["r"])
            raise self.error(f"no value is given for {' and '.join(missing)}", f"{remedy}.")

    def _begin(self, rounds: int | None) -> Callable[[State], object]:
        """The function of the state alone."""
        if self.takes_rounds and rounds is not None:
            return self.given((), {"r": rounds})._begin(rounds)
        self.require_complete()
        return (lambda state: self.function(state, **self.arguments)) if self.arguments else self.function

    def play(self, x: Instance, ties: str, rounds: int | None = None) -> Play:
        if not x.must_cover:
            x.require_feasible()
        return Play(self, self._begin(rounds), x, ties)

    def cost(self, x: Instance, ties: str) -> Fraction:
        """The expected cost, over the outcomes and the algorithm's own draws."""
        return self.play(x, ties).whole().cost

    def expected_cost(self, x: Instance, rounds: int | None) -> Fraction:
        return self.exact(x, "first", None if rounds is None else whole(rounds, "rounds", 0)).cost

    def exact(self, x: Instance, ties: str, rounds: int | None) -> Run:
        """The cost with the policy. An algorithm that draws at random has none."""
        play = self.play(x, ties, rounds)
        cost, played, _ = play.whole()
        if rounds is not None and played > rounds:
            cause = f"it plays up to {played} rounds, and `rounds=` allows {rounds}"
            raise self.error(cause, "Allow more. An item taken by itself is a round.")
        in_rounds = max(played, 1) if rounds or play.model != "adaptive" else None
        policy = play.policy()
        if policy is None:
            return Run(
                self.name,
                cost,
                rounds=in_rounds,
                _final_states=play.final_states,
                _next_rounds=play.next_rounds,
            )
        if in_rounds:
            model = "threshold" if policy.model == "adaptive" else policy.model
            policy = replace(policy, model=model, rounds=in_rounds)
        return Run(self.name, cost, policy=policy, items=whole_ordering(policy), rounds=in_rounds)

    def sampled(self, x: Instance, rounds: int | None, trials: int, seed: int) -> Run:
        """The mean of some plays, with first ties."""
        player = _SampledPlayer(Asker(self, self._begin(rounds)), random.Random(f"draws {seed}"))
        found = simulate(self.name, Policy(x, player.plan, "stopping", rounds, remembers=True), trials, seed)
        player.asker.close()
        return replace(found, policy=None, rounds=player.most_rounds if player.in_rounds else None)


class _SampledPlayer:
    """It plays one realization after another, and makes the algorithm's draws itself."""

    def __init__(self, asker: Asker, rng: random.Random) -> None:
        self.asker = asker
        self.rng = rng
        self.trail: Trail | None = None
        self.last = Round(())
        self.most_rounds = 0
        self.in_rounds = False

    def plan(self, position: Position) -> Round:
        state, played = position
        if played and state.value < (self.last.threshold or 0):
            cause = "its ordering has run out of items"
            raise illegal(self.asker.algorithm, state, cause, "List more items in it.")
        self.trail = Trail(state, self.trail if played else None)
        choice = self.asker.choice(self.trail if self.asker.has_memory or not played else state)
        scale = common_denominator(p for p, _ in choice)
        this = self.last = choice[weighted_index((int(p * scale) for p, _ in choice), self.rng)][1][0]
        self.most_rounds = max(self.most_rounds, played + 1)
        self.in_rounds |= this != Round(this.order[:1])
        return this if this.until is None else replace(this, until=partial(self.asker.holds, this.until))
