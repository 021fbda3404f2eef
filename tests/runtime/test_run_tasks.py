import importlib
import json
import os
import signal
import socket
import time

import pytest

from adaptgap import InputError, LimitReached, Shape, census, hunt, limits
from adaptgap.runtime.limits import seconds_left
from adaptgap.runtime.workers import run_tasks

SQUARES = [(k, [k * k]) for k in range(6)]


@pytest.mark.parametrize("jobs", [1, 3])
def test_results_come_in_order_and_as_json(jobs):
    def first_is_slow(k):
        time.sleep(0.1 * (k == 0))
        return (k * k,)

    assert list(run_tasks(first_is_slow, iter(range(6)), job={}, jobs=jobs)) == SQUARES


def test_errors_and_limits_cross_to_and_from_workers():
    def refuse(_):
        raise InputError("no", "Yes.", "here")

    with pytest.raises(InputError, match=r"here: no\. Yes\."):
        list(run_tasks(refuse, [0], job={}, jobs=2))
    with limits(seconds=500):
        assert 0 < next(run_tasks(lambda _: seconds_left(), [0], job={}, jobs=2))[1] < 500
    with pytest.raises(LimitReached, match="time"), limits(seconds=0.2):
        list(run_tasks(time.sleep, [3600], job={}, jobs=2))


def test_a_killed_process_is_replaced_but_not_for_ever(tmp_path):
    def dies_once(k):
        if k == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return [k * k]

    assert list(run_tasks(dies_once, range(6), job={}, jobs=2)) == SQUARES
    with pytest.raises(LimitReached, match="keeps dying"):
        list(run_tasks(lambda status: os._exit(status), [1], job={}, jobs=2))


def test_only_damaged_results_are_computed_again(tmp_path):
    ran = []

    def run():
        return list(run_tasks(lambda k: ran.append(k) or [k * k], range(6), job={"a": 1}, resume=tmp_path))

    run()
    log = tmp_path / "results.log"
    log.write_text(log.read_text().replace("[2,[4]]", "[2,[5]]")[:-2])
    assert run() == run() == SQUARES
    assert ran == [0, 1, 2, 3, 4, 5, 2, 5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps({"format": 1, "job": {"a": 2}}), "another job, which differs in: a"),
        (json.dumps({"format": 2, "job": {"a": 1}}), "format 2 is newer"),
        ("[1, 2]", "not a checkpoint"),
    ],
)
def test_a_foreign_folder_is_refused_and_left_alone(tmp_path, content, message):
    (tmp_path / "job.json").write_text(content)
    with pytest.raises(InputError, match=message):
        list(run_tasks(abs, [1], job={"a": 1}, resume=tmp_path))
    assert [path.read_text() for path in tmp_path.iterdir()] == [content]


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot save progress"):
        list(run_tasks(abs, [1], job={}, resume=tmp_path / "file"))


def test_a_silent_scheduler_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(importlib.import_module("adaptgap.runtime.workers.cluster"), "_CONNECT_SECONDS", 0.3)
    with socket.socket() as held, pytest.raises(InputError, match="no Dask scheduler"):
        held.bind(("127.0.0.1", 0))
        list(run_tasks(abs, [1], job={}, scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}"))


def test_a_cluster_that_loses_a_worker_gives_the_same_answer(tmp_path):
    distributed = pytest.importorskip("distributed")
    shape, killed = Shape(items=4, elements=3, costs=[1, 2]), []
    expected = census(shape)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
        silence_logs=50,
    ) as cluster:

        def kill_a_worker(label, done, total):
            if label == "census" and not killed:
                killed.append(done)
                os.kill(cluster.workers[0].pid, signal.SIGKILL)

        with limits(seconds=300, progress=kill_a_worker):
            assert census(shape, scheduler=cluster.scheduler_address) == expected
        assert 0 < killed[0] < expected.classes / 2
        terms = {"items": 3, "episodes": 1, "shrink_seconds": 0}
        assert hunt("opt(1) <= opt", **terms, scheduler=cluster.scheduler_address) == hunt(
            "opt(1) <= opt", **terms
        )
        with pytest.raises(ZeroDivisionError):
            list(run_tasks(lambda k: 1 / k, [1, 0], job={}, scheduler=cluster.scheduler_address))
