"""A table apart from its markup, and its LaTeX and Markdown. A cell is literal text unless it is `Math`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from adaptgap.figures.latex_text import escaped
from adaptgap.runtime.errors import printable
from adaptgap.runtime.numbers import text

_LINE = 72  # About this many letters fit across a page in LaTeX.
_PAGE = 38  # Lines. A tabular cannot break across pages, so a longer table is cut into several.


class Math(NamedTuple):
    latex: str
    plain: str
    label: str = ""  # Text that LaTeX sets before the formula.


Cell = str | int | Fraction | Math


@dataclass(frozen=True)
class Grid:
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    note: str = ""  # A line under the table.
    prose: bool = False  # Whether the last column holds paragraphs, which LaTeX sets under their rows.

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows if row[column] != ""]
        return bool(cells) and all(isinstance(cell, int | Fraction) for cell in cells)


def plain(cell: Cell) -> str:
    if isinstance(cell, Math):
        return cell.plain
    if isinstance(cell, Fraction):
        return text(cell)
    return f"{cell:,}" if isinstance(cell, int) else printable(cell)


def markdown(grid: Grid) -> str:
    rule = ["---:" if grid.is_numeric(column) else "---" for column in range(len(grid.header))]
    head, *rows = ([_markdown_text(plain(cell)) for cell in row] for row in (grid.header, *grid.rows))
    lines = [f"| {' | '.join(cells)} |" for cells in (head, rule, *rows)]
    return "\n".join([*lines, *(["", _markdown_text(grid.note)] if grid.note else [])])


def _markdown_text(words: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~#@^])", r"\\\1", words)


def latex(grid: Grid) -> str:
    """Tabulars that need only booktabs. Long cells wrap, so that the table fits the line."""
    count = len(grid.header) - grid.prose
    widths = _wrapping([row[:count] for row in (grid.header, *grid.rows)])
    columns = "".join("r" if grid.is_numeric(k) and not width else "l" for k, width in enumerate(widths))
    columns = "@{}p{0.4\\linewidth}" + columns[1:] + "@{}" if grid.prose else "@{}" + columns + "@{}"

    def line(row: Sequence[Cell]) -> str:
        return " & ".join(map(_latex_cell, row, widths)) + r" \\"

    parts: list[list[str]] = [[]]
    filled = 0.0
    for row in grid.rows:
        lines = [line(row)]
        height = max(1.15 * _length(c) // w + 1 if w else 1 for c, w in zip(row, widths, strict=False))
        if grid.prose:
            paragraph = rf"\footnotesize {_breakable(plain(row[-1]))}"
            lines.append(rf"\multicolumn{{{count}}}{{@{{}}p{{\linewidth}}@{{}}}}{{{paragraph}}} \\")
            lines.append(r"\addlinespace")
            height += 1 + 0.7 * _length(row[-1]) / _LINE
        if parts[-1] and filled + height > _PAGE:
            parts.append([])
            filled = 0
        parts[-1] += lines
        filled += height
    opening = [rf"\noindent\begin{{tabular}}{{{columns}}}", r"\toprule", line(grid.header), r"\midrule"]
    tabulars = ["\n".join([*opening, *part, r"\bottomrule", r"\end{tabular}"]) for part in parts]
    note = [rf"\noindent {_breakable(grid.note)}"] if grid.note else []
    return "\n\n\\medskip\n".join([*tabulars, *note])


def _length(cell: Cell) -> int:
    """In print, where a letter that LaTeX lacks is spelt out."""
    return len(plain(cell)) + 10 * escaped(plain(cell)).count("U+")


def _wrapping(rows: Sequence[Sequence[Cell]]) -> list[int | None]:
    """For each column, the letters in a line of it if it must wrap. The longest share what is left."""
    needs = [max(map(_length, column)) for column in zip(*rows, strict=True)]
    room = _LINE - 3 * (len(needs) - 1)
    cap = next((cap for cap in range(room, 8, -1) if sum(min(need, cap) for need in needs) <= room), 8)
    return [cap if need > cap else None for need in needs]


def _latex_cell(cell: Cell, width: int | None) -> str:
    if isinstance(cell, Math):
        return f"{escaped(cell.label)}${cell.latex}$"
    if width is None:
        return escaped(plain(cell))
    lines = _breakable(plain(cell), width)
    return rf"\parbox[t]{{{width / _LINE:.2f}\linewidth}}{{\raggedright {lines}\strut}}"


def _breakable(words: str, width: int = 40) -> str:
    """A word that is longer than a line, such as an exact number, may break anywhere."""

    def word(letters: str) -> str:
        pieces = re.findall(".{1,3}", letters) if _length(letters) > 0.85 * width else [letters]
        return r"\allowbreak{}".join(map(escaped, pieces))

    return " ".join(map(word, words.split(" ")))
