"""The optimal decision tree problem, as an instance of stochastic cover.

Each row of the table is a scenario and an element, and each column is an item. A test's result covers
the rows that it rules out. The true row is never ruled out, so it is found when all but one are covered.
"""

from collections.abc import Iterable, Mapping

from adaptgap.instances.files.bounds import require_within
from adaptgap.instances.files.tables import Choices, Hypotheses, read_table
from adaptgap.instances.reductions.boolean import by_name
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import located
from adaptgap.runtime.numbers import Number
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, Scenario

__all__ = ["from_table"]

MAX_SIZE = 10_000_000  # Rows times results: each result lists the rows that it rules out.


def from_table(
    path: PathLike,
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
    """The instance of finding the true row of a CSV table by testing its columns.

    The first column, or one titled `name`, names the rows. They are equally likely unless there is a column
    `prior`, which `normalize` rescales to sum to 1. A test costs `cost`, or its entry in `costs`. Rows that
    no test tells apart are refused or, with `merge`, count as one.

    A table with two readings is refused, and these settle it. Each takes a title or a number from 1: `names`
    is the column of names (False for none), `prior` that of probabilities or counts, `ignore` those to leave
    out, and `test` those that are tests whatever they look like ("*" for all). `header` says whether the
    first row holds titles. Time and memory grow with the rows times the results of all tests.

    >>> from pathlib import Path
    >>> _ = Path("plants.csv").write_text("name,tall,red,seen\\nfern,no,no,1\\ntulip,no,yes,1\\noak,yes,no,2")
    >>> ag.solve(from_table("plants.csv", prior="seen")).cost
    Fraction(3, 2)
    """
    table = read_table(path, Choices(names, prior, ignore, test, header), normalize=normalize, merge=merge)
    return identification(table, cost, costs)


def identification(table: Hypotheses, cost: Number, costs: Mapping[str, Number] | None) -> Instance:
    """The instance of a table that has been read."""
    prices = by_name(table.tests, cost, costs, "cost")
    results = [dict.fromkeys(row.results[k] for row in table.rows) for k in range(len(table.tests))]
    with located("the table"):
        require_within(len(table.rows) * sum(map(len, results)), MAX_SIZE, "rows times results")

    def outcome(k: int, result: str) -> Outcome:
        return Outcome(covers=[row.name for row in table.rows if row.results[k] != result], name=result)

    items = [Item(t, prices[t], [outcome(k, r) for r in results[k]]) for k, t in enumerate(table.tests)]
    scenarios = [Scenario(row.prior, dict(zip(table.tests, row.results, strict=True))) for row in table.rows]
    universe = [row.name for row in table.rows]
    return Instance(items, scenarios=scenarios, universe=universe, goal=len(universe) - 1, name=table.name)
