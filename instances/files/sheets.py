"""A sheet as rows of cells, whatever kind of file held it."""

import re
import unicodedata
from typing import NamedTuple

from adaptgap.runtime.errors import InputError, quoted

HEAD = 100  # The rows in which the separator and the header are looked for.
MISSING = {"-", "--", "–", "—", "?", "null", "nan", "na", "n/a", "#n/a"}
TOTALS = {"total", "totals", "grand total", "sum"}
_NUMBERED = re.compile("#[0-9]+")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")


class Date(str):
    """A cell that a workbook holds as a date or a time."""


class Numeric(str):
    """A cell that a workbook holds as a number."""

    grouped = False  # Whether it is shown with its thousands set apart.


class SheetRow(NamedTuple):
    line: int
    cells: list[str]  # Trimmed, and without the blank ones at the end. There is at least one.

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    separator: str  # It is evidence of the decimal mark.
    rows: list[SheetRow]


def tidied(text: str) -> str:
    """Without invisible marks, and with one encoding of each accented letter."""
    if text.isascii():
        return text
    text = _INVISIBLE.sub("", text)
    if re.search(r"[^\w\x00-\x7f]{100}", text):  # Composing a long run of accents is quadratic.
        return text
    return unicodedata.normalize("NFC", text)


def column_title(cell: str) -> str:
    """A column's name in lower case, without a unit such as (%)."""
    return re.split(r"[(\[%]", cell, maxsplit=1)[0].strip("# :").casefold()


def is_missing(cell: str) -> bool:
    """Whether the cell is a mark for no value, or a spreadsheet's error such as #REF!."""
    return cell.casefold() in MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]", cell))


def rows_under(header: SheetRow, rows: list[SheetRow], what: str) -> list[SheetRow]:
    """The rows after the header, without comments, ruled lines and the header's repeats at page breaks."""
    body = [row for row in rows if row.line > header.line]
    others = [row for row in body if row.cells != header.cells]
    if len(others) < len(body) and not _could_be_a_row(header, others):
        body = others
    is_numbered = any(len(row.cells) > 1 and _NUMBERED.fullmatch(row.cells[0]) for row in body)
    body = [row for row in body if len(row.cells) > 1 or not is_comment(row.cells[0], is_numbered)]
    body = [row for row in body if not all(re.fullmatch(r"(?::?[-=+]{3,}:?)?", cell) for cell in row.cells)]
    if not body:
        raise InputError("there are no rows under the header", f"Add a row for each {what}.", header.place)
    return body


def _could_be_a_row(header: SheetRow, rows: list[SheetRow]) -> bool:
    """Under the titles 0 and 1, which a data frame has by default, the row 0, 1 is no repeat."""
    titles = enumerate(header.cells)
    return all(title.isdigit() or any(row.cell(k) == title for row in rows) for k, title in titles)


def is_comment(cell: str, is_numbered: bool) -> bool:
    """Where the rows are named #1, #2 and so on, such a cell is a name."""
    return cell.startswith("#") and not (is_numbered and _NUMBERED.fullmatch(cell))


def require_titled(header: SheetRow, body: list[SheetRow], first: int) -> None:
    """From the column `first` on, a cell under no title may have spilt from its neighbour."""
    for row in body:
        for k in range(first, len(row.cells)):
            if row.cells[k] and not header.cell(k):
                cause = f"the cell {quoted(row.cells[k])} has no column name on {header.place}"
                remedy = "Put quotes around a cell that holds the separator, or name the column."
                raise InputError(cause, remedy, row.place)
