"""CSV text as a sheet, however a spreadsheet saved it."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator

from adaptgap.instances.files import bounds
from adaptgap.instances.files.sheets import HEAD, Sheet, SheetRow, is_comment, tidied
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint

SEPARATORS = ",;\t|"


def parse_sheet(text: str, score: Callable[[list[SheetRow]], float]) -> Sheet:
    """Split by the separator that Excel's `sep=` line declares, or else the one whose head scores best.

    A score of 2 is the least that a sheet can have. If no separator reaches it, spaces are tried.
    """
    bounds.require_within(text.count("\n"), bounds.MAX_ROWS, "lines")
    # _x000D_ is a carriage return, where a workbook was converted carelessly.
    text = tidied(text).replace("_x000D_", " ")
    if declared := re.match(rf'(?i)"?sep=([{SEPARATORS}])"?[{SEPARATORS}]*+(?=\n)', text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        head = text.lstrip("\n")[:1_000_000]
        scores = {s: score(list(itertools.islice(_rows(head, s), HEAD))) for s in SEPARATORS + " "}
        separator = max(SEPARATORS, key=scores.__getitem__)
        if scores[separator] < 2 <= scores[" "]:
            return _split_at_spaces(text)
    bounds.require_within(text.count(separator), bounds.MAX_CELLS, "cells")
    return Sheet(separator, list(_rows(text, separator, strict=True)))


def _split_at_spaces(text: str) -> Sheet:
    """Spaces cannot show a blank cell, so every row must be full. Only the header may be one short."""
    bounds.require_within(text.count(" "), bounds.MAX_CELLS, "cells")
    rows = [row for row in _rows(text.replace("\t", " "), " ") if not is_comment(row.cells[0], True)]
    for above, row in itertools.pairwise(rows):
        if len(row.cells) - len(above.cells) not in ((0, 1) if above is rows[0] else (0,)):
            cause = f"no table was found: spaces split {above.place} and {row.place} into unequal rows"
            raise InputError(cause, "Separate the cells by commas, or quote those that hold a space.")
    return Sheet(" ", rows)


def _rows(text: str, separator: str, strict: bool = False) -> Iterator[SheetRow]:
    csv.field_size_limit(max(csv.field_size_limit(), bounds.MAX_BYTES))
    if strict and '" ' in text:  # Strict reading catches an open quote, but would refuse padding too.
        text = re.sub(rf'(?<![^{separator}\n])( *+"(?:[^"]++|"")*+(?:"|\Z)) *+', r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for raw in reader:
            if raw:
                checkpoint()
            cells = [_unwrapped(cell.strip()) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield SheetRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        remedy = 'Close it at the end of the cell, and write a quote inside a cell as "".'
        raise InputError("a quote is left open, or closes inside a cell", remedy, f"line {line}") from None


def _unwrapped(cell: str) -> str:
    """Exports write ="1/2" to keep a spreadsheet from making a date of it."""
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell
