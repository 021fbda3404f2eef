"""One sheet of an .xlsx workbook, with each cell as the text that was typed into it."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from decimal import Decimal
from fractions import Fraction
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from adaptgap.instances.files import bounds
from adaptgap.instances.files.sheets import HEAD, Date, Row, Sheet
from adaptgap.runtime.errors import STOPS, InputError, listed, located, notice, quoted, require_one_of
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import text

DIGITS = 15  # All that a spreadsheet keeps of a typed number. Any further ones come from binary rounding.
_QUOTIENT = re.compile(r"=\s*([0-9]{1,15})\s*/\s*([1-9][0-9]{0,14})\s*")


def parse_workbook(data: bytes, name: str | None, fits: Callable[[list[Row]], bool]) -> Sheet:
    """The sheet with this name or, with None, the one visible sheet whose first rows `fits` accepts."""
    try:
        with closing(_Workbook(data)) as book:
            chosen = _only_candidate(book, fits) if name is None else name
            require_one_of(chosen, book.titles, "sheet")
            with located(f"sheet {quoted(chosen)}"):
                return Sheet(",", list(book.rows(chosen, strict=True)))
    except (InputError, *STOPS):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        cause = f"it is an archive, but not an .xlsx workbook that can be read ({type(error).__name__})"
        raise InputError(cause, "Save it as .xlsx or as CSV.") from None


def _only_candidate(book: "_Workbook", fits: Callable[[list[Row]], bool]) -> str:
    visible = [title for title in book.titles if book.values[title].sheet_state == "visible"]
    heads = {title: [row for _, row in zip(range(HEAD), book.rows(title), strict=False)] for title in visible}
    filled = [title for title in visible if heads[title]]
    if not filled:
        raise InputError("the workbook is empty", "Check that it was saved.")
    # If none fits, the first one's own fault makes the best message.
    candidates = [title for title in filled if fits(heads[title])] or filled[:1]
    if len(candidates) > 1:
        remedy = f"Name one after the file's name and a colon, as in {quoted(f'FILE.xlsx:{candidates[0]}')}."
        raise InputError(f"several sheets could be meant: {listed(map(quoted, candidates))}", remedy)
    return candidates[0]


class _Workbook:
    """It is opened twice, as openpyxl gives either the formulas or their stored values."""

    def __init__(self, data: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more than the size that an entry declares.
        unpacked = sum(entry.file_size for entry in self.archive.infolist())
        bounds.require_within(unpacked, bounds.MAX_UNPACKED_BYTES, "bytes when unpacked")
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            self.values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            self.formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        self.titles = [sheet.title for sheet in self.values.worksheets]
        # A program that cannot calculate stores 0 for each formula, and asks the next one to do so.
        settings = self.archive.read("xl/workbook.xml")
        self.uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))

    def close(self) -> None:
        self.values.close()
        self.formulas.close()

    def rows(self, title: str, strict: bool = False) -> Iterator[Row]:
        """The rows that hold anything. Only if `strict` is a cell without a true value refused."""
        sheets: list[Any] = [self.values[title], self.formulas[title]]
        for sheet in sheets:
            sheet.reset_dimensions()  # Some programs state a wrong size.
        merges = self._merges(sheets[0]) if strict else {}
        merged: dict[int, tuple[int, str]] = {}  # By column: the last line of a merged cell, and its text.
        count = 0
        for line, (stored, typed) in enumerate(zip(*sheets, strict=True), 1):
            checkpoint()
            count += len(stored) + 1
            bounds.require_within(count, bounds.MAX_WORKBOOK_CELLS, "cells")
            cells = {k: cell for k, (last, cell) in merged.items() if line <= last}
            for k, (cell, source) in enumerate(zip(stored, typed, strict=True)):
                if strict:
                    self._require_value(cell, source)
                if cell.value is not None and k not in cells and (shown := _text(cell, source, strict)):
                    cells[k] = shown
                    merged[k] = (merges.get((line, k), line), shown)
            if cells:
                yield Row(line, [cells.get(k, "") for k in range(max(cells) + 1)])

    def _merges(self, sheet: Any) -> dict[tuple[int, int], int]:
        """The last line of each merged cell, by its first line and column. It counts in all these lines."""
        source = self.archive.read(sheet._worksheet_path).decode(errors="replace")
        ranges: Any = map(range_boundaries, re.findall(r'<(?:\w+:)?mergeCell ref="([A-Z0-9:]+)"', source))
        return {(top, left - 1): bottom for left, top, _, bottom in ranges}

    def _require_value(self, cell: Any, source: Any) -> None:
        if cell.data_type == "e":
            cause = f"it holds the error {quoted(cell.value)}"
            raise InputError(cause, "Correct it.", f"cell {cell.coordinate}")
        if source.data_type != "f":
            return
        absent = cell.value is None and cell.data_type != "str"  # A formula may well give an empty text.
        if absent or (self.uncalculated and cell.value == 0):
            remedy = "Open the workbook in a spreadsheet program, recalculate and save it; or type the value."
            cause = f"the formula {quoted(source.value)} has no stored value"
            raise InputError(cause, remedy, f"cell {source.coordinate}")


def _text(cell: Any, source: Any, tell: bool) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Date(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return str(value).strip()
    number = _number(value, cell.number_format, str(source.value))
    if tell and isinstance(number, Decimal) and len(number.normalize().as_tuple().digits) >= DIGITS:
        notice(f"A workbook keeps {DIGITS} digits, so long numbers in it may be rounded. Type 1/3 as text.")
    if isinstance(number, Fraction):
        return text(number)
    if "%" in cell.number_format and not re.search(r'"[^"]*%|\\%', cell.number_format):
        return f"{(100 * number).normalize():f}%"
    # A fourth decimal keeps 1.234 from being taken for a number in the thousands.
    return re.sub(r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$", r"\g<1>0", f"{number.normalize():f}")


def _number(value: float, style: str, formula: str) -> Decimal | Fraction:
    """What was typed: =1/3, a fraction in a cell that shows fractions, or else a decimal."""
    quotient = _QUOTIENT.fullmatch(formula)
    if quotient:
        return Fraction(int(quotient[1]), int(quotient[2]))
    if isinstance(value, int):
        return Decimal(value)
    fraction = Fraction(value).limit_denominator(10_000)
    if "?/" in style and f"{float(fraction):.{DIGITS}g}" == f"{value:.{DIGITS}g}":
        return fraction
    return Decimal(f"{value:.{DIGITS}g}")
