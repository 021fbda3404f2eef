"""Items, their outcomes, and the scenarios that correlate them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from adaptgap.runtime.errors import InputError, listed, located, quoted
from adaptgap.runtime.numbers import ONE, Number, decimal, exact, text, weighted_sum, whole, with_decimal
from adaptgap.theory.model.sets import Element, element, elements

MAX_COPIES = 100_000  # In one instance.

SUCCESS, FAILURE = 0, 1  # The outcomes of an item that watches hidden bits.

Amounts = Mapping[Any, Number]  # As a user gives them, by names that may be ints or strs.

Realization = tuple[int, ...]
"""For each item, the index of its outcome."""


def at_least_zero(value: object, what: str) -> Fraction:
    if type(value) is Fraction and value.numerator >= 0:  # The usual case, in a quarter of the time.
        return value
    with located(what):
        number = exact(value)
        if number < 0:
            raise InputError(f"{quoted(text(number))} is negative", "Give a number that is at least 0.")
    return number


def probability(value: object, what: str) -> Fraction:
    p = at_least_zero(value, what)
    if p > 1:
        raise InputError(f"{text(p)} is above 1", "Give a number from 0 to 1, like 1/3.", what)
    return p


def amounts(given: Amounts, what: str) -> dict[Element, Fraction]:
    """A non-negative number for each element or row."""
    if not isinstance(given, Mapping):
        raise InputError(f"{quoted(given)} is not a mapping", "Give a number for each name.", what)
    result = {element(key): at_least_zero(value, f"{what} of {quoted(key)}") for key, value in given.items()}
    if len(result) < len(given):
        raise InputError('one name is given twice, as 1 and "1" are the same', "Keep one.", what)
    return result


def require_distribution(probabilities: Sequence[Fraction]) -> None:
    total = weighted_sum([(ONE, p) for p in probabilities])
    if total == 1:
        return
    remedy = "Correct them, or pass `normalize=True` to rescale them."
    meant = [p.limit_denominator(100) for p in probabilities]
    if sum(meant) == 1 and abs(total - 1) <= Fraction(1, 50):
        remedy = f"If they are rounded, write {listed(map(text, meant))}; or pass `normalize=True`."
    shown = with_decimal(total) if len(text(total)) < 200 else f"1 + ({decimal(total - 1)})"
    raise InputError(f"the probabilities sum to {shown}, not 1", remedy)


def fill(record: object, **fields: object) -> None:
    """Set the fields of a frozen dataclass from its own `__init__`."""
    vars(record).update(fields)


@dataclass(frozen=True, init=False)
class Outcome:
    """One way for an item to turn out: it `covers` elements, or `adds` to rows that have demands.

    An outcome of an independent item has a probability `p`. One of a correlated item has a `name`.

    >>> Outcome(0.1, [1, "1"]).p
    Fraction(1, 10)
    """

    p: Fraction | None
    covers: frozenset[Element]
    adds: Mapping[Element, Fraction] = field(hash=False)
    name: str | None
    # A user's function must get its elements back as they were spelt, "1" or 1.
    _spelt: tuple[Element, ...] = field(init=False, compare=False, repr=False)

    def __init__(
        self,
        p: Number | None = None,
        covers: Iterable[Element] = (),
        *,
        adds: Amounts | None = None,
        name: str | None = None,
    ) -> None:
        is_listed = type(covers) is list or (isinstance(covers, Iterable) and not isinstance(covers, str))
        spelt = tuple(covers) if is_listed else covers
        with located("covers"):
            covered = elements(spelt)
        fill(
            self,
            p=None if p is None else at_least_zero(p, "probability"),
            covers=covered,
            adds={row: a for row, a in amounts(adds, "adds").items() if a} if adds else {},
            name=None if name is None else str(name),
            _spelt=spelt,
        )

    def with_p(self, p: Number | None) -> "Outcome":
        other = object.__new__(Outcome)  # The rest has been checked already.
        fill(other, covers=self.covers, adds=self.adds, name=self.name, _spelt=self._spelt)
        fill(other, p=None if p is None else at_least_zero(p, "probability"))
        return other

    def with_name(self, name: str | None) -> "Outcome":
        """As an outcome of a correlated item, which has no probability of its own."""
        return Outcome(None, self._spelt, adds=self.adds, name=name)


class CopyName(str):
    """A name like `coin#2` that `copies` gave. Only items with such names are written as copies again."""

    __slots__ = ()


@dataclass(frozen=True, init=False)
class Item:
    """A stochastic item. An outcome may be written as a pair `(p, covers)`.

    With `copies`, it stands for that many independent items alike. An instance lists each of them.
    An item that `watches` some of an instance's hidden `bits` has `covers` in place of outcomes. It covers
    those elements if any of its bits is 1, and shows nothing more. Its outcomes are named yes and no.

    >>> Item("coin", 2, [("1/3", [1, 2]), ("2/3", [])]).cost
    Fraction(2, 1)
    >>> x = ag.Instance([Item("coin", 1, [(0.5, [1]), (0.5, [])], copies=2)], backstop=True)
    >>> [item.name for item in x.items]
    ['coin#1', 'coin#2', 'backstop']
    """

    name: str
    cost: Fraction
    outcomes: tuple[Outcome, ...]
    copies: int  # Always 1 among the items of an instance.
    watches: tuple[str, ...] | None

    def __init__(
        self,
        name: str,
        cost: Number = 1,
        outcomes: Iterable[Outcome | tuple[Number | None, Iterable[Element]]] = (),
        *,
        copies: int = 1,
        watches: Iterable[object] | None = None,
        covers: Iterable[Element] | None = None,
    ) -> None:
        with located(f"item {quoted(name)}"):
            given = tuple(map(_outcome, outcomes))
            if watches is not None:
                given = _of_watcher(given, covers)
            elif covers is not None:
                raise InputError('it has "covers", but watches no bits', "Put the elements in an outcome.")
            fill(self, watches=None if watches is None else _bit_names(watches))
            if not given:
                raise InputError("it has no outcomes", "Give at least one.")
            fill(self, name=name if isinstance(name, CopyName) else str(name), outcomes=given)
            fill(self, cost=at_least_zero(cost, "cost"), copies=whole(copies, "copies", 1, MAX_COPIES))


def _bit_names(watches: Iterable[object]) -> tuple[str, ...]:
    if isinstance(watches, str) or not isinstance(watches, Iterable):
        raise InputError(f"{quoted(watches)} is not a list of bits", "Put the names in brackets.", "watches")
    return tuple(dict.fromkeys(map(str, watches)))


def _of_watcher(given: tuple[Outcome, ...], covers: Iterable[Element] | None) -> tuple[Outcome, ...]:
    """A copy of a watching item, as `dataclasses.replace` makes one, comes with its two outcomes."""
    if covers is not None and not given:
        return Outcome(None, covers, name="yes"), Outcome(name="no")
    if covers is None and given and given == _of_watcher((), given[SUCCESS].covers):
        return given
    raise InputError("it watches bits", 'Give it "covers", and no "outcomes".')


def _outcome(given: object) -> Outcome:
    if isinstance(given, Outcome):
        return given
    if isinstance(given, tuple | list) and len(given) == 2:
        return Outcome(*given)
    raise InputError(f"{quoted(given)} is not an outcome", "Give an Outcome, or a pair (p, covers).")


@dataclass(frozen=True, init=False)
class Scenario:
    """With probability `p`, each named item has the named outcome. A sole outcome may be left out.

    >>> Scenario("1/4", {"coin": "heads"}).p
    Fraction(1, 4)
    """

    p: Fraction
    outcomes: Mapping[str, str] = field(hash=False)

    def __init__(self, p: Number, outcomes: Mapping[str, str]) -> None:
        named = {str(item): str(outcome) for item, outcome in outcomes.items()}
        fill(self, p=at_least_zero(p, "probability"), outcomes=named)

    def with_p(self, p: Fraction) -> "Scenario":
        other = object.__new__(Scenario)  # It shares the outcomes, which may be hundreds.
        fill(other, p=p, outcomes=self.outcomes)
        return other

    def __iter__(self) -> Iterator[Fraction | Mapping[str, str]]:
        """It unpacks as `p, outcomes`."""
        return iter((self.p, self.outcomes))


def as_independent(item: Item) -> Item:
    """The item with a probability on every outcome, checked. The bits settle one that watches them."""
    if item.watches is not None:
        if item.copies > 1:
            cause = "copies are independent, but these would watch the same bits"
            raise InputError(cause, "List each copy as an item of its own.", f"item {quoted(item.name)}")
        return item
    if len(item.outcomes) == 1 and item.outcomes[0].p is None:
        return replace(item, outcomes=(item.outcomes[0].with_p(1),))
    with located(f"item {quoted(item.name)}"):
        probabilities = [o.p for o in item.outcomes if o.p is not None]
        if len(probabilities) < len(item.outcomes):
            raise InputError("an outcome has no probability", 'Give each outcome a "p".')
        require_distribution(probabilities)
    return item


def as_correlated(item: Item) -> Item:
    """The item with named outcomes, each listed once, checked."""
    if item.copies > 1:
        cause = "copies are independent, but the instance has scenarios"
        raise InputError(cause, "List each copy as an item of its own.", f"item {quoted(item.name)}")
    if len(item.outcomes) == 1 and item.outcomes[0].p in (None, 1):
        return replace(item, outcomes=(item.outcomes[0].with_p(None),))
    named: dict[str, Outcome] = {}
    with located(f"item {quoted(item.name)}"):
        for outcome in item.outcomes:
            if outcome.p is not None or outcome.name is None:
                raise InputError("scenarios give the probabilities", 'Give each outcome a "name" and no "p".')
            if named.setdefault(outcome.name, outcome) != outcome:
                raise InputError(f"two different outcomes are named {quoted(outcome.name)}", "Rename one.")
    return replace(item, outcomes=tuple(named.values()))
