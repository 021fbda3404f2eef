import itertools
import time
from fractions import Fraction

import pytest
from known import REFERENCE

import adaptgap as ag
from adaptgap.checkers.methods import Statement
from adaptgap.checkers.sweeps import Sweep
from adaptgap.checkers.sweeps.domains import Samples
from adaptgap.runtime.limits import checkpoint

SHAPE = ag.Shape(items=3, elements=2, costs=[1, 2])


def one(*claims, **options):
    [verdict] = ag.check(*claims, **options)
    return verdict


def test_a_sweep_reports_its_counts_and_its_tightest_instance():
    verdict = one("opt(1) <= 4/3 * opt", shape=SHAPE)
    assert (verdict.verdict, verdict.instances, verdict.premise_met, verdict.ratio) == (
        "exhausted",
        370,
        370,
        1,
    )
    assert ag.solve(verdict.tightest, 1).cost == ag.solve(verdict.tightest).cost * Fraction(4, 3)
    assert verdict


def test_the_witness_is_the_first_counterexample():
    verdict = one("opt(1) < 4/3 * opt", shape=SHAPE)
    gaps = [ag.solve(x, 1).cost / ag.solve(x).cost for x in itertools.islice(SHAPE, verdict.instances)]
    assert gaps.index(Fraction(4, 3)) == verdict.instances - 1
    assert verdict.witness == next(itertools.islice(SHAPE, verdict.instances - 1, None))
    assert verdict.unexpected
    assert not verdict


def test_a_premise_that_never_held_is_no_support():
    def never(x):
        ag.assume(len(x.items) > 3, "there are too few items")
        return False

    for verdict in (one(never, shape=SHAPE), one("lp(1/2) <= opt", samples=5), one(never, on=[])):
        assert (verdict.verdict, verdict.premise_met, verdict.limited) == ("undecided", 0, False)
        assert verdict.scope.startswith("Not tested")
        assert not verdict


def test_one_undecided_instance_spoils_a_sweep():
    verdict = one("m^m^m^m > 0", on=[ag.Instance([ag.Item("a", 1, [(1, [1])])]), ag.families.example_4_1(3)])
    assert (verdict.verdict, verdict.limited) == ("undecided", True)


def test_a_refutation_that_does_not_repeat_is_refused():
    answers = iter([False, True])
    with pytest.raises(ag.InputError, match="did not fail on a copy"):
        ag.check(lambda x: next(answers), shape=SHAPE)


def test_the_default_instances_are_named_as_such():
    verdicts = ag.check("opt <= opt(1)")
    assert [(v.verdict, v.instances) for v in verdicts] == [("exhausted", 370), ("sampled", 300)]
    assert all("default" in v.scope for v in verdicts)
    assert one("m <= 3").verdict == "refuted"  # Only the samples are large enough.


@pytest.mark.parametrize("backstop", [False, True])
def test_samples_stay_in_their_shape(backstop):
    shape = ag.Shape(items=2, elements=5, outcomes=3, denominator=4, costs=[2, 7], backstop=backstop)
    samples = Samples(60, 1, shape)
    drawn = [x for part in samples.parts() for x in samples.instances(part)]
    assert len(drawn) == 60
    assert len(set(drawn)) > 55
    assert drawn[:25] != list(Samples(60, 2, shape).instances(0))
    for x in drawn:
        assert (len(x.items), x.Q) == (2 + backstop, 5)
        for item in x.items[:2]:
            assert item.cost in (2, 7)
            assert len({o.covers for o in item.outcomes}) == len(item.outcomes) <= 3
            assert all(o.p > 0 and (4 * o.p).denominator == 1 for o in item.outcomes)


def test_a_utility_may_be_a_function():
    x = ag.Instance(
        [ag.Item("a", 1, [(1, [1])]), ag.Item("b", 2, [(1, [2])])], utility=lambda S: min(len(S), 1)
    )
    assert one("opt > 1", on=x, jobs=2).witness is x


def test_a_statement_about_independent_items_is_not_tested_on_correlated_ones():
    ids = ["lemma-4.2", "lemma-4.4", "lemma-4.5", "theorem-1", "theorem-2", "result-1", "greedy-independent"]
    verdicts = ag.check(*ids, on=REFERENCE / "greedy-four-items.json")
    assert [(v.id, v.verdict) for v in verdicts] == [(id, "undecided") for id in ids]
    assert all("independence" in v.scope and not v.unexpected for v in verdicts)


def test_a_false_statement_may_hold_on_a_users_instance():
    verdict = one("greedy-log", on="example-4.1:n=3")
    assert (verdict.verdict, verdict.unexpected) == ("exhausted", False)


def test_a_statement_with_no_sweep_says_that_it_ignores_the_instance():
    with pytest.warns(ag.Notice, match="does not use"):
        assert ag.check("remark-1.1", on="example-4.1:n=3")[-1].instances == 7


def later_instances_raise(x):
    return x.items[0].cost / (x.items[0].cost == 1) < 1


