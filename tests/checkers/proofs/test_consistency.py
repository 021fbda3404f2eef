"""The definitions and specifications have one model together, for all values of their variables.

The proofs take them for absurd values too: negative costs and counts, any f, correlated items. If they
contradicted each other there, everything would follow. The sweeps cannot see that, as the real code refuses
such input. So here each symbol gets a plain meaning that refuses nothing.
"""

import functools
import itertools
from fractions import Fraction

import pytest
import random_models
from random_models import MEMBERS

from adaptgap.checkers.proofs import cover
from adaptgap.checkers.proofs.kernel.semantics import drawn, value_of
from adaptgap.checkers.proofs.kernel.syntax import SET
from adaptgap.checkers.proofs.lemmas import Postulate
from adaptgap.checkers.proofs.paper import specifications as specified
from adaptgap.checkers.proofs.terms import implies

NOTHING = frozenset()
COVERS = [[{0}, {1}], [{0, 1}, set(), {1}]]  # For each item and outcome.
ORDERINGS = [((), ()), ((1,), (0, 1)), ((0, 1), (1, 1)), ((1, 0), (2,))]  # With the length of each phase.


def surely(value):
    return {value: Fraction(1)}


def realized(X, A):
    return NOTHING.union(*(COVERS[i][X[i]] for i in A))


def first(o, n, U):
    order = [i for i in dict.fromkeys([*o[0], *sorted(U)]) if i in U]
    return frozenset(order[: max(0, int(n))])


def stop(o, f, U, Q, τ, X):
    return next((n for n in range(len(U)) if Q - f(realized(X, first(o, n, U))) < τ), len(U))


class Problem:
    """The algorithms as the manual tells them."""

    def __init__(self, f, U, Q, D, c):
        self.f, self.U, self.Q, self.D, self.c = f, U, Q, D, c
        for name in ("F", "left", "select", "plan"):
            setattr(self, name, functools.cache(getattr(self, name)))

    def F(self, A):
        return sum(p * self.f(realized(X, A)) for X, p in self.D.items())

    def gain(self, A, i):
        return self.F(A | {i}) - self.F(A)

    def left(self, S, X):
        got = realized(X, S)
        return Problem(
            lambda V: self.f(got | V) - self.f(got), self.U - S, self.Q - self.f(got), self.D, self.c
        )

    def optimal_solution(self):
        """The cheapest corner of LP (2). A row (a, b, d) says a·y_0 + b·y_1 ≥ d."""
        rows = [(1, 0, 0), (0, 1, 0), (-1, 0, -1), (0, -1, -1)]
        for A in filter(self.U.issuperset, MEMBERS[SET]):
            rows.append((*(self.gain(A, i) * (i in self.U) for i in (0, 1)), self.Q - 2 * self.F(A)))
        corners = [
            (Fraction(d * q - b * s) / (a * q - b * p), Fraction(a * s - d * p) / (a * q - b * p))
            for (a, b, d), (p, q, s) in itertools.combinations(rows, 2)
            if a * q != b * p
        ]
        feasible = [y for y in corners if all(a * y[0] + b * y[1] >= d for a, b, d in rows)]
        return min(feasible, key=lambda y: sum(self.c(i) * y[i] for i in self.U), default=(0, 0)).__getitem__

    @functools.cached_property
    def picks(self):
        A = []
        while 3 * self.F(frozenset(A)) < self.Q:
            gains = {i: self.gain(frozenset(A), i) for i in sorted(self.U.difference(A))}
            prices = {i: self.c(i) / gain for i, gain in gains.items() if gain > 0}
            if not prices:
                break
            A.append(min(prices, key=prices.get))
        return A

    def select(self, n, S, law):
        if n <= 0:
            return surely(NOTHING)
        once = drawn(dict(law), lambda Y: surely(frozenset(self.left(S, Y).picks)))
        return drawn(self.select(n - 1, S, law), lambda T: drawn(once, lambda V: surely(T | V)))

    def calls(self, n, S, law, Ψ):
        if n <= 0:
            return surely(S)
        earlier = self.calls(n - 1, S, law, Ψ)
        return drawn(earlier, lambda T: drawn(self.select(Ψ, T, law), lambda V: surely(T | V)))

    def plan(self, ρ, Ψ, Λ, Γ):
        def phase(o):
            S = frozenset(o[0])
            short = {X: p for X, p in self.D.items() if ρ * (self.Q - self.f(realized(X, S))) >= self.Q}
            given = tuple((X, p / sum(short.values())) for X, p in short.items())
            lists = self.calls(Λ, S, given, Ψ) if short else surely(S)
            return drawn(lists, lambda T: surely(((*o[0], *sorted(T - S)), (*o[1], len(T - S)))))

        return surely(((), ())) if Γ <= 0 else drawn(self.plan(ρ, Ψ, Λ, Γ - 1), phase)

    def run(self, k, ρ, Ψ, Λ, Γ, r, X):
        def one_round(T):
            x, τ = self.left(T, X), power(ρ, r - k)
            return drawn(
                x.plan(ρ, Ψ, Λ, Γ), lambda o: surely(T | first(o, stop(o, x.f, x.U, x.Q, τ, X), x.U))
            )

        return surely(NOTHING) if k <= 0 else drawn(self.run(k - 1, ρ, Ψ, Λ, Γ, r, X), one_round)


