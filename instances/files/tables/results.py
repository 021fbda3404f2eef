"""A test's results. A second spelling, or a mark for no result, would tell rows apart wrongly."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from adaptgap.instances.files.sheets import is_missing
from adaptgap.instances.files.tables.columns import ANSWERS, NUMBER, Column, folded, plain
from adaptgap.runtime.errors import InputError, listed, notice, quoted
from adaptgap.runtime.numbers import exact, text

BLANK = "(blank)"
_UNSURE = re.compile(
    r".*\?|\.|n\.a\.|<na>|unknown|unk|missing|maybe|sometimes|varies|either|tbd|y(?:es)?/no?"
    r"|(?:.*/ ?)?variable|var\.?|varied|(?:it )?depends|mixed"
    r"|equivocal|in(?:determinate|conclusive)|un(?:sure|certain|clear|tested|determined)"
    r"|n[./]d\.?|not? (?:tested|done|known|determined|available|data)|[±∓]|\+ ?/? ?-|- ?/ ?\+"
)
_SLIGHT = re.compile(  # What sets apart dark-red and dark red, blond and blonde, or 07 and 7.
    r"(?<=[^\W\d])[ _-](?=[^\W\d])|(?<=[^\W\d]{4})[es]$|(?<=\w)[.*!]$|^[0+](?=[0-9]+$)|^['\"]|(?<=\w\w)['\"]$"
)
_YES = ("yes", "true", "positive", "pos", "present", "ja", "oui", "✓", "+", "y")
_NO = ("no", "false", "negative", "neg", "absent", "nein", "non", "✗", "-", "n")
_AS_LATIN = str.maketrans("авекмнорстухαβεζηικμνορτυχ", "abekmhopctyxabezhikmnoptyx")  # Alike as capitals.
_REMARK = re.compile(r"(?:[†‡§¹²³⁴-⁹]+| ?\[\w\]| \(.+\))$")

Doubt = tuple[str, str]  # A cell, and what is doubtful about it.


def results_of(column: Column, insisted: bool) -> list[str]:
    """The cells, each result spelt one way. A doubt is an error, or a notice if the user has insisted."""
    spelling = _spellings(column)
    results = [spelling[cell] for cell in column.cells]
    distinct = list(dict.fromkeys(results))
    for cell, cause in [*_gaps(distinct), *_twins(distinct), *_strays(distinct)][:1]:
        if not insisted:
            remedy = (
                f"Write the row's true result, spelt as in the other rows. Or pass {column.given('ignore')}"
                f" to leave the test out, or {column.given('test')} to take each spelling as a result."
            )
            raise InputError(cause, remedy, column.place(results.index(cell)))
        notice(f"In the {column}, {cause}. It was read as a result of its own.")
    if "" in distinct and not insisted:
        notice(f"In the {column}, a blank cell was read as a result of its own.")
    if merged := [f"{quoted(cell)} as {quoted(first)}" for cell, first in spelling.items() if cell != first]:
        notice(f"In the {column}, these were read alike: {listed(merged)}.")
    return [result or BLANK for result in results]


def _spellings(column: Column) -> dict[str, str]:
    """For each cell, the first one that surely means the same."""
    known = column.values - {""}
    codes = {"y", "t"} <= known or {"n", "f"} <= known  # Then the letters stand for other words.
    answers = known <= ANSWERS.keys() and not codes
    firsts: dict[str | bool, str] = {}
    spelling = {}
    for cell in dict.fromkeys(column.cells):
        key = folded(cell)
        if answers and key:
            spelling[cell] = firsts.setdefault(ANSWERS[key], cell)
        else:  # In a short code, such as the genotypes AA, Aa and aa, the case may matter.
            short_code = len(key) <= 2 and key.isalpha() and key != "no"
            spelling[cell] = firsts.setdefault(plain(cell) if short_code else key, cell)
    return spelling


def _gaps(results: list[str]) -> Iterator[Doubt]:
    """Beside one kind of tick, a blank or a dash is the other result. Beside anything else it is a gap."""
    ticks = len(results) <= 2 and all(ANSWERS.get(folded(cell), True) for cell in results)
    for cell in results:
        key = folded(cell)
        if (ticks and key in ("", "-")) or (key == "-" and "+" in map(folded, results)):
            continue
        if not cell or is_missing(plain(cell)) or _UNSURE.fullmatch(key):
            yield cell, f"{quoted(cell) if cell else 'a blank cell'} seems to mean an unknown result"


def _twins(results: list[str]) -> Iterator[Doubt]:
    """Cells that differ slightly, or of which one is the other's initial, as with M and male."""
    initials = {cell[0].casefold(): cell for cell in results if re.fullmatch(r"[^\W\d]{3,}|[Nn][Oo]", cell)}
    seen: dict[str, str] = {}
    for cell in results:
        key = _SLIGHT.sub("", folded(cell.replace(",", "."))).replace("grey", "gray")
        if len(key) > 2 and not key.isascii():  # An accent may have been left out.
            key = re.sub("(?<=[a-z])[\u0300-\u036f]", "", unicodedata.normalize("NFD", key[:1000]))
        key = _as_number(cell) or re.sub(r" (?=\W)|(?<=\W) ", "", key.translate(_AS_LATIN))
        other = initials.get(key) or seen.setdefault(key, cell)
        if other != cell:
            yield cell, f"{quoted(cell)} and {quoted(other)} may be one result or two"
    known = set(results)
    for cell in results:
        if (bare := _REMARK.sub("", cell[:1000])) != cell and bare in known and not bare.isdigit():
            yield cell, f"{quoted(cell)} may be {quoted(bare)} with a remark"


def _as_number(cell: str) -> str | None:
    """One spelling of 1/2, 0.5 and .5."""
    with suppress(InputError):
        return text(exact(plain(cell).replace(",", ".")))
    return None


def _strays(results: list[str]) -> Iterator[Doubt]:
    """A third value beside yes and no, or one word among numbers, is most often a slip."""
    keys = {folded(cell).removesuffix("."): cell for cell in results}
    yes, no = (next((word for word in words if word in keys), "") for words in (_YES, _NO))
    between = ("0", "zero", "neutral") if yes in ("+", "pos", "positive") else ()  # A sign has three values.
    others = [cell for key, cell in keys.items() if key not in (yes, no, *between)]
    # Letters may stand for anything.
    codes = (yes == "y" or no == "n") and all(len(key) == 1 for key in keys)
    if yes and no and others and not codes:
        yield others[0], f"{quoted(others[0])} is neither {quoted(keys[yes])} nor {quoted(keys[no])}"
    for key, cell in keys.items():
        parts = re.split(r" or | ?/ ?", key)
        if len(parts) > 1 and set(parts) <= keys.keys() and not NUMBER.match(key):
            yield cell, f"{quoted(cell)} seems to mean either of two results"
    words = [cell for cell in results if not NUMBER.fullmatch(cell)]
    if len(words) == 1 and len(results) > 2 and words[0].isalpha():
        yield words[0], f"{quoted(words[0])} is the only word among numbers"
