import itertools
import random
import shutil
from fractions import Fraction

import pytest
from known import ROOT

import adaptgap as ag
from adaptgap import hunt, shrink
from adaptgap.checkers.hunting import annealing, objectives, search
from adaptgap.instances.files import from_dict, to_dict
from adaptgap.instances.spaces.registry import space_from
from adaptgap.theory.algorithms import greedy
from adaptgap.theory.algorithms.adaptive_submodularity import violation

GREEDY_LOG = "greedy_best <= (1 + ln(Q)) * opt"
CLAIMS = """
import adaptgap as ag

@ag.claim
def silent(x):
    ag.assume(len(x.items) > 50)
    return False

@ag.claim
def one_round_nearly_suffices(x):
    print("chatter")
    return 10 * ag.solve(x, rounds=1).cost <= 11 * ag.solve(x).cost
"""


@pytest.fixture(autouse=True)
def short_episodes(monkeypatch):
    monkeypatch.setattr(annealing, "_MICROSECONDS", 60_000)


@pytest.mark.parametrize(
    ("theorem", "space"),
    [
        ("greedy <= H(Q) * opt", "independent"),
        ("lp <= opt", "independent"),
        ("opt(Q) == opt", "independent"),
        ("greedy <= 4 * (1 + ln(Q)) * opt", "adaptive-submodular"),
        ("opt(2) >= opt", "correlated"),
        ("opt(m) <= opt", "correlated"),
    ],
)
def test_hunts_on_true_theorems_find_nothing(theorem, space):
    found = hunt(theorem, space=space, items=4, episodes=5)
    assert (found.refuted, found.smallest) == (False, None)
    assert found.tried > 50
    assert len(found.witness.items) == 4


@pytest.mark.parametrize(
    ("twin", "space"),
    [
        ("greedy < H(Q) * opt", "independent"),
        ("lp(1) <= opt", "independent"),
        ("opt(2) == opt", "independent"),
        ("greedy <= H(Q) * opt", "correlated"),
        ("lp <= opt", "correlated"),
        ("opt >= opt(1) / 1.1", "adaptive-submodular"),
    ],
)
def test_their_false_twins_fall(twin, space):
    found = hunt(twin, space=space, items=5, episodes=7, shrink_seconds=0)
    assert found.refuted
    assert ag.check(twin, on=found.witness)[0].verdict == "refuted"


@pytest.mark.parametrize(("items", "target"), [(4, "1.15"), (10, "1.35")])
def test_the_published_bound_falls(cli, tmp_path, items, target):
    flags = ["--space", "adaptive-submodular", "--goal", 1, "--items", items, "--episodes", 4, "--seed", 5]
    files = ["-o", tmp_path / "worst.json", "--smallest", tmp_path / "small.toml"]
    result = cli("hunt", GREEDY_LOG, *flags, *files, "--certificate", tmp_path / "proof.json", "--json")
    assert (result.status, result.json["refuted"]) == (1, True)
    worst, small = (from_dict(result.json[key]) for key in ("witness", "smallest"))
    assert greedy(worst, ties="best").cost / ag.solve(worst).cost == Fraction(result.json["ratio"])
    assert Fraction(result.json["ratio"]) >= Fraction(target)
    assert greedy(small, ties="best").cost > ag.solve(small).cost
    for x in (worst, small):
        assert (x.Q, violation(x), min(item.cost for item in x.items) > 0) == (1, None, True)
    assert (len(worst.items), len(small.items) <= 4) == (items, True)
    assert (ag.load(tmp_path / "worst.json"), ag.load(tmp_path / "small.toml")) == (worst, small)
    assert ag.verify(tmp_path / "proof.json").valid
    assert "best ratio so far" in result.err


def test_the_witness_is_out_before_shrinking_starts(cli, tmp_path, monkeypatch):
    def interrupted(*_, **__):
        assert (tmp_path / "w.json").exists()
        raise KeyboardInterrupt

    monkeypatch.setattr("adaptgap.checkers.hunting.search.shrunk", interrupted)
    result = cli("hunt", "opt(1) <= opt", "--items", 3, "--episodes", 2, "-o", tmp_path / "w.json")
    assert result.status == 130
    assert result.out.count("REFUTED") == 1
    assert "PARTIAL" in result.out


