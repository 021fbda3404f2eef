import os
import signal
import subprocess
import sys
import threading
import time

import pytest
import typer

from adaptgap.cli import flags
from adaptgap.cli.commands import GROUPS, lp
from adaptgap.cli.supervision import ProgressLine, supervised
from adaptgap.runtime.errors import InputError, LimitReached

SMALL = "example-4.1:n=3"


def shell(line, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(f"{sys.executable} -m adaptgap {line}", shell=True, encoding="latin-1", **streams)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (f"solve {SMALL} > /dev/full", 4, "No space"),
        ("--version > /dev/full", 4, "No space"),
        (f"solve {SMALL} --policy /dev/full", 4, "No space"),
        (f"solve {SMALL} >&-", 4, "closed"),
        ("solve - <&-", 4, "closed"),
        (f"solve {SMALL} <&- 2>&-", 0, ""),
        ("solve missing.json 2> /dev/full", 2, ""),
    ],
)
def test_full_and_closed_streams(line, status, words):
    run = shell(line)
    assert (run.returncode, run.stderr.count("\n")) == (status, bool(words)) and words in run.stderr


@pytest.mark.parametrize("line", [f"solve {SMALL}", "--help"])
def test_a_closed_pipe_is_silent(line):
    reader, writer = os.pipe()
    os.close(reader)
    run = shell(line, stdout=writer)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, "")


def test_a_broken_library_is_no_verdict(tmp_path):
    (tmp_path / "typer.py").write_text("raise ImportError('damaged')")
    run = shell("--help", cwd=tmp_path)
    assert (run.returncode, run.stderr.count("\n")) == (4, 1) and "damaged" in run.stderr


@pytest.mark.parametrize(
    "error",
    [KeyError(1), RecursionError(), SystemExit(1), SystemExit(0), EOFError(), typer.Abort()],
    ids=repr,
)
def test_a_crash_is_status_4(cli, monkeypatch, error):
    def crash(*_, **__):
        raise error

    monkeypatch.setattr(lp, "load", crash)
    status, _, err = cli("lp", SMALL)
    assert (status, err.strip().count("\n")) == (4, 0) and "ADAPTGAP_TRACEBACK" in err
    monkeypatch.setenv("ADAPTGAP_TRACEBACK", "1")
    assert "in crash" in cli("lp", SMALL).err


def test_a_crash_in_a_thread_is_status_4(cli, monkeypatch):
    def command():
        thread = threading.Thread(target=lambda: 1 / 0)
        thread.start()
        thread.join()

    monkeypatch.setattr(lp, "command", command)
    status, _, err = cli("lp")
    assert (status, err.count("\n")) == (4, 1) and "ZeroDivisionError" in err


@pytest.mark.parametrize("line", ["", "slove", "solve", "solve x --round", "--nonsense"])
def test_misuse_is_status_2(cli, line):
    assert cli(*line.split()).status == 2


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
def test_a_console_without_unicode_gets_ascii(encoding):
    out = shell(f"solve {SMALL}", env=os.environ | {"PYTHONIOENCODING": encoding}).stdout
    assert out.isascii() and "\n|- " in out and "\n`- " in out and "\\" not in out


def test_help_gives_every_summary_whole(cli):
    out = " ".join(cli("--help").out.split())
    assert all(f"{name} {summary}" in out for group in GROUPS.values() for name, summary in group.items())


@pytest.mark.parametrize("missing", [["setitimer"], ["setitimer", "SIGALRM", "pthread_kill"]])
def test_a_time_limit_needs_no_timer(monkeypatch, missing):
    for name in missing:
        monkeypatch.delattr(signal, name, raising=False)
    with pytest.raises(LimitReached), supervised(time_limit=0.01):
        for _ in range(3000):
            time.sleep(0.01)


def test_supervision_starts_no_thread_so_that_workers_can_be_forked():
    before = threading.active_count()
    with supervised():
        assert threading.active_count() <= before


def test_the_progress_line_shows_the_latest_report(capsys):
    line = ProgressLine()
    for done in (0, 1, 57):
        line.update("[bold]plays", done, 100)
        if done != 1:
            line.due = 0
            line.draw()
    assert [shown.partition("s] ")[2] for shown in capsys.readouterr().err.splitlines()] == [
        "[bold]plays",
        "[bold]plays 57 of 100",
    ]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ('Pass `model="batch"` or `header=False`.', "Pass --model batch or --no-header."),
        ("Pass `rounds=[1, 2]`.", "Pass --rounds 1,2."),
        ('"a `rounds=` b" needs `rounds=`.', '"a `rounds=` b" needs --rounds.'),
        ("Choose from: a, `rounds=`.", "Choose from: a, `rounds=`."),
        ("Pass `check=False`.", "Pass `check=False`."),
        ("Raise `seconds=`.", "Raise --seconds."),
        ("the time limit was reached (`seconds=`)", "the time limit was reached (--time-limit)"),
    ],
)
def test_arguments_become_the_flags_that_the_command_has(message, shown):
    flags.offer(["--model", "--no-header", "--rounds", "--seconds", "--time-limit"])
    assert flags.error_with_flags(InputError(message, file="`rounds=`")) == f"`rounds=`: {shown.rstrip('.')}."
