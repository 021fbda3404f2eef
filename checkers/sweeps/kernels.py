"""A shape's classes through the kernels, in exact 64-bit integers."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.instances.enumeration.kinds import ItemKind
from adaptgap.instances.enumeration.orderly import Part
from adaptgap.instances.enumeration.shape import Shape, blocks, kinds_of
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import common_denominator

if TYPE_CHECKING:
    import numpy as np

    from adaptgap.theory.solvers.tiny import independent as tiny
else:
    np = lazy("numpy")
    tiny = lazy("adaptgap.theory.solvers.tiny.independent")

Found = tuple[int, Fraction, int, list[int]]
"""A number of rounds, a gap, how many classes have it, and the first of their rows."""

_EFFORT = 200_000_000  # Steps in one call of a kernel, which nothing can interrupt.
_MOST_ELEMENTS = 14  # A table has every cover. With more, `solve` is faster, as it meets only a few.
_MOST_LISTED = 20_000  # Kinds. With more, each block gets a table of only its own.


def obstacle(shape: Shape, rounds: Sequence[int]) -> str | None:
    """Why the kernels cannot take this shape, if they cannot."""
    # No policy pays more than all the costs together, and a table scales that by at most d^m.
    most = max(shape.costs) * shape.items * 2 + 1
    if max(most * unit(shape), kinds_of(shape).count) >= 2**63:
        return "its numbers could overflow 64 bits"
    if effort(shape, rounds) > _EFFORT or shape.elements > _MOST_ELEMENTS:
        return "its instances have too many states for a full table"
    return None


def effort(shape: Shape, rounds: Sequence[int]) -> int:
    """Roughly the most steps that one class takes."""
    m, n = _size(shape), shape.elements
    r = _levels(shape, rounds)
    return m * 2 ** (m + n) * (n if r > 1 else 1) + max(0, r - 2) * m * 3 ** (m + n)


def part_size(shape: Shape, rounds: Sequence[int]) -> int:
    """Classes for about a second of work at most, in enough parts to keep several workers busy."""
    # A checkpoint names this size, so with another formula the old ones would be refused.
    return max(1, min(shape.count() // 50 + 1000, 200_000, 10**9 // effort(shape, rounds)))


def unit(shape: Shape) -> int:
    """What the kernels' integers are to be divided by."""
    return common_denominator(shape.costs) * _denominator(shape) ** _size(shape)


def optima(
    shape: Shape, rounds: Sequence[int], part: Part
) -> Iterator[tuple[np.ndarray, dict[int | None, np.ndarray]]]:
    """Blocks of the part's rows, each with a column of OPT (under None) and of each OPT_r, times `unit`."""
    if reason := obstacle(shape, rounds):
        raise ValueError(f"the kernels cannot take this shape, as {reason}")
    levels = _levels(shape, rounds)
    for block in blocks(shape, part, max(1, min(20_000, _EFFORT // effort(shape, rounds)))):
        kinds, rows = _numbered(shape, block)
        if shape.backstop:
            rows = np.insert(rows, shape.items, len(kinds.cost) - 1, axis=1)
        costs = kinds.cost[rows]
        if shape.backstop:  # Its kind costs 1, and it costs 1 more than all the others.
            costs[:, -1] = costs.sum(axis=1)
        values = np.empty((len(rows), levels + 1), np.int64)
        tiny.solve_rows(rows, costs, kinds, values)
        yield block, {None: values[:, 0]} | {r: values[:, r if r <= levels else 0] for r in rounds}


def gaps(shape: Shape, rounds: Sequence[int], part: Part) -> Iterator[Found]:
    """The gaps of the part's classes. The same gap may come more than once."""
    for block, columns in optima(shape, rounds, part):
        for r in rounds:
            yield from ((r, *found) for found in _distinct(columns[r], columns[None], block))


def _distinct(
    above: np.ndarray, below: np.ndarray, block: np.ndarray
) -> Iterator[tuple[Fraction, int, list[int]]]:
    """The rows, grouped by their pair of optima, so that few Fractions are made. Most have no gap."""
    no_gap = above == below
    if no_gap.any():
        yield Fraction(1), int(no_gap.sum()), block[no_gap.argmax()].tolist()
    rest = np.flatnonzero(~no_gap)
    rest = rest[np.lexsort((above[rest], below[rest]))]  # The sort is stable, so the first row stays first.
    starts = np.flatnonzero(np.diff(above[rest], prepend=-1) | np.diff(below[rest], prepend=-1))
    counts = np.diff(starts, append=len(rest)).tolist()
    first = rest[starts]
    ratios = map(Fraction, above[first].tolist(), below[first].tolist())
    yield from zip(ratios, counts, block[first].tolist(), strict=True)


def _size(shape: Shape) -> int:
    return shape.items + shape.backstop


def _denominator(shape: Shape) -> int:
    return 1 if shape.outcomes == 1 else shape.denominator


def _levels(shape: Shape, rounds: Sequence[int]) -> int:
    """The most rounds that must be solved: OPT_r = OPT once r reaches Q or the number of items."""
    return max((r for r in rounds if r < min(shape.elements, _size(shape))), default=0)


def _numbered(shape: Shape, block: np.ndarray) -> tuple[tiny.Tiny, np.ndarray]:
    """A table of kinds, and the block's rows as places in it."""
    count = kinds_of(shape).count
    if count <= _MOST_LISTED:
        return _kinds(shape, range(count)), block
    numbers, places = np.unique(block, return_inverse=True)
    return _kinds(shape, tuple(numbers.tolist())), places.reshape(block.shape)


@functools.lru_cache(1)
def _kinds(shape: Shape, numbers: Sequence[int]) -> tiny.Tiny:
    """These kinds of item in the kernels' layout, and after them a backstop at the cost 1."""
    every = kinds_of(shape)
    kinds = [*map(every.kind, numbers), ItemKind(1, (every.full,), (shape.denominator,), len(shape.costs))]
    d = _denominator(shape)
    mask, weight = np.zeros((2, len(kinds), every.sizes[-1]), np.int64)
    for t, kind in enumerate(kinds):
        mask[t, : kind.size] = kind.masks
        weight[t, : kind.size] = [share * d // shape.denominator for share in kind.shares]
    cost_unit = common_denominator(shape.costs)
    prices = [int(cost * cost_unit) for cost in (*shape.costs, 1)]
    cost = np.array([prices[kind.price] for kind in kinds], np.int64)
    f = np.array([c.bit_count() for c in range(1 << shape.elements)], np.int64)
    scale = np.array([d ** S.bit_count() for S in range(1 << _size(shape))], np.int64)
    return tiny.Tiny(cost, mask, weight, f, scale)
