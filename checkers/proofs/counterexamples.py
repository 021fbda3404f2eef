"""A search for a small case of formulas with sums, expectations and "for all".

On a ground set of a known size each of those can be written out. A law is taken to be uniform on a few
unknown values. So the search can find a case, and can never show that there is none.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from adaptgap.checkers.proofs.ground_sets import Case, Ground, is_plain
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    TRUTH,
    Node,
    make,
    rebuilt,
    unfolded,
    variable,
)
from adaptgap.checkers.proofs.notation import either, indicator, variables_in
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.checkers.proofs.terms import EMPTY, node_of, unknown, wrapped
from adaptgap.runtime.limits import checkpoint

MAX_SIZE = 3
_MAX_TERMS = 5000
_PATIENCE = 5  # Seconds for each size. A true lemma whose proof is still wrong should not wait long.


class _OutOfReach(Exception):
    """The formulas cannot be written out, or would be too long."""


def search(formulas: Sequence[Node], seconds: float) -> Case | None:
    for size in range(1, MAX_SIZE + 1):
        try:
            case = _WrittenOut(formulas, size).case(min(seconds, _PATIENCE))
        except _OutOfReach:
            return None
        if case is not None:
            return case
    return None


class _WrittenOut:
    def __init__(self, formulas: Sequence[Node], size: int) -> None:
        self.formulas = formulas
        self.elements = [variable("element", ELEMENT) for _ in range(size)]
        self.draws = {
            law: [variable(f"{law.data.name}[{k + 1}]", law.sort.parts[0]) for k in range(max(2, size))]
            for law in variables_in(formulas)
            if law.sort.name == "law"
        }
        self.definitions: list[Node] = []  # Of the conditional expectations.
        self.terms = itertools.count()

    def case(self, seconds: float) -> Case | None:
        plain = [*map(self._written, self.formulas), *self.definitions]
        plain += [make("=", x, x) for x in itertools.chain(self.elements, *self.draws.values())]
        if not all(map(is_plain, plain)) or any(x.sort.name == "law" for x in variables_in(plain)):
            raise _OutOfReach
        unknowns = [x for x in variables_in(plain) if x.sort in (SET, ELEMENT)]
        members = [
            {x: x is e if x in self.elements else unknown("member", TRUTH) for x in unknowns}
            for e in self.elements
        ]
        ground = Ground(plain, members, complete=True)
        model = ground.model(seconds)
        if isinstance(model, str):
            return None
        model |= {ELEMENT: range(len(members)), SET: subsets(range(len(members)))}
        for law, draws in self.draws.items():
            counts = Counter(model[x.data] for x in draws)
            model[law.data] = {value: Fraction(count, len(draws)) for value, count in counts.items()}
        if not all(value_of(formula, model) for formula in self.formulas):
            return None
        shown = [x for x in variables_in(plain) if x not in self.elements and "helper" not in x.data.notes]
        case = ground.reported(model, shown, range(len(members)))
        return case._replace(sets={"ground set": tuple(range(1, len(members) + 1)), **case.sets})

    def _written(self, node: Node) -> Node:
        node = unfolded(node)
        if node.operator == "expect":
            law, function = node.parts
            return node_of(self._mean(law, lambda x: wrapped(self._at(function, x))))
        if node.operator in ("sum", "all"):
            [function] = node.parts
            terms = [self._at(function, x) for x in self._members(function.sort.parts[0])]
            return make("+" if node.operator == "sum" else "and", *terms)
        return node if node.operator == "λ" else rebuilt(node, map(self._written, node.parts))

    def _at(self, function: Node, x: Node) -> Node:
        checkpoint()
        if next(self.terms) > _MAX_TERMS:
            raise _OutOfReach
        return self._written(make("apply", function, x))

    def _members(self, sort: Any) -> list[Node]:
        if sort not in (ELEMENT, SET):
            raise _OutOfReach
        if sort == ELEMENT:
            return self.elements
        sets = [EMPTY]
        for e in self.elements:
            sets += [S | wrapped(e) for S in sets]
        return [S.node for S in sets]

    def _mean(self, law: Node, h: Callable[[Node], Any]) -> Any:
        law = unfolded(law)
        match law.operator, law.parts:
            case "variable", _:
                return sum(map(h, self.draws[law])) / len(self.draws[law])
            case "draw", [first, then]:
                return self._mean(first, lambda x: self._mean(make("apply", then, x), h))
            case "given", [first, event]:
                return self._conditional_mean(first, event, h)
        raise _OutOfReach

    def _conditional_mean(self, law: Node, event: Node, h: Callable[[Node], Any]) -> Any:
        def happens(x: Node) -> Any:
            return wrapped(self._at(event, x))

        mean = unknown("mean", REAL, helper=True)
        excess = self._mean(law, lambda x: either(happens(x), h(x) - mean, 0))
        possible = self._mean(law, lambda x: indicator(happens(x))) > 0
        self.definitions.append(either(possible, excess == 0, mean == self._mean(law, h)).node)
        return mean
