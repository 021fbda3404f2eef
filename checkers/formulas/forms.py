"""A formula as a result: its pieces, and how they are written for sympy and for LaTeX."""

import builtins
import functools
import keyword
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import sympy
from flint import fmpq
from sympy.core.alphabets import greeks
from sympy.printing.pretty.pretty_symbology import pretty_symbol
from sympy.printing.str import StrPrinter

from adaptgap.checkers.formulas.roots import ONE, End, Polynomial, Root, rational, real_roots
from adaptgap.runtime.rationals import Rational, as_fraction

Expression: TypeAlias = sympy.Expr
SIZE = sympy.Dummy("size")  # A family's parameter, whatever the user calls it.


class Piece(NamedTuple):
    """above / below, from `low` to `high`. It holds at an end unless that is infinite or `excluded`."""

    low: End
    high: End
    above: Polynomial
    below: Polynomial
    excluded: frozenset[Root] = frozenset()

    def holds_at(self, t: Root) -> bool:
        outside = (self.low and t < self.low) or (self.high and self.high < t)
        return not outside and t not in self.excluded

    def agrees_with(self, other: "Piece") -> bool:
        return self.above * other.below == other.above * self.below

    def is_one_at(self, t: Root) -> bool:
        difference = (self.above - self.below) // self.above.gcd(self.below)
        return not difference or t in real_roots(difference)

    def where(self, symbol: Expression, show: Callable[[Expression], str] = str) -> str:
        """The values of the symbol at which the piece is established, such as `0 < p <= 1/3`."""
        name = show(symbol)
        if self.low and self.low == self.high:
            return f"{name} = {show(number(self.low))}"
        left, right = ("<" if end is None or end in self.excluded else "<=" for end in (self.low, self.high))
        return f"{show(number(self.low, -1))} {left} {name} {right} {show(number(self.high))}"

    def expression(self, symbol: Expression) -> Expression:
        return ratio(self.above, self.below, symbol)


class FittedPiece(NamedTuple):
    """A formula that matches the solved cases from `low` to `high`, and the `far` ones past them."""

    low: Root
    high: Root
    formula: Expression  # In `SIZE`.
    far: tuple[int, ...] = ()

    def where(self, symbol: Expression, show: Callable[[Expression], str] = str) -> str:
        far = f", {show(symbol)} = {', '.join(map(str, self.far))}" if self.far else ""
        return Piece(self.low, self.high, ONE, ONE).where(symbol, show) + far

    def expression(self, symbol: Expression) -> Expression:
        return self.formula.xreplace({SIZE: symbol})


Form = Sequence[Piece | FittedPiece]
"""From left to right. It is empty where no formula was found."""


