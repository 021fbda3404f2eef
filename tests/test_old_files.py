"""Files in each released format stay readable. Never write these again: add a folder for a new format."""

import shutil
from fractions import Fraction

from known import REFERENCE, ROOT

import adaptgap as ag

OLD = ROOT / "tests" / "data" / "format-1"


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
