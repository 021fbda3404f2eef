"""Least renamings of the elements, without trying all n! of them.

Take the outcomes of a row in some order. The first mask is least when its elements get the lowest names.
That splits the elements into two *cells*, inside which the names are still free. The next mask is least
when its elements get the lowest names of each cell, and so on. So only the orders of the items and of
their outcomes are searched, and of those only the ones that tie with the row so far.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence

from adaptgap.instances.enumeration.kinds import ItemKind
from adaptgap.runtime.limits import checkpoint

Cells = tuple[int, ...]
"""Masks that split the elements. The first cell gets the lowest names, the second the next, and so on."""

_REMEMBERED = 1 << 17


def is_least(row: Sequence[ItemKind], full: int) -> bool:
    """Does no renaming of the elements in `full` give a smaller sorted row?"""
    runs = [(kind, len(list(copies))) for kind, copies in itertools.groupby(row)]
    # The ways to give the row so far, each with the runs that it has not placed.
    ties: list[tuple[Cells, list[tuple[ItemKind, int]]]] = [((full,), runs)]
    for target, wanted in runs:
        checkpoint()
        earlier, ties = ties, []
        for cells, left in earlier:
            for place, (kind, copies) in enumerate(left):
                if kind.size > target.size:
                    break
                image, refinements = _least_image(kind, cells)
                if image < target or (image == target and copies > wanted):
                    return False
                if image == target and copies == wanted:
                    rest = left[:place] + left[place + 1 :]
                    ties += [(refined, rest) for refined in refinements]
    return True


def cells_of(row: Sequence[ItemKind], full: int) -> Cells:
    """The elements that a least row cannot tell apart. Each cell is an interval."""
    cells: Cells = (full,)
    for kind in row:
        for mask in kind.masks:
            _, cells = _renamed(mask, cells)
    return cells


def least_masks(cells: Cells, size: int, sure: int, start: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """The masks that can follow a least row with these cells, rising, from `start` on. Each holds `sure`."""
    for mask in _packed(cells, sure):
        if mask >= start[0]:
            rest = start[1:] if mask == start[0] and len(start) > 1 else (mask + 1,)
            for later in least_masks(_renamed(mask, cells)[1], size - 1, sure, rest) if size > 1 else [()]:
                yield (mask, *later)


def _packed(cells: Cells, sure: int) -> Iterator[int]:
    """The masks that hold the lowest elements of each interval, and all of those in `sure`, rising."""
    return map(sum, itertools.product(*(_lowest(cell, bool(cell & sure)) for cell in reversed(cells))))


@functools.lru_cache(_REMEMBERED)
def _lowest(interval: int, whole: bool) -> list[int]:
    return [interval] if whole else [interval & interval >> k for k in range(interval.bit_count(), -1, -1)]


@functools.lru_cache(_REMEMBERED)
def _least_image(kind: ItemKind, cells: Cells) -> tuple[ItemKind, tuple[Cells, ...]]:
    """The least kind that a renaming within the cells makes of this one, and the cells after each way."""
    ways: list[tuple[tuple[int, ...], Cells]] = [((), cells)]  # An order of some outcomes, and its cells.
    masks = []
    for _ in kind.masks:
        checkpoint()
        longer = [
            (*_renamed(mask, before), (*order, o))
            for order, before in ways
            for o, mask in enumerate(kind.masks)
            if o not in order
        ]
        masks.append(min(longer)[0])
        ways = [(order, after) for image, after, order in longer if image == masks[-1]]
    found = [(tuple([kind.shares[o] for o in order]), after) for order, after in ways]
    shares = min(found)[0]
    least = ItemKind(kind.size, tuple(masks), shares, kind.price)
    return least, tuple([after for these, after in found if these == shares])


@functools.lru_cache(_REMEMBERED)
def _renamed(mask: int, cells: Cells) -> tuple[int, Cells]:
    """The least image of the mask, and the cells that are left."""
    image = 0
    names = 0
    refined = []
    for cell in cells:
        inside = cell & mask
        image |= (1 << inside.bit_count()) - 1 << names
        names += cell.bit_count()
        refined += [inside, cell ^ inside]
    return image, tuple(filter(None, refined))
