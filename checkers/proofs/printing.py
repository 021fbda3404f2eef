"""Formulas as a reader would write them."""

import itertools

from adaptgap.checkers.proofs.kernel.syntax import TRUTH, Node, constant, make, opened, variable, variables
from adaptgap.runtime.numbers import text

# Each operator's sign, and how tightly it binds.
_INFIX = {
    "=>": (" ⇒ ", 1),
    "or": (" ∨ ", 2),
    "and": (" ∧ ", 3),
    "=": (" = ", 4),
    "<=": (" ≤ ", 4),
    "<": (" < ", 4),
    ">=": (" ≥ ", 4),
    ">": (" > ", 4),
    "+": (" + ", 5),
    "-": (" − ", 5),
    "*": ("·", 6),
    "union": (" ∪ ", 5),
    "intersection": (" ∩ ", 5),
    "difference": ("∖", 6),
}
_BINDER, _RELATION, _PRODUCT, _ATOM = 0, 4, 6, 9
_EXTREMES = {"<=": "min", ">=": "max"}
_EMPTY = {"+": "0", "*": "1", "and": "true", "or": "false"}


def shown(node: Node, within: int = 0) -> str:
    """The text of a formula, in parentheses if it binds less tightly than `within`."""
    words, strength = _written(node)
    return f"({words})" if strength < within else words


def _written(node: Node) -> tuple[str, int]:
    match node.operator, node.parts:
        case "constant", _ if node.sort == TRUTH:
            return str(node.data).lower(), _ATOM
        case "constant", _:
            return text(node.data), _ATOM if node.data >= 0 and node.data.denominator == 1 else _PRODUCT
        case "variable", _:
            return node.data.name, _ATOM
        case "symbol", _:
            return _symbol(node), _ATOM
        case "empty", _:
            return "∅", _ATOM
        case "singleton", [e]:
            return f"{{{shown(e)}}}", _ATOM
        case "has", [S, e]:
            return f"{shown(e)} ∈ {shown(S)}", _RELATION
        case "not", [part] if part.operator == "has":
            return f"{shown(part.parts[1])} ∉ {shown(part.parts[0])}", _RELATION
        case "not", [part] if (
            part.operator == "=" and part.parts[0].sort != TRUTH and not _is_inclusion(part)
        ):
            return " ≠ ".join(shown(side, _RELATION + 1) for side in part.parts), _RELATION
        case "not", [part]:
            return f"¬{shown(part, _ATOM)}", _ATOM
        case "union", [first, second] if first.operator == "empty":
            return _written(second)
        case "difference", [first, second] if second.operator == "empty":
            return _written(first)
        case "=", [left, _] if _is_inclusion(node):
            return " ⊆ ".join(map(shown, left.parts)), _RELATION
        case "=", [left, right] if left.sort == TRUTH:
            return f"{shown(left, _RELATION)} ⇔ {shown(right, _RELATION)}", 1
        case "apply", [function, argument] if _is_written_out(function):
            return _written(opened(_reduced(function), argument))
        case "apply", [function, argument]:
            return f"{shown(function, _ATOM)}({shown(argument)})", _ATOM
        case "if", [event, _, _] if is_indicator(node):
            return f"1[{shown(event)}]", _ATOM
        case "if", [condition, yes, no] if condition.operator in _EXTREMES and condition.parts == (yes, no):
            return f"{_EXTREMES[condition.operator]}({shown(yes)}, {shown(no)})", _ATOM
        case "if", [condition, yes, no]:
            return f"{shown(yes, 1)} if {shown(condition, 1)}, else {shown(no)}", _BINDER
        case "power", [base, exponent]:
            return f"{shown(base, _ATOM)}^{shown(exponent, _ATOM)}", _ATOM - 1
        case "inverse", [part]:
            return f"1/{shown(part, _PRODUCT + 1)}", _PRODUCT
        case "floor", [part]:
            return f"⌊{shown(part)}⌋", _ATOM
        case "λ", _:
            x, body = named_body(node)
            return f"{shown(x)} ↦ {shown(body)}", _BINDER
        case _, [*_, function] if function.operator == "λ" and node.operator not in _INFIX:
            return _binder(node)
    if node.operator in _INFIX:
        return _infix(node)
    return f"{node.operator}({', '.join(map(shown, node.parts))})", _ATOM


