"""The CSV form of an independent coverage instance: one row for each outcome."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from adaptgap.instances.files.numerals import Numerals
from adaptgap.instances.files.sheets import Row, column_title, read_sheet, require_named_cells
from adaptgap.theory.errors import InputError, listed, located, notice, quoted, suggestion
from adaptgap.theory.limits import checkpoint
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.numbers import text

COLUMNS = ("item", "cost", "probability", "covers")
_ALIASES = {"items": "item", "costs": "cost", "p": "probability", "prob": "probability", "cover": "covers"}
_HEADER = f"Start with the header {','.join(COLUMNS)}."
_PLACEHOLDERS = {"-", "--", "–", "—", "?", "none", "nothing", "empty", "null", "nan", "na", "n/a", "#n/a"}
_BRACKETS = ("[]", "{}", "()")


def parse_csv(source: str, *, normalize: bool = False) -> dict[str, Any]:
    """The sheet as the data of an instance file."""
    separator, rows = read_sheet(source, lambda head: max(map(_likeness, head), default=0))
    at = max(range(len(rows[:100])), key=lambda k: _likeness(rows[k]), default=None)
    if at is None or _likeness(rows[at]) < 2:
        raise InputError("no header was found", _HEADER)
    header = rows[at]
    body = [row for row in rows[at + 1 :] if row.cells != header.cells and not _is_comment(row)]
    if not body:
        raise InputError("there are no rows under the header", "Add a row for each outcome.", header.place)
    item, cost, chance, covers = _columns(header, body)
    numbers = Numerals((row.cell(k) for row in body for k in (cost, chance)), separator)
    items: dict[str, dict[str, Any]] = {}
    name = ""
    for row in body:
        checkpoint()
        with located(row.place):
            if not (name := row.cell(item) or name):
                raise InputError("the first row names no item", "Fill in its item.")
            if not row.cell(chance) and not row.cell(covers):
                remedy = "Fill in the probability or, if the row is a note or a total, delete it."
                raise InputError(f"the row of {quoted(name)} has no probability and no elements", remedy)
            entry = items.setdefault(name, {"name": name, "outcomes": []})
            with located(f"item {quoted(name)}"):
                outcome: dict[str, Any] = {"covers": _elements(row.cell(covers))}
                if cell := row.cell(chance):
                    with located("probability"):
                        p = numbers.probability(cell, header.cell(chance), normalize)
                        outcome["p"] = at_least_zero(p, "")
                entry["outcomes"].append(outcome)
                if row.cell(cost):
                    _set_cost(entry, row.cell(cost), numbers)
    _require_plain_elements(body, covers, items.values())
    if cost is not None and (blank := [quoted(name) for name in items if "cost" not in items[name]]):
        notice(f"The cost is blank for {listed(blank)}, so it is 1.")
    return {"items": list(items.values())}


def _title(cell: str) -> str:
    word = column_title(cell)
    return _ALIASES.get(word, word)


def _likeness(row: Row) -> int:
    return len({_title(cell) for cell in row.cells[:1000]}.intersection(COLUMNS))


def _is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].startswith("#")


def _columns(header: Row, body: list[Row]) -> list[int | None]:
    """Where each of COLUMNS is. Others are passed over only when none of them can be a misspelling."""
    titles = [_title(cell) for cell in header.cells]
    missing = [title for title in COLUMNS if title not in titles]
    others = [cell for cell, title in zip(header.cells, titles, strict=True) if cell and title not in COLUMNS]
    with located(header.place):
        for title in COLUMNS:
            if titles.count(title) > 1:
                raise InputError(f"there are two columns for {quoted(title)}", "Keep one.")
        if missing and others:
            raise InputError(f"unknown column {quoted(others[0])}", suggestion(others[0], missing))
        if needed := [title for title in missing if title in ("item", "covers")]:
            raise InputError(f"the column {quoted(needed[0])} is missing", _HEADER)
    # Left of every name there may be row numbers.
    require_named_cells(header, body, next(k for k, cell in enumerate(header.cells) if cell))
    if others:
        notice(f"These columns were not read: {listed(map(quoted, others))}.")
    return [titles.index(title) if title in titles else None for title in COLUMNS]


def _set_cost(entry: dict[str, Any], cell: str, numbers: Numerals) -> None:
    with located("cost"):
        cost = numbers.read(cell)
    if entry.setdefault("cost", at_least_zero(cost, "cost")) != cost:
        cause = f"it has two costs, {quoted(text(entry['cost']))} and {quoted(cell)}"
        raise InputError(cause, "Give an item one cost, or give the two items different names.")


def _elements(cell: str) -> list[str]:
    """Separated by spaces or commas, and perhaps written as a set or as a Python list."""
    if cell in ("∅", "set()"):
        return []
    if ";" in cell or "|" in cell or ("\n" in cell and re.search(r"\n.*,.*,", cell)):
        remedy = "Separate elements by spaces or commas, and check the quotes around the cell."
        raise InputError(f"it is not clear which elements {quoted(cell)} lists", remedy, "covers")
    if cell[:1] + cell[-1:] in _BRACKETS and not re.search(r"[\[\]{}()]", cell[1:-1]):
        words = [word.strip() for word in cell[1:-1].split(",")]
        if all(len(word) > 2 and word[0] == word[-1] and word[0] in "'\"" for word in words):
            return [word[1:-1] for word in words]
        cell = cell[1:-1]
    words = cell.replace(",", " ").split()
    if re.search(r"""[\[\]{}()"“”]""", cell) and not all(map(_balanced, words)):
        remedy = "Spaces and commas separate elements, even inside quotes or brackets: rename the element."
        raise InputError(f"it is not clear which elements {quoted(cell)} lists", remedy, "covers")
    return words


