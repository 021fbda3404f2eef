"""Section 4 of the paper: non-adapt-greedy and Select."""

import functools
import math
import random
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeVar

from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.numbers import Number, text, with_decimal
from adaptgap.runtime.steps import spend
from adaptgap.theory.algorithms.distributions import (
    Distribution,
    ExactDistribution,
    ExpectedDeficit,
    expected_deficit,
)
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.ties import require_ties
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import State

RandomSet = dict[int, Fraction]
"""The distribution of a random set of items, each set a mask."""
Expected = TypeVar("Expected", bound=ExpectedDeficit)

MAX_EXACT_SAMPLES = 100_000  # The exact distribution of T has powers with this exponent in it.


def F(x: Instance, items: Iterable[str]) -> Fraction:
    """F(A) = E[f(X_A)], exactly, for the items with these names.

    Independent coverage with no goal takes linear time. Otherwise the work grows with the covers that arise.

    >>> F(ag.families.example_4_1(6), ["X", "e1"])
    Fraction(31, 6)
    """
    return x.Q - after_all(expected_deficit(State.start(x)), indices(x, items)).deficit / scaled(x).scale


def non_adapt_greedy(x: Instance, *, ties: str = "first") -> Run:
    """Add the item with the largest F_A(j)/c_j while F(A) < Q/3. Gives `items`, their `cost`, and F(A).

    With independent items the cost is at most 3·OPT (Theorem 2). A tie goes to the `first` item of the
    file, or to the one that leads to the `best` or the `worst` cost. Each pick computes F once
    for every item.

    >>> non_adapt_greedy(ag.families.example_4_1(6)).items
    ('X',)
    """
    require_ties(ties)
    start = expected_deficit(State.start(x))
    A = picks(start) if ties == "first" else _extreme_picks(x, start, worst=ties == "worst")
    return _chosen("non-adapt-greedy", x, A, [])


def select(x: Instance, given: Iterable[str] = (), *, alpha: Number | None = None, seed: int = 0) -> Run:
    """One run of Select(f, S, α), where S is `given`. Gives T as `items`, its `cost`, and F(S ∪ T).

    The premise is α ≥ Q/Δ, where Δ = Q − F(S) > 0, and α is Q/Δ by default. With independent items,
    E[cost(T)] ≤ 3⌈6α⌉·OPT and E[Q − F(S ∪ T)] ≤ 5Δ/6 over the seeds (Theorem 1). It runs
    non-adapt-greedy once for each distinct sample.

    >>> select(ag.families.example_4_1(2), given=["X"]).value
    Fraction(2, 1)
    """
    S = indices(x, given)
    distribution, psi = _setting(x, S, alpha)
    T = union_of_picks(distribution, psi, random.Random(seed))
    return _chosen("select", x, T, S)


def select_law(
    x: Instance, given: Iterable[str] = (), *, alpha: Number | None = None
) -> dict[frozenset[str], Fraction]:
    """The distribution of the set T that `select` returns: each possible set of names, with its probability.

    The work is exponential in the number of items.

    >>> select_law(ag.families.example_4_1(6))
    {frozenset({'X'}): Fraction(1, 1)}
    """
    distribution, psi = _setting(x, indices(x, given), alpha)
    unions = distribution_of_union(distribution, psi)
    return {frozenset(x.items[i].name for i in members(T)): p for T, p in unions.items()}


def _setting(x: Instance, S: list[int], alpha: Number | None) -> tuple[ExactDistribution, int]:
    """The distribution that Select samples from, and Ψ."""
    distribution = after_all(ExactDistribution.at(State.start(x)), S)
    return distribution, sample_count(distribution.deficit / (scaled(x).Q or 1), alpha)


# The algorithms themselves, from any state and under any condition.


def picks(expected: ExpectedDeficit) -> list[int]:
    """non-adapt-greedy, with the deficit at hand as its goal."""
    goal = expected.deficit
    A = []
    while 3 * (goal - expected.deficit) < goal and (tied := expected.greedy_choices()):
        A.append(tied[0])
        expected = expected.after(tied[0])
    return A