@pytest.mark.parametrize("space", ["independent", "correlated", "adaptive-submodular"])
def test_a_file_of_claims(cli, tmp_path, space):
    (file := tmp_path / "claims.py").write_text(CLAIMS)
    result = cli("hunt", file, "--space", space, "--items", 4, "--episodes", 12, "--json")
    assert (result.status, result.json["claim"], result.json["ratio"]) == (
        1,
        "one_round_nearly_suffices",
        None,
    )
    x = from_dict(result.json["smallest"])
    assert 10 * ag.solve(x, 1).cost > 11 * ag.solve(x).cost
    silent = cli("hunt", f"{file}:silent", "--space", space, "--episodes", 1)
    assert (silent.status, silent.out[:10]) == (0, "NOT TESTED")


def test_the_seed_alone_decides_the_result(tmp_path):
    terms = {"items": 4, "goal": 3, "shrink_seconds": 0, "start": "random"}
    alone = hunt("opt(1) <= opt", episodes=6, **terms)
    hunt("opt(1) <= opt", episodes=3, resume=tmp_path, **terms)
    assert hunt("opt(1) <= opt", episodes=6, resume=tmp_path, **terms) == alone
    assert hunt("opt(1) <= opt", episodes=6, seed=1, **terms).witness != alone.witness
    with pytest.raises(ag.InputError, match="another job"):
        hunt("opt(1) <= opt", episodes=6, seed=1, resume=tmp_path, **terms)


def test_a_checkpoint_of_the_first_release_resumes(tmp_path, monkeypatch):
    monkeypatch.undo()  # It was written with episodes of the full length.
    old = ROOT / "tests" / "data" / "format-1" / "hunt"
    folder = shutil.copytree(old, tmp_path / "hunt")
    terms = {"space": "adaptive-submodular", "goal": 1, "items": 4, "shrink_seconds": 0, "resume": folder}
    found = hunt("greedy_best <= opt", episodes=3, **terms)
    assert (found.ratio, found.tried) == (Fraction(124311847, 107614600), 17266)
    assert (folder / "results.log").read_bytes() == (old / "results.log").read_bytes()
    assert hunt("greedy_best <= opt", episodes=4, **terms).tried > found.tried


def test_an_episode_that_never_began_is_not_counted(monkeypatch):
    monkeypatch.setattr(search, "_tasks", lambda *_: [(0, 0.0), (1, 0.0), (2, 0.0)])
    assert hunt("opt <= opt(1)", items=2).episodes == 1


def test_processes_change_nothing(monkeypatch):
    monkeypatch.undo()  # A new process would not have the short episodes.
    terms = {"items": 3, "episodes": 2, "shrink_seconds": 0}
    assert hunt("opt(1) <= opt", jobs=2, **terms) == hunt("opt(1) <= opt", **terms)


def test_floats_are_never_believed(monkeypatch):
    outside = ag.families.random(items=3, elements=2, scenarios=4, seed=1)
    finds = [
        {"tried": 1, "height": [True, 9.0], "recipe": {"instance": to_dict(x), "items": 3}}
        for x in (outside, ag.families.example_4_1(2))
    ]
    monkeypatch.setattr(search, "run_tasks", lambda *_, **__: (pair for pair in enumerate(finds)))
    monkeypatch.setattr(search, "records", list)  # A record would refute the claim rightly.
    assert not hunt("opt(1) <= opt").refuted
    assert hunt("opt <= 0", shrink_seconds=0).witness.independent


def test_many_items_and_a_large_goal():
    found = hunt("opt(1) <= opt", space="correlated", items=9, goal=1000, episodes=2, shrink_seconds=0)
    assert (found.refuted, len(found.witness.items), found.witness.Q) == (True, 9, 1000)