def _balanced(word: str) -> bool:
    return (
        all(word.count(a) == word.count(b) for a, b in zip("[{(“", "]})”", strict=True))
        and word.count('"') % 2 == 0
    )


def _require_plain_elements(body: list[Row], covers: int | None, items: Iterable[dict[str, Any]]) -> None:
    """Refuse what may not be meant as an element of its own: a dash for nothing, or 1.0 beside 1."""
    lists = [outcome["covers"] for item in items for outcome in item["outcomes"]]
    in_company = set().union(*(words for words in lists if len(words) > 1))
    everything = in_company.union(*(words for words in lists if len(words) == 1))
    for row in body:
        cell = row.cell(covers)
        if (cell.casefold() in _PLACEHOLDERS and cell not in in_company) or re.fullmatch(
            r"#[A-Z/0]+[!?]", cell
        ):
            remedy = f"Leave the cell blank to cover nothing, or write {{{cell}}} for an element."
            raise InputError(f"{quoted(cell)} may be an element or may mean none", remedy, row.place)
        if (match := re.fullmatch(r"([0-9]+)\.0+", cell)) and match[1] in everything:
            cause = f"{quoted(cell)} may or may not be the element {quoted(match[1])}"
            raise InputError(cause, "Format the column as text, and spell them alike.", row.place)
    spellings: dict[str, str] = {}
    for word in sorted(word for word in everything if len(word) > 1 and not word.isdigit()):
        if (other := spellings.setdefault(word.casefold(), word)) != word:
            notice(f"{quoted(other)} and {quoted(word)} differ only in case, and are two elements.")
            break


def csv_text(data: dict[str, Any]) -> str:
    """The sheet of an instance's data. It has no place for the instance's name, nor for an outcome's."""
    if beyond := [key for key in ("scenarios", "utility", "goal", "universe") if key in data]:
        raise InputError(f"CSV cannot hold the instance's {beyond[0]}", "Write a .json or a .toml file.")
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerow(COLUMNS)
    for item in data["items"]:
        for outcome in item["outcomes"]:
            writer.writerow([item["name"], item["cost"], outcome["p"], " ".join(map(str, outcome["covers"]))])
    return sheet.getvalue()
