"""One small instance as a model of the proofs' formulas, in which each algorithm's symbol is the real code.

A random algorithm's symbol is a law. It is found by running the code once for each way that its samples can
turn out. Only the sampler itself, `Distribution.samples`, is replaced for that.
"""

import functools
import itertools
import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import cast

from adaptgap.checkers.proofs import cover
from adaptgap.checkers.proofs.kernel.semantics import Law, Value, drawn, value_of
from adaptgap.checkers.proofs.kernel.syntax import ELEMENT, SET, VECTOR, Node, Sort, Symbol, variables
from adaptgap.checkers.proofs.paper import specifications as specified
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.algorithms import reduction, selection
from adaptgap.theory.algorithms.distributions import (
    ExactDistribution,
    ExpectedDeficit,
    expected_deficit,
)
from adaptgap.theory.algorithms.playing import below_root
from adaptgap.theory.algorithms.rounds import r_round_policy
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.lp.relaxation import lp
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy, Position, Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Cover
from adaptgap.theory.solvers.solve import solve

Draw = Callable[[Law], Value]
Items = frozenset[int]
Realization = tuple[int, ...]
SetFunction = Callable[[frozenset[int]], Fraction]
Costs = Callable[[int], Fraction]
Plan = tuple[tuple[int, ...], tuple[int, ...]]  # A round's ordering, and the length of each of its phases.
_NO_CHANCE = cast(random.Random, None)  # In place of a random generator. Code that drew from it would fail.


class _NotYetDrawn(Exception):
    """Carries the law of the first draw for which a run has no outcome."""


def law_of(run: Callable[[Draw], object]) -> Law:
    """The exact law of what `run` returns, if all its chance comes from the function that it is given."""
    found: Law = defaultdict(Fraction)
    waiting: list[tuple[list[Value], Fraction]] = [([], Fraction(1))]
    while waiting:
        checkpoint()
        outcomes, p = waiting.pop()
        try:
            found[run(_replay(outcomes))] += p
        except _NotYetDrawn as stop:
            waiting += [([*outcomes, outcome], p * q) for outcome, q in stop.args[0].items()]
    return dict(found)


def _replay(outcomes: list[Value]) -> Draw:
    left = list(outcomes)

    def draw(law: Law) -> Value:
        if not left:
            raise _NotYetDrawn(law)
        return left.pop(0)

    return draw


@dataclass
class _Scripted(ExactDistribution):
    """An exact distribution whose samples come from `draw`."""

    draw: Draw = field(kw_only=True)

    def after(self, i: int) -> "_Scripted":
        return _scripted(super().after(i), self.draw)

    def samples(self, count: int, rng: random.Random) -> Iterator[ExpectedDeficit]:
        """The distinct states among `count` independent draws, in the order of their first showing."""
        states, chances = zip(*self.states(), strict=True)
        law = _distinct_draws(tuple(p / sum(chances) for p in chances), count)
        return (expected_deficit(states[number]) for number in self.draw(law))


def _scripted(exact: ExactDistribution, draw: Draw) -> _Scripted:
    return _Scripted(exact.scaled_x, exact.used, exact.weights, exact.unit, draw=draw)


@functools.lru_cache(1024)
def _distinct_draws(chances: tuple[Fraction, ...], count: int) -> Law:
    law: Law = {(): Fraction(1)}
    once = dict(enumerate(chances))
    for _ in range(count):
        law = drawn(law, lambda seen: drawn(once, lambda k: {seen if k in seen else (*seen, k): Fraction(1)}))
    return law


