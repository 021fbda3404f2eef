"""One sheet of an .xlsx workbook, with each cell as the text that was typed into it.

openpyxl is used because it gives formulas, number formats and errors. python-calamine gives none of them:
it reads both `#REF!` and a formula with no stored value as a blank cell.
"""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries

from adaptgap.instances.files import bounds
from adaptgap.instances.files.cell_numbers import DIGITS, Cell, CellNumbers
from adaptgap.instances.files.sheets import HEAD, Date, Numeric, Sheet, SheetRow, tidied
from adaptgap.runtime.errors import STOPS, InputError, listed, located, notice, quoted, require_one_of
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import text

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_EMPTY_CELL = rb"\s*+<(?:\w++:)?c\b[^<>]*+>(?:(?<=/>)|(?:<(?:\w++:)?v ?/>)?</(?:\w++:)?c>)"
_EMPTY_ROW = rb"<(?:\w++:)?row\b[^<>]*+>(?:(?<=/>)|(?:%s)*+\s*+</(?:\w++:)?row>)\s*+" % _EMPTY_CELL
# A row that states no number is counted from the one above, so the empty rows before it must stay.
_EMPTY_ROWS = re.compile(rb'(?:%s)++(?P<needless>(?=</|<[^<>]* r="))?' % _EMPTY_ROW)


def parse_workbook(data: bytes, name: str | None, fits: Callable[[list[SheetRow]], bool]) -> Sheet:
    """The sheet with this name or, with None, the one visible sheet whose first rows `fits` accepts."""
    try:
        book = _Workbook(data)
        chosen = _only_candidate(book, fits) if name is None else name
        require_one_of(chosen, book.titles, "sheet")
        with located(f"sheet {quoted(chosen)}"):
            return Sheet(",", list(book.rows(chosen)))
    except (InputError, *STOPS):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        cause = f"it is an archive, but not an .xlsx workbook that can be read ({type(error).__name__})"
        raise InputError(cause, "Save it as .xlsx or as CSV.") from None


def _only_candidate(book: "_Workbook", fits: Callable[[list[SheetRow]], bool]) -> str:
    visible = [title for title in book.titles if book.values[title].sheet_state == "visible"]
    heads = {title: book.head(title) for title in visible}
    filled = [title for title in visible if heads[title]]
    if not filled:
        raise InputError("the workbook is empty", "Check that it was saved.")
    # If none fits, the first one's own fault makes the best message.
    candidates = [title for title in filled if fits(heads[title])] or filled[:1]
    if len(candidates) > 1:
        remedy = f"Name one after the file's name and a colon, as in {quoted(f'FILE.xlsx:{candidates[0]}')}."
        raise InputError(f"several sheets could be meant: {listed(map(quoted, candidates))}", remedy)
    return candidates[0]