def _infix(node: Node) -> tuple[str, int]:
    if len(node.parts) < 2:
        return _written(node.parts[0]) if node.parts else (_EMPTY[node.operator], _ATOM)
    sign, strength = _INFIX[node.operator]
    first, *others = node.parts
    if node.operator == "+" and first is constant(0):  # Python's sum() starts so.
        return _infix(make("+", *others))
    chains = first.operator in ("+", "-", "*") or first.operator == node.operator != "=>"
    words = [shown(first, strength + (not chains))]
    repeats = len(list(itertools.takewhile(lambda part: part is first, node.parts)))
    if node.operator == "*" and repeats > 1:
        words, others = [f"{shown(first, _ATOM)}^{repeats}"], others[repeats - 1 :]
        if not others:
            return words[0], _ATOM - 1
    for part in others:
        divides = node.operator == "*" and _is_reciprocal(part)
        words.append(shown(part).removeprefix("1") if divides else sign + shown(part, strength + 1))
    return "".join(words), strength


def _binder(node: Node) -> tuple[str, int]:
    x, body = named_body(node.parts[-1])
    if node.operator == "all":
        return f"∀{shown(x)}. {shown(body)}", _BINDER
    if node.operator == "series":
        start, stop = map(shown, node.parts[:2])
        return f"Σ{{{start} ≤ {shown(x)} < {stop}}} {shown(body, _PRODUCT)}", _PRODUCT - 1
    if node.operator == "sum":
        first = body.parts[0] if body.operator == "*" and len(body.parts) == 2 else body
        if first is not body and is_indicator(first) and first.parts[0].parts[1:] == (x,):
            return f"Σ{{{shown(first.parts[0])}}} {shown(body.parts[1], _PRODUCT)}", _PRODUCT - 1
        return f"Σ{{{shown(x)}}} {shown(body, _PRODUCT)}", _PRODUCT - 1
    if node.operator == "expect" and body.operator == "constant":
        return _written(body)
    draw = f"{shown(x)} ~ {_law(node.parts[0], x)}"
    if node.operator == "expect" and is_indicator(body):
        return f"Pr{{{draw}}}[{shown(body.parts[0])}]", _ATOM
    if node.operator == "expect":
        return f"E{{{draw}}}[{shown(body)}]", _ATOM
    if node.operator == "given":
        return f"{draw} given {shown(body)}", _BINDER
    return f"draw {draw}, then {shown(body)}", _BINDER


def _law(law: Node, x: Node) -> str:
    """A condition is said of the variable that is drawn, unless it already speaks of one of that name."""
    if law.operator == "given" and x.data.name not in {other.data.name for other in variables(law)}:
        return f"{_law(law.parts[0], x)} given {shown(opened(law.parts[1], x), 1)}"
    return shown(law, 1)


def _symbol(node: Node) -> str:
    """A variable of the symbol's context is shown only where something else stands for it."""
    symbol = node.data
    count = symbol.notes["shown"]
    if "template" in symbol.notes:
        head = symbol.notes["template"].format(*(shown(part, _ATOM) for part in node.parts[:count]))
    else:
        head = symbol.name + (f"({', '.join(map(shown, node.parts[:count]))})" if count else "")
    pairs = zip(symbol.parameters[count:], node.parts[count:], strict=True)
    changed = [f"{x.data.name} := {shown(part, 1)}" for x, part in pairs if part is not x]
    return f"{head}[{', '.join(changed)}]" if changed else head


def named_body(function: Node) -> tuple[Node, Node]:
    """The variable of a λ and its body. It gets a prime where its name is taken."""
    x = function.data or variable("x", function.sort.parts[0])
    taken = {other.data.name for other in variables(function)}
    while x.data.name in taken:
        x = variable(x.data.name + "′", x.sort)
    return x, opened(function, x)


def _reduced(function: Node) -> Node:
    """A function of two arguments is applied to them one at a time."""
    if function.operator == "apply" and _is_written_out(function.parts[0]):
        return _reduced(opened(_reduced(function.parts[0]), function.parts[1]))
    return function


def _is_written_out(function: Node) -> bool:
    return _reduced(function).operator == "λ"


def _is_reciprocal(node: Node) -> bool:
    if node.operator == "constant":
        return node.data.numerator == 1 and node.data != 1
    return node.operator == "inverse"


def _is_inclusion(equation: Node) -> bool:
    return [side.operator for side in equation.parts] == ["difference", "empty"]


def is_indicator(node: Node) -> bool:
    return node.operator == "if" and node.parts[1:] == (constant(1), constant(0))