class FiniteModel:
    """An instance with independent items and an integer f, and a number of rounds that is 1 or a prime.

    Item i is the element i. Each outcome covers one element of its own, and f is the utility of the outcomes.
    """

    def __init__(self, x: Instance, rounds: int = 1) -> None:
        self.x = x
        self.rounds = rounds
        self.items = frozenset(range(len(x.items)))
        self.outcomes = [(i, o) for i in sorted(self.items) for o, _ in x.chances[i]]
        rows = itertools.product(*x.chances)
        self.law = {tuple(o for o, _ in row): math.prod(p for _, p in row) for row in rows}
        for name in ("realized", "f", "state", "policy_takes", "_state_of", "_picks", "_ordering"):
            setattr(self, name, functools.cache(getattr(self, name)))
        self.values = {"f": self.f, "U": self.items, "Q": x.Q, "D": self.law, "c": self.cost}
        self.values |= {"W": self.policy_takes, "r": rounds, "ρ": self._root()}
        meanings = {
            cover.realized: self.realized,
            cover.y_star: self._optimal_solution,
            specified.picks: lambda *instance: len(self._picks(*instance[:3])),
            specified.pick: lambda k, *instance: self._picks(*instance[:3])[int(k)],
            specified.picked: lambda k, *instance: frozenset(self._picks(*instance[:3])[: int(k)]),
            specified.select: self._select,
            specified.calls: self._calls,
            specified.plan: self._plan,
            specified.first: _first,
            specified.end: lambda o, k: sum(o[1][: max(0, int(k))]),
            specified.stop: self._stop,
            specified.run: self._run,
        }
        ground = range(len(self.outcomes))
        self.meanings: dict[Symbol | Sort, Value] = {
            notation.symbol: meaning for notation, meaning in meanings.items()
        }
        self.meanings |= {ELEMENT: ground, SET: subsets(ground), VECTOR: list(self.law)}

    def value(self, node: Node, /, **values: object) -> Value:
        """The exact value, with the instance's own f, U, Q, D, c, r and ρ, and its optimal policy as W."""
        named = self.values | values
        return value_of(node, self.meanings | {x.data: named.get(x.data.name) for x in variables(node)})

    def realized(self, X: Realization, A: Items) -> frozenset[int]:
        return frozenset(self.outcomes.index((i, X[i])) for i in A & self.items)

    def f(self, covered: frozenset[int]) -> Fraction:
        covers = (self.x.covers[i][o] for i, o in map(self.outcomes.__getitem__, covered))
        return self.x.f(functools.reduce(self.x.valuation.join, covers, self.x.valuation.empty))

    def cost(self, i: int) -> Fraction:
        return self.x.items[i].cost if i in self.items else Fraction(0)

    def state(self, X: Realization, A: Items) -> State:
        return functools.reduce(lambda state, i: state.given(i, X[i]), A, State.start(self.x))

    def policy_takes(self, X: Realization) -> Items:
        return self._taken(self._optimal_policy, X)

    @functools.cached_property
    def _optimal_policy(self) -> Policy:
        return solve(self.x).policy

    def _taken(self, policy: Policy, X: Realization) -> Items:
        names = policy.run({item.name: o for item, o in zip(self.x.items, X, strict=True)})
        return frozenset(map(self.x.index, names))

    def _root(self) -> Fraction:
        """Q^(1/r), rounded up. A formula compares its multiples and powers below r with small integers only,
        and an irrational one is too far from those for the rounding to matter."""
        unit = 10**30
        return Fraction(below_root(int(self.x.Q) * unit**self.rounds, self.rounds) + 1, unit)

    def _optimal_solution(self, *instance: object) -> Callable[[int], Fraction]:
        solution = lp(self.x).y or {}
        return lambda i: solution[self.x.items[i].name] if i in self.items else Fraction(0)

    def _state_of(self, f: SetFunction, U: Items, Q: Fraction) -> State:
        """The real state that leaves this instance."""
        used = self.items - U
        others = {self.realized(X, A) for X in self.law for A in subsets(U)}
        for X in self.law:
            got = self.realized(X, used)
            if self.x.Q - self.f(got) == Q and all(f(V) == self.f(got | V) - self.f(got) for V in others):
                return self.state(X, used)
        raise AssertionError("a specification speaks of an instance that no state leaves")

    def _picks(self, f: SetFunction, U: Items, Q: Fraction) -> list[int]:
        return selection.picks(expected_deficit(self._state_of(f, U, Q)))

    def _distribution(self, f: SetFunction, U: Items, Q: Fraction, S: Items, L: Law) -> ExactDistribution:
        """The code's form of "X_S has the law L"."""
        state = self._state_of(f, U, Q)
        weights: dict[tuple[Cover, int], Fraction] = defaultdict(Fraction)
        for X, p in L.items():
            after = functools.reduce(lambda now, i: now.given(i, X[i]), S, state)
            weights[after.cover, after.alive] += p
        return ExactDistribution(scaled(self.x), after.used, weights)

    def _select(
        self, n: int, f: SetFunction, U: Items, Q: Fraction, D: Law, c: Costs, S: Items, L: Law
    ) -> Law:
        exact = self._distribution(f, U, Q, S, L)
        return law_of(
            lambda draw: frozenset(selection.union_of_picks(_scripted(exact, draw), int(n), _NO_CHANCE))
        )

    def _calls(
        self, n: int, f: SetFunction, U: Items, Q: Fraction, D: Law, c: Costs, S: Items, L: Law, Ψ: int
    ) -> Law:
        exact = self._distribution(f, U, Q, S, L)
        constants = self._constants(Ψ, n, 1)
        return law_of(lambda draw: S.union(reduction.phase(_scripted(exact, draw), constants, _NO_CHANCE)[0]))

    def _constants(self, Ψ: int, Λ: int, Γ: int) -> reduction.Constants:
        return replace(reduction.Constants.of(self.x, self.rounds), psi=int(Ψ), repeats=int(Λ), phases=int(Γ))

    def _policy(self, constants: reduction.Constants, draw: Draw) -> Policy:
        return r_round_policy(
            self.x, constants, 0, "threshold", 0, lambda at, _: _scripted(ExactDistribution.at(at), draw)
        )

    def _plan(
        self, f: SetFunction, U: Items, Q: Fraction, D: Law, c: Costs, ρ: Fraction, Ψ: int, Λ: int, Γ: int
    ) -> Law:
        return self._ordering(self._state_of(f, U, Q), self._constants(Ψ, Λ, Γ))

    def _ordering(self, state: State, constants: reduction.Constants) -> Law:
        """The law of the policy's ordering, with the length of each phase under the same samples."""

        def once(draw: Draw) -> Plan:
            log: list[Value] = []

            def logged(law: Law) -> Value:
                log.append(draw(law))
                return log[-1]

            played = self._policy(constants, logged).plan(Position(state))
            again = _scripted(ExactDistribution.at(state), _replay(log))
            lengths = tuple(len(added) for added, _ in reduction.phases(state, again, constants, _NO_CHANCE))
            return played.order if played else (), lengths

        return law_of(once)

    def _stop(self, o: Plan, f: SetFunction, U: Items, Q: Fraction, τ: Fraction, X: Realization) -> int:
        lengths = (n for n in range(len(U)) if Q - f(self.realized(X, _first(o, n, U))) < τ)
        return next(lengths, len(U))

    def _run(self, k: int, *context: Value) -> Law:
        """What the real policy has taken when it first plans a round after round k, or at its end."""
        *_, Ψ, Λ, Γ, _, X = context
        constants = self._constants(Ψ, Λ, Γ)

        def once(draw: Draw) -> Items:
            policy = self._policy(constants, draw)
            later: list[Items] = []

            def watched(position: Position) -> Round | None:
                if (constants.round_at(position.state.deficit) or 0) > k:
                    later.append(frozenset(members(position.state.used)))
                return policy.plan(position)

            taken = self._taken(replace(policy, plan=watched), X)
            return later[0] if later else taken

        return law_of(once)


def _first(o: Plan, n: int, U: Items) -> Items:
    order = dict.fromkeys(i for i in (*o[0], *sorted(U)) if i in U)
    return frozenset(list(order)[: max(0, int(n))])