def union_of_picks(distribution: Distribution, psi: int, rng: random.Random) -> list[int]:
    """Select: Ψ times, sample a realization of S, and run non-adapt-greedy on what it leaves."""
    return list(dict.fromkeys(j for expected in distribution.samples(psi, rng) for j in picks(expected)))


def law_of_picks(distribution: ExactDistribution) -> dict[tuple[int, ...], Fraction]:
    """The law of what non-adapt-greedy picks, in order, after one sample."""
    law: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    mass = distribution.mass
    for state, p in distribution.states():
        law[tuple(picks(expected_deficit(state)))] += p / mass
    return law


def require_few_samples(psi: int) -> None:
    if psi > MAX_EXACT_SAMPLES:
        cause = f"Select draws more than {MAX_EXACT_SAMPLES:,} samples here, too many for its exact law"
        raise InputError(cause, "Use a smaller α, or an instance with a smaller goal.")


def distribution_of_union(distribution: ExactDistribution, psi: int) -> RandomSet:
    """The law of `union_of_picks`, as a set, by repeated squaring of the law of one sample's picks."""
    require_few_samples(psi)
    once: RandomSet = defaultdict(Fraction)
    for A, p in law_of_picks(distribution).items():
        once[mask_of(A)] += p
    union = once
    for digit in bin(psi)[3:]:
        union = _union(union, union)
        union = _union(union, once) if digit == "1" else union
    return union


def _union(first: RandomSet, second: RandomSet) -> RandomSet:
    union: RandomSet = defaultdict(Fraction)
    for A, p in first.items():
        spend(len(second))
        for B, q in second.items():
            union[A | B] += p * q
    return union


def sample_count(share: Fraction, alpha: Number | None) -> int:
    """Ψ = ⌈6α⌉, once Select's premise is checked. `share` is Δ/Q."""
    if not share:
        raise InputError("Select needs Δ > 0, but the given items are sure to reach the goal", "Give fewer.")
    chosen = 1 / share if alpha is None else at_least_zero(alpha, "alpha")
    if chosen * share < 1:
        cause = f"Select needs α ≥ Q/Δ = {with_decimal(1 / share)}, but α is {text(chosen)}"
        raise InputError(cause, "Raise it, or leave it out to get the least that is allowed.")
    return math.ceil(6 * chosen)


def after_all(expected: Expected, items: Iterable[int]) -> Expected:
    for i in items:
        expected = expected.after(i)
    return expected


def indices(x: Instance, names: Iterable[str]) -> list[int]:
    if isinstance(names, str):
        raise InputError(f"{quoted(names)} is not a list of items", "Put the names in brackets.")
    return list(dict.fromkeys(map(x.index, names)))


def cost_of(x: Instance, items: Iterable[int]) -> Fraction:
    return sum((x.items[i].cost for i in items), Fraction(0))


def _chosen(algorithm: str, x: Instance, picked: list[int], given: list[int]) -> Run:
    names = tuple(x.items[i].name for i in picked)
    value = F(x, [*(x.items[i].name for i in given), *names])
    return Run(algorithm, cost_of(x, picked), items=names, value=value)


def _extreme_picks(x: Instance, start: ExpectedDeficit, worst: bool) -> list[int]:
    """`picks` under every tie-breaking. A set's cost does not depend on its order, so each is met once."""
    layer: dict[int, tuple[list[int], ExpectedDeficit]] = {0: ([], start)}
    finished = []
    while layer:
        current, layer = layer, {}
        for mask, (A, expected) in current.items():
            tied = expected.greedy_choices() if 3 * (start.deficit - expected.deficit) < start.deficit else []
            if not tied:
                finished.append(A)
            for j in tied:
                if mask | 1 << j not in layer:
                    layer[mask | 1 << j] = ([*A, j], expected.after(j))
    return (max if worst else min)(finished, key=functools.partial(cost_of, x))
