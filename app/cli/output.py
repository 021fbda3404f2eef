"""What commands print: results on standard output, and everything else on standard error."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, NoReturn, TypeVar

import typer

from adaptgap.cli import streams
from adaptgap.cli.flags import with_flags
from adaptgap.cli.streams import tell
from adaptgap.runtime.errors import STOPS, LimitReached, Overdue, printable
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import text

if TYPE_CHECKING:
    from adaptgap.reporting import tables
else:
    tables = lazy("adaptgap.reporting.tables")

Stop = LimitReached | KeyboardInterrupt | MemoryError
Shown = tuple[Mapping[str, object], Iterable[str]]  # A result as JSON, and as lines for people.
T = TypeVar("T")


def emit(data: Mapping[str, object], lines: Iterable[str], as_json: bool) -> None:
    """Print a result: one JSON object, in which Fractions become strings, or lines for people."""
    tell("", end="")  # Erases the progress line.
    out = streams.results()
    if as_json:
        print(json.dumps(data, default=_jsonable), file=out)
    else:
        for line in lines:
            print(streams.plain("\n".join(map(printable, line.split("\n"))), out), file=out)
    out.flush()


def emit_partial(stop: Stop, data: Mapping[str, object], lines: Iterable[str], as_json: bool) -> NoReturn:
    """Print what was known when a limit or Ctrl-C came, marked as partial, and exit with 3 or 130."""
    interrupted = isinstance(stop, KeyboardInterrupt) and not isinstance(stop, Overdue)
    if isinstance(stop, LimitReached | Overdue):
        reason = with_flags(stop.reason)
    else:
        reason = "interrupted" if interrupted else "the machine ran out of memory"
    emit({**data, "partial": True, "reason": reason}, [*lines, f"PARTIAL: {reason}."], as_json)
    raise typer.Exit(130 if interrupted else 3)


@contextmanager
def or_partial(kind: type[T], shown: Callable[[T], Shown], as_json: bool) -> Iterator[None]:
    """If the work inside stops with a partial result of this kind, print that and exit."""
    try:
        yield
    except STOPS as stop:
        if isinstance(known := getattr(stop, "partial", None), kind):
            emit_partial(stop, *shown(known), as_json)
        raise


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """The rows, with their cells lined up. A very long cell does not push the other rows aside."""
    rows = [list(map(printable, row)) for row in rows]  # A line break in a name must not break its row.
    widths = [max((len(c) for c in column if len(c) <= 60), default=0) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _jsonable(value: object) -> str:
    if isinstance(value, Fraction):
        return text(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
