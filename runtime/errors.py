"""The ways in which adaptgap declines to answer."""

import difflib
import warnings
from collections.abc import Collection, Iterable
from typing import Any


class InputError(ValueError):
    """Bad input, told in one message: the file, the place, the cause and the remedy."""

    def __init__(self, cause: str, remedy: str = "", place: str = "", file: str = "") -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.place, self.file = cause, remedy, place, file

    def __str__(self) -> str:
        where = "".join(f"{part}: " for part in (self.file, self.place) if part)
        return f"{where}{self.cause.rstrip('.')}. {self.remedy}".strip()


class Infeasible(InputError):
    """Some realization of all the items misses the goal."""


class LimitReached(Exception):
    """The time or the memory ran out. `partial` holds what is known so far, if anything is."""

    def __init__(self, reason: str, partial: Any = None) -> None:
        super().__init__(reason)
        self.reason, self.partial = reason, partial


class Overdue(KeyboardInterrupt):
    """A limit has passed, and a user's code runs on. Like Ctrl-C, this gets past `except Exception`."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


STOPS = (LimitReached, KeyboardInterrupt, MemoryError)
"""What ends work early. Whoever catches one says what is known so far."""


class Notice(UserWarning):
    """Something the user should know: a repair that was asked for, or a check that was not made."""


def notice(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


class located:
    """Add a place or a file to any InputError raised inside. Readers enter it for every value."""

    def __init__(self, place: str = "", *, file: str = "") -> None:
        self.place, self.file = place, file

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            error.place = ", ".join(part for part in (self.place, error.place) if part)
            error.file = error.file or self.file


def quoted(text: object, most: int = 60) -> str:
    """A user's text, fit for a message: short, in quotes, with no control characters."""
    shown = str(text)
    return '"' + printable(shown if len(shown) <= most else shown[:most] + "…") + '"'


def shown(value: object) -> str:
    """What a user's function returned, fit for a message."""
    return printable(repr(value)[:80])


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def listed(things: Iterable[object], most: int = 12) -> str:
    """`a, b, c`, cut off with a count when long."""
    things = list(things)
    shown = ", ".join(printable(str(thing)[:60]) for thing in things[:most])
    return shown if len(things) <= most else f"{shown} and {len(things) - most:,} more"


def require_one_of(word: object, known: Collection[str], what: str) -> None:
    """Refuse a word that is not among the known ones. `what` is a noun, such as "model"."""
    if not isinstance(word, str) or word not in known:
        raise InputError(f"there is no {what} {quoted(word)}", suggestion(word, known))


def suggestion(word: object, known: Iterable[object]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    names = [str(name) for name in known]
    folded = {name.lower()[:100]: name for name in names[:5000]}
    near = difflib.get_close_matches(str(word).lower()[:100], folded, n=1)
    return f"Did you mean {quoted(folded[near[0]])}?" if near else f"Choose from: {listed(names, 30)}."
