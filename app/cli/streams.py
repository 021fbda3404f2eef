"""The standard streams as they may really be: closed, full, or not in UTF-8."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from typing import TextIO

_SIGNS = str.maketrans(
    {"├": "|", "└": "`", "│": "|", "─": "-", "…": "...", "≈": "~", "≤": "<=", "≥": ">=", "≠": "!="}
    | {"−": "-", "×": "x", "·": "*", "→": "->", "∞": "inf", "Σ": "sum", "∈": "in", "√": "sqrt"}
)
# The null device stands in for a closed stream. Input and output get the opposite mode, so their use fails.
_STAND_INS = (("stdin", "r", os.O_WRONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_RDWR))
_results: ContextVar[TextIO] = ContextVar("results")


def prepare() -> None:
    """Give each closed stream a stand-in, lest a file that is opened later take its descriptor."""
    for name, mode, access in _STAND_INS:
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, access)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode))
    codecs.register_error("spelt", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt")


def results() -> TextIO:
    """The real standard output."""
    return _results.get(sys.stdout)


@contextmanager
def results_alone(*, descriptor_too: bool) -> Iterator[None]:
    """Inside, only `results()` leads to standard output, and all else that is printed goes to standard error.

    Compiled libraries, other programs and workers write to descriptor 1, and not to `sys.stdout`.
    """
    with ExitStack() as undo:
        out: TextIO = sys.stdout
        out.flush()
        if descriptor_too and sys.stdout is sys.__stdout__:
            real = os.dup(1)
            out = undo.enter_context(open(real, "w", encoding=out.encoding, errors=out.errors))
            undo.callback(os.dup2, real, 1)
            undo.callback(flush)
            os.dup2(2, 1)
        undo.callback(_results.reset, _results.set(out))
        undo.enter_context(redirect_stdout(sys.stderr))
        yield


def flush() -> bool:
    """Whether both streams took all that was written to them."""
    flushed = 0
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
            flushed += 1
    return flushed == 2


def plain(words: str, stream: TextIO) -> str:
    """The words, with trees and signs in ASCII unless the stream is in Unicode."""
    return words if (stream.encoding or "utf").lower().startswith("utf") else words.translate(_SIGNS)


def tell(message: str, end: str = "\n") -> None:
    """Write to standard error, over any progress line. A message that cannot be shown stops no work."""
    with suppress(OSError, ValueError):
        erase = "\r\x1b[K" if sys.stderr.isatty() else ""
        print(erase + plain(message, sys.stderr) + end, end="", file=sys.stderr, flush=True)


def _spelt(error: UnicodeError) -> tuple[str, int]:
    """For a letter that the stream lacks: a plain sign, a Greek letter's name, or else the letter's code."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK") and ord(letter) not in _SIGNS:
        name = name.split()[-1].replace("LAMDA", "LAMBDA")
        return name.title() if letter.isupper() else name.lower(), error.start + 1
    return ascii(letter.translate(_SIGNS))[1:-1], error.start + 1
