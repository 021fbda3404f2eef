"""The exact numbers in a workbook's cells.

A workbook stores floats, so `=1-C2` beside 0.94 holds 0.06000000000000005. A formula of arithmetic and SUM
is therefore worked out again in fractions. It is parsed, and never executed.
"""

import ast
import math
import operator
import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from openpyxl.utils import coordinate_to_tuple, rows_from_range

from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import exact

DIGITS = 15  # All that a spreadsheet keeps of a typed number. Any further ones come from binary rounding.
_MOST_BITS = 1000
_LONGEST_RANGE = 5000  # Characters, once it is written out.
_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


class Cell(NamedTuple):
    place: str  # Such as C2.
    value: object  # None if it has a formula that was never calculated.
    formula: str
    style: str
    is_error: bool


class CellNumbers:
    """The numbers of one sheet, whose cells are given by line (from 1) and column (from 0)."""

    def __init__(self, lines: Mapping[int, Mapping[int, Cell]]) -> None:
        self.lines = lines
        self.results: dict[str, Fraction | None] = {}  # Of the formulas.

    def at(self, line: int, column: int) -> Decimal | Fraction | None:
        """A formula's result, a fraction in a cell that shows fractions, a decimal, or None for no number."""
        cell = self.lines[line][column]
        if cell.formula and (result := self._result(cell)) is not None:
            short = Decimal(result.numerator) / result.denominator
            return short if short == result else result
        if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
            return None
        if isinstance(cell.value, int):
            return Decimal(cell.value)
        typed = f"{cell.value:.{DIGITS}g}"
        if "?/" in cell.style:
            fraction = Fraction(cell.value).limit_denominator(10_000)
            if f"{float(fraction):.{DIGITS}g}" == typed:
                return fraction
        return Decimal(typed)

    def _result(self, cell: Cell) -> Fraction | None:
        """None if the formula is of another kind, or if the spreadsheet stored another result for it."""
        if cell.place not in self.results:
            self.results[cell.place] = None  # This also ends a circular reference.
            with suppress(ArithmeticError, LookupError, RecursionError, SyntaxError, TypeError, ValueError):
                result = self._value(ast.parse(_as_python(cell.formula), mode="eval").body)
                stored = cell.value
                if stored is None or (type(stored) in (int, float) and _agree(result, exact(stored))):
                    self.results[cell.place] = result
        return self.results[cell.place]

    def _value(self, node: ast.expr) -> Fraction:
        checkpoint()
        match node:
            case ast.Constant(str(digits)):
                result = exact(digits)
            case ast.Name(place):
                line, column = coordinate_to_tuple(place)
                is_blank = column - 1 not in self.lines.get(line, {})
                result = exact(0 if is_blank else self.at(line, column - 1))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                result = self._value(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left, ast.Pow(), ast.Constant(str(power))) if int(power) < 100:
                result = self._value(left) ** int(power)
            case ast.BinOp(left, operation, right):
                result = _OPERATIONS[type(operation)](self._value(left), self._value(right))
            case ast.Call(ast.Name("SUM"), terms, []):
                result = sum(map(self._value, terms), Fraction(0))
            case _:
                raise ValueError("not arithmetic")
        if max(result.as_integer_ratio(), key=abs).bit_length() > _MOST_BITS:
            raise ValueError("too long a number")
        return result


def _as_python(formula: str) -> str:
    """With each number in quotes, which keeps its digits, and each range as a list of its cells."""
    source = formula[1:].replace("$", "").strip().upper()
    # A spreadsheet reads -2^2 as (-2)^2, and Python does not.
    if not re.fullmatch(r"[A-Z0-9 .,:%()*/^+-]+", source) or re.search(r"(?:^|[(,*/^+-]) *-.*\^", source):
        raise ValueError("not arithmetic")
    source = re.sub(r"\b([A-Z][0-9]{1,7}:[A-Z][0-9]{1,7})\b", lambda match: _cells_in(match[1]), source)
    return re.sub(r"(?<![\w.])[0-9.]+(?:E[+-]?[0-9]+)?%?", r'"\g<0>"', source).replace("^", "**")


def _cells_in(cell_range: str) -> str:
    places = ""
    for row in rows_from_range(cell_range):
        places += ",".join(row) + ","
        if len(places) > _LONGEST_RANGE:
            raise ValueError("too large a range")
    if not places.strip(","):
        raise ValueError("a range that runs backwards")
    return places.removesuffix(",")


def _agree(result: Fraction, stored: Fraction) -> bool:
    return math.isclose(result, stored, rel_tol=1e-12, abs_tol=1e-14)
