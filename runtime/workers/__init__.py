"""Run a job's tasks here, on several processes or on a Dask cluster, and continue after a kill."""

import json
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from adaptgap.runtime import defined, user_code
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.checkpoints import Checkpoint, claim_folder
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole

__all__ = ["claim_folder", "run_tasks"]

if TYPE_CHECKING:
    from adaptgap.runtime.workers import cluster, processes
else:
    cluster = lazy("adaptgap.runtime.workers.cluster")
    processes = lazy("adaptgap.runtime.workers.processes")

Task = TypeVar("Task")
Result = TypeVar("Result")
Numbered = tuple[int, Any]  # A task's index, with the task or with what JSON makes of its result.


def run_tasks(
    function: Callable[[Task], object],
    tasks: Iterable[Task],
    *,
    job: Mapping[str, object],
    jobs: int = 1,
    scheduler: str | None = None,
    resume: PathLike | None = None,
    key: Callable[[Task], str] | None = None,
) -> Generator[Numbered, None, None]:
    """Yield (index, function(task)) in the order of the tasks, wherever and whenever each one ran.

    A result is what JSON makes of it, so a saved one equals a fresh one. It is saved in the folder
    `resume` under `key(task)`, or else its index, and `job` must describe all else that it depends on.
    Tasks are drawn only as workers need them, and run under the caller's limits. What a task raises is
    raised here. Closing the generator stops the workers.

    >>> list(run_tasks(abs, [-3, 4], job={}))
    [(0, 3), (1, 4)]
    """
    jobs = whole(jobs, "jobs")
    work = partial(_attempt, function, defined.ForWorkers(), resume is not None)
    with closing(Checkpoint(resume, job)) as log:
        saved = log.read()
        results: dict[int, Any] = {}
        keys: dict[int, int | str] = {}
        due: deque[int] = deque()  # The tasks that were drawn, and are not yet yielded.

        def unfinished() -> Iterator[Numbered]:
            for index, task in enumerate(tasks):
                due.append(index)
                name = index if key is None else key(task)
                if name in saved:
                    results[index] = saved[name]
                else:
                    keys[index] = name
                    yield index, task

        def ready() -> Iterator[Numbered]:
            while due and due[0] in results:
                # An error is raised in its task's turn, as an earlier result may make the caller stop.
                if isinstance(results[due[0]], InputError):
                    raise results[due[0]]
                yield due[0], results.pop(due.popleft())

        with closing(_run(work, unfinished(), jobs, scheduler)) as finishing:
            try:
                for index, (result, reads) in finishing:
                    if not isinstance(result, InputError):
                        log.write(keys.pop(index), result, reads)
                        result = json.loads(json.dumps(result))
                    results[index] = result
                    yield from ready()
            except (Exception, KeyboardInterrupt):
                yield from ready()  # Saved results count as known, even if no new task has ended.
                raise
        yield from ready()


def _attempt(
    function: Callable[[Task], Result], definitions: defined.ForWorkers, record: bool, task: Task
) -> tuple[Result | InputError, dict[str, str]]:
    """The task's result or its InputError, and the files of the user's that it read."""
    reads: dict[str, str] = {}
    with definitions.opened(), user_code.recording(reads) if record else nullcontext():
        try:
            return function(task), reads
        except InputError as error:
            return error, reads


def _run(
    function: Callable[[Task], object], tasks: Iterator[tuple[int, Task]], jobs: int, scheduler: str | None
) -> Generator[Numbered, None, None]:
    """The results as they come."""
    if scheduler is not None:
        yield from cluster.on_cluster(function, tasks, scheduler)
    elif jobs > 1:
        yield from processes.on_processes(function, tasks, jobs)
    else:
        for index, task in tasks:
            checkpoint()
            yield index, function(task)
