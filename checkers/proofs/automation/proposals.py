"""z3's choice among the facts of a search. It is only a proposal: the step that is made of it is checked."""

import functools
from collections.abc import Sequence

from adaptgap.checkers.proofs.automation.polynomials import multiplied_out
from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    VECTOR,
    Node,
    Sort,
    Symbol,
    applied,
    constant,
    variable,
)
from adaptgap.checkers.proofs.printing import is_indicator
from adaptgap.runtime import z3_process

_EFFORT = 1_000_000
_EFFORT_ON_PRODUCTS = 100_000
_MOST_WITH_PRODUCTS = 60  # Among more facts than this, z3's own reasoning on products is too slow.
_MOST_SECONDS = 30  # Seconds. On products, z3 now and then stops counting its effort.
_TIMES = Symbol("times", REAL, (variable("a", REAL), variable("b", REAL)))
_ON_BITS = {
    "empty": "#x0000",
    "singleton": "(bvshl #x0001 (concat #x000 {0}))",
    "union": "(bvor {0} {1})",
    "intersection": "(bvand {0} {1})",
    "difference": "(bvand {0} (bvnot {1}))",
    "mix": "(bvor (bvand {0} {1}) (bvand (bvnot {0}) {2}))",
    "has": "(= #b1 ((_ extract 0 0) (bvlshr {0} (concat #x000 {1}))))",
}


def needed(formulas: Sequence[Node], optional: Sequence[Node], nonlinear: bool = True) -> list[int] | None:
    """The places of a few optional formulas with which the others cannot hold, or None if z3 sees none."""
    script: _OnBits = _Linear([[*optional, *formulas]])
    effort = _EFFORT
    places = _core(script, len(optional), effort)
    if places is None and nonlinear and script.has_products and len(optional) <= _MOST_WITH_PRODUCTS:
        script, effort = _OnBits([[*optional, *formulas]]), _EFFORT_ON_PRODUCTS
        places = _core(script, len(optional), effort)
    if places is None or len(places) <= 3:
        return places
    # Asked again about just those, z3 often needs fewer.
    fewer = _core(type(script)([[*(optional[place] for place in places), *formulas]]), len(places), effort)
    return places if fewer is None else [places[place] for place in fewer]


def is_nonlinear(formulas: Sequence[Node]) -> bool:
    """Whether it takes reasoning on products to see that they cannot hold. Other solvers may fail at that."""
    script = _Linear([formulas])
    return script.has_products and _core(script, 0, _EFFORT) is None


def _core(script: Script, optional: int, effort: int) -> list[int] | None:
    replies = z3_process.ask(
        {"scripts": [script.text], "effort": effort, "optional": optional}, _MOST_SECONDS
    )
    return None if isinstance(replies, str) or replies[0]["answer"] != "unsat" else replies[0]["core"]


class _OnBits(Script):
    """On a ground set of 16 elements, a set or a vector is a word of bits. z3 is far quicker with those."""

    has_products = False

    def _extended(self, formulas: list[Node]) -> list[Node]:
        return formulas

    def _write(self, node: Node) -> str:
        if node.operator not in _ON_BITS:
            return super()._write(node)
        self._reals_only = False
        return _ON_BITS[node.operator].format(*map(self._term, node.parts))

    def _sort(self, sort: Sort) -> str:
        if sort in (SET, VECTOR, ELEMENT):
            return f"(_ BitVec {4 if sort == ELEMENT else 16})"
        return super()._sort(sort)


class _Linear(_OnBits):
    """Products are multiplied out, and each product of unknowns is an unknown function of them."""

    def _write(self, node: Node) -> str:
        polynomial = multiplied_out(node) if node.operator == "*" else None
        if polynomial is None or (node,) in polynomial:
            return super()._write(node)
        terms = []
        for monomial, coefficient in polynomial.items():
            others = [factor for factor in monomial if not is_indicator(factor)]
            self.has_products |= len(others) > 1
            product = [functools.reduce(functools.partial(applied, _TIMES), others)] if others else []
            terms.append(self._product([constant(coefficient), *filter(is_indicator, monomial), *product]))
        return f"(+ 0.0 0.0 {' '.join(terms)})"
