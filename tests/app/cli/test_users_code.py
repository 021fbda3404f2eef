"""A user's code can fool neither `--resume`, nor a limit, nor a reader of the output."""

import json
import os
import subprocess
import sys
import textwrap

import pytest

import adaptgap as ag

ON = ["--on", "example-4.1:n=3"]
CLAIM = """
import dataclasses, enum, os, pathlib, sys
import adaptgap as ag
HERE = pathlib.Path(__file__).parent
{top}
@ag.claim
def small(x):
    return x.Q <= {bound}
"""
# Q is 3. Each claim holds until the 9 in its text becomes 0.
EDITS = {
    "item": ("A = ag.Item('a', 9, [(1, [1])])", "A.cost"),
    "instance": ("Y = ag.Instance([ag.Item('a', 9, [(1, [1])])])", "ag.solve(Y).cost"),
    "sympy": ("import sympy; B = sympy.Integer(9)", "B"),
    "path": ("P = pathlib.Path('9')", "int(P.name)"),
    "slots": ("@dataclasses.dataclass(slots=True)\nclass C: n: int\nB = C(9)", "B.n"),
    "enum": ("class E(enum.Enum): B = 9", "E.B.value"),
    "slice": ("", "len('a long string'[:9])"),
    "by reflection": ("B = 9", "globals()['B']"),
    "attribute": ("def f(): pass\nf.bound = 9", "f.bound"),
}


def adaptgap(*words, **options):
    command = [sys.executable, "-m", "adaptgap", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)


def written(path, text):
    path.write_text(textwrap.dedent(text))
    return path


@pytest.fixture
def check(cli, tmp_path):
    """Write the claim, and give a function that checks it: the status, and whether the saved work served."""

    def prepare(top, bound):
        file = written(tmp_path / "mine.py", CLAIM.format(top=top, bound=bound))
        log = tmp_path / "saved" / "results" / "results.log"

        def run():
            before = log.read_bytes() if log.exists() else None
            found = cli("check", file, *ON, "--resume", tmp_path / "saved")
            served = log.read_bytes() == before
            assert served or before is None or "note:" in found.err
            return found.status, served

        return run

    return prepare


@pytest.mark.parametrize("kind", EDITS)
def test_any_edit_to_the_text_starts_afresh(check, kind):
    run = check(*EDITS[kind])
    assert [run(), run()] == [(0, False), (0, True)]
    assert check(*(text.replace("9", "0") for text in EDITS[kind]))() == (1, False)


def test_the_environment_counts_if_the_text_reads_it(check, monkeypatch):
    run = check("", "int(os.environ['BOUND'])")
    monkeypatch.setenv("BOUND", "9")
    assert [run(), run()] == [(0, False), (0, True)]
    monkeypatch.setenv("BOUND", "0")
    assert run() == (1, False)


def test_two_data_files_that_change_places_have_changed(check, tmp_path):
    run = check("A, B = (int((HERE / name).read_text()) for name in 'ab')", "A")
    for a, b, status in (("9", "0", 0), ("0", "9", 1)):
        written(tmp_path / "a", a), written(tmp_path / "b", b)
        assert run() == (status, False)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_relative_path_may_mean_another_file(check, tmp_path, monkeypatch, mode):
    run = check(f"def read():\n    with open('bound', {mode!r}) as file: return int(file.read())", "read()")
    for bound, status in (("9", 0), ("0", 1)):
        (tmp_path / bound).mkdir()
        monkeypatch.chdir(written(tmp_path / bound / "bound", bound).parent)
        assert [run(), run()] == [(status, False), (status, True)]


def test_code_that_looks_past_its_files_never_resumes(cli, tmp_path):
    file = written(tmp_path / "mine.py", CLAIM.format(top="", bound="9 * (HERE / 'flag').exists()"))
    written(tmp_path / "flag", "")
    first = cli("check", file, *ON, "--resume", tmp_path / "saved")
    assert first.status == 0 and '--resume cannot tell whether "small" has changed' in first.err
    assert 'uses "exists"' in first.err
    (tmp_path / "flag").unlink()
    assert cli("check", file, *ON, "--resume", tmp_path / "saved").status == 1


