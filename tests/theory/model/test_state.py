from fractions import Fraction

import definitions
import pytest
from differential import meets, met
from hypothesis import given
from known import REFERENCE

import adaptgap as ag
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.model.state import State


@meets("a gain changed by what was seen", "a split")
@given(instances() | instances(correlated=True))
def test_a_state_is_the_definition_after_one_item(x):
    f, worlds = definitions.utility(x), definitions.worlds(x)
    start = State.start(x, remember=True)
    first, *others = names = tuple(item.name for item in x.items)
    assert (start.unused, start.seen, start.value, start.deficit) == (names, {}, 0, x.Q)
    assert sum(p for p, _ in start.after(first)) == 1
    for p, state in start.after(first):
        alike = [(q, row) for q, row in worlds if (0, row[0]) == state.history[0]]
        assert p == sum(q for q, _ in alike)
        assert state.seen == {first: x.items[0].outcomes[alike[0][1][0]]}
        assert state.value == f(alike[0][1], frozenset([0])) == x.Q - state.deficit
        assert state.unused == tuple(others) and state.gain(first) == 0
        for i, name in enumerate(others, 1):
            assert (
                state.gain(name) == sum(q * f(row, frozenset([0, i])) for q, row in alike) / p - state.value
            )
            assert state.cost(name) == x.items[i].cost
            met("a gain changed by what was seen", state.gain(name) != start.gain(name))
        met("a split", p < 1)


def test_opt_is_the_best_cost_from_here():
    start = State.start(ag.families.example_4_1(4), remember=True)
    assert start.opt == 2
    assert [state.opt for _, state in start.after("X")] == [1] * 4
    assert [state.opt for _, state in start.after("e1")] == [Fraction(7, 4)]


def test_an_item_that_only_tells_something_is_useful():
    x = ag.load(REFERENCE / "useless-but-telling.json")
    start = State.start(x)
    assert start.gain("hint") == 0
    assert x.index("hint") in start.useful()


def test_only_states_that_remember_tell_two_orders_apart():
    x = ag.families.example_4_1(3)
    for remember in (False, True):
        start = State.start(x, remember=remember)
        assert (start.given(1, 0).given(2, 0) != start.given(2, 0).given(1, 0)) == remember


def test_an_item_cannot_be_taken_twice_or_by_a_wrong_name():
    [(_, state)] = State.start(ag.families.example_4_1(3), remember=True).after("e1")
    assert repr(state) == "<State after [e1 → {1}]>"
    for name, words in (("e1", "already used"), (0, "there is no item")):
        with pytest.raises(ag.InputError, match=words):
            state.after(name)


def test_used_and_useless_items_gain_nothing():
    x = ag.families.example_4_1(3)
    state = State.start(x).given(x.index("X"), 0)
    assert state.history is None
    assert [state.gain(name) for name in ("X", "e1", "e2")] == [0, 1, 0]
    assert state.useful() == [x.index("e1")]


def test_an_amount_is_not_added_twice():
    items = [ag.Item(name, 1, [ag.Outcome(adds={"oil": 1})]) for name in "ab"]
    [(_, state)] = State.start(ag.Instance(items, utility=ag.Demands({"oil": 2}))).after("b")
    assert (state.gain("a"), state.gain("b")) == (1, 0)


def test_a_dead_end_is_infeasibility():
    x = ag.Instance([ag.Item("coin", 1, [("1/2", [1]), ("1/2", [])])], check=False)
    with pytest.raises(ag.InputError, match="infeasible"):
        State.start(x).given(0, 1).useful()
    assert State.start(x).given(0, 0).useful() == []


def test_histories_share_their_values():
    x = ag.families.example_4_1(3)
    assert State.start(x, remember=True).without_history() == State.start(x)


def test_a_long_run_needs_no_deep_stack(cli, tmp_path):
    x = ag.Instance([ag.Item("coin", 1, [("1/2", [1]), ("1/2", [])], copies=1200)], backstop=True)
    assert ag.start(x).opt == 2 + Fraction(1201 - 2, 2**1200)
    ag.save(x, tmp_path / "coins.json")
    (tmp_path / "lemma.py").write_text(
        "import adaptgap as ag\n@ag.claim\ndef cheap(x):\n    return 2 < ag.start(x).opt < 3\n"
    )
    found = cli("check", tmp_path / "lemma.py", "--on", tmp_path / "coins.json", "--json")
    assert (found.status, found.json["claims"][0]["verdict"]) == (0, "exhausted")


def test_many_successes_need_no_deep_stack():
    items = [ag.Item(f"w{i}", 1, watches=["shared"], covers=[1]) for i in range(1100)]
    state = State.start(ag.Instance(items, bits={"shared": "1/3"}, universe=[1, 2], backstop=True))
    for i in range(1099):
        state = state.given(i, 0)
    assert [p for p, _ in state.after("w1099")] == [1]


def test_the_scenarios_still_possible_have_conditional_probabilities():
    items = [ag.Item("a", 1, watches=["u"], covers=[1]), ag.Item("b", 1, watches=["u", "v"], covers=[2])]
    x = ag.Instance(items, bits={"u": "1/2", "v": "1/3"}, backstop=True)
    for same in (x, x.expanded()):
        assert len(ag.start(same).scenarios) == 3
        [(_, success), (_, failure)] = ag.start(same).after("b")
        assert {s.outcomes["a"]: s.p for s in success.scenarios} == {"yes": 3 / 4, "no": 1 / 4}
        assert [(p, outcomes["a"]) for p, outcomes in failure.scenarios] == [(1, "no")]
    assert ag.start(ag.families.example_4_1(2)).scenarios is None
