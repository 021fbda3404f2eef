"""Values on a ground set of a known size, in terms of unknown numbers and truth values."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

from adaptgap.checkers.proofs.kernel.semantics import Model, Value, value_of
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    SET,
    VECTOR,
    Node,
    Sort,
    constant,
    make,
)
from adaptgap.runtime.numbers import text

TRUE, FALSE, ZERO, ONE = (constant(value) for value in (True, False, 0, 1))

Symbolic = Value
"""A number or a truth value is a node. A set, an element or a vector is a tuple of truth values, one for each
element. A function is a callable. So is a law: it takes a function to its expectation."""


def folded(operator: str, *parts: Node) -> Node:
    """The operator on these parts, with what is constant worked out."""
    if operator in ("and", "or", "+", "*"):
        unit = {"and": TRUE, "or": FALSE, "+": ZERO, "*": ONE}[operator]
        absorbing = {"and": FALSE, "or": TRUE, "*": ZERO}.get(operator)
        parts = tuple(part for part in parts if part is not unit)
        if absorbing in parts or len(parts) == 1:
            return absorbing if absorbing in parts else parts[0]
    node = make(operator, *parts)
    return constant(value_of(node, {})) if all(part.operator == "constant" for part in parts) else node


def choice(condition: Node, yes: Symbolic, no: Symbolic) -> Symbolic:
    if condition.operator == "constant" or yes is no:
        return no if condition is FALSE else yes
    if isinstance(yes, tuple):
        return tuple(choice(condition, a, b) for a, b in zip(yes, no, strict=True))
    if isinstance(yes, Node):
        return make("if", condition, yes, no)
    return lambda x: choice(condition, yes(x), no(x))


class FiniteFunction:
    """An unknown function. Its value is that of the first of its arguments so far that equals the new one."""

    def __init__(self, unknown: Callable[[], Symbolic], equal: Callable[[Symbolic, Symbolic], Node]) -> None:
        self.unknown, self.equal = unknown, equal
        self.entries: dict[Symbolic, Symbolic] = {}

    def __call__(self, argument: Symbolic) -> Symbolic:
        if argument not in self.entries:
            self.entries[argument] = self.unknown()
        value = self.entries[argument]
        for earlier in reversed(list(itertools.takewhile(lambda a: a != argument, self.entries))):
            value = choice(self.equal(argument, earlier), self.entries[earlier], value)
        return value


class FiniteLaw:
    def __init__(self, cases: list[tuple[Symbolic, Node]]) -> None:
        self.cases = cases  # Each value, with its probability.

    def __call__(self, h: Callable[[Symbolic], Node]) -> Node:
        return folded("+", *(folded("*", p, h(x)) for x, p in self.cases))


class Reader:
    """Symbolic values under z3's model: as `semantics` takes them, and as names and values for a reader."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.numbers: list[tuple[str, Fraction]] = []
        self.sets: list[tuple[str, tuple[int, ...]]] = []
        self.notes: dict[str, None] = {}

    def holds(self, *formulas: Node) -> bool:
        return all(value_of(formula, self.model) for formula in formulas)

    def value(self, x: Symbolic, sort: Sort) -> Value:
        if isinstance(x, FiniteFunction):
            table = self.table(x, sort)
            return lambda argument: self.value(table[argument], sort.parts[1])
        if isinstance(x, FiniteLaw):
            law: dict[Value, Fraction] = defaultdict(Fraction)
            for case, p in x.cases:
                law[self.value(case, sort.parts[0])] += value_of(p, self.model)
            return dict(law)
        if isinstance(x, Node):
            return value_of(x, self.model)
        bits = tuple(int(self.holds(bit)) for bit in x)
        members = frozenset(itertools.compress(itertools.count(), bits))
        return members if sort == SET else min(members) if sort == ELEMENT else bits

    def table(self, function: FiniteFunction, sort: Sort) -> dict[Value, Symbolic]:
        """Of entries whose arguments have one value, the first counts."""
        table: dict[Value, Symbolic] = {}
        for argument, result in function.entries.items():
            table.setdefault(self.value(argument, sort.parts[0]), result)
        return table

    def report(self, name: str, x: Symbolic, sort: Sort) -> None:
        if isinstance(x, FiniteFunction):
            for argument, result in self.table(x, sort).items():
                self.report(f"{name}({_label(argument, sort.parts[0])})", result, sort.parts[1])
        elif isinstance(x, FiniteLaw):
            uniform = all(p.operator == "constant" for _, p in x.cases)
            chance = "equal chance" if uniform else "the chance Pr"
            self.notes[f"A law gives each of its numbered values with {chance}."] = None
            for number, (case, p) in enumerate(x.cases, 1):
                self.report(f"{name}[{number}]", case, sort.parts[0])
                self.numbers += [(f"Pr {name}[{number}]", value_of(p, self.model))] * (not uniform)
        elif isinstance(x, Node):
            self.numbers.append((name, Fraction(value_of(x, self.model))))
        else:
            self.sets.append((name, tuple(e + 1 for e in sorted(self.value(x, SET)))))
            if sort == VECTOR:
                self.notes[
                    "A realization is shown as the set of items with outcome 1. The others have 0."
                ] = None


def _label(value: Value, sort: Sort) -> str:
    if isinstance(value, tuple):
        value = frozenset(itertools.compress(itertools.count(), value))
    if isinstance(value, frozenset):
        return f"{{{','.join(str(e + 1) for e in sorted(value))}}}"
    return text(Fraction(value) + (sort == ELEMENT))
