"""Utilities: monotone submodular functions f of what has been realized.

A *cover* is all that f needs to know of some outcomes: a bit mask over the universe or, for demands,
a tuple of capped totals. A utility bound to a universe is a `Valuation` of covers.
"""

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar, NamedTuple

from adaptgap.runtime.errors import InputError, located, notice, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import MAX_DIGITS, ONE, Number, common_denominator, text
from adaptgap.theory.model.items import Amounts, Outcome, amounts, at_least_zero, fill
from adaptgap.theory.model.sets import Element, braces, elements, mask_of, members, weigher

Cover = Any  # Its type goes with the utility, and only the valuation may rely on it.
MAX_CHECKED_FUNCTION = 14  # Elements. The check calls the function on every subset.
MAX_CHECKED_TABLE = 18
_FEW_ELEMENTS = 256  # A sum of powers of 2 is the quickest way to a mask, but takes quadratic time.


class Valuation(NamedTuple):
    empty: Cover
    of: Callable[[Outcome], Cover]
    join: Callable[[Cover, Cover], Cover]
    value: Callable[[Cover], Fraction]


def _on_sets(universe: Sequence[Element], value: Callable[[int], Fraction]) -> Valuation:
    bit = {e: position for position, e in enumerate(universe)}
    if len(bit) <= _FEW_ELEMENTS:
        power = {e: 1 << position for e, position in bit.items()}.__getitem__
        return Valuation(0, lambda outcome: sum(map(power, outcome.covers)), operator.or_, value)
    return Valuation(0, lambda outcome: mask_of(bit[e] for e in outcome.covers), operator.or_, value)


@dataclass(frozen=True, init=False)
class Coverage:
    """f(S) is the total weight of the covered elements. A weight is 1 unless given.

    >>> ag.Instance([ag.Item("a", 1, [(1, ["door", "roof"])])], utility=Coverage({"door": 3})).Q
    Fraction(4, 1)
    """

    weights: Mapping[Element, Fraction] = field(hash=False)

    def __init__(self, weights: Amounts | None = None) -> None:
        fill(self, weights=amounts(weights or {}, "weight"))

    def mentions(self) -> Iterable[Element]:
        return self.weights

    def weight(self, e: Element) -> Fraction:
        return self.weights.get(e, ONE)

    def maximum(self, universe: Sequence[Element]) -> Fraction:
        return sum(self.weights.values(), Fraction(len(universe) - len(self.weights)))

    def on(self, universe: Sequence[Element]) -> Valuation:
        if not self.weights:
            return _on_sets(universe, lambda mask: Fraction(mask.bit_count()))
        return _on_sets(universe, weigher([self.weight(e) for e in universe]))


@dataclass(frozen=True, init=False)
class Totals:
    """What `Demands` and `AnyDemand` share: outcomes add to rows, and f depends on the capped totals."""

    kind: ClassVar[str]  # In a file.
    demands: Mapping[Element, Fraction] = field(hash=False)

    def __init__(self, demands: Amounts) -> None:
        fill(self, demands=amounts(demands, "demand"))

    def mentions(self) -> Iterable[Element]:
        return self.demands

    def maximum(self, universe: Sequence[Element]) -> Fraction:
        valuation = self.on(universe)
        return valuation.value(valuation.of(Outcome(adds=self.demands)))

    def value(self, caps: Sequence[Fraction | int], totals: Sequence[Fraction | int]) -> Fraction:
        """f, given the demands and the capped totals in the same order."""
        raise NotImplementedError

    def on(self, universe: Sequence[Element]) -> Valuation:
        caps = [_plain(self.demands[row]) for row in universe]
        return Valuation(
            (0,) * len(caps),
            lambda o: tuple(min(d, _plain(o.adds.get(r, 0))) for r, d in zip(universe, caps, strict=True)),
            lambda a, b: tuple(map(min, caps, map(operator.add, a, b))),
            partial(self.value, caps),
        )


class Demands(Totals):
    """A covering integer program: f is the sum over rows of min(demand, total added).

    >>> ag.Instance([ag.Item("a", 1, [Outcome(adds={"oil": 5})])], utility=Demands({"oil": 3})).Q
    Fraction(3, 1)
    """

    kind = "demands"

    def value(self, caps: Sequence[Fraction | int], totals: Sequence[Fraction | int]) -> Fraction:
        return Fraction(sum(totals))


class AnyDemand(Totals):
    """Done once any one row meets its demand d: f = Π d − Π (d − min(d, total added)), over the rows.

    >>> bit = ag.Item("bit", 1, [Outcome("1/2", adds={"yes": 1}), Outcome("1/2", adds={"no": 1})], copies=3)
    >>> ag.solve(ag.Instance([bit], utility=AnyDemand({"yes": 2, "no": 2}))).cost
    Fraction(5, 2)
    """

    kind = "any"

    def __init__(self, demands: Amounts) -> None:
        super().__init__(demands)
        if not self.demands:
            raise InputError("there is no row, so none can be met", "Give at least one demand.", "demands")
        bits = sum(max(d.as_integer_ratio()).bit_length() for d in self.demands.values())
        if bits > 3 * MAX_DIGITS:  # A digit holds more than three bits.
            raise InputError("their product is too long a number", "Use fewer or smaller ones.", "demands")

    def value(self, caps: Sequence[Fraction | int], totals: Sequence[Fraction | int]) -> Fraction:
        return Fraction(math.prod(caps) - math.prod(map(operator.sub, caps, totals)))


