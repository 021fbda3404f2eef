import itertools
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from fractions import Fraction

import psutil
import pytest
from known import ROOT

import adaptgap as ag
from adaptgap import Shape, census
from adaptgap.checkers.sweeps import kernels
from adaptgap.instances.enumeration.shape import instance_of
from adaptgap.instances.files import from_dict

KNOWN = [(2, 2, "1", 10, "1"), (3, 2, "1", 53, "1"), (3, 2, "1,2", 370, "4/3"), (3, 3, "1", 437, "5/4")]
MEDIUM = Shape(items=4, elements=3, costs=[1, 2])


@pytest.mark.parametrize(("items", "elements", "costs", "classes", "gap"), [*KNOWN, (4, 3, "1", 5688, "5/4")])
def test_the_known_rows(cli, items, elements, costs, classes, gap):
    result = cli("census", "--items", items, "--elements", elements, "--costs", costs, "--json")
    assert (result.status, result.json["classes"], result.json["max_gap"]) == (0, classes, {"1": gap})
    x = from_dict(result.json["witnesses"]["1"])
    assert ag.solve(x, 1).cost == Fraction(gap) * ag.solve(x).cost


@pytest.mark.parametrize(
    ("shape", "has_gap"),
    [
        (Shape(items=3, elements=3), True),
        (Shape(items=2, elements=2, denominator=3, outcomes=3, costs=[0, "2/3"], backstop=True), True),
        (Shape(items=3, elements=2, outcomes=1, denominator=10**30, costs=[1, 10**17]), False),
    ],
    ids=str,
)
def test_the_engines_agree_on_everything(shape, has_gap):
    compiled, plain = (census(shape, [1, 2, 9], engine=engine) for engine in ("kernel", "reference"))
    assert (plain.with_gap[1] > 0) == has_gap  # The last has nothing random. It tests the largest numbers.
    assert (compiled.engine, plain.engine) == ("kernel", "reference")
    assert replace(compiled, engine="") == replace(plain, engine="")
    assert all(sum(bins.values()) == shape.count() for bins in plain.distribution.values())


def test_the_kernel_solves_later_rounds_exactly():
    shape, checked = Shape(items=4, elements=4, denominator=3, costs=[1, 3], backstop=True), 0
    for part in itertools.islice(shape.parts(20_000), 1000, 1300, 30):
        for block, columns in kernels.optima(shape, [1, 2, 3], part):
            for k in (columns[2] > columns[None]).nonzero()[0][:3]:
                x, checked = instance_of(shape, block[k].tolist()), checked + 1
                for r, column in columns.items():
                    assert ag.solve(x, r, engine="reference").cost * kernels.unit(shape) == column[k]
    assert checked >= 3


def test_numbers_past_64_bits_leave_the_kernel():
    shape = Shape(items=3, elements=2, costs=[10**19, 2 * 10**19])
    with pytest.warns(ag.Notice, match="64 bits"):
        result = census(shape, engine="kernel")
    assert (result.engine, result.max_gap) == ("general", {1: Fraction(4, 3)})


def test_a_wrong_kernel_is_caught(monkeypatch):
    honest = kernels.gaps
    monkeypatch.setattr(kernels, "gaps", lambda *a: ((r, 2 * gap, n, row) for r, gap, n, row in honest(*a)))
    with pytest.raises(RuntimeError, match="disagree"):
        census(MEDIUM)
    monkeypatch.setattr(kernels, "gaps", lambda *a: list(honest(*a))[1:])
    with pytest.raises(RuntimeError, match="Burnside"):
        census(MEDIUM)


def test_the_split_changes_nothing(monkeypatch):
    alone = census(MEDIUM, [1, 2])
    monkeypatch.setattr(kernels, "part_size", lambda *_: 7001)
    assert census(MEDIUM, [1, 2], jobs=2) == alone
    assert alone.classes == 83_917


def test_a_killed_census_resumes_to_the_same_answer(cli, tmp_path):
    flags = ["census", "--items", "4", "--elements", "2", "--denominator", "4", "--json"]
    resumable, log = (
        [*flags, "--engine", "reference", "--resume", tmp_path / "new"],
        tmp_path / "new/results.log",
    )
    with subprocess.Popen([sys.executable, "-m", "adaptgap", *resumable, "--jobs", "2"]) as process:
        while process.poll() is None and not (log.exists() and log.read_text().count("\n") >= 5):
            time.sleep(0.01)
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert process.returncode == -signal.SIGKILL
    saved = log.read_text().split("\n")[:-1]
    assert {**cli(*resumable).json, "engine": "kernel"} == cli(*flags, "--engine", "kernel").json
    lines = log.read_text().split("\n")
    assert len(set(lines)) == len(lines) > len(saved) + 1  # More was done, and nothing twice.
    assert all(w.status() == psutil.STATUS_ZOMBIE for w in psutil.wait_procs(workers, timeout=2)[1])
    other = cli(*resumable, "--rounds", "2")
    assert other.status == 2
    assert "another job" in other.err


def test_a_compiled_census_of_the_first_release_resumes(tmp_path):
    old = ROOT / "tests" / "data" / "format-1" / "census-kernel"
    folder = shutil.copytree(old, tmp_path / "census")
    lines = (old / "results.log").read_text().split("\n")
    (folder / "results.log").write_text("\n".join(lines[: len(lines) // 2]))
    assert census(Shape(items=4, elements=3), [1, 2], resume=folder).max_gap[1] == Fraction(5, 4)
    assert (folder / "results.log").read_text().split("\n") == lines


def test_a_partial_census_speaks_only_of_the_classes_solved(cli, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("adaptgap.checkers.census.report", stop)
    result = cli("census", "--items", 4, "--elements", 3, "--engine", "reference")
    assert "largest OPT_1/OPT so far: 1 (no class so far has a gap)" in result.out


def test_a_limit_gives_what_is_known(cli):
    result = cli(
        "census", "--items", 6, "--elements", 4, "--engine", "reference", "--time-limit", 0.5, "--json"
    )
    assert (result.status, result.json["partial"], result.json["total"]) == (3, True, 203_813_023)
    assert result.json["classes"] < 10**6


def test_a_tiny_census_imports_no_compiler():
    code = (
        "import sys, adaptgap as ag; ag.census(ag.Shape(items=3, elements=2)); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_the_count_alone(cli):
    assert cli("census", "--items", 6, "--elements", 4, "--count", "--json").json["classes"] == 203_813_023


@pytest.mark.parametrize("flags", [["--rounds", "0"], ["--engine", "fast"], ["--costs", "1,x"]], ids=str)
def test_bad_flags(cli, flags):
    assert cli("census", "--items", 2, "--elements", 2, *flags).status == 2
