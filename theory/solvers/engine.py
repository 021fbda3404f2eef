"""What an engine is. To add one, write a subclass of `Engine` and list it in `choice.ENGINES`."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from typing import ClassVar, NamedTuple

from adaptgap.runtime.numbers import as_integers
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import EXPECTED, Objective
from adaptgap.theory.model.policy import Policy, Position, Round
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Coverage, Totals
from adaptgap.theory.solvers.arrays import merged_elements

ENDLESS = 10**100  # Counts are capped here, which keeps an estimate within the floats' range.

Rule = Callable[[Position], Round | None]
"""A policy's next round from a position, or None to give up, which only a failure or a budget allows."""


class Question(NamedTuple):
    """Which optimum is wanted. OPT is `Question()`: no limit on the rounds, in the model "threshold"."""

    rounds: int | None = None
    model: str = "threshold"
    failure: Fraction = Fraction(0)  # The chance of missing the goal that a batch policy is allowed.
    objective: Objective = EXPECTED  # Only the reference engine is asked about any other.

    def rounds_left(self, position: Position) -> int | None:
        return None if self.rounds is None else self.rounds - position.played


class _Interval(NamedTuple):
    lower: Fraction
    upper: Fraction


class Bounds(_Interval):
    """lower ≤ optimum ≤ upper. It unpacks and compares as this pair, and only the pair is pickled."""

    policy: Policy | None = None  # The best one found. It costs at most `upper`, and may not be optimal.
    rule: Rule | None = None  # An engine gives this, and `solve` makes the policy of it.

    def __reduce__(self) -> tuple[type, tuple[Fraction, ...]]:
        return Bounds, tuple(self)


class TooLarge(Exception):
    """An engine's tables do not fit in memory, so the next engine is tried."""


class Engine(ABC):
    """An exact solver. An instance keeps one object of each class, whose tables serve every question.

    The class is imported by every job, so its module puts off slow libraries with `lazy`.
    It is never asked about an instance whose goal is reached at the start.
    """

    name: ClassVar[str]  # Its own, by which `Solution.engine` reports it and `engine=` forces it.
    family: ClassVar[str | None] = None  # Another engine's name, which in `engine=` allows this one too.
    has_policies: ClassVar[bool] = True  # If not, it gives costs, and another engine finds each policy.
    symmetry: ClassVar[bool] = False  # Whether it reduces by symmetry, which `symmetry=` demands or forbids.
    only_correlated: ClassVar[bool] = False  # Then a refusal of independent items gives another's reason.
    beats_later_engines: ClassVar[bool] = False  # On all that it takes, so they need no estimate.
    resumes: ClassVar[bool] = False  # Whether little of its work on OPT is lost if a limit breaks it off.
    loading: ClassVar[float] = 0.0  # Seconds that a process spends once on importing what it needs.

    @staticmethod
    @abstractmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        """Why it does not take this, as in "it takes only independent items". None if it does."""

    @staticmethod
    @abstractmethod
    def work(x: Instance, question: Question) -> float:
        """The estimated CPU seconds without `loading`, given that there is no obstacle. It may be inf.

        This must be cheap, import nothing slow, and depend on nothing that was solved or loaded earlier.
        """

    @staticmethod
    def ties_in_order(x: Instance, question: Question) -> bool:
        """Whether its policy is the *first* optimal one, so that another such engine can take its place.

        Of the optimal rounds in a state, the first has the least threshold, and then the ordering that comes
        first in a dictionary of the items' positions. It names the least value of f at which it ends.
        """
        return False

    @abstractmethod
    def __init__(self, x: Instance) -> None: ...

    @abstractmethod
    def cost(self, question: Question) -> Fraction:
        """The exact optimum. After LimitReached, Ctrl-C or TooLarge, later calls must still be right."""

    def plan(self, question: Question) -> Rule:
        """The rule of an optimal policy, once `cost` has answered the question.

        With a failure and more than one round, the positions carry their histories.
        """
        raise NotImplementedError

    def bounds(self, question: Question) -> Bounds | None:
        """What its work so far, finished or not, has proved of any question.

        This is called after a limit has passed, so its time must not grow with the tables.
        Where only the lower bound is known, the sum of all costs will do as the upper one.
        """
        return None


def has_first_policy(x: Instance, question: Question) -> bool:
    """Whether `Engine.ties_in_order` is clear. A free item, taken or not, would make many more ties."""
    return question.model == "threshold" and x.independent and all(item.cost for item in x.items)


def stopping_round(state: State, order: tuple[int, ...], goes_on: Callable[[State, int], bool]) -> Round:
    """The round that takes its item number j, from 1 on, in just the states where `goes_on(state, j)`."""
    running = {state}
    stops: set[State] = set()
    for j in range(1, len(order)):
        reached = {later for s in running for _, _, later in s.branches(order[j - 1]) if not later.done}
        running = {s for s in reached if goes_on(s, j)}
        stops |= reached - running
    return Round(order, stops=frozenset(stops))


def estimated_covers(x: Instance) -> int:
    """Roughly how many covers can arise. Every estimate of work must grow with it, or it will win wrongly."""
    if isinstance(x.utility, Totals):
        sets = _product(totals_by_row(x))
        if x.independent:  # Unlike unions, sums rarely coincide: each way to realize some items has its own.
            return min(sets, partial_realizations(x))
    elif isinstance(x.utility, Coverage) and x.independent and len(x.universe) > 10:
        # To merge fewer elements would change little, and so it would where scenarios are the limit.
        sets = 2 ** len(merged_elements(x, x.utility))
    else:
        sets = 2 ** len(x.universe)
    # There are not many more covers than realizations.
    return min(sets, len(x.scenarios or ()) or _product(max(len(p), 2) for p in x.chances), ENDLESS)


def totals_by_row(x: Instance) -> list[int]:
    """For each row, a bound on how many totals it can have: they are multiples of its amounts' divisor."""
    assert isinstance(x.utility, Totals)
    amounts = defaultdict(list)
    for first, *_ in x.kinds:
        for outcome in x.items[first].outcomes:
            for row, amount in outcome.adds.items():
                if amount < x.utility.demands[row]:
                    amounts[row].append(amount)
    counts = []
    for row, demand in x.utility.demands.items():
        numerators, unit = as_integers(amounts[row])
        divisor = math.gcd(*numerators)
        counts.append(math.ceil(demand * unit / divisor) + 1 if divisor else 2)
    return counts


def realizations(x: Instance) -> int:
    """The ways to give each item one of its outcomes."""
    return _product(map(len, x.chances))


def partial_realizations(x: Instance) -> int:
    """The ways to realize some of the items, where it does not matter which copy shows which outcome."""
    return _product(math.comb(len(kind) + len(x.chances[kind[0]]), len(kind)) for kind in x.kinds)


def selections(x: Instance) -> int:
    """The ways to take some items of each kind. With no two items alike, it is 2^m."""
    return _product(len(kind) + 1 for kind in x.kinds)


def _product(factors: Iterable[int]) -> int:
    return reduce(lambda product, factor: min(product * factor, ENDLESS), factors, 1)
