"""`check`, `worst` and `export` at all costs and all probabilities."""

from fractions import Fraction

import pytest
from known import REFERENCE
from second_solver import cvc5_answer

import adaptgap as ag
from adaptgap.checkers.all_numbers import multipliers, solver
from adaptgap.runtime import defined

ALL = {"costs": "any", "probabilities": "any"}
FLAGS = ("--costs", "any", "--probabilities", "any")
SENSORS = REFERENCE / "sensors.json"
COIN = [("1/2", [1]), ("1/2", [])]
COINS = ag.Instance([ag.Item("a", 1, COIN), ag.Item("b", 1, COIN)], backstop=True)
TELLING = ag.families.example_4_1(2)
MINE = """
import adaptgap as ag

@ag.algorithm
def cheapest(state):
    return min((i for i in state.unused if state.gain(i) > 0), key=state.cost)

@ag.algorithm
def first(state):
    return next(i for i in state.unused if state.gain(i) > 0)

@ag.algorithm
def rounding(state):
    try:
        return min(state.unused, key=lambda i: float(state.cost(i)))
    except BaseException:
        return state.unused[0]

@ag.quantity
def everything(x):
    return sum(item.cost for item in x.items)

@ag.quantity
def solved(x):
    return ag.solve(x, rounds=1).cost

@ag.quantity
def doubled(x):
    budget = 1
    while budget < x.items[0].cost:
        budget *= 2
    return budget

@ag.quantity
def odds(x):
    return x.items[0].outcomes[0].p / x.items[0].outcomes[1].p

@ag.quantity
def two_faced(x):
    return int(type(x.items[0].cost).__name__ == "Fraction")
"""


