"""Lemmas about every state, instances from generators, and sweeps with shared optima."""

import functools
import itertools
from fractions import Fraction

import pytest
from gaps import variations

import adaptgap as ag
from adaptgap.runtime.limits import reserve

example = ag.families.example_4_1


def test_states_are_the_partial_realizations_that_miss_the_goal():
    for x in variations(1)[::2]:
        expected = set()
        for _, outcomes in x.realizations():
            for taken in itertools.product([False, True], repeat=len(x.items)):
                seen = tuple(itertools.compress(enumerate(outcomes), taken))
                covers = (x.covers[i][o] for i, o in seen)
                if x.f(functools.reduce(x.valuation.join, covers, x.valuation.empty)) < x.Q:
                    expected.add(seen)
        assert sorted(state.history for state in ag.states(x)) == sorted(expected)


def is_fine(state):
    return "X" not in state.seen or "e3" not in state.seen or 1 in state.seen["X"].covers


def as_a_loop(x):
    for state in ag.states(x):  # noqa: SIM110
        if not is_fine(state):
            return False
    return True


@pytest.mark.parametrize(
    "lemma",
    [
        as_a_loop,
        functools.cache(as_a_loop),
        lambda x: all(is_fine(s) for s in ag.states(x)),
        lambda x: all([is_fine(s) for s in ag.states(x)]),  # noqa: C419
        lambda x: (max(int(not is_fine(s)) for s in ag.states(x)), 0),
    ],
)
def test_a_refuted_lemma_names_its_state(lemma):
    [verdict] = ag.check(lemma, on=example(3))
    assert verdict.to_dict()["state"]["seen"] == {"X": "{2, 3}", "e3": "{3}"}
    assert "in the state after [X → {2, 3}, e3 → {3}]" in verdict.scope


def test_a_lemma_about_pairs_names_both_and_one_about_some_state_names_none():
    def pairs(x):
        return all(s.value - t.value < 2 for s in ag.states(x) for t in ag.states(x))

    both, some = ag.check(pairs, lambda x: any(s.value > 5 for s in ag.states(x)), on=example(3))
    assert "at the start, together with the state after [X" in both.scope
    assert (some.verdict, some.state) == ("refuted", None)


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_endless_generator_is_read_only_as_far_as_needed(jobs):
    sizes = itertools.count(1)
    first, second = ag.check("opt(1) <= 2 * opt", "m <= 3", on=map(example, sizes), jobs=jobs)
    assert (first.witness, first.instances, second.witness) == (example(6), 6, example(3))
    if jobs == 1:  # How far one worker gets ahead of another depends on the machine's load.
        assert next(sizes) < 20


def test_a_generator_is_exhausted_or_empty_or_holds_functions():
    assert ag.check("opt <= 2", on=(example(n) for n in range(1, 5)))[0].instances == 4
    assert ag.check("opt <= 2", on=iter([]))[0].verdict == "undecided"
    x = example(3).replace(utility=lambda S: min(len(S), 2))
    assert ag.check("opt >= 2", on=iter([example(3), x]), jobs=2)[0].witness is x


def test_saved_work_is_not_taken_for_another_generators(tmp_path):
    assert ag.check("m <= 4", on=map(example, [1, 2]), resume=tmp_path)[0].verdict == "exhausted"
    assert ag.check("m <= 4", on=map(example, [1, 9]), resume=tmp_path)[0].verdict == "refuted"


def test_a_sweep_sees_the_shapes_own_instances():
    shape = ag.Shape(items=2, elements=2, costs=[1, Fraction(1, 3)], backstop=True)
    seen = []
    ag.check(lambda x: seen.append(x) is None, shape=shape)
    assert seen == list(shape)


def test_a_swallowed_memory_limit_is_still_reached():
    def careless(x):
        try:
            reserve(10**15)
        except ag.LimitReached:
            return True

    with pytest.raises(ag.LimitReached, match="memory"):
        ag.check(careless, on=example(2))


def test_a_recursive_claim_gets_one_short_message():
    @ag.claim
    def forever(x):
        return forever(x)

    with pytest.raises(ag.InputError) as raised:
        ag.check(forever, on=example(2))
    assert str(raised.value).count("it raised") == 1 and "RecursionError" in str(raised.value)