def test_an_edited_space_or_algorithm_starts_afresh(cli, tmp_path):
    text = """
        import adaptgap as ag
        ITEM = ag.Item("a", 1, [(1, [1])])
        @ag.space
        def one(draw):
            return ag.Instance([ITEM])
    """
    words = ["opt <= 1", "--with", tmp_path / "mine.py", "--space", "one", "--resume"]
    for edited, status in ((text, 0), (text.replace('"a", 1', '"a", 2'), 1)):
        written(tmp_path / "mine.py", edited)
        assert cli("check", *words, tmp_path / "check", "--samples", 2).status == status
        assert cli("hunt", *words, tmp_path / "hunt", "--episodes", 1, "--shrink-seconds", 0).status == status


def test_an_interactive_function_never_resumes(tmp_path):
    session = {"BOUND": 9}
    exec(compile("def small(x): return x.Q <= BOUND", "<cell>", "exec"), session)
    for bound, verdict in ((9, "exhausted"), (0, "refuted")):
        session["BOUND"] = bound
        with pytest.warns(ag.Notice) as notices:
            assert ag.check(session["small"], on=ON[1], resume=tmp_path)[0].verdict == verdict
        assert "it was not defined in a file" in str(notices[0].message)


def test_a_script_resumes_only_with_the_same_values(tmp_path):
    script = """
        import pathlib
        import adaptgap as ag
        EXTRA = ag.Item("extra", pathlib.Path("cost").read_text(), [(1, [1, 2, 3])])
        def at_least(bound):
            def claim(x):
                print("ran", end=" ")
                return ag.solve(x.replace(items=[*x.items, EXTRA])).cost >= bound
            return claim
        bound = int(pathlib.Path("bound").read_text())
        print(ag.check(at_least(bound), on="example-4.1:n=3", resume="saved")[0].verdict)
    """
    written(tmp_path / "script.py", script)

    def run(cost, bound):
        written(tmp_path / "cost", cost), written(tmp_path / "bound", bound)
        words = subprocess.run(
            [sys.executable, "script.py"], cwd=tmp_path, capture_output=True
        ).stdout.split()
        return words[-1].decode(), b"ran" in words

    assert [run("1", "1"), run("1", "1")] == [("exhausted", True), ("exhausted", False)]
    assert [run("0", "1"), run("1", "2")] == [("refuted", True)] * 2


@pytest.mark.parametrize(
    ("work", "handler", "flags"),
    [
        ("ag.solve(x.replace())", "except Exception", []),
        ("time.sleep(0.01)", "except", []),
        ("time.sleep(0.01)", "except Exception", ["--jobs", 2]),
    ],
)
def test_a_claim_that_catches_everything_in_a_loop_still_stops(tmp_path, work, handler, flags):
    text = f"""
        import time
        import adaptgap as ag
        @ag.claim
        def quick(x):
            return True
        @ag.claim
        def endless(x):
            while True:
                try:
                    {work}
                {handler}:
                    pass
    """
    found = adaptgap("check", written(tmp_path / "mine.py", text), *ON, "--time-limit", 1, "--json", *flags)
    printed = json.loads(found.stdout)
    assert found.returncode == 3 and "--time-limit" in printed["reason"]
    assert printed["claims"][-1]["verdict"] == "undecided"


def test_a_claim_may_catch_a_limit_of_its_own(cli, tmp_path):
    text = """
        import time
        import adaptgap as ag
        @ag.claim
        def gives_up(x):
            try:
                with ag.limits(seconds=0):
                    time.sleep(30)
            except Exception as error:
                return isinstance(error, ag.LimitReached)
    """
    assert cli("check", written(tmp_path / "mine.py", text), *ON, "--time-limit", 60).status == 0


