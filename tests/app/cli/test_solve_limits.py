"""`solve` keeps its limits wherever the work is, and stops once its bounds have met."""

import importlib
import json
import random
import signal
import sys
import time
from fractions import Fraction

import igraph
import pytest

import adaptgap as ag
from adaptgap.cli.supervision import supervised
from adaptgap.theory.solvers import solve
from adaptgap.theory.solvers.counts.engine import Counts
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.search import symmetry


def written(folder, items):
    path = folder / "x.json"
    path.write_text(json.dumps({"items": [{"name": f"s{k}", **item} for k, item in enumerate(items)]}))
    return path


def sure_items(count):
    """Each has an element of its own."""
    return [{"outcomes": [{"covers": [k]}]} for k in range(count)]


def test_bounds_that_meet_at_once_are_the_answer(cli, tmp_path):
    run = cli("solve", written(tmp_path, sure_items(600)), "--rounds", "1,2", "--time-limit", 60, "--json")
    assert (run.status, run.json["adaptive"], run.json["rounds"]) == (0, "600", {"1": "600", "2": "600"})


def test_a_search_ends_when_the_bounds_meet_later(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(solve, "_PAUSES", (0.001,))
    monkeypatch.setattr(solve, "_BOUNDS_SHARE", 10**4)
    either = [{"outcomes": [{"p": 0.5, "covers": [k]}, {"p": 0.5, "covers": [k, "z"]}]} for k in range(60)]
    path = written(tmp_path, [*either, {"outcomes": [{"covers": ["y", "z"]}]}])
    found = ag.solve(ag.load(path))
    assert (found.cost, found.engine) == (61, "bounds")
    assert cli("solve", path, "--json").json["adaptive"] == "61"


@pytest.mark.parametrize(("stop", "status"), [("limit", 3), ("interrupt", 130)])
def test_a_stop_inside_igraph_gives_bounds(cli, tmp_path, monkeypatch, stop, status):
    """The stop comes by a signal once igraph is at work, on a graph that takes it minutes."""
    inside = []

    def raise_stop(*_):
        raise ag.LimitReached("the time limit was reached") if stop == "limit" else KeyboardInterrupt

    class Interrupted(igraph.GraphBase):
        def canonical_permutation(self, color):
            inside.append(self.vcount())
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
            return super().canonical_permutation(color=color)

    monkeypatch.setattr(symmetry.igraph, "GraphBase", Interrupted)
    previous = signal.signal(signal.SIGVTALRM, raise_stop)
    try:
        path = written(tmp_path, [*sure_items(3000), {"cost": 1.5, "outcomes": [{"covers": [0, 1]}]}])
        run = cli("solve", path, "--engine", "symmetric-search", "--json")
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    bounds = run.json["bounds"]["adaptive"]
    assert (run.status, len(inside)) == (status, 1)
    assert Fraction(bounds["lower"]) <= Fraction(5999, 2) <= Fraction(bounds["upper"])


@pytest.mark.parametrize("engine", ["search", "counts", "reference"])
def test_the_general_engines_stop_with_bounds_on_a_set_cover(cli, tmp_path, engine):
    rng = random.Random(0)
    covers = [rng.sample(range(40), 5) for _ in range(60)]
    sets = [{"cost": rng.randint(5, 9), "outcomes": [{"covers": each}]} for each in covers]
    path = written(tmp_path, sets)
    run = cli("solve", path, "--engine", engine, "--time-limit", 0.5, "--json")
    bounds = run.json["bounds"]["adaptive"]
    assert run.status == 3
    assert 0 < Fraction(bounds["lower"]) <= Fraction(bounds["upper"]) < 150


def test_no_limit_breaks_off_an_import(tmp_path, monkeypatch):
    monkeypatch.setattr("adaptgap.cli.supervision._PERIOD", 0.01)
    monkeypatch.setattr("adaptgap.runtime.user_code.frames_under_way", lambda frame: [])
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "slow_library.py").write_text("import time\nfor _ in range(20): time.sleep(0.01)\nwhole = 1")
    with pytest.raises(ag.LimitReached), supervised(time_limit=0.01):
        importlib.import_module("slow_library")
        time.sleep(5)
    assert sys.modules.pop("slow_library").whole


def test_the_bounds_of_the_counts_look_at_no_layer():
    """A layer may have millions of points, and the bounds are asked for after the limit."""
    engine = Counts(ag.families.k_of_n(6))
    cost = engine.cost(Question())
    engine.lattice.layers = None
    assert engine.bounds(Question()).lower <= cost <= engine.bounds(Question()).upper
