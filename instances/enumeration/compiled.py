"""Orderly generation as a kernel: the same rows as `orderly.rows`, in the same order, a block at a time.

The plain generator would take most of a compiled census's time: `benchmarks/census.py` measures both. It
stays for shapes that end before a compiler would, and for those with many elements, as this one tries
every renaming.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from adaptgap.instances.enumeration.kinds import ItemKind, Kinds
from adaptgap.instances.enumeration.orderly import Part
from adaptgap.runtime.jit import kernel
from adaptgap.runtime.limits import checkpoint, reserve

Array = np.ndarray

_EFFORT = 20_000_000  # Table look-ups in one call, which nothing can interrupt.


def blocks(kinds: Kinds, items: int, every: bool, part: Part, size: int) -> Iterator[Array]:
    """Arrays of at most `size` rows."""
    images, sure = _tables(kinds)
    row, stop = (np.array([*prefix, *[prefix[-1]] * (items - len(prefix))], np.int64) for prefix in part)
    steps = 1 + _EFFORT // (images.shape[1] * items)
    while row.tolist() < stop.tolist():
        checkpoint()
        block = np.empty((size, items), np.int64)
        count = _fill(block, row, stop, images, sure, 0 if every else kinds.full, steps)
        if count:
            yield block[:count]


@functools.lru_cache(1)
def _tables(kinds: Kinds) -> tuple[Array, Array]:
    """Each kind under each renaming, and what each kind is sure to cover."""
    reserve(8 * kinds.count * math.factorial(kinds.elements))
    every = [kinds.kind(t) for t in range(kinds.count)]
    # swaps[e][t] is kind t with the elements e and e + 1 exchanged. Such swaps make every renaming.
    swaps = [
        np.array([kinds.number(_swapped(kind, e)) for kind in every], np.int32)
        for e in range(kinds.elements - 1)
    ]
    images = np.arange(kinds.count, dtype=np.int32)[:, None]
    for last in range(1, kinds.elements):
        # A permutation of 0..last is one of 0..last − 1, after which `last` is swapped down to its place.
        layers = [images]
        for swap in reversed(swaps[:last]):
            checkpoint()
            layers.append(swap[layers[-1]])
        images = np.hstack(layers)
    return images, np.array([kind.sure for kind in every], np.int64)


def _swapped(kind: ItemKind, e: int) -> ItemKind:
    checkpoint()
    swapped = (mask ^ 3 << e if (mask >> e & 3) in (1, 2) else mask for mask in kind.masks)
    masks, shares = zip(*sorted(zip(swapped, kind.shares, strict=True)), strict=True)
    return ItemKind(kind.size, masks, shares, kind.price)


@kernel
def _fill(block: Array, row: Array, stop: Array, images: Array, sure: Array, needed: int, steps: int) -> int:
    """Move `row` on towards `stop`, writing the least feasible rows into the block. Returns their number."""
    m = len(row)
    count = 0
    image = np.empty(m, np.int64)
    known = 0  # The prefix of this length is known to be least.
    for _ in range(steps):
        if count == len(block) or not _before(row, stop, m):
            break
        while known < m - 1 and _is_least(row, known + 1, images, image):
            known += 1
        if known == m - 1:
            covered = 0
            for i in range(m):
                covered |= sure[row[i]]
            if covered & needed == needed and _is_least(row, m, images, image):
                for i in range(m):
                    block[count, i] = row[i]
                count += 1
        # Skip all rows that share the first prefix that is not least.
        while known > 0 and row[known] == len(sure) - 1:
            known -= 1
        following = row[known] + 1
        for i in range(known, m):
            row[i] = following
    return count


@kernel
def _is_least(row: Array, length: int, images: Array, image: Array) -> bool:
    """Does no renaming g make the prefix of this length smaller? `image` is room to sort in."""
    for g in range(1, images.shape[1]):
        lowest = images[row[0], g]
        for i in range(1, length):
            lowest = min(lowest, images[row[i], g])
        if lowest > row[0]:  # The usual case, which needs no sorting.
            continue
        for i in range(length):
            t = images[row[i], g]
            place = i  # Insertion sort: the rows are short.
            while place > 0 and image[place - 1] > t:
                image[place] = image[place - 1]
                place -= 1
            image[place] = t
        if _before(image, row, length):
            return False
    return True


@kernel
def _before(a: Array, b: Array, length: int) -> bool:
    for i in range(length):
        if a[i] != b[i]:
            return a[i] < b[i]
    return False