WORK = ("opt(1) <= 5/4 * opt", "greedy <= H(Q) * opt", later_instances_raise, "greedy-log")


def test_the_result_is_the_same_however_the_work_is_split(tmp_path):
    expected = ag.check(*WORK, shape=SHAPE)
    assert ag.check(*WORK, shape=SHAPE, jobs=2, resume=tmp_path) == expected
    assert ag.check(*WORK, shape=SHAPE, resume=tmp_path) == expected
    assert ag.check(*WORK[:2], samples=60, seed=3, jobs=3) == ag.check(*WORK[:2], samples=60, seed=3)
    with pytest.raises(ag.InputError, match="another job"):
        ag.check(*WORK, shape=ag.Shape(items=3, elements=2), resume=tmp_path)


def test_a_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    claims = (WORK[0], lambda x: (x.Q, 6), "greedy-log")
    with distributed.LocalCluster(**options) as cluster:
        verdicts = ag.check(*claims, samples=30, scheduler=cluster.scheduler_address)
    assert verdicts == ag.check(*claims, samples=30)


def test_an_interrupted_sweep_is_undecided_and_then_resumes(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(pytest, "calls", calls, raising=False)  # In a closure, they would change the claim.

    def counting(x):
        pytest.calls.append(x)
        if len(pytest.calls) == 60:
            raise KeyboardInterrupt
        return x.Q, 6

    with pytest.raises(KeyboardInterrupt) as caught:
        ag.check(counting, samples=100, resume=tmp_path)
    [stopped] = caught.value.partial
    assert (stopped.verdict, stopped.instances) == ("undecided", 50)
    resumed = ag.check(counting, samples=100, resume=tmp_path)
    assert len(calls) == 60 + 50
    assert resumed == ag.check(counting, samples=100)


def test_a_claim_that_swallows_the_time_limit_is_not_refuted_by_it():
    def swallowing(x):
        try:
            time.sleep(0.3)
            checkpoint()
        except ag.LimitReached:
            return False
        return True

    with pytest.raises(ag.LimitReached) as caught, ag.limits(seconds=0.25):
        ag.check(swallowing, samples=3)
    assert [v.verdict for v in caught.value.partial] == ["undecided"]


@pytest.mark.parametrize("shape", [SHAPE, ag.Shape(items=2, elements=3, costs=["1/2"], backstop=True)])
def test_a_compiled_sweep_equals_the_plain_one(monkeypatch, shape):
    claims = [
        "opt(1) <= 2 * opt",
        "opt(1) <= opt",
        "opt(2) <= ln(Q + m) * opt(1)",
        "1 / (opt - 1) >= 0",
        "m > Q",
    ]
    plain = ag.check(*claims, shape=shape)
    # A kernel that gave OPT for OPT_1 would differ on both of these.
    assert plain[0].ratio > Fraction(1, 2)
    assert (plain[1].verdict, plain[1].instances > 1) == ("refuted", True)
    monkeypatch.setattr("adaptgap.checkers.sweeps.sweep.WORTH_COMPILING", 0)
    monkeypatch.setattr(type(ag.claim(claims[0])), "judge", None)  # So the plain sweep cannot run.
    assert ag.check(*claims, shape=shape) == plain


def test_a_compiled_sweep_of_a_step_only_measures(monkeypatch):
    monkeypatch.setattr("adaptgap.checkers.sweeps.sweep.WORTH_COMPILING", 0)
    step = Statement("step", "", "", [Sweep("opt <= opt(1)", SHAPE, measures=True)])
    assert one(step, shape=SHAPE).verdict == "measured"


def test_a_generator_of_instances_serves_every_claim():
    verdicts = ag.check("m > 0", "Q < 4", on=(ag.families.example_4_1(n) for n in (3, 4)))
    assert [(v.verdict, v.instances) for v in verdicts] == [("exhausted", 2), ("refuted", 2)]


@pytest.mark.parametrize(
    ("claim", "options", "words"),
    [
        ("lemma-42", {}, 'Did you mean "lemma-4.2"'),
        ("nowhere.py", {}, "no such file"),
        (7, {}, "not a claim"),
        ([], {}, "list of claims is empty"),
        ("m > 0", {"samples": 0}, "samples"),
        ("m > 0", {"on": "example-4.1:n=3", "samples": 5}, "cannot go with"),
        ("m > 0", {"on": 3}, "not an instance"),
    ],
)
def test_bad_requests(claim, options, words):
    with pytest.raises(ag.InputError, match=words):
        ag.check(claim, **options)


@pytest.mark.parametrize(
    ("claim", "shown"), [("1 + 1e-30 * sqrt(Q) <= Q", "about 0.5"), ("1 <= Q", "1/2 = 0.5")]
)
def test_only_an_exact_ratio_is_shown_as_a_fraction(claim, shown):
    assert f"Left over right is {shown}." in one(claim, on="example-4.1:n=2").scope