@pytest.fixture
def mine(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(MINE)
    defined.load(path)
    return path


@pytest.mark.parametrize(
    ("true", "twin", "where"),
    [
        ("opt(1) <= 3/2 * opt", "opt(1) <= 1.499 * opt", {"on": TELLING}),
        ("opt(1) <= 3/2 * opt", "opt(1) < 3/2 * opt", {"on": TELLING}),  # Only with a free item.
        (
            "greedy <= H(Q) * opt",
            "greedy <= 1.499 * opt",
            {"shape": ag.Shape(items=2, elements=2, backstop=True, outcomes=1)},
        ),
        ("greedy <= (1 + ln(Q)) * opt", "greedy <= (1/2 + ln(Q)) * opt", {"on": TELLING}),
        ("opt(1) < 1.6 * opt", "opt(1) > opt", {"on": TELLING}),
        ("greedy == opt", "greedy < opt", {"on": COINS}),
        ("greedy^2 <= sqrt(2)^2 / 2 * opt^2", "greedy^2 <= 0.999 * opt^2", {"on": COINS}),
        ("cheapest <= m * opt", "cheapest <= 2.99 * opt", {"on": COINS}),
        ("cheapest / opt < m", "cheapest_best / opt < 2.99", {"on": COINS}),
        ("opt(1) <= everything", "opt(1) <= 0.999 * everything", {"shape": ag.Shape(items=2, elements=1)}),
        ("solved == opt(1)", "solved == opt", {"on": TELLING}),
    ],
)
def test_a_bound_is_proved_and_its_twin_is_refuted(mine, true, twin, where):
    held, failed = ag.check(true, twin, **where, **ALL)
    assert (held.verdict, held.decided, failed.verdict) == ("proved-bounded", held.classes, "refuted")
    assert ag.check(twin, on=failed.witness)[0].verdict == "refuted"


def test_the_counterexample_that_the_grid_misses(cli, tmp_path):
    """The README has the sweep that finds this structure."""
    outcomes = [[(1, [1])], [(1, [2])], COIN[::-1], [("1/2", [1]), ("1/2", [2])]]
    ag.save(ag.Instance(map(ag.Item, "abcd", [1] * 4, outcomes)), path := tmp_path / "x.json")
    flags = ("check", "opt(1) <= 3/2 * opt", "--on", path, "--json")
    assert cli(*flags, "--costs", "any").json["claims"][0]["verdict"] == "exhausted"
    result = cli(*flags, *FLAGS)
    x = ag.from_dict(result.json["claims"][0]["witness"])
    assert result.status == 1
    assert 2 * ag.solve(x, 1, engine="reference").cost > 3 * ag.solve(x, engine="reference").cost
    assert max(item.cost for item in x.items) < 100


def test_costs_alone_and_probabilities_alone(mine):
    assert [
        v.verdict for v in ag.check("greedy <= 1.372 * opt", "greedy <= 1.37 * opt", on=SENSORS, costs="any")
    ] == ["exhausted", "refuted"]
    held, failed = ag.check("opt <= 3", "opt <= 2.99", on=COINS, probabilities="any")
    assert held.verdict == "proved-bounded"
    assert [item.cost for item in failed.witness.items] == [1, 1, 3]


def test_a_users_code_is_tried_on_every_order(mine):
    shape = ag.Shape(items=2, elements=1, outcomes=1, costs=[1, 2], probabilities="any")
    assert all(ag.run("first", x).cost == ag.solve(x).cost for x in shape)
    assert ag.check("first <= opt", shape=shape)[0].verdict == "refuted"


def test_code_that_needs_digits_is_told_its_line(cli, mine):
    result = cli(
        "check", "rounding <= 9 * opt", "--items", 2, "--elements", 1, "--costs", "any", "--with", mine
    )
    assert result.status == 2
    assert "line 15" in result.err and "float()" in result.err
    with pytest.raises(ag.InputError, match="differs"):
        ag.check("two_faced <= 1", on=COINS, **ALL)
    with pytest.raises(ag.InputError, match=r"line 15.*float"):
        ag.worst(COINS, of="rounding")


@pytest.mark.parametrize(
    ("text", "reason"), [("doubled >= 1", "split more than"), ("(odds^2 - 2)^2 > 0", "irrational")]
)
def test_what_is_not_decided_is_not_proved(mine, text, reason):
    [found] = ag.check(text, on=COINS, **ALL)
    assert (found.verdict, found.decided, found.classes, found.limited) == ("undecided", 0, 1, True)
    assert reason in found.scope


def test_unknown_is_no_proof_and_the_open_structures_are_named(cli, monkeypatch):
    monkeypatch.setattr(solver, "solved", lambda *_: "unknown")
    monkeypatch.setattr(multipliers, "impossible", lambda *_, **__: False)
    result = cli("check", "opt(1) <= 2 * opt", "--items", 3, "--elements", 2, *FLAGS, "--json")
    [entry] = result.json["claims"]
    assert (result.status, entry["verdict"], entry["classes"]) == (3, "undecided", 53)
    assert 0 < entry["decided"] == 53 - len(entry["left_open"]) < 53
    assert "[{1}; {2}; {1} or {2}]" in entry["left_open"] and entry["left_open"][0] in entry["scope"]


def test_premises_cut_down_the_numbers():
    def dear_first(x):
        return x.items[0].cost >= 2 * x.items[1].cost

    sure = ag.Instance([ag.Item("a", 1, [(1, [1])]), ag.Item("b", 1, [(1, [2])])])

    @ag.quantity
    def second(x):
        return x.items[1].cost

    claims = [ag.claim(f"{k} * second <= opt", given=dear_first) for k in ("3", "3.001")]
    never = ag.claim("opt <= 0", given="m > 2")
    assert [v.verdict for v in ag.check(*claims, never, on=sure, **ALL)] == [
        "proved-bounded",
        "refuted",
        "undecided",
    ]


def test_a_gap_claim_whose_premise_needs_a_free_item():
    bound = ag.claim("opt(1) <= 1.4 * opt", given=lambda x: x.items[0].cost == 0 and x.items[1].cost > 0)
    assert ag.check(bound, on=TELLING, **ALL)[0].verdict == "refuted"


def test_a_claims_own_shape_and_the_catalogue():
    shape = ag.Shape(items=2, elements=2, **ALL)
    own = ag.check(ag.claim("greedy <= H(Q) * opt", on=[shape, "example-4.1:n=3"]))
    assert sorted(v.verdict for v in own) == ["exhausted", "proved-bounded"]
    assert ag.check("greedy-independent", shape=shape)[0].verdict == "proved-bounded"
    with pytest.raises(ag.InputError, match="census"):
        ag.census(shape)


def test_the_same_on_workers_and_when_resumed(cli, mine, tmp_path):
    flags = ("check", "cheapest <= m * opt", "cheapest <= 1.9 * opt", "--items", 2, "--elements", 2)
    flags += (*FLAGS, "--with", mine, "--json")
    plain = cli(*flags).json
    assert [entry["verdict"] for entry in plain["claims"]] == ["proved-bounded", "refuted"]
    assert cli(*flags, "--jobs", 2, "--resume", tmp_path / "saved").json == plain
    assert cli(*flags, "--resume", tmp_path / "saved").json == plain


def test_the_same_on_a_cluster(cli, mine, tmp_path):
    distributed = pytest.importorskip("distributed")
    flags = ("check", "cheapest <= m * opt", "--items", 2, "--elements", 1, *FLAGS, "--with", mine, "--json")
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, local_directory=str(tmp_path)) as cluster:
        assert cli(*flags, "--scheduler", cluster.scheduler_address).json == cli(*flags).json


def test_a_number_from_an_earlier_run_is_refused():
    kept = {}

    @ag.quantity
    def remembered(x):
        cost = kept.setdefault(type(x), x.items[0].cost)
        return int(cost < x.items[1].cost) * 0

    with pytest.raises(ag.InputError, match="earlier call"):
        ag.check("remembered <= 1", on=COINS, **ALL)


