"""Numbers as spreadsheets show them: decimal commas, thousands, percentages, currency and 1 1/2.

Only a number like 1,234 or 1.234 has two readings. The sheet's other numbers decide between them; where
they do not, it is refused. This module only respells a cell: `exact` reads it.
"""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from adaptgap.runtime.errors import InputError, notice, quoted
from adaptgap.runtime.numbers import exact, text

_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|JPY)\b")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(  # In threes or, as in India, in twos and a last three.
    r"([+-]?[1-9][0-9]{0,2}([., '’])(?:(?:[0-9]{3}\2)*+|(?:[0-9]{2}\2)++)[0-9]{3})(?:(?!\2)([.,])([0-9]+))?"
)
_DECIMAL = re.compile(r"[+-]?[0-9]*+([.,])[0-9]++(?:[eE][+-]?[0-9]+)? ?%?")
_MIXED = re.compile(r"([0-9]++) ([0-9]++/[0-9]++)")
_DATE = re.compile(
    r"\d{1,4}([-./])\d{1,2}\1\d{1,4}(?:[ T].*)?"
    r"|\d{1,2}(?:[-/]|\. ?)[^\W\d]{3,9}\.?(?:[-. /]+\d{2,4})?|[^\W\d]{3,9}\.?[-/]\d{1,4}"
    r"|(?:\d{1,2} )?(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?(?: \d{1,4}(?:, \d{4})?)?"
    r"|\d{1,2}\.\d{1,2}\.|\d{1,2}月\d{1,2}日"
)
_OTHER = {".": ",", ",": "."}


class Numerals:
    """The reader of one sheet's numbers. It is given all of them first, to learn the decimal mark."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        distinct = set(cells)
        self.marks = {mark for cell in distinct if (mark := _decimal_mark(_plain(cell)))}
        self.separator = separator
        self.told = False
        signs = sorted({sign for cell in distinct for sign in _CURRENCY.findall(cell)})
        if len(signs) > 1:
            raise InputError(f"it mixes the currencies {' and '.join(signs)}", "Convert them to one.")

    def probability(self, cell: str, title: str, normalize: bool) -> Fraction:
        """Under a title with %, 60 is 60%. One that is yet to be rescaled may be a count in the thousands."""
        if "%" in title and "%" not in cell:
            return self.read(cell, small=True) / 100
        return self.read(cell, small=not normalize)

    def read(self, cell: str, *, small: bool = False) -> Fraction:
        """The cell's number. A `small` one, such as a probability, cannot be in the thousands."""
        spelt = _plain(cell)
        if _DATE.fullmatch(spelt):
            raise InputError(
                f"{quoted(cell)} is not a number: a spreadsheet probably turned a fraction into a date",
                "Format the column as text and type the fraction again, or write a decimal.",
            )
        if "/" in spelt and spelt.endswith("%") and spelt.count("%") == 1:
            return self.read(spelt[:-1]) / 100
        if match := _AMBIGUOUS.fullmatch(spelt):
            as_decimal = exact(spelt.replace(",", "."))
            return as_decimal if small else self._settle(cell, match[1], as_decimal)
        if match := _MIXED.fullmatch(spelt):
            return exact(match[1]) + exact(match[2])
        if match := _GROUPED.fullmatch(spelt):
            return exact(f"{match[1].replace(match[2], '')}.{match[4] or 0}")
        if _DECIMAL.fullmatch(spelt):
            return exact(spelt.replace(",", "."))
        if "/" in spelt and any(_AMBIGUOUS.fullmatch(part.strip()) for part in spelt.split("/")):
            raise InputError(f"{quoted(cell)} is ambiguous", "Write a fraction with plain integers.")
        return exact(spelt or cell)

    def _settle(self, cell: str, mark: str, as_decimal: Fraction) -> Fraction:
        if self.marks == {mark}:
            return as_decimal
        digits = text(1000 * as_decimal)
        thousands = self.marks == {_OTHER[mark]}
        # Where commas separate the cells, a point is the decimal mark unless another number denies it.
        if not thousands and (self.marks or mark != "." or self.separator != ","):
            cause = f'{quoted(cell)} is ambiguous: "{mark}" may mark decimals or thousands'
            raise InputError(cause, f"Write {digits[:-3]}.{digits[-3:]}0 or {digits}.")
        if not self.told:
            self.told = True
            role = "thousands, as the other numbers show" if thousands else "decimals, as is usual in CSV"
            notice(f'In {quoted(cell)} and its like, "{mark}" was taken to mark {role}.')
        return exact(digits) if thousands else as_decimal


def _plain(cell: str) -> str:
    """Without currency and the apostrophe that forces text, and with ASCII spaces, signs and fractions."""
    cell = _CURRENCY.sub("", cell.removeprefix("'"))
    if not cell.isascii():
        cell = re.sub("[¼-¾⅐-⅞]", lambda match: " " + unicodedata.normalize("NFKC", match[0]), cell)
        cell = cell.replace("⁄", "/").replace("−", "-")
    return " ".join(cell.split())


def _decimal_mark(spelt: str) -> str | None:
    """The decimal mark that this number proves, if it proves one."""
    if _AMBIGUOUS.fullmatch(spelt):
        return None
    if match := _GROUPED.fullmatch(spelt):
        return match[3] or _OTHER.get(match[2])
    match = _DECIMAL.fullmatch(spelt)
    return match[1] if match else None
