"""Where a table's header and rows are in a sheet, and the columns that they make."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from adaptgap.instances.files import bounds
from adaptgap.instances.files.sheets import (
    HEAD,
    TOTALS,
    SheetRow,
    column_title,
    is_comment,
    is_missing,
    require_titled,
    rows_under,
)
from adaptgap.runtime.errors import InputError, listed, notice, quoted

PRIOR = {"prior", "priors", "prior probability"}
NAMES = {"name", "names", "hypothesis", "hypotheses"}
_OVER_NAMES = {"", "id", "item", "object", "person", "character", "animal", "who"}  # These prove a header.
INDEX = re.compile(r"|unnamed \d+|(?:.* )?(?:id|index)|idx|row|row ?(?:names?|number)|no|nr|x|level 0")
ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1", "+", "✓", "✔", "positive", "pos", "present"], True),
    **dict.fromkeys(["no", "n", "false", "f", "0", "✗", "✘", "negative", "neg", "absent"], False),
}
_SUMMARIES = {"all", "overall", "subtotal", "count", "mean", "average", "avg"}
_NOTE = re.compile(r"(?i)(?:(?:data )?sources?|(?:foot)?notes?|key|legend|n\.?b\.?) ?:.+|[*†‡©].*\w \w.*")
_NOTE_TITLES = {"source", "sources", "note", "notes", "footnotes", "key", "legend"}
_LOOKALIKES = str.maketrans(
    "‐‑‒–—―−‘’ʼ´“”×⁄∕∙⋅⚫⬤⚪◯", "-------''''\"\"x//··●●○○", "\u200c\u200d\ufe0e\ufe0f"
)
_DIGRAPHS = str.maketrans({"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "œ": "oe", "æ": "ae"})
NUMBER = re.compile(r"[-+$€£]?[0-9.][0-9.,/ ']*+(?:[eE][-+]?[0-9]+)?[%€]?")


@dataclass(eq=False)
class Column:
    number: int  # From 1, as users count.
    title: str
    cells: list[str]
    lines: list[int]  # Of each cell.

    def __str__(self) -> str:
        return f"column {quoted(self.title)}" if self.titled else f"column {self.number}"

    def place(self, k: int) -> str:
        return f"line {self.lines[k]}, {self}"

    def given(self, argument: str) -> str:
        """This column as an argument in a message: by its number, if a shell might split its title."""
        plain = self.title.isidentifier() and len(self.title) < 40
        return f'`{argument}="{self.title}"`' if plain else f"`{argument}={self.number}`"

    @property
    def titled(self) -> bool:
        return self.title not in ("", f"column {self.number}")

    @cached_property
    def words(self) -> str:
        """The title in lower case, with single spaces between its words: `animalID` gives `animal id`."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.title[:100])
        return " ".join(re.findall(r"[^\W_]+", column_title(spaced))) or self.title.strip("#")[:100]

    @cached_property
    def values(self) -> set[str]:
        return set(map(folded, set(self.cells)))

    @property
    def unique(self) -> bool:
        return len(set(self.cells)) == len(self.cells)

    @cached_property
    def numeric(self) -> bool:
        known = [value for value in self.values if value and not is_missing(value)]
        return bool(known) and all(map(NUMBER.fullmatch, known))

    @property
    def yes_or_no(self) -> bool:
        return self.values <= ANSWERS.keys()


def plain(cell: str) -> str:
    """With one form of each letter, dash and quote. An exponent stays, as 10² is not 102."""
    if cell.isascii() or len(cell) > 1000:
        return cell
    marked = re.sub(r"(?<=[0-9])(?=[⁰¹²³⁴-⁹⁻₀-₉])", "^", cell)
    spaced = re.sub(r"(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", marked)
    composed = unicodedata.normalize("NFKC", spaced.translate(_LOOKALIKES))
    in_ascii_digits = re.sub(r"\d", lambda digit: str(int(digit[0])), composed)
    return in_ascii_digits.translate(_LOOKALIKES).translate(_DIGRAPHS)


