"""Which column of a table names the rows, which is the prior, and which are tests."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from adaptgap.instances.files.tables.columns import INDEX, NAMES, PRIOR, Column
from adaptgap.runtime.errors import InputError, listed, notice, quoted, suggestion

Named = str | int  # A column's title, or its number from 1.

FEW_ROWS = 3  # Up to here, an honest test often has another result in every row.
MANY_RESULTS = 7  # From here on, a column with a value for every other row is more likely data than a test.
_NOTES = {"note", "notes", "remark", "remarks", "comment", "comments", "description"}
_CLASS = re.compile(r"(?:.* )?(?:class|label|target)|class .*|type|category|diagnosis|species|(?:.* )?name")
_AMOUNT = re.compile(
    r"(?:.* )?(?:counts?|weights?|freq|total)|[nwp]|wt|num|number|cases|occurrences|population|votes|chance"
    r"|likelihood|share|percent|percentage|proportion|prevalence|qty|quantity|cost|times"
    r"|(?:.* )?(?:samples|observations|sightings|instances|patients)"
)
_TRANSPOSED = re.compile(r"(?:test|question|feature|attribute)s?")


class Choices(NamedTuple):
    """What the user says of a table. `from_table` explains each."""

    names: Named | bool | None = None
    prior: Named | None = None
    ignore: Named | Iterable[Named] = ()
    test: Named | Iterable[Named] = ()
    header: bool | None = None


class Roles(NamedTuple):
    names: Column | None
    prior: Column | None
    tests: list[Column]
    insisted: list[Column]  # The tests that the user has said are tests.
    ignored: list[Column]


def roles_of(columns: list[Column], choices: Choices) -> Roles:
    """Each column's one role: the user's choice, or else the only one that its title and cells allow."""
    names = _chosen(columns, choices.names, "names")
    priors = _chosen(columns, choices.prior, "prior")
    ignored = _chosen(columns, choices.ignore, "ignore")
    all_are_tests = choices.test in ("*", ["*"])
    insisted = [] if all_are_tests else _chosen(columns, choices.test, "test")
    chosen = Counter(names + priors + ignored + insisted)
    if twice := [column for column in chosen if chosen[column] > 1]:
        raise InputError(f"the {twice[0]} is given two roles", "Keep one.")
    free = [column for column in columns if column not in chosen]
    priors = priors or [column for column in free if column.words in PRIOR]
    if len(priors) > 1:
        raise InputError('there are two columns for "prior"', f"Pass `ignore={priors[1].number}`.")
    free = [column for column in free if column not in priors]
    if not names and choices.names is not False and free:
        names = [_names_column(free)]
    free = [column for column in free if column not in names]
    for column in free:
        if all_are_tests:
            insisted.append(column)
        elif column.words in _NOTES or _is_index(column):
            notice(f"The {column} was not read. If it is a test, pass {column.given('test')}.")
            ignored.append(column)
        else:
            _require_test(column, columns)
    others = {*names, *priors, *ignored}
    tests = [column for column in columns if column not in others]
    _require_distinct_titles(tests)
    return Roles(next(iter(names), None), next(iter(priors), None), tests, insisted, ignored)


def row_names(column: Column | None, lines: list[int]) -> list[str]:
    """A name of its own for each row. A second frog becomes `frog (line 28)`."""
    if column is None:
        return [f"row {k + 1}" for k in range(len(lines))]
    names: dict[str, None] = {}
    for k, name in enumerate(column.cells):
        if not name:
            raise InputError("the row has no name", "Name it, or delete a total.", column.place(k))
        while name in names:
            name += f" (line {lines[k]})"
        names[name] = None
    if renamed := [quoted(name) for name, cell in zip(names, column.cells, strict=True) if name != cell]:
        notice(f"Rows that repeat a name were read as hypotheses of their own: {listed(renamed)}.")
    return list(names)


def _chosen(columns: list[Column], given: Named | Iterable[Named] | None, argument: str) -> list[Column]:
    if given is None or isinstance(given, bool):
        return []
    several = [given] if isinstance(given, str | int) else given
    return list(dict.fromkeys(_find(columns, str(one).strip(), argument) for one in several))


def _find(columns: list[Column], named: str, argument: str) -> Column:
    """A title comes before a number, since titles may be numbers."""
    found = (
        [column for column in columns if column.title == named]
        or [column for column in columns if column.title.casefold() == named.casefold()]
        or [column for column in columns if named in (str(column.number), f"column {column.number}")]
    )
    if not found:
        remedy = suggestion(named, [column.title or column.number for column in columns])
        raise InputError(f"there is no column {quoted(named)}", remedy, f"`{argument}=`")
    if len(found) > 1:
        remedy = f"Give its number, as in `{argument}={found[1].number}`."
        raise InputError(f"two columns are named {quoted(named)}", remedy)
    return found[0]


def _names_column(columns: list[Column]) -> Column:
    """The column titled `name`, or else the first. It must look like names."""
    column = next((c for c in columns if c.words in NAMES and c.unique), columns[0])
    insist = column.given("names")
    if _TRANSPOSED.fullmatch(column.words):
        cause = f"the {column} suggests that the rows are tests, but they must be the hypotheses"
        raise InputError(cause, f"Transpose the table, or pass {insist} if they are.")
    repeats = [cell for cell, count in Counter(column.cells).items() if count > 1 and cell]
    few_values = 3 * len(column.values) <= 2 * len(column.cells) and bool(repeats)
    answers = column.yes_or_no and not (column.numeric and column.unique)
    if column.words not in NAMES and (few_values or answers or (column.numeric and _is_amount(column))):
        others = [c.given("names") for c in columns if c.unique and not c.yes_or_no and c is not column]
        remedy = f"Pass `names=False` to number the rows, or {others[0] if others else '`names=`'}"
        cause = f"the table seems to have no row names: the {column} holds {_sample(column)}"
        raise InputError(cause, f"{remedy} to say which column names them.")
    if repeats:
        first, second = [k for k, cell in enumerate(column.cells) if cell == repeats[0]][:2]
        cause = f"{quoted(repeats[0])} is on line {column.lines[first]} too"
        cause += ", so the table repeats a name, or has no row names"
        remedy = f"Rename one, or pass {insist} to keep both. If no column has names, pass `names=False`."
        raise InputError(cause, remedy, column.place(second))
    return column


def _is_index(column: Column) -> bool:
    """Row numbers or keys, as pandas, R and databases export them. A test may be called x or row too."""
    if not column.unique or not INDEX.fullmatch(column.words):
        return False
    return column.words not in ("x", "row", "no") or (column.number == 1 and column.numeric)


def _require_test(column: Column, columns: list[Column]) -> None:
    """Refuse a column that is more likely something else. As a test, it would make the optimum too low."""
    rows = len(column.cells)
    results = len(column.values)
    remedy = f"Pass {column.given('ignore')} to leave it out, or {column.given('test')} if it is a test."
    crowded = _varied(column) and results >= MANY_RESULTS
    singles_out = results == rows and not column.yes_or_no
    if column.numeric and (_is_amount(column) or crowded or (singles_out and rows > FEW_ROWS)):
        cause = f"the {column} may be the prior, a count or an id, and not a test: it holds {_sample(column)}"
        raise InputError(cause, f"{remedy} If it weighs the rows, pass {column.given('prior')}.")
    if crowded or (singles_out and rows > FEW_ROWS):
        cause = f"the {column} names {'every' if singles_out else 'nearly every'} row: it is hardly a test"
        raise InputError(cause, f"{remedy} If it holds the names, pass {column.given('names')}.")
    if _CLASS.fullmatch(column.words) or _is_untitled_class(column, columns):
        raise InputError(f"the {column} may be a class or a label, and not a test", remedy)
    if singles_out and rows > 1:
        notice(f"The {column} was read as a test, though it tells all rows apart. {remedy}")
    elif column.numeric and _varied(column) and "0" not in column.values and column is columns[-1]:
        notice(f"The {column} was read as a test. If it counts the rows, pass {column.given('prior')}.")


def _varied(column: Column) -> bool:
    return 2 * len(column.values) > len(column.cells) > FEW_ROWS


def _is_amount(column: Column) -> bool:
    """Whether a column of numbers looks like counts or probabilities, by its title or by its values."""
    if column.yes_or_no:
        return False
    if _AMOUNT.fullmatch(column.words):
        return True
    if difflib.get_close_matches(column.words, ["prior", "probability", "prob", "frequency"], cutoff=0.8):
        return True
    shares = all(re.search(r"^0?[.,]|^0$|[/%]", cell) for cell in column.cells)
    large = any(re.fullmatch(r"[1-9][0-9]+", value) for value in column.values)
    return shares or (large and _varied(column) and not column.unique)


def _is_untitled_class(column: Column, columns: list[Column]) -> bool:
    """Data sets without a header end in their class, which has more values than any of their many tests."""
    if column.titled or column is not columns[-1] or len(columns) < 6:
        return False
    return all(len(other.values) < len(column.values) for other in columns[1:-1])


def _require_distinct_titles(tests: list[Column]) -> None:
    if not tests:
        raise InputError("no column is left to be a test", "Add one, or pass `names=False`.")
    seen: dict[str, Column] = {}
    for column in tests:
        if seen.setdefault(column.title, column) is not column:
            remedy = f"Rename one, or pass `ignore={column.number}`."
            raise InputError(f"two columns are named {quoted(column.title)}", remedy)
        if not column.title:
            raise InputError(f"the {column} has no title", f"Give it one, or pass {column.given('ignore')}.")


def _sample(column: Column) -> str:
    return listed((quoted(cell, 20) for cell in dict.fromkeys(column.cells)), 4)
