"""An inequality as mathematics in LaTeX. A user's names stay text."""

import re
from decimal import Context, Decimal
from fractions import Fraction

from adaptgap.checkers.inequality.parser import MAX_CHARACTERS, NAMES, Expression, read
from adaptgap.figures.latex_text import escaped
from adaptgap.runtime.errors import InputError

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "<": "<", ">": ">"}
_SYMBOLS = {"Q": "Q", "m": "m", "e": "e", "H": "H", "opt": r"\mathrm{OPT}", "lp": r"\mathrm{LP}"}
_SYMBOLS |= {name: "\\" + name for name in ("ln", "exp", "min", "max")}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # How tightly a formula holds together.


def typeset(inequality: str) -> str | None:
    r"""What goes between the dollar signs. None if the text is no inequality.

    >>> print(typeset("opt(1) <= 5/4 * opt"))
    \mathrm{OPT}_{1} \le \frac{5}{4} \cdot \mathrm{OPT}
    """
    # The user's names may be gone by now. Any word that is not called, or not built in, may be one.
    words = re.findall(r"([^\W\d]\w*)\s*(\(?)", inequality)
    own = [word for word, bracket in words if word not in NAMES or not bracket]
    try:
        left, relation, right = read(inequality, lambda: own)
    except InputError:
        return None
    return f"{_set(left)} {_RELATIONS[relation]} {_set(right)}"


def _set(node: Expression | Fraction, at_least: int = _SUM) -> str:
    latex, binding = (_decimal(node), _ATOM) if isinstance(node, Fraction) else _formula(node)
    return latex if binding >= at_least else rf"\left({latex}\right)"


def _decimal(number: Fraction) -> str:
    """Every number in the syntax was written as a decimal."""
    return format(Context(prec=MAX_CHARACTERS).divide(Decimal(number.numerator), number.denominator), "f")


def _formula(node: Expression) -> tuple[str, int]:
    match node.operation, node.parts:
        case (("+" | "-") as sign, (a, b)):
            return f"{'' if a == 0 else _set(a)} {sign} {_set(b, _PRODUCT)}".strip(), _SUM
        case "*", (a, b):
            return rf"{_set(a, _PRODUCT)} \cdot {_set(b, _PRODUCT)}", _PRODUCT
        case "/", (a, b):
            return rf"\frac{{{_set(a)}}}{{{_set(b)}}}", _PRODUCT
        case "^", (a, b):
            return f"{{{_set(a, _ATOM)}}}^{{{_set(b)}}}", _POWER
        case "sqrt", (a,):
            return rf"\sqrt{{{_set(a)}}}", _POWER
        case (("opt" | "opt_stopping" | "opt_batch") as name, (r,)):
            model = "" if name == "opt" else rf"^{{\mathrm{{{name.removeprefix('opt_')}}}}}"
            return rf"\mathrm{{OPT}}{model}_{{{_set(r)}}}", _POWER if model else _ATOM
    symbol = _SYMBOLS.get(node.operation, rf"\textrm{{{escaped(node.operation)}}}")
    return (f"{symbol}({', '.join(map(_set, node.parts))})" if node.parts else symbol), _ATOM