def folded(cell: str) -> str:
    """The cell without what seldom matters: letter case, runs of spaces, and zeros that end a decimal."""
    cell = plain(cell)
    if number := re.fullmatch(r"(-?[0-9]++)\.([0-9]++)", cell):
        return f"{number[1]}.{number[2].rstrip('0')}".removesuffix(".")
    return " ".join(cell.casefold().split())


def tabularity(head: list[SheetRow]) -> float:
    """The right separator splits the most rows and, of those that do, makes the most cells."""
    return sum(len(row.cells) > 1 for row in head) + sum(len(row.cells) for row in head) / 10**7


def columns_of(rows: list[SheetRow], header: bool | None) -> list[Column]:
    """The columns that hold anything. With `header` None, the first row must look like a header."""
    first = _first_row(rows)
    body = _without_notes([row for row in rows if row.line >= first.line])
    width = max(len(row.cells) for row in body)
    bounds.require_within(width * len(body), bounds.MAX_CELLS, "cells")
    if header is False:
        _require_no_lost_row(rows[: rows.index(first)], body, width)
        first = SheetRow(0, [f"column {k + 1}" for k in range(width)])
    body = rows_under(first, body, "hypothesis")
    if header is not False and _is_second_header(first, body, header):
        notice(f"Lines {first.line} and {body[0].line} were read as one header.")
        first, body = _joined(first, body[0]), body[1:]
    elif len(body) > 1 and all(len(row.cells) == len(first.cells) + 1 for row in body):
        notice("The header is one cell short, as R writes it, so the first column has no title.")
        first = SheetRow(first.line, ["", *first.cells])
    lines = [row.line for row in body]
    columns = [Column(k + 1, first.cell(k), [row.cell(k) for row in body], lines) for k in range(width)]
    columns = [column for column in columns if column.titled or any(column.cells)]
    if header is None and _lacks_header(columns):
        cause = "the table seems to have no header: its first row looks like the rows under it"
        raise InputError(cause, "Pass `header=False`, or `header=True` if it is one.", first.place)
    require_titled(first, body, columns[0].number)
    _require_no_totals(columns)
    return columns


def _first_row(rows: list[SheetRow]) -> SheetRow:
    """The row after any titles. A title has one cell, or is narrower and set off by a blank row."""
    wide = [
        k for k, row in enumerate(rows[:HEAD]) if len(row.cells) > 1 and not row.cells[0].startswith("# ")
    ]
    if not wide or wide[0] == len(rows) - 1:
        raise InputError("no table was found", "Give a header such as name,test 1,test 2, and rows under it.")
    for k in wide[1:10]:
        has_prior = any(column_title(cell) in PRIOR for cell in rows[k].cells[1:])
        wider = len(rows[k].cells) > max(len(row.cells) for row in rows[:k])
        if has_prior or (wider and rows[k].line > rows[k - 1].line + 1):
            return rows[k]
    return rows[wide[0]]


def _require_no_lost_row(titles: list[SheetRow], body: list[SheetRow], width: int) -> None:
    """With no header under it, a title cannot be told from a hypothesis with few ticks."""
    if any(len(row.cells) < width or not all(row.cells) for row in body):
        for row in (row for row in titles if not is_comment(row.cells[0], True)):
            remedy = "If it is a title, delete it. Otherwise fill in its blank cells, or add a header."
            raise InputError("this row may be a title, or a hypothesis", remedy, row.place)


def _without_notes(rows: list[SheetRow]) -> list[SheetRow]:
    """Among ticks, a footnote would pass for a hypothesis that has none."""
    while len(rows) > 2 and _NOTE.fullmatch(_sole_cell(rows[-1])):
        note = rows.pop()
        notice(f"The note {quoted(_sole_cell(note))} on {note.place} was not read.")
    longest_name = max((len(row.cells[0].split()) for row in rows[1:] if len(row.cells) > 1), default=1)
    for before, above, row in zip(rows, rows[1:], rows[2:], strict=False):
        cell = _sole_cell(row)
        is_set_off = row.line - above.line > above.line - before.line
        is_prose = (
            len(cell.split()) > longest_name or re.search("[:=]", cell) or cell.casefold() in _NOTE_TITLES
        )
        if (cell and (is_set_off or is_prose)) or (row is rows[-1] and _NOTE.fullmatch(row.cells[0])):
            cause = f"{quoted(cell or row.cells[0])} looks like a note, and not a hypothesis"
            raise InputError(cause, "Delete it. If it is one, put it right under the header.", row.place)
    if bare := [quoted(_sole_cell(row)) for row in rows[1:] if _sole_cell(row)]:
        notice(f"These rows hold nothing but a name, and were read as hypotheses: {listed(bare)}.")
    return rows