@dataclass(frozen=True)
class Formula:
    """Optima as sympy expressions in `symbol`. They hold on `range`, as far as `verdict` and `scope` say.

    An optimum for which no formula was found is None. If it is `fitted`, an expression can be evaluated
    anywhere, but is a conjecture outside `cases`.
    """

    symbol: Expression
    range: str
    verdict: str
    scope: str
    fitted: bool
    _optima: Mapping[int | None, Form] = field(repr=False)
    _gaps: Mapping[int, Form] = field(repr=False)
    cases: Mapping[int | None, Mapping[int, Fraction]] = field(default_factory=dict)  # What a fit solved.
    caveat: str = ""  # What else was only tested, for a family whose parameter is a probability or a cost.

    @property
    def adaptive(self) -> Expression:
        return self._whole(self._optima[None])

    @property
    def rounds(self) -> dict[int, Expression]:
        return {r: self._whole(form) for r, form in self._optima.items() if r is not None}

    @property
    def gaps(self) -> dict[int, Expression]:
        return {r: self._whole(form) for r, form in self._gaps.items()}

    @property
    def limits(self) -> dict[int, Expression]:
        """What each gap tends to as the symbol grows: None if it has no formula, or the range ends."""
        ends = {r: form[-1] for r, form in self._gaps.items() if form and (self.fitted or not form[-1].high)}
        return {r: self._limit(ends.get(r), sympy.oo) for r in self._gaps}

    @property
    def limits_at_zero(self) -> dict[int, Expression]:
        """What each gap tends to as the symbol falls to 0 from above: None if that is outside the range."""
        zero = rational(0)
        ends = {}
        for r, form in self._gaps.items():
            for piece in () if self.fitted else form:
                if not (piece.low and zero < piece.low) and (not piece.high or zero < piece.high):
                    ends[r] = piece
        return {r: self._limit(ends.get(r), 0) for r in self._gaps}

    @property
    def conjectured(self) -> bool:
        """Whether the limits rest on a fit."""
        return self.fitted or bool(self.caveat)

    def _limit(self, piece: Piece | FittedPiece | None, point: Expression) -> Expression:
        return piece and sympy.limit(piece.expression(self.symbol), self.symbol, point)

    def form(self, rounds: int | None = None, *, gap: bool = False) -> Form:
        """The pieces of OPT, OPT_r or its gap, each of which can say `where` it is established."""
        return self._gaps[rounds] if gap and rounds else self._optima[rounds]

    def pieces(self, rounds: int | None = None, *, gap: bool = False) -> list[tuple[Expression, ...]]:
        """(from, to, expression) for OPT, OPT_r or its gap. The ends are exact, and may be infinite.

        A piece of one point overrules its neighbours there. A fit ends at the last consecutive case solved.
        """
        form = self.form(rounds, gap=gap)
        return [(number(p.low, -1), number(p.high), p.expression(self.symbol)) for p in form]

    @property
    def latex(self) -> str:
        """An `aligned` environment with a line for each optimum, which says where it is established."""
        lines = []
        for r, form in self._optima.items():
            rows = r" \\ ".join(map(self._latex_row, form))
            rows = rf"\begin{{cases}} {rows} \end{{cases}}" if len(form) > 1 else rows.replace("&", r"\quad")
            if form:
                lines.append(r"\mathrm{OPT}" + (f"_{{{r}}}" if r else "") + f" &= {rows}")
        if not lines:
            lines.append(r"&\text{(no formula was found)}")
        elif self.fitted:
            lines.append(r"&\text{(fitted to the cases solved, and not proved beyond them)}")
        if self.caveat:
            lines.append(r"&\text{(the family's numbers are fitted, and not proved)}")
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def _latex_row(self, piece: Piece | FittedPiece) -> str:
        show = functools.partial(sympy.latex, symbol_names={self.symbol: _in_latex(self.symbol.name)})
        where = piece.where(self.symbol, show).replace("<=", r"\le")
        return rf"{show(piece.expression(self.symbol))} & \text{{for }} {where}"

    def _whole(self, form: Form) -> Expression:
        if len(form) < 2:
            return form[0].expression(self.symbol) if form else None
        # The first condition that holds decides, so single points go first. The last piece takes the rest.
        points = [p for p in form if p.low and p.low == p.high and not (self.fitted and p is form[-1])]
        *stretches, last = (p for p in form if p not in points)
        pairs = [
            (p.expression(self.symbol), relation(self.symbol, number(p.high), evaluate=False))
            for relation, pieces in ((sympy.Eq, points), (sympy.Le, stretches))
            for p in pieces
        ]
        return sympy.Piecewise(*pairs, (last.expression(self.symbol), True), evaluate=False)


def title(r: int | None) -> str:
    return f"OPT_{r}" if r else "OPT"


@functools.lru_cache(1 << 12)
def number(end: End, side: int = 1) -> Expression:
    """A rational, a square root, or else the root of a polynomial by its index."""
    if end is None:
        return side * sympy.oo
    x = sympy.Symbol("x")
    # sympy factors what stands under a radical, which would take too long with large coefficients.
    radicals = max(map(abs, end.coefficients)) < 10**20
    return sympy.rootof(_in_sympy(end.coefficients, x), x, end.index, radicals=radicals)


def ratio(above: Polynomial, below: Polynomial, symbol: Expression) -> Expression:
    common = above.gcd(below)
    above, below = above // common, below // common
    if below.degree() == 0:
        return _in_sympy((above // below).coeffs(), symbol)
    return sympy.factor(_in_sympy(above.coeffs(), symbol) / _in_sympy(below.coeffs(), symbol))


def _in_sympy(coefficients: Sequence[Rational], symbol: Expression) -> Expression:
    return sympy.Add(*(sympy.Rational(as_fraction(fmpq(c))) * symbol**k for k, c in enumerate(coefficients)))


def _in_latex(name: str) -> str:
    """A symbol's name in ASCII, as pdflatex needs it: ε becomes \\epsilon, and another letter its code."""
    greek = {str(pretty_symbol(word)): word for letter in greeks for word in (letter, letter.title())}
    spelt = "".join(greek.get(c, c if c.isascii() else f"U{ord(c):X}") for c in name)
    return sympy.latex(sympy.Symbol("epsilon" if spelt == "eps" else spelt))


class _Printer(StrPrinter):
    def _print_Symbol(self, symbol: Expression) -> str:
        """sympy would read a bare `beta`, `E` or `lambda` as something else."""
        name = symbol.name
        taken = hasattr(sympy, name) or hasattr(builtins, name) or keyword.iskeyword(name)
        return f"Symbol({name!r})" if taken or not name.isascii() else name


def as_text(expression: Expression) -> str | None:
    """Text that `sympy.sympify` reads back."""
    return None if expression is None else _Printer().doprint(expression)
