"""Formulas as trees, in which every part has a sort.

There is one binder, λ. Sums, expectations and "for all" are operators on a function. A bound variable is
stored as the number of λs between it and its own, so no substitution can capture it.
"""

import functools
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from adaptgap.runtime.errors import InputError

remembered = functools.lru_cache(1 << 16)


class Sort(NamedTuple):
    name: str
    parts: tuple["Sort", ...] = ()


TRUTH = Sort("truth")
REAL = Sort("real")
WHOLE = Sort("whole")  # An integer. It may stand wherever a real may.
ELEMENT = Sort("element")  # Of one finite ground set, of any size from 1 on.
SET = Sort("set")  # Of elements.
OUTCOME = Sort("outcome")
VECTOR = Sort("vector")  # An outcome for each element.

AGGREGATES = ("sum", "series", "expect")  # The linear operators on a function, which is their last part.


def functions(argument: Sort, result: Sort) -> Sort:
    return Sort("function", (argument, result))


def laws(sort: Sort) -> Sort:
    """Probability distributions with finitely many values of this sort."""
    return Sort("law", (sort,))


@dataclass(frozen=True, eq=False)
class Node:
    """Make one with the functions below. Equal trees are then one object."""

    operator: str
    sort: Sort
    parts: tuple["Node", ...]
    data: Any  # A constant's value, a bound variable's number, a Symbol, or the variable that a λ bound.
    reach: int  # How many λs around this node it refers to.

    def __reduce__(self) -> tuple[object, ...]:
        return _node, (self.operator, self.sort, self.parts, self.data)


@dataclass(frozen=True, eq=False)
class Symbol:
    """A variable, or a function of `parameters`. With a `body` it is a mere abbreviation."""

    name: str
    sort: Sort
    parameters: tuple[Node, ...] = ()
    body: Node | None = None
    notes: dict[str, Any] = field(default_factory=dict)  # For the layers above. The kernel ignores them.

    def __post_init__(self) -> None:
        if self.body is None:
            return
        _require(self.name, [self.body], [self.sort])
        if not variables(self.body) <= set(self.parameters):
            raise InputError(f"the definition of {self.name} has a variable that is not a parameter")


_NODES: weakref.WeakValueDictionary[object, Node] = weakref.WeakValueDictionary()


def _node(operator: str, sort: Sort, parts: tuple[Node, ...] = (), data: object = None) -> Node:
    key = (operator, sort, parts, data)
    node = _NODES.get(key)
    if node is None:
        inner = max([part.reach for part in parts], default=0)
        reach = (
            data + 1 if operator == "bound" and isinstance(data, int) else max(0, inner - (operator == "λ"))
        )
        node = _NODES[key] = Node(*key, reach)
    return node


def rebuilt(node: Node, parts: Iterable[Node]) -> Node:
    """The same operator on other parts of the same sorts."""
    return _node(node.operator, node.sort, tuple(parts), node.data)


def constant(value: bool | int | Fraction) -> Node:
    if isinstance(value, bool):
        return _node("constant", TRUTH, data=value)
    return _node("constant", REAL, data=Fraction(value))


def variable(name: str, sort: Sort, **notes: object) -> Node:
    """A new variable, which differs from every other whatever its name."""
    return _node("variable", sort, data=Symbol(name, sort, notes=notes))


def applied(symbol: Symbol, *arguments: Node) -> Node:
    _require(symbol.name, arguments, [parameter.sort for parameter in symbol.parameters])
    return _node("symbol", symbol.sort, arguments, symbol)


def make(operator: str, *parts: Node) -> Node:
    """A built-in operator on parts of the right sorts. `semantics` says what each one means."""
    *expected, result = _signature(operator, [widened(part.sort) for part in parts])
    _require(operator, parts, expected)
    return _node(operator, result, parts)


def _signature(operator: str, given: list[Sort]) -> list[Sort]:
    """The sorts of the parts and then of the result. Some depend on the last part, which is often a λ."""
    last = given[-1] if given else REAL
    argument, result = last.parts if last.name == "function" else (REAL, REAL)
    match operator:
        case "+" | "*":
            return [REAL] * (len(given) + 1)
        case "and" | "or":
            return [TRUTH] * (len(given) + 1)
        case "=":
            return [last, last, TRUTH]
        case "if":
            return [TRUTH, last, last, last]
        case "apply" if given[0].name == "function":
            return [given[0], *given[0].parts]
        case "all":
            return [functions(argument, TRUTH), TRUTH]
        case "sum" if argument in (ELEMENT, SET):  # These two sorts are finite.
            return [functions(argument, REAL), REAL]
        case "expect":
            return [laws(argument), functions(argument, REAL), REAL]
        case "given":
            return [laws(argument), functions(argument, TRUTH), laws(argument)]
        case "draw" if result.name == "law":
            return [laws(argument), last, result]
        case "surely":
            return [last, laws(last)]
    if operator not in _SIGNATURES:
        raise InputError(f"{operator} does not take a {last.name}")
    return _SIGNATURES[operator]


