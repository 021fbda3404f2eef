"""From formulas to SMT-LIB without quantifiers. z3 decides the very text that `export` writes.

Arithmetic and logic keep their meaning. Every other operator becomes a function of which the solver knows
nothing. That only forgets things, so `unsat` for the script means that the formulas cannot hold.
"""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction

from adaptgap.checkers.proofs.kernel.extensionality import instances
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.syntax import (
    REAL,
    TRUTH,
    WHOLE,
    Node,
    Sort,
    Symbol,
    applied,
    constant,
    rebuilt,
    remembered,
    variable,
    widened,
)
from adaptgap.runtime.numbers import text

_KNOWN = {name: name for name in ("+", "*", "-", "<=", "<", ">=", ">", "=", "and", "or", "not", "=>")}
_KNOWN["if"] = "ite"
_UNITS = {"+": "0.0", "*": "1.0", "and": "true", "or": "false"}
_SORTS = {REAL: "Real", WHOLE: "Int", TRUTH: "Bool"}


@remembered
def flattened(node: Node) -> Node:
    """A λ becomes an unknown function of its parts that do not use its variable.

    Two λs share that function if they are the same but for those parts. So equal parts give equal λs.
    """
    if node.operator != "λ":
        return rebuilt(node, map(flattened, node.parts))
    arguments: list[Node] = []

    def shape(part: Node) -> object:
        if part.reach:
            return part.operator, part.sort, part.data, *map(shape, part.parts)
        arguments.append(flattened(part))
        return widened(part.sort)

    symbol = _function_for(node.sort, shape(node.parts[0]), tuple(widened(a.sort) for a in arguments))
    return applied(symbol, *arguments)


@functools.cache
def _function_for(sort: Sort, shape: object, arguments: tuple[Sort, ...]) -> Symbol:
    return Symbol("lambda", sort, tuple(variable("part", each) for each in arguments))


class Script:
    """Asks whether, in at least one of the cases, all the formulas can hold. Cases share no symbol."""

    def __init__(self, cases: Iterable[Sequence[Node]], comments: Iterable[str] = ()) -> None:
        self.variables: dict[str, Node] = {}  # By their names in the script.
        self._lines: list[str] = []
        self._serial = itertools.count()
        self._sorts = dict(_SORTS)
        self._nonlinear = False
        self._reals_only = True
        written = [self._case(formulas) for formulas in cases]
        if len(written) > 1:
            written = [[_joined("or", [_joined("and", case) for case in written])]]
        logic = ("QF_NRA" if self._nonlinear else "QF_LRA") if self._reals_only else "ALL"
        lines = [*(f"; {_harmless(comment)}" for comment in comments), f"(set-logic {logic})", *self._lines]
        self.text = "\n".join([*lines, *(f"(assert {formula})" for formula in written[0]), "(check-sat)\n"])

    def _case(self, formulas: Sequence[Node]) -> list[str]:
        self._functions: dict[object, str] = {}
        self._written: dict[Node, str] = {}
        flat = [flattened(normal(formula)) for formula in formulas]
        return [self._term(formula) for formula in self._extended(flat)]

    def _extended(self, formulas: list[Node]) -> list[Node]:
        return [*formulas, *instances(formulas)]

    def _term(self, node: Node) -> str:
        if node not in self._written:
            self._written[node] = self._write(node)
        return self._written[node]

    def _write(self, node: Node) -> str:
        if node.operator == "constant":
            return _constant(node.data)
        parts = [self._term(part) for part in node.parts]
        if node.operator == "*":
            return self._product(node.parts)
        if node.operator in _KNOWN:
            return _joined(_KNOWN[node.operator], parts)
        self._reals_only &= node.operator == "variable" and node.sort in (REAL, TRUTH)
        name = "to_int" if node.operator == "floor" else self._function(node)
        if parts:  # A long term is written once, under a name.
            name, call = f"t{next(self._serial)}", f"({name} {' '.join(parts)})"
            self._lines.append(f"(define-fun {name} () {self._sort(node.sort)} {call})")
        return f"(to_real {name})" if node.sort == WHOLE else name

    def _product(self, factors: Sequence[Node]) -> str:
        """A factor that is 1 or 0 becomes a choice, which keeps the product linear."""
        for place, factor in enumerate(factors):
            if factor.operator == "if" and factor.parts[1:] == (constant(1), constant(0)):
                others = self._product([*factors[:place], *factors[place + 1 :]])
                return f"(ite {self._term(factor.parts[0])} {others} 0.0)"
        self._nonlinear |= sum(factor.operator != "constant" for factor in factors) > 1
        return _joined("*", [self._term(factor) for factor in factors])

    def _function(self, node: Node) -> str:
        arguments = " ".join(self._sort(widened(part.sort)) for part in node.parts)
        key = (node.operator, node.data, arguments, node.sort)
        if key not in self._functions:
            # A serial number and a few harmless characters, so no name can alter the script.
            name = f"{next(self._serial)}:{_harmless(node.data.name if node.data else node.operator)[:40]}"
            self._lines.append(f"(declare-fun |{name}| ({arguments}) {self._sort(node.sort)})")
            self._functions[key] = f"|{name}|"
            if node.operator == "variable":
                self.variables[name] = node
        return self._functions[key]

    def _sort(self, sort: Sort) -> str:
        if sort not in self._sorts:
            self._sorts[sort] = f"{_harmless(sort.name)}{len(self._sorts)}"
            self._lines.append(f"(declare-sort {self._sorts[sort]} 0)")
        return self._sorts[sort]


def _joined(operator: str, parts: Sequence[str]) -> str:
    if operator in _UNITS and len(parts) < 2:
        return parts[0] if parts else _UNITS[operator]
    return f"({operator} {' '.join(parts)})"


def _constant(value: bool | Fraction) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    above, _, below = text(abs(value)).partition("/")
    size = f"(/ {above}.0 {below}.0)" if below else f"{above}.0"
    return f"(- {size})" if value < 0 else size


def _harmless(name: str) -> str:
    spelt = re.sub("[Α-ω]", lambda letter: unicodedata.name(letter[0], "_").split()[-1].lower(), name)
    return re.sub(r"[^A-Za-z0-9 _{}\[\](),.:'+*/=<>-]", "_", spelt.replace("′", "'"))
