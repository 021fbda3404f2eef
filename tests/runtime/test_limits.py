import threading

import pytest

import adaptgap as ag
from adaptgap.runtime import atomic
from adaptgap.runtime.background import STOP, in_background, new_signals
from adaptgap.runtime.limits import _cgroup_limits, checkpoint


@pytest.mark.parametrize(
    ("own", "files", "least"),
    [
        ("0::/a/b", {"a/b/memory.max": 5, "a/memory.max": "max", "other/memory.max": 1}, 5),
        ("0::/a/b", {"a/b/memory.max": 9, "a/memory.max": 7}, 7),
        ("0::/hidden", {"memory.max": 4}, 4),
        ("3:cpu:/c\n2:memory:/a:b", {"memory/a:b/memory.limit_in_bytes": 6, "c/memory.max": 1}, 6),
        ("2:cpu,memory:/a/b", {"cpu,memory/a/memory.limit_in_bytes": 3}, 3),
        ("nonsense", {"memory.max": "max"}, None),
        (None, {}, None),
    ],
)
def test_the_memory_limit_is_that_of_the_own_control_group_or_an_ancestor(tmp_path, own, files, least):
    contents = {f"sys/fs/cgroup/{name}": value for name, value in files.items()}
    for name, value in (contents | ({"proc/self/cgroup": own} if own else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert min(_cgroup_limits(tmp_path), default=None) == least


def test_background_work_gives_its_result_or_its_error():
    assert in_background(lambda: 7, new_signals(), "") == 7
    with pytest.raises(ZeroDivisionError):
        in_background(lambda: 1 / 0, new_signals(), "")


def test_ctrl_c_stops_background_work_and_leaves_the_callers_limits_alone():
    signals = new_signals()
    stopped = threading.Event()

    def work():
        while not signals[STOP]:
            pass
        with pytest.raises(ag.LimitReached):
            checkpoint()
        stopped.set()

    def interrupt(*_):
        raise KeyboardInterrupt

    with ag.limits(progress=interrupt):
        with pytest.raises(KeyboardInterrupt):
            in_background(work, signals, "")
        checkpoint()
    assert stopped.wait(10)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    atomic.write(tmp_path / "f", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(ag.InputError, match="No space"):
        atomic.write(tmp_path / "f", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]