def test_a_time_limit_leaves_a_count(cli):
    result = cli(
        "check", "opt(1) <= 8/5 * opt", "--items", 4, "--elements", 2, *FLAGS, "--time-limit", 0.5, "--json"
    )
    [entry] = result.json["claims"]
    assert (result.status, entry["verdict"], entry["classes"]) == (3, "undecided", 207)
    assert entry["decided"] < 207


def ratio(found, algorithm):
    return ag.run(algorithm, found.witness, ties="worst").cost / ag.solve(found.witness).cost


def test_a_worst_ratio_that_is_reached():
    found = ag.worst(ag.load(SENSORS), of="greedy")
    assert found.ratio == found.upper == ratio(found, "greedy") == Fraction(85, 62)
    gap = ag.worst(TELLING, probabilities="any")
    assert (
        gap.ratio == gap.upper == Fraction(3, 2) == ag.solve(gap.witness, 1).cost / ag.solve(gap.witness).cost
    )


def test_a_worst_ratio_that_is_only_approached(cli, mine):
    found = ag.worst(COINS, of="cheapest", probabilities="any", tolerance="1/10")
    assert found.approached and found.upper == 3 > found.ratio == ratio(found, "cheapest") >= Fraction(29, 10)
    ag.save(COINS, path := mine.with_name("coins.json"))
    assert "is infinite. It is only approached" in cli("worst", path, "--of", "first", "--with", mine).out


def test_what_worst_takes_as_an_algorithm(mine):
    @ag.algorithm
    def in_turn(state, r: int):
        for k in range(1, r + 1):
            state = yield sorted(state.unused, key=state.cost), state.instance.Q * k / r

    assert ag.worst(TELLING, 1, of=in_turn).of == "in_turn(1)"
    assert ag.worst(COINS, of="greedy_best").upper == 1
    for wrong in ({"of": "ggn"}, {"of": "everything"}, {"of": "greedy", "rounds": 2}, {"tolerance": 0}):
        with pytest.raises(ag.InputError):
            ag.worst(COINS, **wrong)


def test_a_supremum_with_no_proof_is_partial(mine, monkeypatch):
    monkeypatch.setattr(solver, "solved", lambda *_: "unknown")
    with pytest.raises(ag.LimitReached, match="budget") as stop:
        ag.worst(COINS, of="cheapest")
    assert stop.value.partial.upper is None and not stop.value.partial.approached


def test_an_irrational_supremum_is_not_called_exact():
    found = ag.worst(TELLING, of="greedy", probabilities="any", tolerance="1/50")
    assert not found.approached
    # It is (1 + √2)/2.
    assert (2 * found.ratio - 1) ** 2 < 2 < (2 * found.upper - 1) ** 2
    assert found.upper - found.ratio <= Fraction(1, 50)


@pytest.mark.parametrize(
    ("true", "twin", "where"),
    [
        ("greedy <= H(Q) * opt", "greedy < opt", {"shape": ag.Shape(items=2, elements=2), **ALL}),
        ("opt(1) <= 3/2 * opt", "opt(1) <= 1.4 * opt", {"on": TELLING, **ALL}),
        ("opt(1) < 1.6 * opt", "opt(1) < 3/2 * opt", {"on": TELLING, "costs": "any"}),  # With a free item.
        ("cheapest <= m * opt", "cheapest <= 1.5 * opt", {"shape": ag.Shape(items=2, elements=1), **ALL}),
    ],
)
def test_cvc5_confirms_the_queries(mine, true, twin, where):
    assert [cvc5_answer(ag.export(text, "smtlib", **where)) for text in (true, twin)] == ["unsat", "sat"]


def test_an_export_from_the_command_line(cli):
    flags = ("export", "greedy <= H(Q) * opt", "--to", "smtlib", "--items", 2, "--elements", 1)
    assert cvc5_answer(cli(*flags, *FLAGS).out) == "unsat"
    assert cli(*flags).status == cli(*flags, *FLAGS, "--denominator", 3).status == 2


@pytest.mark.parametrize(
    ("value", "most"),
    [
        (lambda p: abs(p - Fraction(3, 4)), "3/4"),
        (lambda p: -(p**2) + (+p), "1/4"),
        (lambda p: (1 + p) ** -2, "1"),
        (lambda p: 2 / (2 - p), "2"),
        (lambda p: p if p <= 0.25 and p < float("inf") else 0, "1/4"),
        (lambda p: 0 if p - Fraction(1, 3) else 5, "5"),
    ],
)
def test_arithmetic_on_an_unknown_probability_gives_the_tight_bound(value, most):
    @ag.quantity
    def curve(x):
        return value(x.items[0].outcomes[0].p)

    verdicts = ag.check(f"curve <= {most}", f"curve <= 0.99 * {most}", on=COINS, probabilities="any")
    assert [v.verdict for v in verdicts] == ["proved-bounded", "refuted"]
