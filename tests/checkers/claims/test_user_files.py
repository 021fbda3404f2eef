"""A user's file with neighbours and data: after an edit, and on workers."""

import dataclasses
import shutil
import subprocess
import sys

import pytest
from known import ROOT

import adaptgap as ag
from adaptgap.checkers.claims.drafts import claims_from
from adaptgap.checkers.methods import Statement
from adaptgap.checkers.sweeps.sweep import Sweep

SHAPE = ag.Shape(items=3, elements=2, costs=[1, 2])
OLD = ROOT / "tests" / "data" / "format-1" / "check"
STORED = "a stored instance of 4 items with Q = 1, solved afresh and checked to be adaptive submodular"
# The lines before the claim, the claim's own way to get its bound, and the file that holds the bound.
WAYS = {
    "at the top": ("from inner import BOUND", "bound = BOUND", "inner.py"),
    "indirectly": ("import outer", "bound = outer.bound(3)", "inner.py"),
    "inside": ("", "from outer import bound as f; bound = f(3)", "inner.py"),
    "in a package": ("", "from pack.near import bound", "pack/far.py"),
    "by name": ("import importlib", "bound = importlib.import_module('inner').BOUND", "inner.py"),
    "data at the top": ("BOUND = read()", "bound = BOUND", "bound.txt"),
    "data inside": ("", "bound = read()", "bound.txt"),
}
CLAIM = """
import functools, pathlib
import adaptgap as ag
@functools.cache
def read():
    return int(pathlib.Path(__file__).with_name("bound" + ".txt").read_text().split()[-1])
{}
@ag.claim
def small(x):
    {}
    return x.Q, bound
"""
OUTER = """
import functools
import inner
class Lazy:
    @functools.cached_property
    def value(self):
        return inner.BOUND
@functools.lru_cache(8)
def bound(n):
    return bound(n - 1) if n else Lazy().value
"""


def project(folder, way):
    (folder / "pack").mkdir(parents=True)
    for name in ("inner.py", "pack/far.py", "bound.txt"):
        (folder / name).write_text("BOUND = 9")
    (folder / "outer.py").write_text(OUTER)
    (folder / "pack/near.py").write_text("from .far import BOUND as bound")
    (folder / "mine.py").write_text(CLAIM.format(*WAYS[way][:2]))
    return folder / "mine.py"


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_is_never_answered_with_the_old_verdict(cli, tmp_path, way):
    arguments = ("check", project(tmp_path, way), "--samples", 5, "--resume", tmp_path / "saved")
    assert cli(*arguments).status == 0
    log = (tmp_path / "saved/results/results.log").read_bytes()
    assert cli(*arguments).status == 0
    assert (tmp_path / "saved/results/results.log").read_bytes() == log
    (tmp_path / WAYS[way][2]).write_text("BOUND = 0")
    result = cli(*arguments)
    assert (result.status, "note:" in result.err) == (1, True)


@pytest.mark.parametrize("way", ["inside", "data inside"])
def test_a_hunt_starts_again_after_an_edit(tmp_path, way):
    file = project(tmp_path, way)
    terms = {"items": 2, "episodes": 1, "shrink_seconds": 0, "resume": tmp_path / "saved"}
    assert not ag.hunt(*claims_from(file), **terms).refuted
    (tmp_path / WAYS[way][2]).write_text("BOUND = 0")
    with pytest.warns(ag.Notice, match="done again"):
        assert ag.hunt(*claims_from(file), **terms).refuted


def test_two_files_keep_their_own_neighbours(tmp_path):
    files = [project(tmp_path / name, "inside") for name in "ab"]
    (tmp_path / "a/inner.py").write_text("BOUND = 0")
    assert [v.verdict for v in ag.check(*files, samples=5)] == ["refuted", "sampled"]


def test_a_cluster_needs_no_sight_of_the_folder(tmp_path):
    distributed = pytest.importorskip("distributed")
    ways = [way for way in WAYS if way != "data inside"]
    claims = [claims_from(project(tmp_path / "own" / way, way))[0] for way in ways]
    (tmp_path / "own/inside/inner.py").write_text("BOUND = 0")
    claims += claims_from(tmp_path / "own/inside/mine.py")
    shutil.rmtree(tmp_path / "own")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, local_directory=str(tmp_path)) as cluster:
        verdicts = ag.check(*claims, samples=5, scheduler=cluster.scheduler_address)
    assert [v.verdict for v in verdicts] == ["sampled"] * len(ways) + ["refuted"]


