"""The `adaptgap` command: it runs one command line, and turns whatever happens into an exit status.

Python's own status for a failure is 1, which here means "refuted". So nothing may escape from this module,
and it imports no library before it can catch the error.
"""

import errno
import os
import select
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

from adaptgap.cli import streams
from adaptgap.cli.commands import COMMANDS
from adaptgap.cli.flags import error_with_flags, with_flags
from adaptgap.runtime.errors import InputError, Notice, printable
from adaptgap.runtime.lazy import lazy

__all__ = ["COMMANDS", "execute", "main"]

if TYPE_CHECKING:
    from adaptgap.cli import dispatch
else:
    dispatch = lazy("adaptgap.cli.dispatch")

# These are the machine's fault, even where the library reports them as a file that it cannot use.
_MACHINE_ERRORS = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF, errno.EPIPE, errno.EMFILE}


def main() -> None:
    sys.set_int_max_str_digits(0)  # Exact answers can be long. The readers have their own limit.
    streams.prepare()
    status = execute(sys.argv[1:])
    if not streams.flush() or status > 2:
        # Python's own exit would fail again on a broken stream. And freeing a large table, or waiting for
        # a compiler, would break the promise to stop promptly.
        os._exit(status)
    os.dup2(2, 1)  # A user's code may still print at exit, and a C library empties its buffer only then.
    sys.exit(status)


def execute(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    in_threads: list[BaseException | None] = []
    usual_hook = threading.excepthook
    threading.excepthook = lambda failure: in_threads.append(failure.exc_value)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", Notice)
            warnings.showwarning = lambda message, *_, **__: streams.tell(f"note: {with_flags(str(message))}")
            status = dispatch.run(arguments)
        sys.stdout.flush()
        failure = next(filter(None, in_threads), None)
        return status if failure is None else _explain(failure)
    except BaseException as error:
        return _explain(error)
    finally:
        threading.excepthook = usual_hook


def _explain(error: BaseException) -> int:
    """Give one message, and return the status."""
    if isinstance(error, KeyboardInterrupt):  # Before the command has begun.
        return 130
    if isinstance(error, SystemExit) and not error.code:  # Shell completion ends so.
        return 0
    fault = _machine_fault(error)
    if isinstance(fault, BrokenPipeError) and _reader_is_gone():
        return 141
    if os.environ.get("ADAPTGAP_TRACEBACK"):
        streams.tell("".join(traceback.format_exception(error)).rstrip())
    if fault is None and isinstance(error, InputError):
        streams.tell(f"error: {error_with_flags(error)}")
        return 2
    if fault is None:
        cause = printable(f"{type(error).__name__}: {error}".rstrip(": ")[:300])
        streams.tell(f"error: adaptgap failed ({cause}). Set ADAPTGAP_TRACEBACK=1 to see where.")
    else:
        where = f"{error.file}: {error.cause}" if isinstance(error, InputError) else "input or output failed"
        cause = "a standard stream is closed" if fault.errno == errno.EBADF else str(fault.strerror)
        remedy = (
            " Free some space, or write elsewhere." if fault.errno in (errno.ENOSPC, errno.EDQUOT) else ""
        )
        streams.tell(f"error: {where if cause in where else f'{where}: {cause}'}.{remedy}")
    return 4


def _machine_fault(error: BaseException | None) -> OSError | None:
    """The failure of a disk or a stream that led to this error, if one did."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _MACHINE_ERRORS:
            return error
        error = error.__context__
    return None


def _reader_is_gone() -> bool:
    """Whether the broken pipe is standard output or error. One to a worker is a failure to be told."""
    with suppress(AttributeError):  # Windows has no poll.
        poll = select.poll()
        for descriptor in (1, 2):
            poll.register(descriptor, select.POLLERR)
        return bool(poll.poll(0))
    return True