def _sole_cell(row: SheetRow) -> str:
    """The text of a row that has one cell and is no comment."""
    return "" if any(row.cells[:-1]) or row.cells[-1].startswith("#") else row.cells[-1]


def _is_second_header(top: SheetRow, body: list[SheetRow], header: bool | None) -> bool:
    """Whether `top` names groups of columns, and the next row their members, as merged cells do."""
    below, *rest = body
    columns = range(1, len(below.cells))
    grouped = [k for k in columns if top.cell(k) in ("", top.cell(k - 1)) and any(top.cells[1:k])]
    if not rest or not grouped or not all(map(below.cell, grouped)):
        return False
    results = {(k, folded(row.cell(k))) for row in rest for k in columns if row.cell(k)}
    if not results.isdisjoint((k, folded(below.cell(k))) for k in columns):
        return False
    if len({top.cell(0), below.cell(0)} - {""}) < 2 or column_title(below.cell(0)) in NAMES | _OVER_NAMES:
        return True
    if header is None:
        remedy = "If it is one, clear its first cell. Otherwise pass `header=True`."
        raise InputError("this row may be a hypothesis, or a second row of the header", remedy, below.place)
    return False


def _joined(top: SheetRow, below: SheetRow) -> SheetRow:
    titles = [top.cell(0) or below.cell(0)]
    group = ""
    for k in range(1, max(len(top.cells), len(below.cells))):
        group = top.cell(k) or group
        is_role = column_title(below.cell(k)) in PRIOR | NAMES
        titles.append(
            below.cell(k) if is_role or below.cell(k) == group else f"{group} {below.cell(k)}".strip()
        )
    return SheetRow(below.line, titles)


def _lacks_header(columns: list[Column]) -> bool:
    """Titles that could be cells of their columns are weighed against those that could not."""
    if columns[0].words in NAMES | _OVER_NAMES:
        return False
    like = unlike = 0
    for column in columns:
        title = folded(column.title)
        if not title or is_missing(title):
            continue
        if column.yes_or_no:  # A lone t or y is more often a test's name than a new spelling of yes.
            fits = title in column.values or (title in ANSWERS and len(title) > 1) or title in ("0", "1")
        else:
            fits = title in column.values or (column.numeric and bool(NUMBER.fullmatch(title)))
        like += fits
        unlike += not fits and (column.yes_or_no or column.numeric)
    return like >= max(unlike, 1)


def _require_no_totals(columns: list[Column]) -> None:
    """Refuse a row that speaks of the tests, by its name or because it adds up the rows above it."""
    first = columns[0]
    last = len(first.cells) - 1
    for column, k in [*((first, k) for k in range(last)), *((column, last) for column in columns[:2])]:
        word = column_title(column.cells[k])
        summary = k == last and word in _SUMMARIES and columns[-1].numeric
        if word in TOTALS or word in ("cost", "costs") or summary:
            remedy = "Delete the row, or rename it if it is one. Give the costs of tests with `cost=`."
            cause = f"{quoted(column.cells[k])} does not look like a hypothesis"
            raise InputError(cause, remedy, column.place(k))
    counts = [column for column in columns if all(re.fullmatch("[0-9]{1,9}", cell) for cell in column.cells)]
    sums = [column for column in counts if _ends_in_its_sum(list(map(int, column.cells)))]
    if len(sums) >= 2 and 2 * len(sums) >= len(counts):
        cause = "the last row looks like a row of totals"
        raise InputError(cause, "Delete it, or move it up if it is a hypothesis.", f"line {first.lines[-1]}")


def _ends_in_its_sum(numbers: list[int]) -> bool:
    return numbers[-1] == sum(numbers[:-1]) > max(numbers[:-1], default=0)
