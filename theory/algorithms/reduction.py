"""Section 5 of the paper: Reduce, and the constants of the r-round algorithm.

Deficits and costs are scaled to integers here, and every root is compared through integer powers.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from adaptgap.runtime.numbers import whole
from adaptgap.theory.algorithms.distributions import Distribution
from adaptgap.theory.algorithms.playing import MAX_ROUNDS, below_root
from adaptgap.theory.algorithms.scaling import Exact, scaled
from adaptgap.theory.algorithms.selection import after_all, union_of_picks
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State


@dataclass(frozen=True)
class Constants:
    """The r-round algorithm's constants. docs/mathematics/slips.md says where they differ from the print."""

    Q: int
    r: int
    C: int  # The largest cost.
    phases: int  # Γ = max(1, ⌈2 log₂(mC)⌉)
    repeats: int  # Λ = ⌈12 log₂(2Q)⌉
    psi: int  # Ψ = ⌈6α⌉, for α = 2·Q^(1/r)

    @classmethod
    def of(cls, x: Instance, r: int, phases: int | None = None, repeats: int | None = None) -> "Constants":
        r = whole(r, "rounds", most=MAX_ROUNDS)
        Q = scaled(x).Q
        C = max([1, *scaled(x).costs])
        phases = max(1, _ceil_log2((len(x.items) * C) ** 2)) if phases is None else whole(phases, "phases", 0)
        repeats = _ceil_log2((2 * Q) ** 12) if repeats is None else whole(repeats, "repeats", 0)
        return cls(Q, r, C, phases, repeats, below_root(12**r * Q, r) + 1)

    def target(self, k: int) -> int:
        """The largest deficit that ends round k: the largest below Q^((r−k)/r)."""
        return below_root(self.Q ** (self.r - k), self.r)

    def round_at(self, deficit: Exact) -> int | None:
        """The first round whose target is not yet met, if there is one."""
        return next((k for k in range(1, self.r + 1) if deficit > self.target(k)), None)

    def short_of(self, Q_k: Exact) -> int:
        """The largest deficit below Q_k/Q^(1/r). The event E(S) is that S leaves more than this."""
        return below_root(math.ceil(Fraction(Q_k**self.r, self.Q or 1)), self.r)


def free_items(state: State) -> list[int]:
    return [i for i in state.remaining() if not state.instance.items[i].cost]


def phases(
    state: State, start: Distribution, constants: Constants, rng: random.Random
) -> Iterator[tuple[list[int], Distribution]]:
    """Reduce, for a round that starts in `state`. Each phase gives its items, and then X_S on E(S).

    S starts as the free items. Reduce then fails with at most 1/(mC)² times the chance that they leave
    something to pay for, which keeps Theorem 5.1 true when OPT is below 1.
    """
    bar = constants.short_of(scaled(state.instance).deficit(state.cover))
    distribution = after_all(start, free_items(state)).above(bar)
    for _ in range(constants.phases):
        if not distribution.mass:
            return
        added, distribution = phase(distribution, constants, rng)
        distribution = distribution.above(bar)
        yield added, distribution


def phase(
    distribution: Distribution, constants: Constants, rng: random.Random
) -> tuple[list[int], Distribution]:
    """Λ calls of Select. The items that they add are not conditioned on anything."""
    added: list[int] = []
    for _ in range(constants.repeats):
        if not distribution.deficit:  # It is surely 0, as it also is when no item is left.
            break
        T = union_of_picks(distribution, constants.psi, rng)
        added += T
        distribution = after_all(distribution, T)
    return added, distribution


def _ceil_log2(number: int) -> int:
    return max(number - 1, 0).bit_length()
