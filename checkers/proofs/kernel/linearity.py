"""The rule of linearity, which is applied to every formula before z3 sees it."""

import itertools

from adaptgap.checkers.proofs.kernel.syntax import (
    AGGREGATES,
    REAL,
    Node,
    bind,
    constant,
    make,
    opened,
    rebuilt,
    remembered,
    unfolded,
    variable,
    variables,
)


@remembered
def normal(node: Node) -> Node:
    """The same value, with abbreviations unfolded, and each sum and expectation multiplied out.

    Bound variables lose their names, and the factors under a sum are sorted. So two draws from one law have
    the same expectations, and so has a product in any order.
    """
    node = unfolded(node)
    if node.operator == "λ":
        x = variable("x", node.sort.parts[0])
        return bind(x, normal(opened(node, x)), named=False)
    if node.operator not in AGGREGATES:
        return rebuilt(node, map(normal, node.parts))
    *domain, function = node.parts
    x = variable("x", function.sort.parts[0])
    terms = []
    for factors in monomials(normal(make("apply", function, x))):
        outside = [factor for factor in factors if x not in variables(factor)]
        inside = [factor for factor in factors if x in variables(factor)]
        if inside or node.operator != "expect":  # E[1] is 1, but Σ 1 is not.
            if len(inside) > 1:
                inside.sort(key=lambda factor: _rank(bind(x, factor, named=False)))
            outside.append(rebuilt(node, [*map(normal, domain), bind(x, make("*", *inside), named=False)]))
        terms.append(_joined("*", outside))
    return _joined("+", terms)


def _joined(operator: str, parts: list[Node]) -> Node:
    """A lone real stays bare, so that a normal form is its own normal form."""
    return parts[0] if len(parts) == 1 and parts[0].sort == REAL else make(operator, *parts)


def _rank(function: Node) -> tuple[str, str]:
    """Any order of factors is sound. In this one, parts without the variable only break ties, so that equal
    terms can mostly be put for them."""
    return spelling(function.parts[0], False), spelling(function, True)


@remembered
def spelling(node: Node, in_full: bool = True) -> str:
    if not (node.reach or in_full):
        return ""
    label = node.data.name if node.operator in ("variable", "symbol") else hash(node.data or 0)
    return f"{node.operator} {label}({','.join(spelling(part, in_full) for part in node.parts)})"


def monomials(node: Node) -> list[list[Node]]:
    """The node as a sum of products."""
    if node.operator not in ("+", "-", "*"):
        return [[node]]
    parts = [monomials(part) for part in node.parts]
    if node.operator == "-":
        return parts[0] + [[constant(-1), *factors] for factors in parts[1]]
    if node.operator == "+":
        return [factors for part in parts for factors in part]
    return [list(itertools.chain(*choice)) for choice in itertools.product(*parts)]
