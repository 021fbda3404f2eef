"""The folder of `--resume`: one file that names the job, and one that gains a line for each finished task."""

import json
import os
import re
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from adaptgap.runtime import atomic, user_code
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, listed, notice

FORMAT = 1
JOB = "job.json"
RESULTS = "results.log"
REMEDY = "Name another folder, or delete this one to start again."
_SYNC_PERIOD = 2  # Seconds. Each line survives a kill at once, and a power cut after this long.
_READ = "read "  # A key that starts so names a file of the user's, and its value is that file's digest.
_DIGEST = re.compile(r"\b[0-9a-f]{64}\b")


def saved_job(folder: PathLike) -> dict[str, Any] | None:
    """The job that the folder was made for, or None if it is new."""
    path = Path(folder, JOB)
    with _explained(folder):
        if not path.exists():
            if Path(folder, RESULTS).exists():
                cause = f"it has results, but no {JOB} to say of which job"
                raise InputError(cause, REMEDY, file=str(folder))
            return None
        try:
            found = json.loads(path.read_bytes())
            if found["format"] <= FORMAT:
                return dict(found["job"])
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError("this is not a checkpoint of adaptgap's", REMEDY, file=str(path)) from None
    cause = f"checkpoint format {found['format']} is newer than format {FORMAT}"
    raise InputError(cause, "Upgrade adaptgap.", file=str(path))


def save_job(folder: PathLike, job: Mapping[str, object]) -> None:
    with _explained(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    atomic.write(Path(folder, JOB), json.dumps({"format": FORMAT, "kind": "checkpoint", "job": job}) + "\n")


def another_job(folder: PathLike, keys: list[str]) -> InputError:
    cause = f"the folder belongs to another job, which differs in: {listed(keys)}"
    return InputError(cause, REMEDY, file=str(folder))


def claim_folder(folder: PathLike, job: Mapping[str, object]) -> None:
    """Create the folder for this job if need be, and refuse it if it belongs to another.

    A job that differs only in a SHA-256 digest is the same job with edited code, which starts again.
    """
    found = saved_job(folder)
    if found == json.loads(json.dumps(job)):
        return
    if found is not None:
        keys = [key for key in {**job, **found} if _undigested(job.get(key)) != _undigested(found.get(key))]
        if keys:
            raise another_job(folder, keys)
        notice(f"The code may have changed since {folder} was saved, so its work is done again.")
    save_job(folder, job)


def _undigested(value: object) -> str:
    return _DIGEST.sub("", json.dumps(value, sort_keys=True))


class Checkpoint:
    """The results of a job's finished tasks, by key. With no folder, it remembers nothing."""

    def __init__(self, folder: PathLike | None, job: Mapping[str, object]) -> None:
        self.file: BinaryIO | None = None
        self.synced = time.monotonic()
        if folder is not None:
            claim_folder(folder, job)
            # The checksums start from the job's, so that another job's lines never pass.
            self.salt = zlib.crc32(json.dumps(json.loads(json.dumps(job)), sort_keys=True).encode())
            self.path = Path(folder, RESULTS)
            with _explained(self.path):
                self.file = self.path.open("ab", buffering=0)

    def read(self) -> dict[int | str, Any]:
        """The saved results. A line that was cut off or damaged is left out, so its task runs again."""
        if self.file is None:
            return {}
        with _explained(self.path), self.path.open("rb") as lines:
            pairs = (line.rstrip().partition(b" ")[::2] for line in lines)
            saved = [json.loads(entry) for checksum, entry in pairs if entry and checksum == self._sum(entry)]
        reads = {(key.removeprefix(_READ), digest) for key, digest in saved if str(key).startswith(_READ)}
        edited = sorted({path for path, digest in reads if user_code.digest(path) != digest})
        if not edited:
            return dict(saved)
        # All results are dropped: one task may have cached what it read, and a later one used that.
        names = listed(map(os.path.basename, edited))
        notice(f"The saved work read {names} before an edit, so it is done again.")
        self.file.truncate(0)
        return {}

    def write(self, key: int | str, result: object, reads: Mapping[str, str] | None = None) -> None:
        """Save a result, after the digests of the files that its task read."""
        if self.file is None:
            return
        for path, digest in (reads or {}).items():
            self.write(_READ + path, digest)
        entry = json.dumps([key, result], separators=(",", ":")).encode()
        with _explained(self.path):
            # The line break comes first, to end any line that a kill cut off.
            self.file.write(b"\n" + self._sum(entry) + b" " + entry)
            if time.monotonic() > self.synced + _SYNC_PERIOD:
                os.fsync(self.file.fileno())
                self.synced = time.monotonic()

    def close(self) -> None:
        if self.file is not None:
            self.file.close()

    def _sum(self, entry: bytes) -> bytes:
        return b"%08x" % zlib.crc32(entry, self.salt)


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot save progress there ({error.strerror})"
        raise InputError(cause, "Name a folder that you can write to.", file=str(path)) from None
