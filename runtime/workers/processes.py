"""Tasks on several processes of this machine.

The standard pools can neither stop a running task nor outlive a killed worker, and this one must do both.
"""

import itertools
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any, TypeVar

import cloudpickle

from adaptgap.runtime import user_code
from adaptgap.runtime.errors import LimitReached
from adaptgap.runtime.limits import GIGABYTE, checkpoint, limits, memory_limit, seconds_left

Task = TypeVar("Task")
Result = TypeVar("Result")
_ATTEMPTS = 3


def on_processes(
    function: Callable[[Task], Result], tasks: Iterator[tuple[int, Task]], jobs: int
) -> Iterator[tuple[int, Result]]:
    """Yield (index, result) as tasks end. The workers share the memory limit equally."""
    workers: dict[Connection, BaseProcess] = {}
    running: dict[Connection, tuple[int, Task]] = {}
    deaths: Counter[int] = Counter()
    # A fork keeps what is imported and compiled, but is safe only on Linux and with no other thread.
    forking = sys.platform == "linux" and threading.active_count() == 1
    forking &= multiprocessing.get_start_method(allow_none=True) in (None, "fork")
    work = function if forking else user_code.dumps(function)

    def give(task: tuple[int, Task] | None, pipe: Connection | None = None) -> None:
        if task is None:
            return
        if pipe is None:
            pipe, process = _start(work, memory_limit() / jobs / GIGABYTE)
            workers[pipe] = process
        running[pipe] = task
        with suppress(OSError):  # A dead worker is noticed when its answer is read.
            pipe.send_bytes(cloudpickle.dumps((task[1], max(0, seconds_left()))))

    try:
        for first in itertools.islice(tasks, jobs):
            give(first)
        upcoming = next(tasks, None)  # Drawn ahead, so that no worker waits while it is made.
        while running:
            checkpoint()
            answered = wait(list(running), 0.1)
            for pipe in [pipe for pipe in running if pipe in answered]:
                index, task = running.pop(pipe)
                try:
                    result, error = pickle.loads(pipe.recv_bytes())
                except (EOFError, OSError):
                    deaths[index] += 1
                    if deaths[index] == _ATTEMPTS:
                        raise _keeps_dying(workers[pipe]) from None
                    give((index, task))
                    continue
                if error is not None:
                    raise error
                give(upcoming, pipe)
                yield index, result
                upcoming = next(tasks, None)
    finally:
        for pipe, process in workers.items():
            process.kill()
            process.join()
            pipe.close()


def _keeps_dying(process: BaseProcess) -> LimitReached:
    process.join(1)
    killed = process.exitcode is None or process.exitcode < 0
    reason = "perhaps for lack of memory" if killed else f"with exit status {process.exitcode}"
    return LimitReached(f"a worker process keeps dying, {reason}")


def _start(work: Callable[[Task], object] | bytes, gigabytes: float) -> tuple[Connection, BaseProcess]:
    context: Any = multiprocessing.get_context("spawn" if isinstance(work, bytes) else "fork")
    near, far = context.Pipe()
    process = context.Process(target=_serve, args=(work, far, gigabytes), daemon=True)
    # A spawned process would run the user's script again, which then needs a main guard. The work holds
    # all that it uses of the script, so the script is hidden for this moment.
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__") if isinstance(work, bytes) else script
    try:
        process.start()
    finally:
        sys.modules["__main__"] = script
    far.close()
    return near, process


def _serve(work: Callable[[Task], object] | bytes, pipe: Connection, gigabytes: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    sys.stdout = sys.stderr  # What a user's claim prints must not get into the parent's JSON.
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            task, seconds = pickle.loads(pipe.recv_bytes())
            try:
                function = pickle.loads(work) if isinstance(work, bytes) else work
                work = function
                with limits(seconds=seconds, gigabytes=gigabytes, progress=lambda *_: None):
                    answer = cloudpickle.dumps((function(task), None))
            except Exception as error:
                answer = cloudpickle.dumps((None, error))
            pipe.send_bytes(answer)


def _leave_with_parent() -> None:
    """A killed parent cannot stop its workers, so they watch for it."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
