import json
from fractions import Fraction

import definitions
import pytest
from differential import meets, met
from hypothesis import given
from hypothesis import strategies as st
from known import REFERENCE

import adaptgap as ag
from adaptgap.instances.files.policies import policy_from_dict
from adaptgap.instances.spaces.strategies import instances

ANY = instances() | instances(correlated=True)
X = ag.families.example_4_1(3)


@meets("the policy adapts")
@given(ANY, st.sampled_from([None, 1, 2]))
def test_a_saved_policy_costs_the_same_when_run_in_every_world(x, rounds):
    best = ag.solve(x, rounds)
    policy = policy_from_dict(x, json.loads(best.policy.to_json()))
    f, total = definitions.utility(x), 0
    for p, row in definitions.worlds(x):
        taken = [
            x.index(name) for name in policy.run({item.name: o for item, o in zip(x.items, row, strict=True)})
        ]
        assert f(row, frozenset(taken)) == x.Q
        total += p * sum(x.items[i].cost for i in taken)
    assert total == best.cost == ag.evaluate(x, policy)
    numbers = [decision.round for decision in policy.decisions()]
    met("the policy adapts", len(set(numbers)) < len(numbers))


def test_a_policy_of_format_1_stays_readable(tmp_path):
    (tmp_path / "p.json").write_text(
        """{"format": 1, "kind": "policy", "model": "threshold", "rounds": 2, "failure": "0",
        "remembers": false,
        "decisions": [
        {"round": 1, "seen": [], "order": ["roof"], "threshold": "2"},
        {"round": 2, "seen": [["roof", 0]], "order": ["gate", "west patrol"], "threshold": "3"},
        {"round": 2, "seen": [["roof", 1]], "order": ["gate", "east patrol"], "threshold": "3"}]}"""
    )
    x = ag.load(REFERENCE / "sensors.json")
    assert ag.evaluate(x, ag.load_policy(x, tmp_path / "p.json")) == Fraction(163, 40)


def test_an_ordering():
    assert ag.evaluate(X, ["X", "e1", "e2", "e3"]) == 3


def test_a_function_of_what_was_seen():
    def follow(seen):
        return f"e{min({1, 2, 3} - seen['X'].covers)}" if seen else "X"

    assert ag.evaluate(X, follow) == ag.evaluate(X, follow, rounds=2) == 2
    with pytest.raises(ag.InputError, match="too many rounds"):
        ag.evaluate(X, follow, rounds=1)


def test_a_function_may_play_whole_rounds():
    assert ag.evaluate(X, lambda seen: (["e1", "e2", "e3"], 3) if seen else (["X"], 1), rounds=2) == 3


def test_a_policy_carries_over_to_other_costs():
    dearer = X.replace(items=[ag.Item(item.name, 5, item.outcomes) for item in X.items])
    assert ag.evaluate(dearer, ag.solve(X).policy) == 10


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (["X", "e1", "e2"], "misses the goal"),
        (lambda seen: None if seen else "X", "misses the goal with probability 1"),
        (["X", "X"], "twice"),
        (lambda seen: "X", "twice"),
        (["X", "E1"], 'Did you mean "e1"'),
        ([], "no items"),
        ("X", "not an ordering"),
    ],
)
def test_a_bad_policy_is_rejected(policy, words):
    with pytest.raises(ag.InputError, match=words):
        ag.evaluate(X, policy)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data.update(rounds=1), "too many rounds"),
        (lambda data: data.update(format=4), "newer"),
        (lambda data: data.update(failure="1/2"), "only a batch"),
        (lambda data: data["decisions"].pop(), "misses the goal"),
        (lambda data: data["decisions"][0].update(order=["X", "e1"], threshold=None), "forbids"),
        (lambda data: data["decisions"][0].update(stops=[[["X", 0]]]), "forbids"),
        (lambda data: data["decisions"][1].update(seen=[["X", 3]]), "no outcome 3"),
    ],
)
def test_a_spoilt_file_is_rejected(spoil, words):
    x = ag.families.example_4_1(3)
    data = json.loads(ag.solve(x, 2).policy.to_json())
    spoil(data)
    with pytest.raises(ag.InputError, match=words):
        ag.evaluate(x, policy_from_dict(x, data))


def test_an_ordering_may_not_repeat_an_item():
    with pytest.raises(ag.InputError, match='takes item "e1" twice'):
        ag.evaluate(X, ["e1", "e1", "e2", "e3"])


def test_the_tighter_of_two_limits_on_rounds_holds():
    policy = ag.solve(X, 2).policy
    assert ag.evaluate(X, policy, rounds=3) == 2
    for rounds in (0, 1):
        with pytest.raises(ag.InputError, match=f"too many rounds: it may play {rounds}"):
            ag.evaluate(X, policy, rounds=rounds)


def test_an_answer_that_is_neither_an_item_nor_a_round_is_refused():
    with pytest.raises(ag.InputError, match="the policy returned"):
        ag.evaluate(X, lambda seen: (["e1", "e2", "e3"], 3, "more"))


def test_a_run_needs_the_outcomes_of_the_random_items_alone():
    policy = ag.solve(X).policy
    assert policy.run({"X": 2}) == ["X", "e3"]
    for outcomes in ({}, {"X": 3}):
        with pytest.raises(ag.InputError, match='item "X" cannot have the outcome'):
            policy.run(outcomes)


def test_saving_writes_the_policy(tmp_path):
    policy = ag.solve(X, 2).policy
    policy.save(tmp_path / "policy.json")
    loaded = ag.load_policy(X, tmp_path / "policy.json")
    assert (repr(loaded), ag.evaluate(X, loaded)) == ("<Policy: threshold, 2 rounds>", 2)
