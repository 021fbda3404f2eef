"""Files in each released format stay readable. Never write these again: add a folder for a new format."""

import shutil
from fractions import Fraction

import pytest
from known import REFERENCE, ROOT

import adaptgap as ag

OLD = ROOT / "tests" / "data" / "format-1"
RELEASE = ROOT / "tests" / "data" / "release-0.2"
SHAPE = ["--items", 3, "--elements", 2, "--costs", "1,2"]


def test_an_instance():
    assert ag.load(OLD / "instance.toml") == ag.load(REFERENCE / "scenarios.json")


def test_policies():
    x, y = ag.load(REFERENCE / "scenarios.json"), ag.load(REFERENCE / "sensors.json")
    assert ag.evaluate(x, ag.load_policy(x, OLD / "stopping-policy.json")) == Fraction(283, 24)
    assert ag.evaluate(y, ag.load_policy(y, OLD / "batch-policy.json")) == Fraction(31, 8)


def test_a_certificate():
    assert ag.verify(OLD / "certificate.json").statement["rounds"] == {"1": "101/8", "2": "143/12"}


def test_a_checkpoint(tmp_path):
    folder = shutil.copytree(OLD / "census", tmp_path / "census")
    result = ag.census(ag.Shape(items=3, elements=2, costs=[1, 2]), resume=folder)
    assert (result.classes, result.max_gap) == (370, {1: Fraction(4, 3)})
    assert (folder / "results.log").read_bytes() == (OLD / "census" / "results.log").read_bytes()


@pytest.mark.parametrize(
    ("name", "adaptive", "one_round"),
    [
        ("sensors.csv", "163/40", "173/40"),
        ("demands.toml", "1234/81", "1372/81"),
        ("weights.json", "245/32", "257/32"),
        ("table.json", "5", "11/2"),
        ("sorting.json", "8/3", "8/3"),
        ("formula.json", "13/9", "13/9"),
        ("vote.toml", "5/2", "5/2"),
        ("bits.json", "1999/500", "1999/500"),
    ],
)
def test_an_instance_of_release_0_2_is_read_whole_and_written_as_it_was(tmp_path, name, adaptive, one_round):
    x = ag.load(RELEASE / name)
    assert [ag.solve(x, r).cost for r in (None, 1)] == [Fraction(adaptive), Fraction(one_round)]
    ag.save(x, tmp_path / name)
    assert (tmp_path / name).read_bytes() == (RELEASE / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "instance", "cost"),
    [
        ("adaptive", "sensors.csv", "163/40"),
        ("threshold", "sensors.csv", "163/40"),
        ("stopping", "sorting.json", "8/3"),
        ("batch", "sensors.csv", "3"),
        ("greedy", "bits.json", "16983/3500"),
    ],
)
def test_a_policy_of_release_0_2_is_read_whole_and_written_as_it_was(tmp_path, name, instance, cost):
    x, old = ag.load(RELEASE / instance), RELEASE / f"{name}-policy.json"
    policy = ag.load_policy(x, old)
    assert ag.evaluate(x, policy) == Fraction(cost)
    policy.save(tmp_path / "policy.json")
    assert (tmp_path / "policy.json").read_bytes() == old.read_bytes()


def test_certificates_of_release_0_2():
    optima, greedy = (ag.verify(RELEASE / f"{name}-certificate.json") for name in ("optima", "greedy"))
    assert optima.valid and optima.statement["rounds"] == {"1": "173/40", "2": "163/40"}
    assert greedy.valid and "16983/3500" in greedy.message


@pytest.mark.parametrize(
    ("name", "words", "shown"),
    [
        ("census", ["census", *SHAPE, "--rounds", "1,2"], "370 classes"),
        ("check-inequality", ["check", "opt <= opt(1)", *SHAPE], "all 370 instances"),
        ("check-samples", ["check", "opt <= opt(1)", "--samples", 20], "all 20 instances"),
        ("hunt", ["hunt", "opt(1) <= 2 * opt", "--items", 3, "--episodes", 2], "4,664 tries"),
    ],
)
def test_a_checkpoint_of_release_0_2_spares_all_its_work(cli, tmp_path, name, words, shown):
    folder = shutil.copytree(RELEASE / name, tmp_path / name)
    [log] = folder.rglob("results.log")
    before = log.read_bytes()
    found = cli(*words, "--resume", folder)
    assert found.status == 0 and shown in found.out
    assert "note:" not in found.err and log.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "words", "verdict"),
    [
        ("check-catalogue", ["fact-2.2", "remark-1.1"], "proved"),
        ("check-python", [RELEASE / "claims.py", *SHAPE], "exhausted"),
    ],
)
def test_a_checkpoint_of_code_opens_though_the_code_may_have_changed(cli, tmp_path, name, words, verdict):
    found = cli("check", *words, "--resume", shutil.copytree(RELEASE / name, tmp_path / name), "--json")
    assert found.status == 0 and verdict in [entry["verdict"] for entry in found.json["claims"]]
