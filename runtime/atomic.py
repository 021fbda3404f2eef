"""Writing a file whole or not at all, and never over another file that the same work needs."""

import os
import shutil
import stat
from collections.abc import Hashable, Iterable
from contextlib import suppress
from pathlib import Path

from adaptgap.runtime.errors import InputError, quoted

PathLike = str | os.PathLike[str]


def write(path: PathLike, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device is not to be replaced.
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        cause = f"cannot write the file ({error.strerror})"
        raise InputError(cause, "Name a file in a folder that you can write to.", file=str(path)) from error


def require_folder(path: PathLike) -> None:
    """Refuse now a file that could not be written after a long computation."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quoted(path)} is not a file's name", "Give a path.")
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        cause = "it is a folder"
    elif os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device needs no folder.
        return
    elif not os.path.isdir(folder):
        cause = "its folder does not exist"
    elif not os.access(folder, os.W_OK):
        cause = "its folder is read-only"
    else:
        return
    raise InputError(f"cannot write the file: {cause}", "Name a file in a writable folder.", file=str(path))


def require_outputs(*paths: PathLike | None, inputs: Iterable[PathLike] = ()) -> None:
    """`require_folder` for several files, of which none may replace another or one of the inputs."""
    outputs = [path for path in paths if path is not None]
    for path in outputs:
        require_folder(path)
    require_distinct(
        outputs, {identity(path): f"the input {path}" for path in inputs if os.path.isfile(path)}
    )


def require_distinct(outputs: Iterable[PathLike], taken: dict[Hashable, str]) -> None:
    """Refuse an output that is an earlier one, or is in `taken`, which describes files by their identity."""
    taken = dict(taken)
    for path in outputs:
        file = identity(path)
        if file is not None and file in taken:
            raise InputError(
                f"writing it would replace {taken[file]}", "Give it another name.", file=str(path)
            )
        taken[file] = f"the other output {path}"


def identity(file: PathLike | int) -> Hashable:
    """What all spellings of a file and all links to it share. None for a pipe or a device."""
    try:
        found = os.stat(file)
    except (OSError, ValueError):  # It does not exist yet, so only its full name tells.
        return None if isinstance(file, int) else os.path.normcase(os.path.realpath(file))
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
