import contextlib
import pickle
from fractions import Fraction

import numpy
import pytest
from hypothesis import given, settings

import adaptgap as ag
from adaptgap.checkers.claims.claim import as_claim
from adaptgap.checkers.claims.drafts import claims_in

X = ag.families.example_4_1(3)


def test_a_claim_returns_a_truth_value_or_a_pair():
    assert as_claim(lambda x: x.Q == 3).judge(X)[:3] == (True, True, None)
    assert as_claim(lambda x: numpy.False_).judge(X).holds is False
    assert as_claim(lambda x: (x.Q, 2)).judge(X)[:3] == (True, False, Fraction(3, 2))


@pytest.mark.parametrize("answer", [None, 0, 1, "no", Fraction(1), (float("nan"), 1), (True, False), [False]])
def test_any_other_answer_is_an_error_and_no_verdict(answer):
    with pytest.raises(ag.InputError, match="Return True or False"):
        ag.check(lambda x: answer, on=X)


@pytest.mark.parametrize("error", [ZeroDivisionError, AssertionError, SystemExit])
def test_a_claim_that_raises_is_named_with_its_line_and_instance(error):
    def broken(x):
        raise error

    with pytest.raises(
        ag.InputError, match=rf'claim "broken", line \d+: it raised {error.__name__} on {{"format"'
    ):
        ag.check(broken, on=X)


def test_a_premise_passes_through_the_claims_own_handler():
    @ag.claim
    def careful(x):
        try:
            ag.assume(x.Q > 5, "the goal is small")
        except Exception:
            return False
        return False

    assert careful.judge(X)[:2] == (False, None)
    assert careful(X) is True
    with pytest.raises(ag.InputError, match="outside any claim"):
        ag.assume(False)


@ag.claim
def one_element_has_no_gap(x):
    ag.assume(len(x.universe) == 1)
    return ag.solve(x, 1).cost == ag.solve(x).cost


@settings(max_examples=15)
@given(ag.strategies.instances(max_elements=2, utilities=["coverage"]))
def test_under_hypothesis_an_unmet_premise_rejects_the_example(x):
    assert one_element_has_no_gap(x)
    assert len(x.universe) == 1


def test_claims_travel_to_other_processes(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text("import adaptgap as ag\nLIMIT = 2\n@ag.claim\ndef small(x):\n    return x.Q, LIMIT\n")
    for claim in (
        *claims_in(file),
        one_element_has_no_gap,
        as_claim("opt(m - 1) < 2"),
        as_claim(lambda x: True),
    ):
        copy = pickle.loads(pickle.dumps(claim))
        assert (copy.id, copy.judge(X)) == (claim.id, claim.judge(X))


@pytest.mark.parametrize(
    ("source", "words"),
    [("x = 1\n", "no claims"), ("\ndef f(:\n", "line 2: it raised SyntaxError"), ("\n\n1/0\n", "line 3")],
)
def test_a_bad_file_gets_one_message(tmp_path, source, words):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(ag.InputError, match=f"bad.py: .*{words}"):
        claims_in(tmp_path / "bad.py")


def test_the_fingerprint_follows_the_constants_that_a_claim_closes_over():
    def below(bound):
        return as_claim(lambda x: bound >= x.Q)

    assert below(1).fingerprint() == below(1).fingerprint() != below(2).fingerprint()


def test_a_premise_that_the_claim_swallows_has_still_failed():
    def swallowing(x):
        with contextlib.suppress(BaseException):
            ag.assume(x.Q > 5)
        return True

    assert ag.check(swallowing, on=X)[0].verdict == "undecided"


def test_a_claim_may_not_change_its_instance():
    def changing(x):
        x.utility.weights[1] = Fraction(9)
        return True

    x = ag.Instance([ag.Item("a", 1, [(1, [1])])], utility=ag.Coverage({1: 2}))
    with pytest.raises(ag.InputError, match="changed its instance"):
        ag.check(changing, on=x)


def test_a_claim_is_checked_even_if_another_takes_its_name(tmp_path):
    file = tmp_path / "twice.py"
    claim = "@ag.claim\ndef same(x):\n    return {}\n"
    file.write_text("import adaptgap as ag\n" + claim.format(False) + claim.format(True))
    assert [v.verdict for v in ag.check(file, on=X)] == ["refuted", "exhausted"]