def _usual_parts(data: bytes) -> dict[str, bytes]:
    """The archive's parts as openpyxl expects them, and without the empty rows that it reads slowly."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        unpacked = sum(entry.file_size for entry in archive.infolist())
        bounds.require_within(unpacked, bounds.MAX_UNPACKED_BYTES, "bytes when unpacked")
        parts = {name.replace("\\", "/"): archive.read(name) for name in archive.namelist()}
    for name, part in list(parts.items()):
        part = _EMPTY_ROWS.sub(lambda rows: rows[0] if rows["needless"] is None else b"", part)
        parts[name] = _STRICT.sub(_TRANSITIONAL, part)
        if re.search(rb"<(?:\w+:)?styleSheet\b", part[:1000]):
            parts["xl/styles.xml"] = parts[name]  # Anywhere else, dates would pass for numbers.
    return parts


class _Workbook:
    """It is opened twice, as openpyxl gives either the formulas or their stored values."""

    def __init__(self, data: bytes) -> None:
        self.parts = _usual_parts(data)
        usual = io.BytesIO()
        with zipfile.ZipFile(usual, "w") as archive:
            for name, part in self.parts.items():
                archive.writestr(name, part)
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            self.values: Any = openpyxl.load_workbook(usual, read_only=True, data_only=True)
            self.formulas = openpyxl.load_workbook(io.BytesIO(usual.getvalue()), read_only=True)
        self.titles = [sheet.title for sheet in self.values.worksheets]
        # A program that cannot calculate stores 0 for each formula, and asks the next one to do so.
        self.uncalculated = any(re.search(rb'fullCalcOnLoad="(1|true)"', p) for p in self.parts.values())

    def head(self, title: str) -> list[SheetRow]:
        """The first rows, roughly: enough to tell what the sheet is about."""
        lines = itertools.islice(self._lines(title), HEAD)
        return [_row(line, {k: _text(cell) for k, cell in cells.items()}) for line, cells in lines]

    def rows(self, title: str) -> Iterator[SheetRow]:
        """The rows that hold anything. A merged cell counts in each of its places, unless it is a title."""
        lines = dict(self._lines(title))
        numbers = CellNumbers(lines)
        merges = self._merges(title)
        merged: dict[int, tuple[int, str]] = {}  # By column: the last line of a merged cell, and its text.
        for line, cells in lines.items():
            checkpoint()
            texts = {k: shown for k, (last, shown) in merged.items() if line <= last}
            for k, cell in cells.items():
                if k not in texts and (shown := _typed(cell, numbers.at(line, k))):
                    bottom, right = merges.get((line, k), (line, k))
                    for column in range(k, right + 1) if texts else [k]:
                        texts[column] = shown
                        merged[column] = (bottom, shown)
            if texts:
                yield _row(line, texts)

    def _lines(self, title: str) -> Iterator[tuple[int, dict[int, Cell]]]:
        """Each line that holds anything, with those cells by their columns."""
        sheets = [self.values[title], self.formulas[title]]
        for sheet in sheets:
            sheet.reset_dimensions()  # Some programs state a wrong size.
        count = 0
        for line, (stored, typed) in enumerate(zip(*sheets, strict=True), 1):
            checkpoint()
            count += len(stored) + 1
            bounds.require_within(count, bounds.MAX_WORKBOOK_CELLS, "cells")
            pairs = enumerate(zip(stored, typed, strict=True))
            if cells := {
                k: self._cell(cell, source) for k, (cell, source) in pairs if source.value is not None
            }:
                yield line, cells

    def _cell(self, stored: ReadOnlyCell, typed: ReadOnlyCell) -> Cell:
        formula = str(getattr(typed.value, "text", typed.value)) if typed.data_type == "f" else ""
        value = stored.value
        if value is None and stored.data_type == "str":  # A formula may well give an empty text.
            value = ""
        if formula and self.uncalculated and value == 0:
            value = None
        return Cell(typed.coordinate, value, formula, stored.number_format, stored.data_type == "e")

    def _merges(self, title: str) -> dict[tuple[int, int], tuple[int, int]]:
        """The last line and column of each merged cell, by its first ones."""
        source = self.parts[self.values[title]._worksheet_path].decode(errors="replace")
        ranges: Any = map(range_boundaries, re.findall(r'<(?:\w+:)?mergeCell ref="([A-Z0-9:]+)"', source))
        return {(top, left - 1): (bottom, right - 1) for left, top, right, bottom in ranges}


def _row(line: int, texts: dict[int, str]) -> SheetRow:
    return SheetRow(line, [texts.get(k, "") for k in range(max(texts) + 1)])


def _typed(cell: Cell, number: Decimal | Fraction | None) -> str:
    """What the cell says, given its exact number if it has one."""
    if cell.is_error:
        raise InputError(f"it holds the error {quoted(cell.value)}", "Correct it.", f"cell {cell.place}")
    if number is not None:
        return _spelt(number, cell.style)
    if cell.value is None:
        remedy = "Open the workbook in a spreadsheet program, recalculate and save it; or type the value."
        cause = f"the formula {quoted(cell.formula)} has no stored value"
        raise InputError(cause, remedy, f"cell {cell.place}")
    return _text(cell)


def _text(cell: Cell) -> str:
    if isinstance(cell.value, datetime.date | datetime.time | datetime.timedelta):
        return Date(str(cell.value).removesuffix(" 00:00:00"))
    if isinstance(cell.value, bool):
        return str(cell.value).upper()
    # A workbook writes a control character, such as a carriage return, as _x000D_.
    unescaped = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), str(cell.value))
    return tidied(re.sub(r"\r\n?", "\n", unescaped)).strip()


def _spelt(number: Decimal | Fraction, style: str) -> str:
    percent = "%" if "%" in style and not re.search(r'"[^"]*%|\\%', style) else ""
    if percent:
        number = 100 * number
    if isinstance(number, Fraction):
        return text(number) + percent
    if len(number.normalize().as_tuple().digits) >= DIGITS:
        notice(f"A workbook keeps {DIGITS} digits, so long numbers in it may be rounded. Type 1/3 as text.")
    # A fourth decimal keeps 1.234 from being taken for a number in the thousands.
    spelt = Numeric(re.sub(r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$", r"\g<1>0", f"{number.normalize():f}{percent}"))
    spelt.grouped = abs(number) >= 1000 and bool(re.search(r"#\\?[, ]#", style))
    return spelt
