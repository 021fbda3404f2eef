"""A list of elements in one cell of a sheet, and back."""

import json
import re
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress

from adaptgap.instances.files.lookalikes import THROUGH, span, suspected_range
from adaptgap.instances.files.sheets import Numeric, is_missing
from adaptgap.runtime.errors import InputError, notice, quoted

_NOTHING = {"none", "nothing", "empty"}
_SPACED_RANGE = rf"(?<![^ ,{{\[(])(?=(\w++)[ ,]*+({THROUGH})(?!(?<=\w)\w)[ ,]*+(\w++))"


def elements_in(cell: str) -> list[str]:
    """Separated by spaces or commas, and perhaps written as a set. Names in a quoted list are taken whole."""
    if names := _quoted_names(cell):
        return names
    if cell in ("∅", "set()"):
        return []
    if cell[:1] + cell[-1:] in ("[]", "{}", "()") and not re.search(r"[\[\]{}()]", cell[1:-1]):
        cell = cell[1:-1]
    words = cell.replace(",", " ").split()
    torn = re.search(r"""[\[\]{}()"“”]""", cell) and not all(map(_balanced, words))
    if torn or re.search(r"[;|]|\n.*,.*,", cell):
        remedy = 'Separate elements by spaces or commas, or quote each, as in ["a b", "c"].'
        raise InputError(f"it is not clear which elements {quoted(cell)} lists", remedy, "covers")
    return words


def cell_of(elements: Sequence[object]) -> str:
    """The words with spaces between, or a quoted list if a spreadsheet or we might misread those."""
    words = list(map(str, elements))
    cell = " ".join(words)
    plain = all(re.fullmatch(r"\w[\w:&~/-]*", w) and not span(w) and not _means_none(w) for w in words)
    if plain and "to" not in words and not _range_among(cell, words):
        return cell
    return json.dumps(words, ensure_ascii=False)


def require_unambiguous(lists: Mapping[str, list[str]], places: Mapping[str, str], typed: bool) -> None:
    """Refuse what may not be meant as an element: a dash for none, 1.0 beside 1, or a range.

    Both mappings are by the cell's text, and give its elements and where it first stands. A sheet that
    was not surely `typed` by a person may be one that adaptgap wrote, and those must always open.
    """
    in_company = {word for words in lists.values() if len(words) > 1 for word in words}
    everything = in_company.union(*lists.values())
    suspect = suspected_range(lists.values())
    for cell, words in lists.items():
        if _quoted_names(cell):
            continue
        if _means_none(cell) and cell not in in_company:
            remedy = f"Leave the cell blank to cover nothing, or write {{{cell}}} for an element."
            raise InputError(f"{quoted(cell)} may be an element or may mean none", remedy, places[cell])
        if re.fullmatch(r"[0-9]+\.0+", cell) and cell.partition(".")[0] in everything:
            cause = f"{quoted(cell)} may or may not be the element {quoted(cell.partition('.')[0])}"
            raise InputError(cause, "Format the column as text, and spell them alike.", places[cell])
        if cell not in in_company and _may_be_several(cell, everything):
            cause = f"{quoted(cell)} may be several elements that the spreadsheet turned into one number"
            remedy = "Format the column as text, and type them again with spaces."
            if typed or isinstance(cell, Numeric):
                raise InputError(cause, remedy, places[cell])
            notice(f"On {places[cell]}, {cause}. It was read as one element.")
        if doubt := (suspect if suspect in words else _range_among(cell, words)):
            remedy = f'List each of its elements, or write ["{doubt}"] for one element of that name.'
            raise InputError(f"{quoted(doubt)} looks like a range of elements", remedy, places[cell])
    if not everything:
        notice("No row covers an element, so there is nothing to do.")


def _range_among(cell: str, words: list[str]) -> str | None:
    """Something that reads as a range and is no whole word, such as 1 - 3."""
    spaced = re.findall(_SPACED_RANGE, cell) if not cell.replace(" ", "").isdigit() else []
    return next(filter(span, (" ".join(parts) for parts in spaced if "".join(parts) not in words)), None)


def _may_be_several(cell: str, elements: Set[str]) -> bool:
    """A spreadsheet reads 100,200 as 100200 and, where the comma marks decimals, 1,2 as 1.2."""
    if re.fullmatch(r"[0-9]+\.[0-9]+", cell):
        return isinstance(cell, Numeric) or elements >= set(cell.split("."))
    if not re.fullmatch(r"[1-9][0-9]{3,17}", cell):
        return False
    in_a_series = not elements.isdisjoint([str(int(cell) - 1), str(int(cell) + 1)])
    is_shown_apart = isinstance(cell, Numeric) and cell.grouped
    return is_shown_apart or (elements >= set(f"{int(cell):,}".split(",")) and not in_a_series)


def _quoted_names(cell: str) -> list[str]:
    """The names in a list as JSON or Python prints it. There are none in any other cell."""
    if re.fullmatch(r'\[(?:"(?:[^"\\]|\\.)*+"(?:, )?)++\]', cell):
        with suppress(ValueError):  # Encoding fails on half of a character.
            return [name.encode().decode() for name in json.loads(cell)]
    if re.fullmatch(r"""[\[{(](?: *+(?:'[^']++'|"[^"]++") *+(?:,|(?=[\]})]$)))++[\]})]""", cell):
        return [name[1:-1] for name in re.findall(r"""'[^']+'|"[^"]+\"""", cell)]
    return []


def _means_none(cell: str) -> bool:
    return is_missing(cell) or cell.casefold() in _NOTHING


def _balanced(word: str) -> bool:
    paired = all(word.count(left) == word.count(right) for left, right in ("[]", "{}", "()", "“”"))
    return paired and word.count('"') % 2 == 0
