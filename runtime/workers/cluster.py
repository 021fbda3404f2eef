"""Tasks on a Dask cluster, whose scheduler runs a lost worker's tasks again."""

import itertools
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any, TypeVar

from adaptgap.runtime import user_code
from adaptgap.runtime.errors import InputError, LimitReached, notice, quoted
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import GIGABYTE, budget, checkpoint, limits, seconds_left

if TYPE_CHECKING:
    import distributed
else:
    distributed = lazy("distributed")

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_TASKS_A_THREAD = 3  # Enough to hide the round trips, and few enough to keep the memory flat.


def on_cluster(
    function: Callable[[Task], Result], tasks: Iterator[tuple[int, Task]], address: str
) -> Iterator[tuple[int, Result]]:
    """Yield (index, result) as tasks end. A memory limit that the user set applies to each worker."""
    work = user_code.dumps(function)
    client = _connect(address)
    memory = budget().memory
    gigabytes = None if memory is None else memory / GIGABYTE
    running: dict[distributed.Future, int] = {}
    ended: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
    threads = 0
    next_count = 0.0
    try:
        while True:
            checkpoint()
            if time.monotonic() > next_count:  # Workers come and go.
                threads = _threads(client)
                next_count = time.monotonic() + 1
            room = max(0, _TASKS_A_THREAD * max(1, threads) - len(running))
            for index, task in itertools.islice(tasks, room):
                future = client.submit(
                    _within, work, pickle.dumps(task), seconds_left(), gigabytes, pure=False
                )
                running[future] = index
                future.add_done_callback(ended.put)
            if not running:
                return
            try:
                future = ended.get(timeout=0.1)
            except queue.Empty:
                continue
            yield running.pop(future), _result(future)
    finally:
        client.close(timeout=1)  # The scheduler forgets a closed client's tasks.


def _within(function: bytes, task: bytes, seconds: float, gigabytes: float | None) -> object:
    """Both come as bytes, since Dask would look inside a bare task for its own keys and calls."""
    with limits(seconds=max(0, seconds), gigabytes=gigabytes):
        return pickle.loads(function)(pickle.loads(task))


def _connect(address: str) -> "distributed.Client":
    seconds = max(0.1, min(_CONNECT_SECONDS, seconds_left()))
    try:
        return distributed.Client(address, timeout=seconds, set_as_default=False)
    except ImportError:
        remedy = 'Run: pip install ".[cluster]" in a clone, or pip install "dask[distributed]".'
        raise InputError("Dask is not installed", remedy, "`scheduler=`") from None
    except (OSError, ValueError, TypeError, RuntimeError):
        checkpoint()
        remedy = "Start one with `dask scheduler`, and give the address that it prints."
        raise InputError(f"no Dask scheduler answers at {quoted(address)}", remedy, "`scheduler=`") from None


def _threads(client: "distributed.Client") -> int:
    if client.status != "running":
        raise _lost()
    try:
        threads = sum(client.nthreads().values())
    except OSError:
        raise _lost() from None
    if not threads:
        notice("The cluster has no workers. Waiting for one.")
    return threads


def _result(future: "distributed.Future") -> Any:
    while True:
        try:
            return future.result(timeout=0.5)
        except TimeoutError:  # Its worker was lost with the answer, so the task is running again.
            if future.status == "error":
                raise
            checkpoint()
        except distributed.KilledWorker:
            raise LimitReached("one task keeps killing its workers, perhaps for lack of memory") from None
        except CancelledError:
            raise _lost() from None


def _lost() -> LimitReached:
    return LimitReached("the connection to the cluster was lost")
