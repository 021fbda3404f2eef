"""Users' own spaces, and `k-of-n`."""

import random
import runpy
from fractions import Fraction

import pytest
from known import ROOT

import adaptgap as ag
from adaptgap.checkers.hunting import annealing
from adaptgap.instances.spaces import drawn
from adaptgap.runtime import defined

SPACES = """
import adaptgap as ag

@ag.space
def even(draw):
    print("chatter")
    chances = [draw.probability() for _ in range(draw.integer(3, 5))]
    outcomes = [[(p, draw.subset({"a", "b"})), (1 - p, ["c"])] for p in chances]
    items = [ag.Item(f"c{i}", 2 * draw.cost(), pair) for i, pair in enumerate(outcomes)]
    return ag.Instance(items, backstop=True)

@ag.space
def never(draw):
    ag.assume(draw.choice([True, False]))
    return ag.Instance([ag.Item("coin", 1, [("1/2", [1]), ("1/2", [])])])

@ag.space
def broken(draw):
    return ag.Instance([ag.Item("a", draw.integer(1, 3) // 0, [(1, [1])])])

@ag.space
def negative(draw):
    return ag.Instance([ag.Item("a", -draw.cost(), [(1, [1])])])

@ag.space
def backwards(draw):
    return draw.integer(3, 1)

@ag.space
def forgetful(draw):
    draw.cost()

@ag.quantity
def dearest(x):
    return max(item.cost for item in x.items[:-1])
"""


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(annealing, "_MICROSECONDS", 60_000)
    monkeypatch.setattr(drawn, "TRIES", 100)
    with defined.scope():
        yield


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(SPACES)
    return ["--with", tmp_path / "own.py"]


def is_even(x):
    return 4 <= len(x.items) <= 6 and all(item.cost % 2 == 0 for item in x.items[:-1])


def coins(draw):
    chances = [draw.probability() for _ in range(draw.integer(2, 6))]
    items = [ag.Item(f"c{i}", draw.cost(), [(p, [1]), (1 - p, [])]) for i, p in enumerate(chances)]
    return ag.Instance(items, backstop=True)


def test_the_witness_and_its_shrinking_stay_in_the_space(cli, own):
    result = cli("hunt", "dearest <= 2 * m", "--space", "even", *own, "--episodes", 2, "--json")
    worst, small = (ag.from_dict(result.json[key]) for key in ("witness", "smallest"))
    assert (result.status, result.json["space"], is_even(worst)) == (1, "even", True)
    assert sorted(item.cost for item in small.items[:-1]) == [2, 2, 10]
    assert {outcome.p for item in small.items[:-1] for outcome in item.outcomes} == {Fraction(1, 2)}


def test_processes_and_checkpoints_change_nothing(cli, own, tmp_path, monkeypatch):
    monkeypatch.undo()  # A new process would not have the short episodes.
    flags = [
        "hunt",
        "dearest <= m",
        "--space",
        "even",
        *own,
        "--episodes",
        2,
        "--shrink-seconds",
        0,
        "--json",
    ]
    alone = cli(*flags).json
    saving = ["--resume", tmp_path / "saved"]
    assert cli(*flags, "--jobs", 2, *saving).json == alone == cli(*flags, *saving).json
    own[1].write_text(SPACES.replace("2 * draw", "3 * draw"))
    edited = cli(*flags, *saving)
    assert "done again" in edited.err
    assert ag.from_dict(edited.json["witness"]).items[0].cost % 3 == 0


def test_samples(cli, own, tmp_path):
    flags = ["--space", "even", *own, "--samples", 30, "--json"]
    (true,) = cli("check", "opt <= opt(1)", *flags).json["claims"]
    assert (true["verdict"], "30 instances" in true["scope"], '"even"' in true["scope"]) == ("sampled", 1, 1)
    false = cli("check", "m <= 5", *flags)
    assert is_even(ag.from_dict(false.json["claims"][0]["witness"]))
    assert cli("check", "m <= 5", *flags, "--jobs", 2, "--resume", tmp_path / "saved").json == false.json
    assert (false.status, cli("check", "m <= 5", *flags, "--items", 5).status) == (1, 0)