def test_seconds_end_a_hunt_but_a_limit_makes_it_partial(cli):
    flags = ["hunt", "opt <= opt(1)", "--items", 3, "--json"]
    assert cli(*flags, "--seconds", 0.2).status == 0
    stopped = cli(*flags, "--seconds", 1000, "--time-limit", 0.5)
    assert (stopped.status, stopped.json["partial"], stopped.json["refuted"]) == (3, True, False)


@pytest.mark.parametrize(
    "flags", ["--space any", "--items 0", "--items 101", "--goal 0", "--seconds nan", "--episodes 0"]
)
def test_bad_flags(cli, flags):
    assert cli("hunt", "opt(1) <= opt", *flags.split()).status == 2


def test_shrinking_reaches_a_known_minimum():
    # Two items have no gap, and nor has one element.
    small = shrink(ag.families.example_4_1(6), "opt(1) <= opt")
    assert (len(small.items), ag.solve(small, 1).cost > ag.solve(small).cost) in [(3, True), (4, True)]
    assert len(small.universe) <= 3
    tiny = shrink(ag.families.random(items=5, elements=4, denominator=97, seed=2), "opt <= 0")
    assert [(item.cost, len(item.outcomes)) for item in tiny.items] == [(1, 1)]
    assert tiny.Q == 1


def test_shrinking_passes_over_a_tie_in_floats():
    x = ag.Instance([ag.Item("a", 30, [(1, [1])])])
    assert shrink(x, lambda x: ag.solve(x).cost / 3 <= 4 / 3).items[0].cost == 5


def test_shrinking_keeps_the_goal_and_needs_a_counterexample():
    x = ag.families.example_4_1(4)
    assert shrink(x, "opt(1) <= opt", goal=4).Q == 4
    assert shrink(x, "opt(1) <= opt", seconds=0) is x
    with pytest.raises(ag.InputError, match="no counterexample"):
        shrink(x, "opt <= opt(1)")


@pytest.mark.parametrize(("claim", "shown"), [("Q <= ln(Q)", "≈ 2.88539"), ("Q <= 3/2", "4/3 ≈ 1.33333")])
def test_only_an_exact_ratio_is_shown_as_a_fraction(cli, claim, shown):
    result = cli("hunt", claim, "--goal", 2, "--items", 2, "--episodes", 1, "--shrink-seconds", 0)
    assert f"with ratio {shown}:" in result.out
    assert f"best ratio so far: {shown} with" in result.err
    data = cli(
        "hunt", claim, "--goal", 2, "--items", 2, "--episodes", 1, "--shrink-seconds", 0, "--json"
    ).json
    assert data["rounded"] == ("ln" in claim)


def cheapest(state):
    return min((i for i in state.unused if state.gain(i) > 0), key=state.cost)


@pytest.mark.parametrize("space", ["independent", "correlated"])
@pytest.mark.parametrize("costs", [None, ["1/2", 3, 7]])
def test_an_algorithm_is_scored_at_its_exact_ratio_or_skipped_below_the_floor(space, costs):
    claim = ag.claim(f"{ag.algorithm(cheapest).name} <= 2 * opt")
    where = space_from(space, items=4, costs=costs)
    score = objectives.in_floats(claim.inequality, 4, lambda: 60)
    rng = random.Random(1)
    skipped = 0
    for candidate in itertools.islice(where.draw(rng, where.kinds(greedy=False)[0], False), 30):
        exact = objectives.exactly(claim.judge(candidate.instance()))
        assert score(candidate, exact.value).rank.ratio == pytest.approx(exact.rank.ratio)
        skipped += score(candidate, exact.value + 1) is objectives.TOO_LOW
    assert 0 < skipped < 30


def test_a_fault_that_only_a_later_episode_meets_shows_its_instance():
    calls = itertools.count()

    @ag.algorithm
    def tired(state):
        return cheapest(state) if next(calls) < 2000 else None

    with pytest.raises(ag.InputError, match=r"goal is not reached, on .*X1"):
        ag.hunt("tired <= 100 * opt", items=4, episodes=9)
