"""An item with `copies`, written out as that many items, and such items folded back into one.

An instance holds only the items written out, so that no solver or claim can take n copies for one item.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from adaptgap.runtime.errors import InputError
from adaptgap.theory.model.items import MAX_COPIES, CopyName, Item

MAX_ENTRIES = 10_000_000  # The outcomes of all copies, and the elements or rows that they list.


def written_out(items: Sequence[Item]) -> tuple[Item, ...]:
    """The items, with `coin` of three copies replaced by `coin#1`, `coin#2` and `coin#3`."""
    copied = [item for item in items if item.copies > 1]
    count = sum(item.copies for item in copied)
    entries = sum(item.copies * (1 + len(o.covers) + len(o.adds)) for item in copied for o in item.outcomes)
    if count > MAX_COPIES or entries > MAX_ENTRIES:
        size = f"{count:,} items, with {entries:,} outcomes and listed elements"
        cause = f"written out they are {size}, and the limits are {MAX_COPIES:,} and {MAX_ENTRIES:,}"
        raise InputError(cause, "Use fewer copies.", "copies")
    return tuple(itertools.chain.from_iterable(map(_copies, items)))


def _copies(item: Item) -> list[Item]:
    if item.copies == 1:
        return [item]
    return [Item(CopyName(f"{item.name}#{k + 1}"), item.cost, item.outcomes) for k in range(item.copies)]


def folded(items: Sequence[Item]) -> Iterator[Item]:
    """The inverse of `written_out`: a run of copies, still alike and numbered from 1, is one item again."""
    for (name, *_), alike in itertools.groupby(
        items, lambda item: (stem(item.name), item.cost, item.outcomes)
    ):
        run = list(alike)
        whole = None if name is None else replace(run[0], name=name, copies=len(run))
        if whole is not None and _copies(whole) == run:
            yield whole
        else:
            yield from run


def renumbered(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with no gaps in the numbers of their copies, so that they can be folded."""
    met: Counter[str | None] = Counter()
    for item in items:
        name = stem(item.name)
        met[name] += 1
        yield item if name is None else replace(item, name=CopyName(f"{name}#{met[name]}"))


def stem(name: str) -> str | None:
    """`coin` for the copy `coin#2`, and None for an item that is no copy."""
    return name.rpartition("#")[0] if isinstance(name, CopyName) else None


def title(item: Item) -> str:
    """A folded item's name, for people."""
    return f"{item.name} ({item.copies:,} copies)" if item.copies > 1 else item.name


def in_ranges(names: Iterable[str]) -> Iterator[str]:
    """The names for people, with three or more successive copies as `coin#1 to coin#100`."""

    def offset(pair: tuple[int, str]) -> tuple[str | None, int]:
        place, name = pair
        return stem(name), place if stem(name) is None else place - int(name.rpartition("#")[2])

    for _, pairs in itertools.groupby(enumerate(names), offset):
        run = [name for _, name in pairs]
        yield from [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
