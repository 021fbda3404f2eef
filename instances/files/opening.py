"""From a path to what the file holds: text, or one sheet of a workbook."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from adaptgap.instances.files.decoding import decode, label, read_bytes
from adaptgap.instances.files.sheets import Sheet, SheetRow
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    from adaptgap.instances.files import workbooks
else:
    workbooks = lazy("adaptgap.instances.files.workbooks")  # It imports openpyxl.

_ARCHIVE = b"PK\x03\x04"


def file_and_sheet(path: PathLike) -> tuple[PathLike, str | None]:
    """`book.xlsx:Costs` names a sheet of a workbook. No sheet has a colon in its name."""
    file, _, sheet = os.fspath(path).rpartition(":")
    if file.lower().endswith((".xlsx", ".xlsm")) and not os.path.exists(path):
        return file, sheet
    return path, None


def text_or_sheet(path: PathLike, fits: Callable[[list[SheetRow]], bool]) -> str | Sheet:
    """`fits` tells from a sheet's first rows whether it may be the one that is meant."""
    file, sheet = file_and_sheet(path)
    data = read_bytes(file)
    if data.startswith(_ARCHIVE):
        return workbooks.parse_workbook(data, sheet, fits)
    return decode(data, label(file))
