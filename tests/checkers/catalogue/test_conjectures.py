import math
from fractions import Fraction

import pytest
from gaps import variations

import adaptgap as ag
from adaptgap.checkers.catalogue import conjectures, statements
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.methods import Statement
from adaptgap.checkers.sweeps.sweep import Sweep


def test_both_hold_on_their_sweeps_and_stay_open():
    half, e = ag.check("gap-half-m", "greedy-e")
    assert [(v.verdict, v.standing) for v in (half, e)] == [("exhausted", "open")] * 2
    assert (half.ratio, e.premise_met) == (1, e.instances)
    assert math.log(1.3) < e.ratio < 1


@pytest.mark.parametrize(
    ("id", "twin"),
    [
        ("gap-half-m", Claim("opt(1) <= (m/2 - 1/1000) * opt", [conjectures.two_items])),
        ("gap-half-m", Claim("opt(1) <= min(m, 6)/2 * opt", [conjectures.two_items])),
        ("greedy-e", conjectures.greedy_within("ln(1.3)")),
    ],
)
def test_their_sweeps_refute_false_twins(id, twin):
    (own,) = statements()[id].methods
    (verdict,) = ag.check(Statement("twin", "", "", [Sweep(twin, own.over)]))
    assert verdict.verdict == "refuted"


def test_the_premises():
    failures = [ag.Outcome("1/2", name="red"), ag.Outcome("1/2", name="blue")]
    sure = ag.Item("sure", 1, [(1, [1])])
    for id, x in [
        ("gap-half-m", ag.Instance([sure])),
        ("greedy-e", ag.Instance([ag.Item("a", 1, failures), sure])),
        ("greedy-e", ag.families.example_4_1(2)),
    ]:
        assert ag.check(id, on=x)[0].premise_met == 0


def test_the_ordering_in_the_manuals_argument_is_within_half_m():
    def chance_of_taking(policy, x, name):
        names = [item.name for item in x.items]
        return sum(p for p, row in x.realizations() if name in policy.run(dict(zip(names, row, strict=True))))

    slack = []
    for x in [*variations(1), *conjectures._records("opt(1)/opt")]:
        best = ag.solve(x)
        y = {item.name: chance_of_taking(best.policy, x, item.name) for item in x.items}
        first = next(item for item in x.items if y[item.name] == 1)
        rest = [item for item in x.items if y[item.name] and item is not first]
        order = [first, *sorted(rest, key=lambda item: item.cost / y[item.name])]
        cost = ag.evaluate(x, [item.name for item in order])
        slack.append(Fraction(len(x.items), 2) * best.cost - cost)
    assert min(slack) == 0


def test_a_users_own_e_does_not_get_into_the_conjecture():
    @ag.quantity
    def e(x):
        return 0

    assert conjectures.greedy_within(conjectures._E).definitions == []
    assert conjectures.greedy_within("e").definitions == [e]