def power(b, n):
    return Fraction(b) ** int(n) if b or n >= 0 else 0


MEANINGS = {
    cover.realized: realized,
    cover.y_star: lambda *x: Problem(*x).optimal_solution(),
    specified.picks: lambda *x: len(Problem(*x).picks),
    specified.pick: lambda k, *x: dict(enumerate(Problem(*x).picks)).get(k, 0),
    specified.picked: lambda k, *x: frozenset(Problem(*x).picks[: max(0, int(k))]),
    specified.select: lambda n, *x: Problem(*x[:5]).select(n, x[5], tuple(x[6].items())),
    specified.calls: lambda n, *x: Problem(*x[:5]).calls(n, x[5], tuple(x[6].items()), x[7]),
    specified.plan: lambda *x: Problem(*x[:5]).plan(*x[5:]),
    specified.first: first,
    specified.end: lambda o, k: sum(o[1][: max(0, int(k))]),
    specified.stop: stop,
    specified.run: lambda k, *x: Problem(*x[:5]).run(k, *x[5:]),
}
POSTULATES = {
    name: p for module in (cover, specified) for name, p in vars(module).items() if isinstance(p, Postulate)
}


def models(formula, count):
    meanings = {notation.symbol: meaning for notation, meaning in MEANINGS.items()}
    return [each | meanings for each in random_models.models([formula], count, {specified.o.sort: ORDERINGS})]


@pytest.mark.parametrize("name", POSTULATES)
def test_one_model_meets_every_postulate_at_absurd_values_too(name):
    formula = POSTULATES[name].fact.formula
    tried = models(formula, 1000)
    assert all(value_of(formula, each) for each in tried)
    if formula.operator == "=>":
        assert sum(bool(value_of(formula.parts[0], each)) for each in tried) >= 10


def test_the_model_fails_a_specification_that_forgets_absurd_values():
    """It reads like the paper's greedy, but with a negative cost or a useless item no code could meet it."""
    reaches = (cover.F(specified.greedy()) >= cover.Q / 3).node
    A, j, i = specified.picked(0), specified.pick(0), cover.i
    best = implies(
        [specified.picks() > 0, cover.U.has(i)],
        cover.gain(A, i) * cover.c(j) <= cover.gain(A, j) * cover.c(i),
    )
    for formula in (reaches, best.node):
        assert not all(value_of(formula, each) for each in models(formula, 3000))
