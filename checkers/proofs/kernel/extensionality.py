"""The rule of extensionality: two sets, or two vectors, are equal exactly if they agree at every element.

z3 gets no quantifier. It gets the instances below, each of which is true once the new variables are chosen
well. Leaving an instance out can lose a proof, but cannot make one.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence

from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    SET,
    VECTOR,
    Node,
    constant,
    make,
    remembered,
    subterms,
    variable,
)

_OPERATIONS = ("empty", "singleton", "union", "intersection", "difference", "mix", "if")


@remembered
def at(node: Node, e: Node) -> Node:
    """Whether the set has e, or the outcome of the vector at e. This defines the operations."""
    match node.operator, node.parts:
        case "empty", _:
            return constant(False)
        case "singleton", [member]:
            return make("=", member, e)
        case "union", [A, B]:
            return make("or", at(A, e), at(B, e))
        case "intersection", [A, B]:
            return make("and", at(A, e), at(B, e))
        case "difference", [A, B]:
            return make("and", at(A, e), make("not", at(B, e)))
        case "mix", [A, inside, outside]:
            return make("if", at(A, e), at(inside, e), at(outside, e))
        case "if", [condition, yes, no]:
            return make("if", condition, at(yes, e), at(no, e))
    return make("has" if node.sort == SET else "coordinate", node, e)


def instances(formulas: Sequence[Node]) -> list[Node]:
    """What z3 needs to know of the sets and vectors in these formulas, which have no λ."""
    nodes = subterms(formulas)
    equations = [node for node in nodes if node.operator == "=" and node.parts[0].sort in (SET, VECTOR)]
    uses = signed_parts(formulas)
    denied = [equation.parts for equation in equations if (equation, False) in uses]
    asserted = [equation for equation in equations if (equation, True) in uses]
    found = [make("=", n, at(*n.parts)) for n in nodes if n.operator in ("has", "coordinate")]
    elements = [node for node in nodes if node.sort == ELEMENT]
    for a, b in dict.fromkeys([*denied, *_rivals(nodes)]):
        e = variable("where they differ", ELEMENT)
        found.append(make("or", make("=", a, b), make("not", make("=", at(a, e), at(b, e)))))
        elements.append(e)
    for equation, e in itertools.product(asserted, elements):
        a, b = equation.parts
        found.append(make("=>", equation, make("=", at(a, e), at(b, e))))
    return found


def signed_parts(formulas: Iterable[Node]) -> dict[tuple[Node, bool], None]:
    """Each part, with True if the formulas may need it to hold, and with False if to fail."""
    found: dict[tuple[Node, bool], None] = {}

    def visit(node: Node, sign: bool) -> None:
        if (node, sign) in found:
            return
        found[node, sign] = None
        for place, part in enumerate(() if node.operator == "λ" else node.parts):
            opposite = node.operator == "not" or (node.operator == "=>" and place == 0)
            visit(part, sign != opposite)
            if node.operator not in ("and", "or", "not", "=>"):
                visit(part, not sign)

    for formula in formulas:
        visit(formula, True)
    return found


def _rivals(nodes: Sequence[Node]) -> list[tuple[Node, ...]]:
    """Pairs whose equality can matter, as they fill the same place of the same function."""
    places: dict[object, dict[Node, None]] = defaultdict(dict)
    for node in nodes:
        if node.operator not in (*_OPERATIONS, "=", "has", "coordinate"):
            for place, part in enumerate(node.parts):
                if part.sort in (SET, VECTOR):
                    places[node.operator, node.data, node.sort, place, part.sort][part] = None
    return [pair for parts in places.values() for pair in itertools.combinations(parts, 2)]
