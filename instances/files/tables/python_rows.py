"""A table that is given in Python, as a sheet. From there on it is read like a file."""

from collections.abc import Iterable, Mapping, Set

from adaptgap.instances.files.delimited import parse_sheet
from adaptgap.instances.files.sheets import Sheet, SheetRow, tidied
from adaptgap.instances.files.tables.roles import Choices
from adaptgap.runtime.errors import InputError, quoted

PythonRows = Iterable[Iterable[object]] | Mapping[object, Iterable[object]]

_REMEDY = "Give a file, or rows that are all lists or all dictionaries."


def sheet_of(table: PythonRows, choices: Choices) -> tuple[Sheet, Choices]:
    """The sheet, and the choices with what the form of the rows says of the header and the names."""
    if to_csv := getattr(table, "to_csv", None):  # A data frame. To iterate over one gives its titles.
        is_numbered = type(getattr(table, "index", None)).__name__ == "RangeIndex"
        text = to_csv(index=not is_numbered, lineterminator="\n")
        return parse_sheet(f"sep=,\n{text}", len), choices._replace(header=True)
    if isinstance(table, bytes) or hasattr(table, "columns") or not isinstance(table, Iterable):
        raise InputError(f"{quoted(table)} is neither a file nor rows", _REMEDY)
    rows = list(table.values() if isinstance(table, Mapping) else table)
    records = [row for row in rows if isinstance(row, Mapping)]
    lines = [_cells(row, records[0] if records else None) for row in rows]
    if isinstance(table, Mapping):
        if choices.names is None and not (records and all(isinstance(title, str) for title in records[0])):
            remedy = "Pass `names=1` if they are rows. Otherwise give the rows, with `zip`."
            raise InputError("the dictionary's keys may name rows or columns", remedy)
        lines = [[name, *cells] for name, cells in zip(table, lines, strict=True)]
        choices = choices._replace(names=1 if choices.names is None else choices.names, header=False)
    if records:
        lines.insert(0, ["", *records[0]] if isinstance(table, Mapping) else list(records[0]))
        choices = choices._replace(header=True)
    for line, cells in enumerate(lines, 1):
        if len(cells) != len(lines[0]):
            cause = f"it has {len(cells)} cells, and line 1 has {len(lines[0])}"
            raise InputError(cause, "Give every row a cell for each column.", f"line {line}")
    return Sheet(",", [_row(line, cells) for line, cells in enumerate(lines, 1)]), choices


def _cells(row: object, titles: Mapping[object, object] | None) -> list[object]:
    if isinstance(row, Mapping) and titles is not None and row.keys() == titles.keys():
        return [row[title] for title in titles]
    if titles is not None:
        raise InputError(f"the row {quoted(row)} has other keys than {quoted(titles)}", "Give all the same.")
    if isinstance(row, str | bytes | Set) or not isinstance(row, Iterable):
        raise InputError(f"{quoted(row)} is not a row of cells", _REMEDY)
    return list(row)


def _text(cell: object) -> str:
    if isinstance(cell, Set):  # Equal sets may be printed in different orders.
        return "{" + ", ".join(sorted(map(_text, cell))) + "}"
    return "" if cell is None else tidied(str(cell)).strip()


def _row(line: int, cells: list[object]) -> SheetRow:
    texts = list(map(_text, cells))
    while texts and not texts[-1]:
        texts.pop()
    if not texts:
        raise InputError("the row is blank", "Delete it, or fill it in.", f"line {line}")
    return SheetRow(line, texts)
