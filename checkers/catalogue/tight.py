"""Families on which the paper's bounds are nearly met. Without them, a sweep passes false constants too."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.instances.families.example import singletons
from adaptgap.instances.records import records
from adaptgap.runtime.errors import listed
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item


def arc(n: int, length: int, cost: str) -> Instance:
    outcomes = [(Fraction(1, n), [(k + j) % n + 1 for j in range(length)]) for k in range(n)]
    return Instance([Item("arc", cost, outcomes), *singletons(n)])


def arcs(most: int) -> Listed:
    """Singletons make greedy pick many items. These hold Example 4.1."""

    def build() -> Iterator[Instance]:
        for n in range(4, most + 1):
            for length, cost in itertools.product(range(1, n), ("1/100", "1", "31/10")):
                yield arc(n, length, cost)

    sizes = f"4 to {most}" if most > 4 else "4"
    return Listed(
        f"a cycle of {sizes} elements with their unit-cost singletons, and one item that "
        "covers a uniformly random arc (each shorter length; cost 1/100, 1 or 31/10)",
        build,
    )


# With n elements, LP (2) is above OPT for every factor below 2 − 1/n.
LONG_CYCLE = Listed(
    "11 unit-cost singletons, and an item of cost 1/1000 that covers a uniformly random one of them",
    lambda: [arc(11, 1, "1/1000")],
)


def _just_short(epsilon: Fraction) -> Instance:
    """After the cheap item, greedy pays nearly 3 for everything, where two singletons would do."""
    outcomes = [(epsilon, []), *(((1 - epsilon) / 3, [e]) for e in (1, 2, 3))]
    everything = Item("all", 3 - epsilon, [(1, [1, 2, 3])])
    return Instance([Item("cheap", epsilon, outcomes), everything, *singletons(3)])


JUST_SHORT = Listed(
    "3 unit-cost singletons, an item of cost 3 − ε that covers all, and one of cost ε that with chance 1 − ε "
    "covers a random element (ε = 1/10 or 1/1000)",
    lambda: [_just_short(Fraction(1, 10)), _just_short(Fraction(1, 1000))],
)


def rarely_costly(odds: int) -> Listed:
    """The optimum seldom needs the costly item, and each sample of Select is one more chance to buy it."""

    def build() -> Iterator[Instance]:
        first = Item("first", 1, [(1 - Fraction(1, odds), [1]), (Fraction(1, odds), [2])])
        yield Instance([first, Item("costly", 10**12, [(1, [1])]), Item("cheap", 1, [(1, [2])])])

    return Listed(f"3 items on 2 elements, where one of cost 10^12 is needed with chance 1/{odds}", build)


def _patched(n: int) -> Instance:
    """Each sample of the cheap item asks for another patch, and the optimum buys just one."""
    elements = set(range(1, n + 1))
    patches = [Item(f"all but {e}", 1, [(1, elements - {e})]) for e in sorted(elements)]
    return Instance([Item("cheap", "1/100", [(Fraction(1, n), [e]) for e in sorted(elements)]), *patches])


def patches(most: int) -> Listed:
    return Listed(
        f"3 to {most} elements, an item of cost 1/100 that covers a random one, and for each element a "
        "unit-cost item that covers the others",
        lambda: map(_patched, range(3, most + 1)),
    )


def coins(counts: list[int], chances: list[str], sure_costs: list[int]) -> Listed:
    """Select picks one coin at a time, and none if all its samples succeed. So Reduce needs many steps."""

    def build() -> Iterator[Instance]:
        for n, chance, cost in itertools.product(counts, chances, sure_costs):
            outcomes = [(Fraction(chance), [1]), (1 - Fraction(chance), [])]
            yield Instance([Item("sure", cost, [(1, [1])]), *(Item(f"c{i}", 1, outcomes) for i in range(n))])

    n, p, c = _one_of(counts), _one_of(chances), _one_of(sure_costs)
    description = f"{n} unit-cost items that reach Q = 1 with chance {p}, and a sure one of cost {c}"
    return Listed(description, build)


def _one_of(choices: Sequence[object]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


def _harmonic(n: int) -> Instance:
    """Under the worst ties greedy takes every singleton, the cheapest first, and pays H(n) times OPT."""
    singles = [Item(f"e{e}", Fraction(1, e), [(1, [e])]) for e in range(1, n + 1)]
    return Instance([*singles, Item("all", 1, [(1, range(1, n + 1))])])


HARMONIC = Listed(
    "2 to 8 elements, where the singleton of e costs 1/e and an item that covers all costs 1",
    lambda: map(_harmonic, range(2, 9)),
)


def recorded(*names: str) -> Listed:
    """The witnesses of these records."""

    def build() -> Iterator[Instance]:
        known = {record.name: record for record in records()}
        return (known[name].witness for name in names)

    return Listed(f"the records {listed(names, len(names))}", build)
