"""Orderly generation. A prefix of a least row is least, so rows grow item by item and none is stored."""

import functools
import itertools
import math
import operator
from collections.abc import Iterator, Sequence

from adaptgap.instances.enumeration.kinds import ItemKind, Kinds
from adaptgap.instances.enumeration.renaming import cells_of, is_least, least_masks
from adaptgap.runtime.limits import checkpoint

Row = tuple[int, ...]
Part = Sequence[Sequence[int]]
"""Two prefixes. A part holds the rows from the first up to, but not including, the second."""

Prefix = tuple[ItemKind, ...]


def rows(kinds: Kinds, items: int, every: bool, part: Part) -> Iterator[Row]:
    """The least row of each feasible class of the part (with `every`, of each class), in rising order."""
    start = tuple(map(kinds.kind, part[0]))
    stop = tuple(map(kinds.kind, part[1])) if part[1][0] < kinds.count else None  # None in the last part.

    def grow(prefix: Prefix) -> Iterator[Row]:
        last = len(prefix) + 1 == items
        for row in _longer(kinds, prefix, start, finish=last and not every):
            if stop and row >= stop:
                return
            if is_least(row, kinds.full):
                yield from [tuple(map(kinds.number, row))] if last else grow(row)

    return grow(())


def has_few_least_rows(kinds: Kinds) -> bool:
    """Whether so few rows are least that parts must be sized by those that may be, and not by all rows.

    Checkpoints count in parts, so any other shape keeps the parts that it has always had.
    """
    return kinds.elements >= 8 and kinds.count * math.factorial(kinds.elements) > 10**10


def parts(kinds: Kinds, items: int, every: bool, size: int) -> Iterator[Part]:
    """Consecutive parts, each with at most `size` rows, that together hold every row."""
    held = 0  # The rows since the last cut.
    by_least_rows = has_few_least_rows(kinds)

    def cuts(prefix: Prefix) -> Iterator[Row]:
        nonlocal held
        numbers = tuple(map(kinds.number, prefix))
        left = items - len(prefix) - 1
        if not left and not by_least_rows:
            first = numbers[-1] if prefix else 0
            yield from ((*numbers, t) for t in range(first + size - held, kinds.count, size))
            held = (held + kinds.count - first - 1) % size + 1
            return
        for row in _longer(kinds, prefix, (), finish=not left and not every):
            if left and not is_least(row, kinds.full):
                continue
            completions = math.comb(kinds.count - kinds.number(row[-1]) + left - 1, left) if left else 1
            if completions > size:
                yield from cuts(row)
            elif held + completions > size:
                yield (*numbers, kinds.number(row[-1]))
                held = completions
            else:
                held += completions

    return itertools.pairwise(itertools.chain([(0,)], cuts(()), [(kinds.count,)]))


def _longer(kinds: Kinds, prefix: Prefix, start: Prefix, finish: bool) -> Iterator[Prefix]:
    """The sorted rows with one more item that may be least, leaving out those wholly before `start`.

    To `finish`, the new item must be sure of each element that no other is: independent items can all
    miss an element at once.
    """
    first = prefix[-1] if prefix else kinds.kind(0)
    if len(start) > len(prefix) and start[: len(prefix)] == prefix:
        first = start[len(prefix)]
    cells = cells_of(prefix, kinds.full)
    missing = kinds.full & ~functools.reduce(operator.or_, (kind.sure for kind in prefix), 0) if finish else 0
    for size in kinds.sizes[first.size - 1 :]:
        for masks in least_masks(cells, size, missing, first.masks if size == first.size else (0,)):
            for shares in kinds.shares(size):
                checkpoint()
                for price in range(len(kinds.costs)):
                    kind = ItemKind(size, masks, shares, price)
                    if kind >= first:
                        yield (*prefix, kind)