def _plain(number: Fraction | int) -> Fraction | int:
    """Whole numbers as ints, which add and hash many times faster."""
    return number.numerator if number.denominator == 1 else number


class SetFunction:
    """What a table and a Python function share: f is known only by its value on each set."""

    most_checked: int

    def __call__(self, covered: frozenset[Element]) -> Fraction:
        raise NotImplementedError

    def maximum(self, universe: Sequence[Element]) -> Fraction:
        return self(frozenset(universe))

    def on(self, universe: Sequence[Element]) -> Valuation:
        return _on_sets(universe, lambda mask: self(frozenset(universe[e] for e in members(mask))))

    def check(self, universe: Sequence[Element]) -> None:
        """Refuse f, with the sets that show it, unless it is monotone and submodular with f(∅) = 0."""
        if empty := self(frozenset()):
            raise InputError(f"the empty set has the value {text(empty)}", "Subtract it from every value.")
        if len(universe) > self.most_checked:
            notice(
                f"It was not checked that the utility is monotone and submodular: it has {len(universe)} "
                f"elements, and the check stops at {self.most_checked}. Every result assumes that it is."
            )
            return
        value = self.on(universe).value
        _require_monotone_submodular([value(mask) for mask in range(1 << len(universe))], universe)


@dataclass(frozen=True, init=False)
class Table(SetFunction):
    """Any function, given on every subset of the universe, as a mapping or as pairs (set, value).

    An instance checks that it is monotone and submodular, in time n²·2^n for n elements.

    >>> Table([([], 0), ([1], 2)])(frozenset([1]))
    Fraction(2, 1)
    """

    values: Mapping[frozenset[Element], Fraction] = field(hash=False)
    most_checked = MAX_CHECKED_TABLE

    def __init__(self, values: Amounts | Iterable[tuple[Iterable[Element], Number]]) -> None:
        table: dict[frozenset[Element], Fraction] = {}
        for given, value in values.items() if isinstance(values, Mapping) else values:
            subset, number = elements(given), at_least_zero(value, "table value")
            if table.setdefault(subset, number) != number:
                raise InputError(f"the table has two values for the set {braces(subset)}", "Keep one.")
        fill(self, values=table)

    def mentions(self) -> Iterable[Element]:
        return frozenset().union(*self.values)

    def __call__(self, covered: frozenset[Element]) -> Fraction:
        if covered not in self.values:
            cause = f"the table has no value for the set {braces(covered)}"
            raise InputError(cause, "Give one for every subset of the universe.")
        return self.values[covered]

    def check(self, universe: Sequence[Element]) -> None:
        # A hole turns up within as many steps as the table has rows, however large the universe.
        for size in range(len(universe) + 1):
            for subset in itertools.combinations(universe, size):
                self(frozenset(subset))
        super().check(universe)


@dataclass(frozen=True)
class Function(SetFunction):
    """A Python function from a frozenset of elements to a number."""

    function: Callable[[frozenset[Element]], Number]
    spelling: Mapping[Element, Element] = field(default_factory=dict, compare=False, repr=False)
    most_checked = MAX_CHECKED_FUNCTION

    def mentions(self) -> Iterable[Element]:
        return ()

    def __call__(self, covered: frozenset[Element]) -> Fraction:
        value = self.function(frozenset(self.spelling.get(e, e) for e in covered))
        with located("the function's value"):
            return at_least_zero(int(value) if isinstance(value, bool) else value, braces(covered))


Utility = Coverage | Totals | Table | Function


def describe(outcome: Outcome, f: Utility, universe: Sequence[Element]) -> str:
    """An outcome, in a few words."""
    if outcome.name is not None:
        return quoted(outcome.name)
    if isinstance(f, Totals):
        return braces(f"{row} +{text(amount)}" for row, amount in outcome.adds.items())
    if len(universe) > 4 and 0 < len(universe) - len(outcome.covers) < len(universe) / 3:
        return "all but " + braces(set(universe) - outcome.covers)
    return braces(outcome.covers)


def _require_monotone_submodular(values: Sequence[Fraction], universe: Sequence[Element]) -> None:
    """Single steps are enough: f(S + a) ≥ f(S), and f_S(a) ≥ f_{S + b}(a)."""
    scale = common_denominator(values)
    f = [int(value * scale) for value in values]
    bits = [1 << position for position in range(len(universe))]

    def shown(mask: int) -> str:
        return f"f({braces((universe[e] for e in members(mask)), 20)})"

    for S, a in itertools.product(range(len(f)), bits):
        if f[S | a] < f[S]:
            cause = f"{shown(S)} = {text(values[S])} is more than {shown(S | a)} = {text(values[S | a])}"
            raise InputError(f"it is not monotone: {cause}", "A larger set may not be worth less.")
    for S in range(len(f)):
        checkpoint()
        for a, b in itertools.combinations([bit for bit in bits if not S & bit], 2):
            if f[S | a] + f[S | b] < f[S | a | b] + f[S]:
                early, late = values[S | a] - values[S], values[S | a | b] - values[S | b]
                raise InputError(
                    f"it is not submodular: {shown(S | a)} − {shown(S)} = {text(early)} is less than "
                    f"{shown(S | a | b)} − {shown(S | b)} = {text(late)}",
                    "An element may not gain more on a larger set.",
                )