@pytest.mark.parametrize("space", ["independent", "correlated", "adaptive-submodular", "k-of-n"])
def test_samples_of_a_built_in_space(cli, space):
    flags = ["--space", space, "--samples", 6, "--items", 3, "--costs", "5,7"]
    assert cli("check", "opt >= 5", *flags).status == 0
    assert cli("check", "opt <= 5", *flags).status == 1


def test_a_space_with_no_instance_tests_nothing(cli, own):
    hunted = cli("hunt", "opt <= 0", "--space", "never", *own, "--episodes", 2)
    assert (hunted.status, hunted.out[:10], "passed over" in hunted.out) == (0, "NOT TESTED", True)
    (checked,) = cli("check", "opt <= 0", "--space", "never", *own, "--json").json["claims"]
    assert (checked["verdict"], checked["scope"][:10]) == ("undecided", "Not tested")


@pytest.mark.parametrize("command", ["hunt", "check"])
@pytest.mark.parametrize(
    ("space", "words"),
    [
        ("broken", "line 19: it raised ZeroDivisionError"),
        ("negative", "line 23"),
        ("backwards", "line 27"),
        ("forgetful", "it returned None"),
        ("evn", 'Did you mean "even"'),
    ],
)
def test_an_error_in_a_space_is_no_verdict(cli, own, command, space, words):
    result = cli(command, "opt <= 0", "--space", space, *own)
    assert (result.status, result.out, words in result.err) == (2, "", True)


def test_randomness_that_is_not_drawn_is_refused():
    with pytest.raises(ag.InputError, match="same draws"):
        ag.hunt("opt <= 0", space=lambda _: ag.Instance([ag.Item("a", random.random(), [(1, [1])])]))


def test_shrinking_finds_the_draws_of_an_instance_and_loses_any_item():
    def coin(i, cost, p):
        return ag.Item(f"c{i}", cost, [(p, [1]), (1 - p, [])])

    numbers = [(31, Fraction(3, 7)), (5, Fraction(1, 9)), (8, Fraction(2, 3)), (77, Fraction(96, 97))]
    x = ag.Instance([coin(i, *pair) for i, pair in enumerate(numbers)], backstop=True)
    small = ag.shrink(
        x, lambda x: all(item.outcomes[0].p < Fraction(9, 10) for item in x.items[:-1]), space=coins
    )
    assert [(item.cost, item.outcomes[0].p) for item in small.items[:-1]] == [
        (1, Fraction(1, 2)),
        (1, Fraction(9, 10)),
    ]


def test_an_instance_outside_the_space_is_not_shrunk(monkeypatch):
    monkeypatch.setattr(drawn, "_MATCHING_STEPS", 200)
    with pytest.raises(ag.InputError, match="no draws"):
        ag.shrink(ag.families.example_4_1(3), "opt <= 0", space=coins)


def test_a_witness_of_check_can_be_shrunk():
    (verdict,) = ag.check("m <= 3", space=ag.space(coins), samples=20)
    assert len(ag.shrink(verdict.witness, "m <= 3", space="coins").items) == 4


def test_draws_follow_the_constraints():
    found = ag.hunt("opt <= 1", space=coins, denominator=7, costs=["3/2", 4, 9], episodes=1)
    for x in (found.witness, found.smallest):
        assert {outcome.p.denominator for item in x.items[:-1] for outcome in item.outcomes} == {7}
        assert {item.cost for item in x.items} <= {Fraction(3, 2), 4, 9}


def test_k_of_n_at_unit_costs(monkeypatch):
    monkeypatch.undo()
    found = ag.hunt("opt(1) <= 13/10 * opt", space="k-of-n", items=5, costs=[1], episodes=3)
    assert Fraction(13, 10) < found.ratio_without_constant < Fraction(3, 2)
    for x in (found.witness, found.smallest):
        assert (sum(x.utility.demands.values()), {item.cost for item in x.items}) == (len(x.items) + 1, {1})


def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.undo()
    monkeypatch.chdir(tmp_path)
    file = ROOT / "examples" / "likeliest.py"
    names = runpy.run_path(file, run_name="__main__")
    small = names["found"].smallest
    assert ag.run(names["likeliest"], small).cost > 2 * ag.solve(small).cost
    assert (tmp_path / "likeliest.pdf").stat().st_size > 1000
    assert len(file.read_text().splitlines()) < 40
