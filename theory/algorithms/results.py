"""What running an algorithm gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from adaptgap.theory.algorithms.ties import Draws
from adaptgap.theory.model.policy import Policy
from adaptgap.theory.model.state import State


@dataclass(frozen=True)
class Run:
    """The expected cost of an algorithm's policy, or the plain cost of the set that it picks.

    If `exact` is false, this is the sampled variant, which carries no guarantee. A policy's `cost` is
    then its mean over `trials` simulated plays, and `interval` is an approximate 95% confidence interval.
    """

    algorithm: str
    cost: Fraction
    exact: bool = True
    policy: Policy | None = None  # None for an algorithm that picks a set, or a user's that draws at random.
    items: tuple[str, ...] | None = None  # A non-adaptive choice, in the order picked.
    value: Fraction | None = None  # F of the set picked, with any given items, if it is known exactly.
    failure: Fraction | None = None  # How often a batch policy misses the goal.
    interval: tuple[Fraction, Fraction] | None = None
    trials: int | None = None
    # For a user's algorithm that draws at random: where it ends, and what it may do next.
    _final_states: Callable[[], Iterable[tuple[Fraction, State]]] | None = field(
        default=None, repr=False, compare=False
    )
    rounds: int | None = None  # The most that it plays, if it plays in rounds.
    _next_rounds: Callable[[Sequence[State]], Draws] | None = field(default=None, repr=False, compare=False)