_SIGNATURES = {
    **{comparison: [REAL, REAL, TRUTH] for comparison in ("<=", "<", ">=", ">")},
    **{operation: [SET, SET, SET] for operation in ("union", "intersection", "difference")},
    "-": [REAL, REAL, REAL],
    "floor": [REAL, WHOLE],
    "inverse": [REAL, REAL],
    "power": [REAL, WHOLE, REAL],
    "series": [WHOLE, WHOLE, functions(WHOLE, REAL), REAL],  # The sum over start ≤ k < stop.
    "not": [TRUTH, TRUTH],
    "=>": [TRUTH, TRUTH, TRUTH],
    "empty": [SET],
    "singleton": [ELEMENT, SET],
    "has": [SET, ELEMENT, TRUTH],
    "coordinate": [VECTOR, ELEMENT, OUTCOME],
    "mix": [SET, VECTOR, VECTOR, VECTOR],
    "independent": [laws(VECTOR), TRUTH],
}


def widened(sort: Sort) -> Sort:
    return REAL if sort == WHOLE else sort


def fits(node: Node, sort: Sort) -> bool:
    """Whether the node may stand for a variable of this sort."""
    if (
        node.operator == "λ" and sort.name == "function"
    ):  # Its own sort does not say that its values are whole.
        return node.sort.parts[0] == sort.parts[0] and fits(node.parts[0], sort.parts[1])
    if sort != WHOLE or node.sort == WHOLE:
        return sort in (node.sort, widened(node.sort))
    if node.operator in ("+", "-", "*"):
        return all(fits(part, WHOLE) for part in node.parts)
    if node.operator == "if":
        return all(fits(part, WHOLE) for part in node.parts[1:])
    return node.operator == "constant" and node.sort == REAL and node.data.denominator == 1


def _require(name: str, parts: Iterable[Node], sorts: list[Sort]) -> None:
    """Each part has its sort, and is no fragment from inside a λ, whose variable another λ could capture."""
    parts = list(parts)
    if any(part.reach for part in parts):
        raise InputError(f"{name} was given a part of a function's body")
    if len(parts) != len(sorts) or not all(map(fits, parts, sorts)):
        wanted, given = (", ".join(s.name for s in each) for each in (sorts, [p.sort for p in parts]))
        raise InputError(f"{name} takes ({wanted}), and was given ({given})")


def bind(x: Node, body: Node, named: bool = True) -> Node:
    """λx. body. Unless it is `named`, for printing, the result does not depend on which variable x was."""
    if x.operator != "variable":
        raise InputError("only a variable can be bound")
    _require("λ", [body], [body.sort])

    @functools.cache
    def closed(node: Node, depth: int) -> Node:
        if node is x:
            return _node("bound", x.sort, data=depth)
        if x not in variables(node):
            return node
        return rebuilt(node, (closed(part, depth + (node.operator == "λ")) for part in node.parts))

    return _node("λ", functions(x.sort, widened(body.sort)), (closed(body, 0),), x if named else None)


@remembered
def opened(function: Node, argument: Node) -> Node:
    """The body of a λ, with the argument in place of its variable."""
    if function.operator != "λ":
        raise InputError("only a function that is written out has a body")
    _require("the function", [argument], [function.sort.parts[0]])

    @functools.cache
    def filled(node: Node, depth: int) -> Node:
        if node.reach <= depth:
            return node
        if node.operator == "bound":
            return argument
        return rebuilt(node, (filled(part, depth + (node.operator == "λ")) for part in node.parts))

    return filled(function.parts[0], 0)


def substituted(node: Node, values: Mapping[Node, Node]) -> Node:
    """The node with each of these variables replaced, all at once."""
    for x, value in values.items():
        if x.operator != "variable":
            raise InputError("only a variable can be replaced")
        _require(x.data.name, [value], [x.sort])

    @functools.cache
    def replaced(node: Node) -> Node:
        if variables(node).isdisjoint(values):
            return node
        return values[node] if node in values else rebuilt(node, map(replaced, node.parts))

    return replaced(node)


def unfolded(node: Node) -> Node:
    """The same value, with no abbreviation and no applied λ at the root."""
    if node.operator == "symbol" and node.data.body is not None:
        return unfolded(substituted(node.data.body, dict(zip(node.data.parameters, node.parts, strict=True))))
    if node.operator == "apply" and unfolded(node.parts[0]).operator == "λ":
        return unfolded(opened(unfolded(node.parts[0]), node.parts[1]))
    return node


@remembered
def variables(node: Node) -> frozenset[Node]:
    """The variables that are free in the node. Its value depends on no other."""
    if node.operator == "variable":
        return frozenset([node])
    return frozenset().union(*map(variables, node.parts))


def subterms(nodes: Iterable[Node]) -> list[Node]:
    """The parts, at any depth, that refer to no λ around them."""
    return [node for node in every_node(nodes) if not node.reach]


def every_node(nodes: Iterable[Node]) -> list[Node]:
    """Once each, and after its own parts."""
    found: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if node not in found:
            for part in node.parts:
                visit(part)
            found[node] = None

    for node in nodes:
        visit(node)
    return list(found)
