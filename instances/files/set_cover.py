"""Set cover files in the two layouts of OR-Library. A row is an element, and a column a sure item.

Both start with the numbers of rows and columns. The usual one goes on with the columns' costs, and then
gives each row's count and columns. That of the railway files has a line for each column, with its cost,
its count and its rows.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from adaptgap.instances.files import bounds
from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.items import at_least_zero

_COMMENT = re.compile(r"^[ \t]*+c(?:[ \t].*)?$|[#%].*", re.M)
_REMEDY = "Check that the set cover file is whole, and in OR-Library's layout."

Columns = list[tuple[Fraction, list[int]]]
"""Each column's cost and rows."""


def is_set_cover(source: str) -> bool:
    """Whether the text begins with two counts, and then more numbers, with only spaces between them."""
    head = _COMMENT.sub("", source[:100_000])
    return bool(re.match(r"\s*+[0-9]++\s++[0-9]++\s++[0-9.]++(?:\s|\Z)", head))


def parse_set_cover(source: str) -> dict[str, Any]:
    """The data of an instance file, whose items are named c1, c2 and so on."""
    if not _has_a_line_for_each_column(source):
        return _instance(*_read(source, by_rows=True))
    try:
        _read(source, by_rows=True)
    except InputError:
        return _instance(*_read(source, by_rows=False))
    remedy = "If it is in the usual layout, with all costs first, put it on one line. Otherwise use JSON."
    raise InputError("its numbers fit both of OR-Library's layouts", remedy)


def _has_a_line_for_each_column(source: str) -> bool:
    head, *lines = filter(None, map(str.split, _COMMENT.sub("", source).split("\n")))
    return head[1:] == [str(len(lines))] and all(words[1:2] == [str(len(words) - 2)] for words in lines)


def _instance(rows: int, columns: Columns) -> dict[str, Any]:
    items = [
        {"name": f"c{j}", "cost": cost, "outcomes": [{"covers": covered}]}
        for j, (cost, covered) in enumerate(columns, 1)
    ]
    return {"format": 1, "universe": list(range(1, rows + 1)), "items": items}


def _read(source: str, by_rows: bool) -> tuple[int, Columns]:
    numbers = _Numbers(source)
    # Each row and column takes up room in the file, so a false count is refused before it takes memory.
    rows = numbers.count("the number of rows", 1, min(len(source), bounds.MAX_ELEMENTS))
    width = numbers.count("the number of columns", 1, bounds.MAX_ROWS)
    columns: Columns = []
    for j in range(1, width + 1):
        cost = numbers.cost(f"the cost of column {j}")
        columns.append((cost, [] if by_rows else numbers.counted_list(f"column {j}", "row", rows)))
    for i in range(1, rows + 1) if by_rows else ():
        for j in numbers.counted_list(f"row {i}", "column", width):
            columns[j - 1][1].append(i)
    for line, word in numbers.words:
        raise InputError(f"{quoted(word)} comes after the last of the {rows:,} rows", _REMEDY, f"line {line}")
    return rows, columns


class _Numbers:
    """The file's numbers in order, wherever its lines happen to break."""

    def __init__(self, source: str) -> None:
        lines = enumerate(_COMMENT.sub("", source).split("\n"), 1)
        self.words: Iterator[tuple[int, str]] = ((n, word) for n, line in lines for word in line.split())

    def cost(self, what: str) -> Fraction:
        line, word = self._next(what)
        with located(f"line {line}"):
            return at_least_zero(word, what)

    def count(self, what: str, least: int, most: int) -> int:
        line, word = self._next(what)
        with located(f"line {line}"):
            return whole(word, what, least, most)

    def counted_list(self, owner: str, member: str, most: int) -> list[int]:
        checkpoint()
        length = self.count(f"the count of {owner}", 0, most)
        return [self.count(f"a {member} of {owner}", 1, most) for _ in range(length)]

    def _next(self, what: str) -> tuple[int, str]:
        for pair in self.words:
            return pair
        raise InputError(f"the file ends before {what}", _REMEDY)
