"""An independent coverage instance as a sheet, with one row for each outcome."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from adaptgap.instances.files import sheets
from adaptgap.instances.files.element_lists import cell_of, elements_in, require_unambiguous
from adaptgap.instances.files.numerals import Numerals
from adaptgap.instances.files.sheets import Sheet, SheetRow, column_title
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.runtime.errors import InputError, listed, located, notice, quoted, suggestion
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.items import at_least_zero

COLUMNS = ("item", "cost", "probability", "covers")
_ALIASES = {"items": "item", "costs": "cost", "p": "probability", "prob": "probability", "cover": "covers"}
_HEADER = f"Start with the header {','.join(COLUMNS)}."
_TABLE = "Read a table of hypotheses and tests with `adaptgap make --identify`, or `from_table` in Python."
# Under this title alone, a name's first apostrophe is dropped. Older files hold names that begin with one.
_MARKED = "item (' marks text)"
_FORMULA = re.compile(r"[\s=+@＝＋－＠-]")


def likeness(rows: list[SheetRow]) -> int:
    """The most of the four titles that any one of these rows has."""
    return max((len({*map(_title, row.cells[:1000])}.intersection(COLUMNS)) for row in rows), default=0)


def from_sheet(
    sheet: Sheet, normalize: bool = False, keep: Callable[[str], bool] | None = None
) -> JsonObject:
    """The sheet as the data of an instance file. A number for which `keep` is true is left as its text."""
    header = _header(sheet.rows)
    body = sheets.rows_under(header, sheet.rows, "outcome")
    item, cost, chance, covers = _columns(header, body)
    cells = {row.cell(k) for row in body for k in (cost, chance)}
    kept = {cell for cell in cells if cell and keep and keep(cell)}
    numbers = Numerals(cells - kept, sheet.separator)
    mark = "'" if header.cell(item) == _MARKED else ""

    @functools.cache
    def number(cell: str, column: str) -> Fraction | str:
        with located(f"item {quoted(name)}, {column}"):
            if cell in kept:
                return cell
            if column == "cost":
                return at_least_zero(numbers.read(cell), "")
            return at_least_zero(numbers.probability(cell, header.cell(chance), normalize), "")

    items: dict[str, JsonObject] = {}
    lists: dict[str, list[str]] = {}
    name = ""
    for row in body:
        checkpoint()
        with located(row.place):
            name = row.cell(item).removeprefix(mark) or name
            if not name:
                raise InputError("the first row names no item", "Fill in its item.")
            if not row.cell(covers) and (
                not row.cell(chance) or column_title(row.cell(item)) in sheets.TOTALS
            ):
                remedy = "Delete it. If it is an outcome, give its probability, and write {} for no elements."
                raise InputError(f"the row of {quoted(name)} looks like a note or a total", remedy)
            if isinstance(row.cell(covers), sheets.Date):
                cause = f"the spreadsheet turned the elements into the date {quoted(row.cell(covers))}"
                raise InputError(cause, "Format the column as text, and type them again with spaces.")
            entry = items.setdefault(name, {"name": name, "outcomes": []})
            p = number(row.cell(chance), "probability") if row.cell(chance) else None
            lists[row.cell(covers)] = elements_in(row.cell(covers))
            entry["outcomes"].append({"covers": lists[row.cell(covers)]} | ({} if p is None else {"p": p}))
            price = number(row.cell(cost), "cost") if row.cell(cost) else None
            if price is not None and entry.setdefault("cost", price) != price:
                cause = f"item {quoted(name)} has two costs, {quoted(entry['cost'])} and {quoted(price)}"
                raise InputError(cause, "Give an item one cost, or give the two items different names.")
    has_blanks = not all(row.cell(k) for row in body for k in (item, cost, chance))
    typed = has_blanks or sheet.separator != "," or any(re.search("[.%]", cell) for cell in cells)
    require_unambiguous(lists, {row.cell(covers): row.place for row in reversed(body)}, typed)
    if cost is not None and (blank := [quoted(name) for name in items if "cost" not in items[name]]):
        notice(f"The cost is blank for {listed(blank)}, so it is 1.")
    return {"format": 1, "items": list(items.values())}


def to_rows(data: JsonObject) -> Iterator[list[str]]:
    """The instance's sheet, in which no cell is a formula. Only items and elements keep names."""
    if beyond := [key for key in data if key not in ("format", "name", "items")]:
        raise InputError(f"CSV cannot hold the instance's {beyond[-1]}", "Write a .json or a .toml file.")
    marked = any(_FORMULA.match(item["name"]) for item in data["items"])
    yield [_MARKED if marked else "item", *COLUMNS[1:]]
    for item in data["items"]:
        mark = "'" if _FORMULA.match(item["name"]) or (marked and item["name"].startswith("'")) else ""
        for outcome in item["outcomes"]:
            yield [mark + item["name"], item["cost"], outcome["p"], cell_of(outcome["covers"])]


def _title(cell: str) -> str:
    return _ALIASES.get(column_title(cell), column_title(cell))


def _header(rows: list[SheetRow]) -> SheetRow:
    header = max(rows[: sheets.HEAD], key=lambda row: likeness([row]), default=None)
    for above, below in itertools.pairwise(rows[: sheets.HEAD]):  # A header may have two rows.
        columns = range(max(len(above.cells), len(below.cells)))
        joined = SheetRow(below.line, [below.cell(k) or above.cell(k) for k in columns])
        if header in (above, below) and likeness([below]) and likeness([joined]) > likeness([above, below]):
            return joined
    if header and likeness([header]) >= 2:
        return header
    if all(len(row.cells) <= 4 and re.search(r"\d", row.cell(2)) for row in rows[:1]):
        raise InputError("no header was found", f"{_HEADER} {_TABLE}")
    cause = 'it has no columns "item" and "covers", so it is not an instance, but perhaps a table'
    raise InputError(cause, f"{_TABLE} For an instance, {_HEADER.lower()}")


def _columns(header: SheetRow, body: list[SheetRow]) -> list[int | None]:
    """Where each of COLUMNS is. Others are passed over only when none of them can be a misspelling."""
    titles = [_title(cell) for cell in header.cells]
    missing = [title for title in COLUMNS if title not in titles]
    others = [cell for cell, title in zip(header.cells, titles, strict=True) if cell and title not in COLUMNS]
    with located(header.place):
        for title in COLUMNS:
            if titles.count(title) > 1:
                raise InputError(f"there are two columns for {quoted(title)}", "Keep one.")
        if missing and others:
            remedy = suggestion(others[0], missing) + (f" {_TABLE}" if "covers" in missing else "")
            raise InputError(f"unknown column {quoted(others[0])}", remedy)
        if needed := [title for title in missing if title in ("item", "covers")]:
            raise InputError(f"the column {quoted(needed[0])} is missing", _HEADER)
    # Left of every title there may be row numbers.
    sheets.require_titled(header, body, next(k for k, cell in enumerate(header.cells) if cell))
    if others:
        notice(f"These columns were not read: {listed(map(quoted, others))}.")
    return [titles.index(title) if title in titles else None for title in COLUMNS]
