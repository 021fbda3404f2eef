"""The process in which z3 runs.

z3 can overrun its own time-out, and takes Ctrl-C for "unknown". So it gets a process, apart from the
terminal, and that is killed when its time is up or anything interrupts the wait. One that has answered is
kept for the next request, as starting it takes longer than most answers.
"""

import atexit
import json
import math
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NotRequired, TypedDict

import psutil

from adaptgap.runtime.limits import checkpoint, reserve

_COMMAND = [sys.executable, "-P", str(Path(__file__).with_name("z3_child.py"))]


class Reply(TypedDict):
    answer: str  # "sat", "unsat" or "unknown".
    model: dict[str, list[str]]  # Numerators and denominators in hexadecimal. An irrational is rounded.
    core: NotRequired[list[int]]


def ask(
    request: Mapping[str, object], seconds: float = math.inf, processor_seconds: float = math.inf
) -> list[Reply] | str:
    """A reply for each script of a request that `z3_child.py` describes, or why there are none."""
    deadline = time.monotonic() + seconds
    child = _take()
    answered = False
    began = math.inf  # Its processor time at the first look, which most requests never need.
    try:
        child.requests.put(json.dumps(request))
        while time.monotonic() < deadline:
            checkpoint()
            try:
                line = child.replies.get(timeout=0.1)
            except queue.Empty:
                with suppress(psutil.Error):
                    process = psutil.Process(child.process.pid)
                    reserve(process.memory_info().rss)
                    used = process.cpu_times().user
                    began = min(began, used)
                    if used - began > processor_seconds:
                        return f"z3 gave no answer in {processor_seconds:g} seconds of processor time"
                continue
            if not line:
                return f"z3 stopped with the status {child.process.wait()}"
            replies: list[Reply] = json.loads(line)
            answered = True
            return replies
    finally:
        if answered:
            _idle.append(child)
        else:
            child.stop()
    return f"z3 gave no answer in {seconds:g} seconds"


class _Child:
    """A thread does the writing and the reading, as either can block."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        self.requests: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.process = subprocess.Popen(
            [*_COMMAND, str(self.owner)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self) -> None:
        with suppress(OSError), self.process as process:
            assert process.stdin and process.stdout
            while request := self.requests.get():
                with suppress(OSError):  # If it has ended, the empty reply says so.
                    process.stdin.write(request.encode() + b"\n")
                    process.stdin.flush()
                self.replies.put(process.stdout.readline())

    def stop(self) -> None:
        if self.owner == os.getpid():
            self.process.kill()
            self.process.wait()
            self.requests.put("")


_idle: list[_Child] = []


def _take() -> _Child:
    """A forked process inherits the list, and must leave those children to their parent."""
    with suppress(IndexError):
        while True:
            child = _idle.pop()
            if child.owner == os.getpid() and child.process.poll() is None:
                return child
            child.stop()
    return _Child()


@atexit.register
def _stop_all() -> None:
    while _idle:
        _idle.pop().stop()
