"""A shape: a finite set of small independent coverage instances."""

import functools
import itertools
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from adaptgap.instances.enumeration import orderly
from adaptgap.instances.enumeration.burnside import count_classes
from adaptgap.instances.enumeration.kinds import Kinds
from adaptgap.instances.enumeration.orderly import Part
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import text, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, at_least_zero, fill
from adaptgap.theory.model.sets import members

if TYPE_CHECKING:
    import numpy as np

    from adaptgap.instances.enumeration import compiled
else:
    np = lazy("numpy")
    compiled = lazy("adaptgap.instances.enumeration.compiled")

_COUNTS = {"items": 200, "elements": 200, "outcomes": None, "denominator": None}  # Each with its limit.
_MAX_TABLE = 60_000_000  # Entries in the kernel's table of every kind under every renaming.
_MOST_RENAMED = 6  # Elements. With more, plain Python beats a kernel that tries every renaming.
_WORTH_COMPILING = 20_000  # Classes. Plain Python lists fewer before the kernel has loaded.


@dataclass(frozen=True, kw_only=True)
class Shape:
    """All feasible independent coverage instances with exactly these numbers of items and elements.

    An item has at most `outcomes` distinct outcomes, with probabilities that are positive multiples of
    1/`denominator`, and one of the `costs`. With `backstop`, every instance gets one, so none is infeasible.
    With `costs="any"` a class has no costs: `census` and `check` try all, for the backstop too.
    With `probabilities="any"` it has no probabilities and no denominator, and `check` tries all.
    Iterating gives one instance of each class (up to renaming items and elements), always in the same order,
    in memory that does not grow with their number. A class with no costs comes at unit costs, and one with
    no probabilities comes with equal ones.

    >>> shape = Shape(items=2, elements=2)
    >>> shape.count(), len(list(shape))
    (10, 10)
    """

    items: int
    elements: int
    outcomes: int = 2
    denominator: int = 2
    costs: Sequence[Any] = (1,)  # Kept as a sorted tuple of Fractions.
    backstop: bool = False
    any_costs: bool = False  # What `costs="any"` sets. The `costs` are then (1,).
    probabilities: str | None = None

    def __post_init__(self) -> None:
        for name, most in _COUNTS.items():
            fill(self, **{name: whole(getattr(self, name), name, 1, most)})
        if is_any(self.probabilities, "probabilities"):
            fill(self, denominator=self.outcomes)  # So that it rules out no number of outcomes.
        if self.any_costs or (isinstance(self.costs, str) and self.costs == "any"):
            fill(self, costs=(1,), any_costs=True)
        if isinstance(self.costs, str) or not isinstance(self.costs, Iterable):
            remedy = 'Give one like [1, 2], or "any".'
            raise InputError(f"{quoted(self.costs)} is not a list", remedy, "costs")
        costs = sorted({at_least_zero(cost, "costs") for cost in self.costs})
        if not costs:
            raise InputError("the list is empty", "Give at least one cost.", "costs")
        fill(self, costs=tuple(costs), backstop=bool(self.backstop))

    def __str__(self) -> str:
        """The flags that describe it on the command line."""
        sizes = [f"--{name} {getattr(self, name)}" for name in _COUNTS]
        if self.probabilities:
            sizes[-1] = "--probabilities any"
        costs = "any" if self.any_costs else ",".join(map(text, self.costs))
        return f"{' '.join(sizes)} --costs {costs}{' --backstop' * self.backstop}"

    def to_dict(self) -> dict[str, object]:
        """The arguments, fit for JSON.

        >>> Shape(items=2, elements=2, costs=[0.5]).to_dict()["costs"]
        ['1/2']
        """
        arguments = {**asdict(self), "costs": "any" if self.any_costs else list(map(text, self.costs))}
        del arguments["any_costs"], arguments["denominator" if self.probabilities else "probabilities"]
        return arguments

    def count(self) -> int:
        """The number of classes, by Burnside's lemma: at once, even if they are far too many to list.

        >>> Shape(items=6, elements=4).count()
        203813023
        """
        return _count(self)

    def __iter__(self) -> Iterator[Instance]:
        return self.instances(((0,), (kinds_of(self).count,)))

    def parts(self, size: int = 500) -> Iterator[Part]:
        """Split the classes into consecutive parts of at most `size`. A part is JSON, and may be empty.

        >>> shape = Shape(items=2, elements=2)
        >>> sum(len(list(shape.instances(part))) for part in shape.parts(4))
        10
        """
        return orderly.parts(kinds_of(self), self.items, self.backstop, whole(size, "size"))

    def instances(self, part: Part) -> Iterator[Instance]:
        """The instances of one of the `parts`."""
        return map(builder(self), rows(self, part))


