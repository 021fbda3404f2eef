"""Set cover files. A row is an element, and a column a sure item.

Every layout starts with two counts. A file is read in the one layout that its numbers fit:

- OR-Library's usual one gives all costs, and then each row's count and columns.
- Its railway files have a line for each column, with its cost, its count and its rows.
- Steiner triple files count the columns first. They have a line for each row, with its three columns.
- Course files have a line for each column, with its cost and its rows, which are numbered from 0 or from 1.
"""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from adaptgap.instances.files import bounds
from adaptgap.runtime.errors import InputError, located, notice, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.items import at_least_zero

_COMMENT = re.compile(r"^[ \t]*+c(?:[ \t].*)?$|[#%].*", re.M)
_REMEDY = "Check that the set cover file is whole, and in OR-Library's layout."

Lines = list[tuple[int, list[str]]]
"""The lines that hold anything, each with its number and its words."""

SetCover = tuple[range, list[tuple[Fraction, list[int]]]]
"""The rows, and each column's cost and rows."""


def is_set_cover(source: str) -> bool:
    """Whether the text begins with two counts, and then more numbers, with only spaces between them."""
    head = _COMMENT.sub("", source[:100_000])
    return bool(re.match(r"\s*+[0-9]++\s++[0-9]++\s++[0-9.]++(?:\s|\Z)", head))


def parse_set_cover(source: str) -> dict[str, object]:
    """The data of an instance file, whose items are named c1, c2 and so on."""
    numbered = enumerate(map(str.split, _COMMENT.sub("", source).split("\n")), 1)
    lines = [(line, words) for line, words in numbered if words]
    readings, errors = {}, []
    for layout, read in _layouts(lines).items():
        try:
            readings[layout] = read(_Numbers(lines, len(source)))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    if len(readings) > 1:
        remedy = "If it is in the usual layout, with all costs first, put it on one line. Otherwise use JSON."
        raise InputError(f"its numbers fit both of these layouts: {'; '.join(readings)}", remedy)
    ((layout, (rows, columns)),) = readings.items()
    if not layout.startswith("OR-Library"):
        notice(f"The set cover file was read as {layout}.")
    items = [
        {"name": f"c{j}", "cost": cost, "outcomes": [{"covers": covered}]}
        for j, (cost, covered) in enumerate(columns, 1)
    ]
    return {"format": 1, "universe": list(rows), "items": items}


def _layouts(lines: Lines) -> dict[str, Callable[["_Numbers"], SetCover]]:
    """Those that the shape of the lines allows. The likeliest is first, as its error is the one to tell."""
    head, *body = (words for _, words in lines)
    found: dict[str, Callable[[_Numbers], SetCover]] = {}
    if head[1:] == [str(len(body))]:
        railway = sum(words[1:2] == [str(len(words) - 2)] for words in body)
        counted = sum(words[0] == str(len(words) - 1) for words in body)
        named = {word for words in body for word in words[1:]}
        lists_sets = all(len(set(words[1:])) == len(words) - 1 for words in body)
        if railway == len(body):
            found["OR-Library's railway files"] = _railway
        elif all(len(set(words)) == len(words) == 3 for words in body) and "0" not in named:
            found["three columns for each row, at unit costs"] = _triples
        # From 1, a damaged file of OR-Library would often fit too, so its lines must not look counted.
        if railway < len(body) and lists_sets and ("0" in named or 2 * max(railway, counted) < len(body)):
            found["each set's cost and then its elements"] = _costs_then_rows
    return found | {"OR-Library's usual one": _usual}


def _usual(numbers: "_Numbers") -> SetCover:
    rows, width = numbers.size("rows"), numbers.size("columns")
    costs = [numbers.cost(f"the cost of column {j}") for j in range(1, width + 1)]
    lists = [numbers.counted_list(f"row {i}", "column", width) for i in range(1, rows + 1)]
    numbers.require_end(rows)
    return _by_columns(costs, lists)


def _triples(numbers: "_Numbers") -> SetCover:
    width, rows = numbers.size("columns"), numbers.size("rows")
    lists = [[numbers.count(f"a column of row {i + 1}", 1, width) for _ in range(3)] for i in range(rows)]
    return _by_columns([Fraction(1)] * width, lists)


def _by_columns(costs: list[Fraction], columns_of_rows: list[list[int]]) -> SetCover:
    covered: list[list[int]] = [[] for _ in costs]
    for i, columns in enumerate(columns_of_rows, 1):
        for j in columns:
            covered[j - 1].append(i)
    return range(1, len(columns_of_rows) + 1), list(zip(costs, covered, strict=True))


def _railway(numbers: "_Numbers") -> SetCover:
    rows, width = numbers.size("rows"), numbers.size("columns")
    names = (f"column {j}" for j in range(1, width + 1))
    columns = [(numbers.cost(f"the cost of {j}"), numbers.counted_list(j, "row", rows)) for j in names]
    return range(1, rows + 1), columns


def _costs_then_rows(numbers: "_Numbers") -> SetCover:
    rows, _ = numbers.size("elements"), numbers.size("sets")
    first = 0 if any("0" in words[1:] for _, words in numbers.lines[1:]) else 1
    columns = []
    for j, (_, words) in enumerate(numbers.lines[1:], 1):
        cost = numbers.cost(f"the cost of set {j}")
        covered = [numbers.count(f"an element of set {j}", first, first + rows - 1) for _ in words[1:]]
        columns.append((cost, covered))
    if len({i for _, covered in columns for i in covered}) < rows:
        raise InputError(
            f"its sets do not cover all of its {rows:,} elements", "Check that the file is whole."
        )
    return range(first, first + rows), columns


class _Numbers:
    """The file's numbers in order, wherever its lines happen to break."""

    def __init__(self, lines: Lines, length: int) -> None:
        self.lines, self.length = lines, length
        self.words: Iterator[tuple[int, str]] = ((line, word) for line, words in lines for word in words)

    def size(self, what: str) -> int:
        """Rows and columns take up room in the file, so a false count is refused before it takes memory."""
        return self.count(f"the number of {what}", 1, min(max(self.length, 10_000), bounds.MAX_ROWS))

    def cost(self, what: str) -> Fraction:
        line, word = self._next(what)
        with located(f"line {line}"):
            return at_least_zero(word, what)

    def count(self, what: str, least: int, most: int) -> int:
        line, word = self._next(what)
        with located(f"line {line}"):
            return whole(word, what, least, most)

    def counted_list(self, owner: str, member: str, most: int) -> list[int]:
        length = self.count(f"the count of {owner}", 0, most)
        return [self.count(f"a {member} of {owner}", 1, most) for _ in range(length)]

    def require_end(self, rows: int) -> None:
        for line, word in self.words:
            raise InputError(
                f"{quoted(word)} comes after the last of the {rows:,} rows", _REMEDY, f"line {line}"
            )

    def _next(self, what: str) -> tuple[int, str]:
        checkpoint()
        for pair in self.words:
            return pair
        raise InputError(f"the file ends before {what}", _REMEDY)
