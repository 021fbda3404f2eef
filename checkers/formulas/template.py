"""An instance file with one symbol in its probabilities or costs, and the values that the symbol may take."""

import copy
import itertools
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from sympy.polys.fields import FracElement

from adaptgap.checkers.formulas.expressions import Expressions, constant, polynomials, within_limits
from adaptgap.checkers.formulas.piecewise import Interval
from adaptgap.checkers.formulas.roots import between, real_roots
from adaptgap.instances.files import from_dict, to_dict
from adaptgap.runtime.errors import InputError, Notice, located, notice, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import exact, whole
from adaptgap.runtime.rationals import Rational, as_fraction
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import MAX_COPIES

Record = dict[str, object]  # A JSON object of the file.
Key = tuple[str, int | None, int]
"""Which number of the file: ("cost", item, 0), ("p", item, outcome) or ("p", None, scenario)."""


class Entry(NamedTuple):
    """A cost or a probability in the file's data, which is `record[key[0]]`."""

    key: Key
    record: Record
    place: str


class Part(NamedTuple):
    """An interval of the symbol's range, with a value in it at which no probability vanishes by accident."""

    interval: Interval
    typical: Rational


def has_symbol(cell: str) -> bool:
    reader = Expressions()
    with suppress(InputError):
        reader.read(cell)
        return bool(reader.symbol)
    return False


class Template:
    def __init__(self, data: object, *, normalize: bool = False, backstop: bool = False) -> None:
        data = _without_bits(data)
        self._data = copy.deepcopy(data)
        self._backstop = backstop
        self._reader = Expressions()
        groups = list(_groups(self._data))
        self._entries = entries(self._data)
        written = {entry.key: self._read(entry) for entry in self._entries}
        self.symbol = self._reader.symbol
        if not self.symbol:
            from_dict(data, normalize=normalize, backstop=backstop)  # Any fault of the file comes first.
            remedy = 'Write a probability like "p" and "1 - p" or a cost like "c", or use `solve`.'
            raise InputError("there is no symbol in its probabilities or costs", remedy)
        self.values = dict(written)
        for owner, group in groups:
            if group[0].key[0] == "p":
                self._require_distribution(owner, [entry.key for entry in group], normalize)
        self.poles = frozenset(self._reader.poles)
        self.parts = self._valid_parts(set(written.values()))
        self.origins = _origins(data)
        if backstop:
            costs = [self.values.get(("cost", i, 0), 1) for i in self.origins]
            self.origins.append(max(self.origins, default=-1) + 1)
            self.values["cost", self.origins[-1], 0] = sum(costs, constant(exact(1)))
            notice("`backstop=True` added an item that covers everything and costs 1 more than all others.")

    def _read(self, entry: Entry) -> FracElement:
        checkpoint()
        given = entry.record[entry.key[0]]
        with located(entry.place):
            try:
                return constant(exact(given))
            except InputError:
                if not isinstance(given, str):
                    raise
            return self._reader.read(given)

    def _require_distribution(self, owner: str, keys: list[Key], normalize: bool) -> None:
        with located(owner):
            total = reduce(lambda a, b: within_limits(a + b), [self.values[key] for key in keys])
            if total == 1:
                return
            shown = quoted(str(total).replace("t", self.symbol))
            if not normalize or total == 0:
                remedy = 'Make them always sum to 1, as "p" and "1 - p" do, or pass `normalize=True`.'
                raise InputError(f"the probabilities sum to {shown}, not 1", remedy)
            notice(f"`normalize=True` rescaled the probabilities of {owner}, which summed to {shown}.")
            self.values |= {key: self._reader.divided(self.values[key], total) for key in keys}

    def _valid_parts(self, written: set[FracElement]) -> list[Part]:
        """The intervals on which every probability and cost, as written, is defined and at least 0."""
        ratios = [polynomials(value) for value in written if value]
        cuts = sorted(self.poles.union(*(real_roots(above) for above, _ in ratios)))
        parts: list[Part] = []
        for low, high in itertools.pairwise([None, *cuts, None]):
            t = between(low, high)
            if all(above(t) * below(t) > 0 for above, below in ratios):
                joined = parts and parts[-1].interval.high == low and low not in self.poles
                parts.append(Part(Interval(parts.pop().interval.low if joined else low, high), t))
        if not parts:
            cause = f"no interval of {self.symbol} makes every probability and every cost at least 0"
            raise InputError(cause, "Check their signs.")
        return parts

    def at(self, t: Rational) -> Instance:
        """The instance at one value of the symbol, read and checked like any file."""
        for key, record, _ in self._entries:
            above, below = polynomials(self.values[key])
            record[key[0]] = as_fraction(above(t) / below(t))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*backstop", Notice)  # It was told once, for all values.
            x = from_dict(self._data, backstop=self._backstop)
        if not x.must_cover:
            x.require_feasible()
        return x


def entries(data: object) -> list[Entry]:
    return [entry for _, group in _groups(data) for entry in group]


def _without_bits(data: object) -> object:
    """The same file with scenarios in place of hidden bits. Only its costs may then hold the symbol."""
    if not isinstance(data, dict) or not data.get("bits"):
        return data
    plain = copy.deepcopy(data)
    costs = [item.pop("cost", 1) for _, item in _records(plain, "items")]
    try:
        expanded = to_dict(from_dict(plain).expanded())
    except InputError as error:
        if "is not a number" in error.cause:
            error.remedy = "With hidden bits, only a cost may hold the symbol."
        raise
    for item, origin in zip(expanded["items"], _origins(plain), strict=True):
        item["cost"] = costs[origin]
    return expanded


def _origins(data: object) -> list[int]:
    """For each item of the instance, the file's item that it is, or is a copy of."""
    origins: list[int] = []
    for i, item in _records(data, "items"):
        with located(f"item {i + 1}"):
            copies = whole(item.get("copies", 1), "copies", 1, MAX_COPIES)
            origins += [i] * copies
            whole(len(origins), "items", 1, MAX_COPIES)  # Far past what any formula reaches.
    return origins


def _groups(data: object) -> Iterator[tuple[str, list[Entry]]]:
    """Each cost by itself, and each distribution. What is malformed is left for the reader to refuse."""

    def distribution(records: list[tuple[int, Record]], i: int | None, place: str) -> list[Entry]:
        return [Entry(("p", i, k), r, f"{place} {k + 1}") for k, r in records if r.get("p") is not None]

    for i, item in _records(data, "items"):
        owner = f"item {quoted(item['name'])}" if "name" in item else f"item {i + 1}"
        if "cost" in item:
            yield owner, [Entry(("cost", i, 0), item, f"{owner}, cost")]
        if outcomes := distribution(_records(item, "outcomes"), i, f"{owner}, outcome"):
            yield owner, outcomes
    if scenarios := distribution(_records(data, "scenarios"), None, "scenario"):
        yield "the scenarios", scenarios


def _records(data: object, key: str) -> list[tuple[int, Record]]:
    entries = data.get(key) if isinstance(data, dict) else None
    listed = entries if isinstance(entries, list | tuple) else ()
    return [(k, entry) for k, entry in enumerate(listed) if isinstance(entry, dict)]
