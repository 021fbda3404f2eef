"""A user's own algorithm, run exactly or by simulation.

Histories with the same future may share one state only if the algorithm never looks at its history. So
it is first shown states that have none. If it asks one of them, all the work starts again with histories.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import common_denominator, whole
from adaptgap.runtime.steps import spend
from adaptgap.theory.algorithms.distributions import weighted_index
from adaptgap.theory.algorithms.moves import Choice, choice_of, illegal
from adaptgap.theory.algorithms.playing import whole_ordering
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.simulation import simulate
from adaptgap.theory.algorithms.ties import Move, Options, TieBreaker, one_item
from adaptgap.theory.model.evaluation import PlaysItself
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy, Position, Round
from adaptgap.theory.model.state import NeedsHistory, State, Withheld

_STEPS_AN_ITEM = 50  # A typical rule works out the gain of every item.


class UserAlgorithm(Definition, PlaysItself):
    kind = "algorithm"
    namespace = "quantity"  # An inequality names both.

    def expected_cost(self, x: Instance, rounds: int | None) -> Fraction:
        return self.exact(x, "first", None if rounds is None else whole(rounds, "rounds", 0)).cost

    def exact(self, x: Instance, ties: str, rounds: int | None) -> Run:
        """The expected cost, over the outcomes and the algorithm's own draws. A random one has no policy."""
        with suppress(NeedsHistory):
            return _Play(self, x, ties, remembers=False).run(rounds)
        return _Play(self, x, ties, remembers=True).run(rounds)

    def sampled(self, x: Instance, rounds: int | None, trials: int, seed: int) -> Run:
        """The mean of some plays, with first ties."""
        rng = random.Random(f"draws {seed}")
        last = Round(())

        def plan(position: Position) -> Round:
            nonlocal last
            state = position.state
            if position.played and state.value < (last.threshold or 0):
                raise illegal(self, state, "its ordering has run out of items", "List more items in it.")
            choice = choice_of(self, state)
            scale = common_denominator(p for p, _ in choice)
            last = choice[weighted_index((int(p * scale) for p, _ in choice), rng)][1][0]
            return last

        found = simulate(self.name, Policy(x, plan, "threshold", rounds, remembers=True), trials, seed)
        return replace(found, policy=None)


class _Play(TieBreaker):
    """An algorithm on one instance, with or without histories."""

    def __init__(self, algorithm: UserAlgorithm, x: Instance, ties: str, *, remembers: bool) -> None:
        super().__init__(lambda _: [], ties)
        self.algorithm = algorithm
        self.start = State.start(x, remember=remembers)
        self.remembers = remembers

    def options(self, state: State) -> Options:
        spend(_STEPS_AN_ITEM * len(state.instance.items))
        most = 1 if self.ties == "first" else None
        return [(p, [self.move(state, this) for this in tied[:most]]) for p, tied in self._choice(state)]

    def _choice(self, state: State) -> Choice:
        if self.remembers:
            return choice_of(self.algorithm, state)
        withheld = Withheld()
        try:
            return choice_of(self.algorithm, state.with_history(withheld))
        finally:
            if withheld.was_read:
                raise NeedsHistory

    def move(self, state: State, this: Round) -> Move:
        if this.threshold is None:
            return one_item(state, this.order[0])
        try:
            step = Policy(state.instance, lambda _: this, "threshold").play(Position(state))
        except InputError as error:
            raise illegal(self.algorithm, state, error.cause, error.remedy) from None
        return Move(this, step.cost, [(end.p, end.position.state) for end in step.exits])

    def run(self, most_rounds: int | None) -> Run:
        x = self.start.instance
        before = random.getstate()
        cost = self.cost(self.start)
        if random.getstate() != before and any(map(self._draws_by_itself, self.table)):
            # One draw for each state would pass for an exact expectation, and be wrong.
            remedy = "Return a dict from its choices to their probabilities, which are weighed exactly."
            raise self.algorithm.error("it draws from the module random", remedy)
        rounds = 0 if self.start.done else self.decided(self.start).rounds
        if most_rounds is not None and rounds > most_rounds:
            cause = f"it plays up to {rounds} rounds, and `rounds=` allows {most_rounds}"
            raise self.algorithm.error(cause, "Allow more. An item taken by itself is a round.")
        draws = [decided.draws for decided in self.table.values()]
        if any(len(some) > 1 for some in draws):
            return Run(self.algorithm.name, cost, _final_states=self.final_states)
        in_rounds = most_rounds or any(this.threshold is not None for [(_, this)] in draws)
        policy = Policy(x, self.plan, remembers=self.remembers)
        policy = replace(policy, model="threshold", rounds=rounds or 1) if in_rounds else policy
        return Run(self.algorithm.name, cost, policy=policy, items=whole_ordering(policy))

    def _draws_by_itself(self, state: State) -> bool:
        """It is tried three times, since another thread may draw too."""
        for _ in range(3):
            before = random.getstate()
            self._choice(state)
            if random.getstate() == before:
                return False
        return True

    def final_states(self) -> Iterator[tuple[Fraction, State]]:
        layer = {self.start: Fraction(1)}
        while layer:
            current, layer = layer, defaultdict(Fraction)
            for state, weight in current.items():
                if state.done:
                    yield weight, state
                    continue
                for p, this in self.decided(state).draws:
                    for q, later in self.move(state, this).ends:
                        layer[later] += weight * p * q
