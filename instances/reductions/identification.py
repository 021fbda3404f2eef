"""The optimal decision tree problem, as an instance of stochastic cover.

Each row of the table is a scenario and an element, and each column is an item. A test's result covers
the rows that it rules out. The true row is never ruled out, so it is found when all but one are covered.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from adaptgap.instances.files.bounds import require_within
from adaptgap.instances.files.tables import Choices, Hypotheses, Hypothesis, TableSource, read_table
from adaptgap.instances.reductions.boolean import by_name
from adaptgap.runtime.errors import located
from adaptgap.runtime.numbers import Number
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, Scenario

__all__ = ["from_table"]

MAX_SIZE = 10_000_000  # Rows times results: each result lists the rows that it rules out.


def from_table(
    path: TableSource,
    *,
    cost: Number = 1,
    costs: Mapping[str, Number] | None = None,
    normalize: bool = False,
    merge: bool = False,
    names: str | int | bool | None = None,
    prior: str | int | None = None,
    ignore: str | int | Iterable[str | int] = (),
    test: str | int | Iterable[str | int] = (),
    header: bool | None = None,
) -> Instance:
    """The instance of finding the true row of a table by testing its columns.

    The table is a CSV file, a workbook or a data frame, or else its rows: lists under a header, dictionaries
    from titles to cells, or a dictionary from names to those. A cell counts by its text.

    The first column, or one titled `name`, names the rows. They are equally likely unless there is a column
    `prior`, which `normalize` rescales to sum to 1. A test costs `cost`, or its entry in `costs`. Rows that
    no test tells apart are refused or, with `merge`, count as one.

    A table with two readings is refused, and these settle it. Each takes a title or a number from 1: `names`
    is the column of names (False for none), `prior` that of probabilities or counts, `ignore` those to leave
    out, and `test` those that are tests whatever they look like ("*" for all). `header` says whether the
    first row holds titles. Time and memory grow with the rows times the results of all tests.

    >>> rows = [["name", "tall", "red", "seen"], ["fern", 0, 0, 1], ["tulip", 0, 1, 1], ["oak", 1, 0, 2]]
    >>> ag.solve(from_table(rows, prior="seen")).cost
    Fraction(3, 2)
    """
    table = read_table(path, Choices(names, prior, ignore, test, header), normalize=normalize, merge=merge)
    return identification(table, cost, costs)


def identification(table: Hypotheses, cost: Number, costs: Mapping[str, Number] | None) -> Instance:
    """The instance of a table that has been read."""
    return of_hypotheses(table.rows, by_name(table.tests, cost, costs, "cost"), table.name)


def of_hypotheses(rows: Sequence[Hypothesis], costs: Mapping[str, Fraction], name: str = "") -> Instance:
    """The rows must differ. `costs` has the tests in the order of their results."""
    results = [dict.fromkeys(row.results[k] for row in rows) for k in range(len(costs))]
    with located("the table"):
        require_within(len(rows) * sum(map(len, results)), MAX_SIZE, "rows times results")

    def outcome(k: int, result: str) -> Outcome:
        return Outcome(covers=[row.name for row in rows if row.results[k] != result], name=result)

    items = [Item(test, costs[test], [outcome(k, r) for r in results[k]]) for k, test in enumerate(costs)]
    scenarios = [Scenario(row.prior, dict(zip(costs, row.results, strict=True))) for row in rows]
    universe = [row.name for row in rows]
    return Instance(items, scenarios=scenarios, universe=universe, goal=len(universe) - 1, name=name)
