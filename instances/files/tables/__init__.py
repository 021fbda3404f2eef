"""A table of hypotheses and tests, read from a sheet.

Any cell can pass for a test's result, so a misread table is still a valid one, with another optimum.
Whatever has two readings is therefore refused, with the argument that settles it.
"""

import os
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from adaptgap.instances.files import bounds
from adaptgap.instances.files.decoding import label
from adaptgap.instances.files.delimited import parse_sheet
from adaptgap.instances.files.numerals import Numerals
from adaptgap.instances.files.opening import text_or_sheet
from adaptgap.instances.files.outcome_rows import COLUMNS, likeness
from adaptgap.instances.files.repairs import rescaled, tell_rescaled
from adaptgap.instances.files.sheets import HEAD, Sheet
from adaptgap.instances.files.tables.columns import Column, columns_of, tabularity
from adaptgap.instances.files.tables.python_rows import PythonRows, sheet_of
from adaptgap.instances.files.tables.results import results_of
from adaptgap.instances.files.tables.roles import Choices, Roles, roles_of, row_names
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, listed, located, notice, quoted
from adaptgap.theory.model.items import at_least_zero, require_distribution

__all__ = ["Choices", "Hypotheses", "Hypothesis", "TableSource", "read_table"]

TableSource = PathLike | PythonRows


class Hypothesis(NamedTuple):
    name: str
    prior: Fraction
    results: tuple[str, ...]  # One for each test.


class Hypotheses(NamedTuple):
    """The rows differ in their names and in their results. Their priors are positive and sum to 1."""

    name: str
    tests: list[str]
    rows: list[Hypothesis]
    roles: Roles  # How the sheet's columns were understood.


def read_table(
    source: TableSource, choices: Choices, *, normalize: bool = False, merge: bool = False
) -> Hypotheses:
    """The table in a file or in Python's rows, in linear time. `from_table` explains the arguments."""
    if not isinstance(source, str | os.PathLike):
        with located(file="the table"):
            sheet, choices = sheet_of(source, choices)
            return _hypotheses("", sheet, choices, normalize, merge)
    with located(file=label(source)):
        held = text_or_sheet(source, lambda rows: sum(len(row.cells) > 1 for row in rows) > 1)
        sheet = parse_sheet(held, tabularity) if isinstance(held, str) else held
        if choices == Choices() and likeness(sheet.rows[:HEAD]) == len(COLUMNS):
            cause = f"it has the columns {listed(COLUMNS)}, so it is an instance, and no table of hypotheses"
            raise InputError(cause, "Give it to `adaptgap solve` as it is, or to `load` in Python.")
        return _hypotheses("" if source == "-" else Path(source).stem, sheet, choices, normalize, merge)


def _hypotheses(name: str, sheet: Sheet, choices: Choices, normalize: bool, merge: bool) -> Hypotheses:
    columns = columns_of(sheet.rows, choices.header)
    roles = roles_of(columns, choices)
    names = row_names(roles.names, columns[0].lines)
    priors = [Fraction(1, len(names))] * len(names)
    if roles.prior:
        priors = _priors(roles.prior, sheet.separator, normalize, counts=choices.prior is not None)
    results = zip(*(results_of(test, test in roles.insisted) for test in roles.tests), strict=True)
    rows = _distinguishable(list(map(Hypothesis, names, priors, results)), columns[0].lines, merge)
    return Hypotheses(name, [test.title for test in roles.tests], rows, roles)


def _priors(column: Column, separator: str, normalize: bool, counts: bool) -> list[Fraction]:
    """With `counts`, whole numbers are rescaled unasked: they cannot be probabilities with a slip."""
    numbers = Numerals(column.cells, separator)
    priors = []
    for k, cell in enumerate(column.cells):
        with located(column.place(k)):
            if not cell:
                raise InputError(
                    "the cell is blank", f"Give every row a prior, or pass {column.given('ignore')}."
                )
            priors.append(at_least_zero(numbers.probability(cell, column.title, normalize or counts), ""))
    sums: dict[str, Fraction] = {}
    with located(str(column)):
        bounds.require_summable(priors)
        if normalize or (counts and all(p.denominator == 1 for p in priors)):
            priors = rescaled(priors, "the rows", sums)
        require_distribution(priors)
    if normalize:
        tell_rescaled(sums)
    return priors


def _distinguishable(rows: list[Hypothesis], lines: list[int], merge: bool) -> list[Hypothesis]:
    """One row for each class of possible rows with the same results, under the name of its first."""
    if impossible := [quoted(row.name) for row in rows if not row.prior]:
        notice(f"Rows with the prior 0 are never the true one, and were left out: {listed(impossible)}.")
    classes: dict[tuple[str, ...], list[Hypothesis]] = defaultdict(list)
    for row, line in zip(rows, lines, strict=True):
        if not row.prior:
            continue
        if row.results in classes and not merge:
            cause = f"no test tells these rows apart: {_equated([*classes[row.results], row])}"
            remedy = "Add a test that does, or pass `merge=True` to count them as one."
            raise InputError(cause, remedy, f"line {line}")
        classes[row.results].append(row)
    if merged := [_equated(alike) for alike in classes.values() if len(alike) > 1]:
        notice(f"`merge=True` counted as one the rows that no test tells apart: {listed(merged)}.")
    return [
        alike[0]._replace(prior=sum((row.prior for row in alike), Fraction(0))) for alike in classes.values()
    ]


def _equated(rows: list[Hypothesis]) -> str:
    return " = ".join(quoted(row.name, 20) for row in rows[:4])
