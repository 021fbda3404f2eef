"""The instances that a hunt starts from, besides random ones."""

import os
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from adaptgap.instances.families.example import all_but_one, example_4_1
from adaptgap.instances.records import records
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item

_MOST_ITEMS = 8


def known(items: int | None) -> list[Instance]:
    """Small instances with a wide gap: those with at most so many items, and not many fewer."""
    most = min(items or _MOST_ITEMS, _MOST_ITEMS)
    found = [*map(example_4_1, range(2, most)), _two_hints(), _branches(3)]
    return [x for x in found if (most - 2 if items else 0) <= len(x.items) <= most]


def _two_hints() -> Instance:
    """Five items with OPT_2/OPT = 4/3."""
    hint = [("1/2", [1]), ("1/2", [3])]
    sure = [Item("C", 1, [(1, [2])]), Item("D", 2, [(1, [2, 3])]), Item("E", 2, [(1, [1, 2])])]
    return Instance([Item("A", 0, hint), Item("B", 0, hint), *sure])


def _branches(q: int) -> Instance:
    """An edifice of two levels whose branches share their singletons. OPT_2/OPT is 3/2 for q = 3."""
    rows = [frozenset(range(q * i, q * i + q)) for i in range(q)]
    root = replace(all_but_one("root", frozenset(range(q * q)), rows), cost=Fraction(0))
    branches = [all_but_one(f"row{i}", row, [{e} for e in row]) for i, row in enumerate(rows)]
    columns = [Item(f"column{j}", 1, [(1, range(j, q * q, q))]) for j in range(q)]
    return Instance([root, *branches, *columns])


def named(given: object) -> list[Instance]:
    """Each is an instance, a file, a family or a record's name. The word "random" adds none."""
    each = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [_instance(one) for one in each if one != "random"]


def _instance(given: object) -> Instance:
    if isinstance(given, Instance):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{quoted(given)} is not an instance", "Give an instance, or its name.", "start")
    found = [record for record in records() if record.name == given and not os.path.isfile(given)]
    return found[0].witness if found else load(given)