def test_a_script_needs_no_main_guard_under_spawn(tmp_path):
    file = project(tmp_path, "indirectly")
    with file.open("a") as script:
        script.write("import multiprocessing\nmultiprocessing.set_start_method('spawn')\n")
        script.write("print(ag.check(small, samples=5, jobs=2)[0].verdict)\n")
    done = subprocess.run([sys.executable, file], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("sampled\n", "")


def test_an_error_names_the_neighbour_and_its_line(tmp_path):
    file = project(tmp_path, "inside")
    (tmp_path / "inner.py").write_text("\nBOUND = 1 / 0")
    with pytest.raises(ag.InputError, match=r'inner.py: claim "small", line 2: it raised ZeroDivisionError'):
        ag.check(file, samples=5, jobs=2)


def test_one_claim_of_a_file(cli):
    file = ROOT / "examples" / "my_claims.py"
    result = cli("check", f"{file}:more_rounds_never_hurt", "--samples", 3, "--json")
    assert [entry["id"] for entry in result.json["claims"]] == ["more_rounds_never_hurt"]
    assert 'Did you mean "more_rounds_never_hurt"' in cli("check", f"{file}:more_rounds_hurt").err


def with_scenarios(verdict):
    """Format 1 has no hidden bits, so its witnesses list their scenarios."""
    return dataclasses.replace(verdict, witness=verdict.witness and verdict.witness.expanded())


@pytest.mark.parametrize(
    ("name", "claim", "options", "verdict"),
    [
        ("shape", "opt(1) <= 4/3 * opt", {"shape": SHAPE}, "exhausted"),
        ("samples", "opt(1) <= 5/4 * opt", {"samples": 100, "seed": 1}, "sampled"),
        ("catalogue", "greedy-log", {}, "refuted"),
    ],
)
def test_a_released_checkpoint_is_reused(monkeypatch, tmp_path, name, claim, options, verdict):
    folder = shutil.copytree(OLD / name, tmp_path / name)
    expected = ag.check(claim, **options)
    assert expected[0].verdict == verdict
    monkeypatch.setattr(Sweep, "run", None)
    resumed = ag.check(claim, **options, resume=folder)
    assert list(map(with_scenarios, resumed)) == list(map(with_scenarios, expected))
    assert ag.check(claim, **options, resume=folder) == resumed


def test_a_released_checkpoint_of_a_python_claim_is_checked_afresh(tmp_path):
    folder = shutil.copytree(OLD / "python", tmp_path / "python")
    with pytest.warns(ag.Notice, match="afresh: gap_is_small"):
        [verdict] = ag.check(OLD / "claims.py", shape=SHAPE, resume=folder)
    assert (verdict.verdict, verdict.instances) == ("exhausted", 370)


def test_a_changed_statement_keeps_the_results_of_its_other_methods(monkeypatch, tmp_path):
    folder = shutil.copytree(OLD / "catalogue", tmp_path / "saved")
    ran = []
    run = Sweep.run
    monkeypatch.setattr(Sweep, "run", lambda self, part: ran.append(self.claim.id) or run(self, part))
    stored = Sweep("greedy <= (1 + ln(Q)) * opt", ag.Listed(STORED, list))
    stored.name = "witness"
    for bound, verdict in (("m > 0", "exhausted"), ("m < 0", "refuted")):
        changed = Statement("greedy-log", "", "", [Sweep(bound, ag.Shape(items=1, elements=1)), stored])
        with pytest.warns(ag.Notice, match="afresh: greedy-log"):
            assert [v.verdict for v in ag.check(changed, resume=folder)] == [verdict, "refuted"]
    assert set(ran) == {"m > 0", "m < 0"}


def test_claims_that_look_alike_do_not_share_saved_results(tmp_path):
    def like(y):
        return lambda x: x.Q <= y.Q

    claims = [like(ag.families.example_4_1(n)) for n in (4, 2)]
    verdicts = ag.check(*claims, on="example-4.1:n=3", resume=tmp_path)
    assert [v.verdict for v in verdicts] == ["exhausted", "refuted"]


def test_a_plain_function_follows_the_modules_that_its_file_imports(tmp_path):
    file = project(tmp_path, "indirectly")
    function = claims_from(file)[0].function
    before = ag.claim(function).fingerprint()
    assert ag.claim(function).fingerprint() == before
    (tmp_path / "inner.py").write_text("BOUND = 0")
    assert ag.claim(function).fingerprint() != before
