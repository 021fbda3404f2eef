"""A formula as a result: its pieces, and how they are written for sympy and for LaTeX."""

import builtins
import functools
import keyword
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import sympy
from sympy.printing.str import StrPrinter

from adaptgap.checkers.formulas.roots import End, Polynomial, Root

Expression = Any  # sympy's.


class Piece(NamedTuple):
    """above / below, from `low` to `high`."""

    low: End
    high: End
    above: Polynomial
    below: Polynomial

    def expression(self, symbol: Expression) -> Expression:
        common = self.above.gcd(self.below)
        above, below = self.above // common, self.below // common
        if below.degree() == 0:
            return _in_sympy((above // below).coeffs(), symbol)
        return _factored(above, symbol) / _factored(below, symbol)


Form = Sequence[Piece]
"""From left to right. It is empty where no formula was found."""


@dataclass(frozen=True)
class Formula:
    """Optima as sympy expressions in `symbol`. They hold on `range`, as far as `verdict` and `scope` say.

    An optimum for which no formula was found is None.
    """

    symbol: Expression
    range: str
    verdict: str
    scope: str
    fitted: bool
    _optima: Mapping[int | None, Form] = field(repr=False)
    _gaps: Mapping[int, Form] = field(repr=False)
    cases: Mapping[int | None, Mapping[int, Fraction]] = field(default_factory=dict)  # What a fit solved.

    @property
    def adaptive(self) -> Expression:
        return self._whole(self._optima[None])

    @property
    def rounds(self) -> dict[int, Expression]:
        return {r: self._whole(form) for r, form in self._optima.items() if r is not None}

    @property
    def gaps(self) -> dict[int, Expression]:
        return {r: self._whole(form) for r, form in self._gaps.items()}

    def pieces(self, rounds: int | None = None, *, gap: bool = False) -> list[tuple[Expression, ...]]:
        """(from, to, expression) for OPT, OPT_r or its gap. The ends are exact, and may be infinite."""
        form = self._gaps[rounds] if gap and rounds else self._optima[rounds]
        return [(number(p.low, -1), number(p.high, 1), p.expression(self.symbol)) for p in form]

    @property
    def latex(self) -> str:
        """An `aligned` environment with a line for each optimum."""
        found = {r: self._whole(form) for r, form in self._optima.items()}
        lines = [
            r"\mathrm{OPT}" + (f"_{{{r}}}" if r else "") + f" &= {sympy.latex(expression)}"
            for r, expression in found.items()
            if expression is not None
        ]
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def _whole(self, form: Form) -> Expression:
        if len(form) < 2:
            return form[0].expression(self.symbol) if form else None
        conditions = [sympy.Le(self.symbol, number(p.high, 1), evaluate=False) for p in form[:-1]]
        pairs = zip((p.expression(self.symbol) for p in form), [*conditions, True], strict=True)
        return sympy.Piecewise(*pairs, evaluate=False)


@functools.lru_cache(1 << 12)
def number(end: End, side: int = 1) -> Expression:
    """A rational, a square root, or else the root of a polynomial by its index."""
    if end is None:
        return side * sympy.oo
    x = sympy.Symbol("x")
    return sympy.rootof(sympy.Poly(_in_sympy(end.coefficients, x), x), end.index, radicals=_is_simple(end))


def _is_simple(root: Root) -> bool:
    """Whether radicals are short and quickly found: sympy factors what stands under them."""
    return max(map(abs, root.coefficients)) < 10**20


def _in_sympy(coefficients: Sequence[Any], symbol: Expression) -> Expression:
    terms = (
        sympy.Rational(int(c.numerator), int(c.denominator)) * symbol**k for k, c in enumerate(coefficients)
    )
    return sympy.Add(*terms)


def _factored(polynomial: Polynomial, symbol: Expression) -> Expression:
    content, factors = polynomial.factor()
    return sympy.Mul(_in_sympy([content], symbol), *(_in_sympy(f.coeffs(), symbol) ** k for f, k in factors))


class _Printer(StrPrinter):
    def _print_Symbol(self, symbol: Expression) -> str:
        """sympy would read a bare `beta`, `E` or `lambda` as something else."""
        name = symbol.name
        taken = hasattr(sympy, name) or hasattr(builtins, name) or keyword.iskeyword(name)
        return f"Symbol({name!r})" if taken or not name.isascii() else name


def as_text(expression: Expression) -> str | None:
    """Text that `sympy.sympify` reads back."""
    return None if expression is None else _Printer().doprint(expression)
