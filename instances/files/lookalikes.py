"""Elements that may not be meant as elements of their own: 1-3 beside 1, 2 and 3, or North beside north."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable

from adaptgap.runtime.errors import notice, quoted
from adaptgap.theory.model.sets import Element

THROUGH = r"(?:-{1,2}|[–—−:…~]|\.{2,3}|to|through)"
_END = r"([^\W\d]{0,20}[0-9]{1,18}|[^\W\d])"
_RANGE = rf"{_END} ?{THROUGH} ?{_END}"  # Compiled when first needed, which most files never do.
_DATE = re.compile(r"\d\d?-[A-Z][a-z]{2}|\d\d?:\d\d:00")  # What a spreadsheet makes of 1-3 and 1:3.
_WORD = re.compile(r"(?s)(?![0-9]+$).{2,200}")  # With a and A, two elements are surely meant.

Position = tuple[str, int]  # A series and a place in it: x3 is ("x", 3), and 3 is ("", 3).


def _position(word: str) -> Position:
    if numbered := re.fullmatch(r"([^\W\d]*+)([0-9]{1,18})", word):
        return numbered[1], int(numbered[2])
    return ("(letters)", ord(word)) if len(word) == 1 else ("(none)", 0)


def span(word: object) -> tuple[Position, Position] | None:
    """The two ends, if the word can be read as a rising range: 1-3, a..c, x1-x3 or x1-3."""
    match = re.fullmatch(_RANGE, word) if isinstance(word, str) and not word.isalnum() else None
    if not match:
        return None
    low, high = _position(match[1]), _position(match[2])
    high = (high[0] or low[0], high[1])
    return (low, high) if low[0] == high[0] and low < high else None


def suspected_range(lists: Collection[Collection[Element]]) -> str | None:
    """A word that reads as a range, within which another element lies.

    Nobody lists a range together with its own end, so a word that is listed so is a name, such as an edge's.
    """
    universe: set[Element] = set().union(*lists)
    spans = {e: ends for e in universe if (ends := span(e))}
    if not spans:
        return None
    for words in (words for words in lists if not spans.keys().isdisjoint(words)):
        here = {_position(str(e)) for e in words}
        if any(not here.isdisjoint(spans.get(e, ())) for e in words):
            return None
    taken = sorted(_position(str(e)) for e in universe)
    held = (e for e, (low, high) in spans.items() if bisect_left(taken, low) < bisect_right(taken, high))
    return min(map(str, held), default=None)


def tell_lookalikes(universe: Iterable[Element], suspect: str | None) -> None:
    """Give notice of the first element that looks like a range, like a list, or like another element."""
    known = dict.fromkeys(map(str, universe))
    spellings: dict[str, str] = {}
    for e in filter(_WORD.fullmatch, known):
        parts = re.split(r"[ ,;]+", e)
        numbers = e[0].isdigit() and (span(e) or _DATE.fullmatch(e))
        if e == suspect or numbers or re.fullmatch(THROUGH, e) or (parts[1:] and set(parts) <= known.keys()):
            notice(f"{quoted(e)} was read as one element. If it stands for several, list each of them.")
            return
        plain = unicodedata.normalize("NFKC", e).strip()
        other = plain if plain != e and plain in known else spellings.setdefault(plain.casefold(), e)
        if other != e:
            notice(f"The elements {quoted(other)} and {quoted(e)} look alike, but count as two.")
            return