def is_any(given: object, name: str) -> bool:
    """For an argument that is "any" or left out."""
    if given not in (None, "any"):
        raise InputError(
            f'{quoted(given)} is not "any"', f"Put fixed {name} in the shape or the instance.", name
        )
    return given is not None


def rows(shape: Shape, part: Part) -> Iterator[Sequence[int]]:
    """Both generators give the same rows, so the compiled one is used if it is loaded or will repay that."""
    if _has_table(shape) and (shape.count() > _WORTH_COMPILING or f"{__package__}.compiled" in sys.modules):
        return (row for block in blocks(shape, part, 1000) for row in block.tolist())
    return plain_rows(shape, part)


def plain_rows(shape: Shape, part: Part) -> Iterator[orderly.Row]:
    return orderly.rows(kinds_of(shape), shape.items, shape.backstop, part)


def blocks(shape: Shape, part: Part, size: int) -> Iterator["np.ndarray"]:
    """The part's rows in numpy arrays of at most `size`: from the kernel, if its table is not too large."""
    if _has_table(shape):
        yield from compiled.blocks(kinds_of(shape), shape.items, shape.backstop, part, size)
    else:
        unread = plain_rows(shape, part)
        while block := list(itertools.islice(unread, size)):
            yield np.array(block, np.int64)


def _has_table(shape: Shape) -> bool:
    n = shape.elements
    return n <= _MOST_RENAMED and kinds_of(shape).count * math.factorial(n) <= _MAX_TABLE


def instance_of(shape: Shape, row: Sequence[int]) -> Instance:
    return builder(shape)(row)


@functools.lru_cache(4)
def builder(shape: Shape) -> Callable[[Sequence[int]], Instance]:
    """From rows to instances. These share all but their items with the first, and so need no checks."""
    item = functools.lru_cache(4096)(functools.partial(_item, kinds_of(shape)))
    items = [item(i, 0) for i in range(shape.items)]
    first = Instance(items, universe=range(1, shape.elements + 1), backstop=shape.backstop, check=False)
    backstop = functools.lru_cache(4096)(lambda cost: replace(first.items[-1], cost=cost))

    def build(row: Sequence[int]) -> Instance:
        items = tuple(map(item, range(len(row)), row))
        if shape.backstop:
            items += (backstop(1 + sum(each.cost for each in items)),)
        return first.with_items(items)

    return build


@functools.lru_cache(2)
def kinds_of(shape: Shape) -> Kinds:
    return Kinds(shape.elements, shape.outcomes, _denominator(shape), tuple(shape.costs))


def _denominator(shape: Shape) -> int | None:
    return None if shape.probabilities else shape.denominator


@functools.lru_cache(16)
def _count(s: Shape) -> int:
    return count_classes(s.items, s.elements, s.outcomes, _denominator(s), len(s.costs), s.backstop)


def _item(kinds: Kinds, i: int, t: int) -> Item:
    _, masks, shares, price = kinds.kind(t)
    covers = [[e + 1 for e in members(mask)] for mask in masks]
    chances = [Fraction(share, sum(shares)) for share in shares]
    return Item(f"X{i + 1}", kinds.costs[price], list(zip(chances, covers, strict=True)))