NOISY = """
    import atexit, os, sys
    import adaptgap as ag
    def noise():
        print("noise"), print("noise", file=sys.__stdout__), os.write(1, b"noise"), os.system("echo noise")
    noise()
    atexit.register(noise)
    @ag.claim
    def loud(x):
        noise()
        return True
    @ag.family
    def sure(n: int):
        noise()
        return ag.Instance([ag.Item("a", n, [(1, [1])])])
"""


@pytest.mark.parametrize(
    "words", [["check", "mine.py", *ON, "--jobs", jobs] for jobs in (1, 2)] + [["solve", "sure:n=1"]]
)
def test_nothing_but_the_result_reaches_standard_output(tmp_path, words):
    written(tmp_path / "mine.py", NOISY)
    found = adaptgap(*words, "--with", "mine.py", "--json", cwd=tmp_path)
    assert found.returncode == 0 and json.loads(found.stdout)
    assert found.stderr.count("noise") >= 12


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="there is no /dev/stdout")
def test_standard_output_can_still_be_named_as_a_file():
    assert '"format"' in adaptgap("solve", ON[1], "--policy", "/dev/stdout").stdout


@pytest.mark.parametrize(
    ("top", "bound"),
    [
        ("sys.path.insert(0, str(HERE / 'lib'))\nimport far_helper", "far_helper.bound()"),
        ("sys.path.insert(0, str(HERE / 'lib'))", "__import__('far_helper').bound()"),
        ("import runpy\nbound = runpy.run_path(HERE / 'lib' / 'far_helper.py')['bound']", "bound()"),
    ],
)
def test_the_text_of_a_helper_in_another_folder_counts(check, tmp_path, monkeypatch, top, bound):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "lib").mkdir()
    written(tmp_path / "lib" / "far_helper.py", "def bound(): import os; return int(os.getenv('BOUND'))")
    run = check(top, bound)
    for value, status in (("9", 0), ("0", 1)):
        monkeypatch.setenv("BOUND", value)
        assert run() == (status, False)
        sys.modules.pop("far_helper", None)  # As in a new process.
        sys.path[:] = [folder for folder in sys.path if folder != str(tmp_path / "lib")]


@pytest.mark.parametrize("folder", ["cwd()", "home()", "resolve(pathlib.Path())"])
def test_a_path_may_depend_on_where_the_command_runs(check, tmp_path, monkeypatch, folder):
    run = check("", f"int((pathlib.Path.{folder} / 'bound').read_text())")
    for bound, status in (("9", 0), ("0", 1)):
        (tmp_path / bound).mkdir()
        monkeypatch.chdir(written(tmp_path / bound / "bound", bound).parent)
        for name in ("HOME", "USERPROFILE"):
            monkeypatch.setenv(name, str(tmp_path / bound))
        assert [run(), run()] == [(status, False), (status, True)]


def test_a_folder_that_was_walked_counts(check, tmp_path):
    (tmp_path / "data").mkdir()
    run = check("", "9 - 9 * sum(len(files) for _, _, files in os.walk(HERE / 'data'))")
    assert [run(), run()] == [(0, False), (0, True)]
    written(tmp_path / "data" / "new", "")
    assert run() == (1, False)


def test_a_file_that_a_thread_reads_counts(check, tmp_path):
    top = "from concurrent.futures import ThreadPoolExecutor"
    run = check(top, "int(ThreadPoolExecutor().submit((HERE / 'bound').read_text).result())")
    for bound, status in (("9", 0), ("0", 1)):
        written(tmp_path / "bound", bound)
        assert run() == (status, False)


def test_a_new_process_loads_a_file_that_imports_nothing_else(tmp_path):
    text = "import adaptgap as ag\n@ag.space\ndef unused(draw): pass"
    assert adaptgap("solve", ON[1], "--with", written(tmp_path / "mine.py", text)).returncode == 0
