"""No output of a command may replace one of its inputs or another output.

Every command runs inside `inputs_protected`. Its arguments of type Path are its outputs. Its inputs are the
files that its other arguments name, and any file that it reads later, such as a claim's data.
"""

import functools
import os
import sys
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError

# The arguments that name a folder, with what is written there. A folder may hold the user's files too.
_FOLDERS = {
    "resume": ("job.json", "results.log", "[0-9]*/job.json", "[0-9]*/results.log"),
    "folder": ("index.html", "verdicts.json", "verdicts.tex", "figures/*", "instances/[0-9]*-*.json"),
}
_to_replace: dict[Hashable, Path] = {}  # The files that exist, and that the running command will replace.


@contextmanager
def inputs_protected(arguments: Mapping[str, Any]) -> Iterator[None]:
    """Raise InputError before the work, or else at the moment when it opens one of its own outputs."""
    taken = {atomic.identity(1): "standard output", atomic.identity(2): "standard error"}
    outputs: list[Path] = []
    checkpoints: list[Path] = []  # These alone are meant to be both read and written.
    for name, given in arguments.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if isinstance(value, str):
                taken |= _inputs(value)
            elif isinstance(value, Path) and name in _FOLDERS:
                (checkpoints if name == "resume" else outputs).extend(_contents(value, _FOLDERS[name]))
            elif isinstance(value, Path):
                atomic.require_folder(value)
                outputs.append(value)
    atomic.require_distinct([*checkpoints, *outputs], taken)
    _to_replace.update({atomic.identity(path): path for path in outputs if os.path.isfile(path)})
    if _to_replace:
        _watch_reading()
    try:
        yield
    finally:
        _to_replace.clear()


def _inputs(word: str) -> dict[Hashable, str]:
    """The file that a word names, if any: as itself, as FILE.py:NAME, or as - for standard input."""
    files = {atomic.identity(name): name for name in (word, word.rpartition(":")[0]) if os.path.isfile(name)}
    if word == "-":
        files[atomic.identity(0)] = "-"
    for file in files.keys() & {atomic.identity(1)} - {None}:
        raise InputError("standard output goes to this input", "Redirect it elsewhere.", file=files[file])
    return {file: f"the input {name}" for file, name in files.items()}


def _contents(folder: Path, patterns: tuple[str, ...]) -> Iterator[Path]:
    yield folder
    for pattern in patterns:
        yield from folder.glob(pattern) if "*" in pattern else [folder / pattern]


@functools.cache  # An audit hook cannot be removed, so it is added once.
def _watch_reading() -> None:
    def hook(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and not details[2] & (os.O_WRONLY | os.O_RDWR):
            read = details[0]
        elif event == "exec":  # A module that is imported from its bytecode is never opened.
            read = getattr(details[0], "co_filename", "")
        else:
            return
        if _to_replace and atomic.identity(read) in _to_replace:
            path = _to_replace[atomic.identity(read)]
            raise InputError("writing it would replace an input", "Give it another name.", file=str(path))

    sys.addaudithook(hook)
