"""Sweeps for any claim, in which `solve` answers from work that the instances share.

Most of a plain sweep goes into solving each tiny instance from nothing. Here OPT and OPT_1 come from
`solvers/shared.py`. On a large shape, more rounds come from the census's kernels, for a whole part at
once. A witness is solved afresh.
"""

import functools
import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from adaptgap.checkers.claims.claim import InequalityClaim, Judgement
from adaptgap.checkers.sweeps import kernels
from adaptgap.checkers.sweeps.domains import Classes
from adaptgap.checkers.sweeps.sweep import Judged, Sweep
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.enumeration.shape import blocks, instance_of, plain_rows
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, fill
from adaptgap.theory.solvers.shared import Recurrences, in_whole_numbers, is_feasible, is_plain_cover
from adaptgap.theory.solvers.solve import KNOWN_OPTIMA

WORTH_COMPILING = 5000  # Classes. Fewer are swept before the kernels have loaded.
# Past these sizes the engines of `solve` are the faster. The classes of a shape share the most.
MOST_ITEMS = 6
MOST_ITEMS_OF_A_SHAPE = 8
MOST_ELEMENTS = 6
_MOST_LISTED_PLAINLY = 40_000  # Classes. For more, loading the compiled generator repays itself.
_ROWS_IN_A_PART = 2000

Row = tuple[int, ...]
_local = threading.local()  # A cluster's worker runs parts on several threads.


def with_shared_optima(sweep: Sweep) -> Sweep:
    """The same sweep, made faster if it can be."""
    if type(sweep) is not Sweep:
        return sweep
    shape = sweep.over.shape if type(sweep.over) is Classes else None
    is_small = shape is not None and shape.items <= MOST_ITEMS_OF_A_SHAPE and shape.elements <= MOST_ELEMENTS
    return (ShapeSweep if is_small else SharedSweep)(
        sweep.claim, sweep.over, sweep.what, measures=sweep.measures
    )


class SharedSweep(Sweep):
    def judge(self, x: Instance) -> Judgement:
        if len(x.items) > MOST_ITEMS or len(x.universe) > MOST_ELEMENTS or not is_plain_cover(x):
            return self.claim.judge(x)
        unit = common_denominator(item.cost for item in x.items)
        items = [in_whole_numbers(item, x.universe, unit) for item in x.items]
        if is_feasible(items):
            recurrences = _recurrences()
            row = tuple(sorted(map(recurrences.number, items)))
            x.memo[KNOWN_OPTIMA] = partial(_optimum, recurrences, row, len(x.universe), unit, lambda _: None)
        try:
            return self.claim.judge(x)
        finally:
            x.memo.pop(KNOWN_OPTIMA, None)  # The instance may be the user's own.


class ShapeSweep(Sweep):
    over: Classes

    @property
    def _keeps_small_parts(self) -> bool:
        """Saved sweeps of an inequality in the built-in names count in those, in every release."""
        return isinstance(self.claim, InequalityClaim) and self.claim.fingerprint() == self.claim.text

    def parts(self) -> Iterator[Any]:
        return self.over.parts() if self._keeps_small_parts else self.over.shape.parts(_ROWS_IN_A_PART)

    def fingerprint(self) -> Any:
        return super().fingerprint() + ([] if self._keeps_small_parts else [_ROWS_IN_A_PART])

    def judged(self, part: Any) -> Iterator[Judged]:
        shape = self.over.shape
        recurrences = _recurrences()
        instances = _instances(shape, recurrences)

        @functools.cache
        def column(r: int) -> list[int] | None:
            if shape.count() < WORTH_COMPILING or kernels.obstacle(shape, [r]):
                return None
            return [value for _, columns in kernels.optima(shape, [r], part) for value in columns[r].tolist()]

        def from_kernels(place: int, r: int) -> Fraction | None:
            values = column(r)
            return None if values is None else Fraction(values[place], kernels.unit(shape))

        for place, row in enumerate(_rows(shape, part)):
            x, numbers = instances.of(row)
            in_rounds = partial(from_kernels, place)
            known = partial(_optimum, recurrences, numbers, shape.elements, instances.unit, in_rounds)
            fill(x, memo={KNOWN_OPTIMA: known})
            judgement = self.claim.judge(x)
            yield Judged(partial(instance_of, shape, row), judgement, partial(self.claim.confirm, x))


def _optimum(
    recurrences: Recurrences,
    row: Row,
    elements: int,
    unit: int,
    in_rounds: Callable[[int], Fraction | None],
    r: int | None,
) -> Fraction | None:
    """OPT_r = OPT once there is a round for each element, or for each item."""
    if r is None or r == 1 or r >= min(elements, len(row)):
        return recurrences.optimum(row, elements, unit, one_round=r == 1)
    return in_rounds(r)


def _recurrences() -> Recurrences:
    if not hasattr(_local, "recurrences") or _local.recurrences.is_full:
        _local.recurrences = Recurrences()
    return _local.recurrences


def _rows(shape: Shape, part: Any) -> Iterator[Row]:
    """Both generators give the same rows, so one that is already compiled may as well be used."""
    if shape.count() <= _MOST_LISTED_PLAINLY and "adaptgap.instances.enumeration.compiled" not in sys.modules:
        return plain_rows(shape, part)
    return (tuple(row) for block in blocks(shape, part, _ROWS_IN_A_PART) for row in block.tolist())


class _Instances:
    """The instances of `instance_of`, put together from parts that it has already checked."""

    def __init__(self, shape: Shape, recurrences: Recurrences) -> None:
        self.shape = shape
        self.recurrences = recurrences
        self.unit = common_denominator(shape.costs)
        self.one = one = instance_of(shape, [0] * shape.items)
        self.common = {**one.__getstate__(), "Q": one.Q, "valuation": one.valuation, "_values": one._values}
        self.item = functools.cache(self._item)
        self.backstop = functools.cache(self._backstop)

    def of(self, row: Row) -> tuple[Instance, Row]:
        """The instance, and the numbers that the recurrences have for its items."""
        items, numbers = zip(*map(self.item, range(len(row)), row), strict=True)
        if self.shape.backstop:
            item, number = self.backstop(sum(self.recurrences.items[t].cost for t in numbers))
            items += (item,)
            numbers += (number,)
        x = object.__new__(Instance)
        vars(x).update(self.common, items=items)
        return x, numbers

    def _item(self, i: int, t: int) -> tuple[Item, int]:
        return self._numbered(instance_of(self.shape, [t] * self.shape.items).items[i])

    def _backstop(self, others: int) -> tuple[Item, int]:
        return self._numbered(replace(self.one.items[-1], cost=1 + Fraction(others, self.unit)))

    def _numbered(self, item: Item) -> tuple[Item, int]:
        return item, self.recurrences.number(in_whole_numbers(item, self.one.universe, self.unit))


_instances = functools.lru_cache(4)(_Instances)
