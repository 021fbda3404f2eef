"""From a file's bytes to its text: the one place that knows about encodings and line ends."""

import codecs
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from adaptgap.instances.files.bounds import MAX_BYTES, require_within
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, notice, printable, suggestion

_MARKS = {  # UTF-32 comes first, as one of its marks begins with one of UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_RESAVE = "Save it as UTF-8 text."
_SIGNATURES = {
    (b"PK\x03\x04",): ("a workbook or an archive", _RESAVE),
    (b"\xd0\xcf\x11\xe0",): ("an old or an encrypted workbook", "Save it as .xlsx, with no password."),
    (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): ("compressed", "Unpack it."),
    (b"{\\rtf",): ("rich text", "Save it as plain text."),
}


def label(path: PathLike) -> str:
    """How messages name a file."""
    return "standard input" if path == "-" else printable(os.fspath(path)[:500])


def read_text(path: PathLike) -> str:
    """The text of a file, or of standard input for "-"."""
    return decode(read_bytes(path), label(path))


def read_bytes(path: PathLike) -> bytes:
    try:
        if path == "-":
            return _read(sys.stdin.buffer)
        with open(path, "rb") as file:
            require_within(os.fstat(file.fileno()).st_size, MAX_BYTES, "bytes")
            return _read(file)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file", _similar(Path(path))) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file ({reason})", "Name a file that you can read.") from None


def decode(data: bytes, name: str = "the file") -> str:
    """The text, with no byte-order mark and with every line end a line feed."""
    for signatures, (kind, remedy) in _SIGNATURES.items():
        if data.startswith(signatures):
            raise InputError(f"the file is {kind}", remedy)
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"it is not valid {encoding.upper()}", _RESAVE, f"byte {error.start}") from None
        text = _legacy(data, name)
    if "\0" in text:
        raise InputError("the file is not text: it holds null bytes", _RESAVE)
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ended a file with Ctrl-Z.
    if not text or text.isspace():
        raise InputError("the file is empty", "Check that it was saved.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read(file: BinaryIO) -> bytes:
    """In pieces, as a pipe has no size to ask for and may never end."""
    data = bytearray()
    while piece := file.read(1 << 24):
        data += piece
        require_within(len(data), MAX_BYTES, "bytes")
    return bytes(data)


def _unicode_encoding(data: bytes) -> str | None:
    """What the mark says. With no mark, UTF-16 shows by the null half of each ASCII character."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = (data[start:4096:2].count(0) for start in (0, 1))
    if 8 * abs(even - odd) > len(data[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(data: bytes, name: str) -> str:
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("it is neither Unicode nor cp1252 text", _RESAVE, f"line {line}") from None
    if "\0" not in text:
        notice(f"{name} is not Unicode, so it was read as cp1252. If names look wrong, save it as UTF-8.")
    return text


def _similar(path: Path) -> str:
    with suppress(OSError):
        hint = suggestion(path.name, sorted(os.listdir(path.parent)))
        if hint.startswith("Did you mean"):
            return hint
    return "Check the path."
