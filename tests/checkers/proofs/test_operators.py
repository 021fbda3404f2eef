"""Every operator on a term or a formula builds what Python computes on numbers, or raises."""

import operator
import random
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest

import adaptgap as ag
from adaptgap import symbolic
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.terms import truth

a, b = symbolic.real("a"), symbolic.real("b")
COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
CONNECTIVES = [operator.and_, operator.or_, operator.xor, operator.eq, operator.ne]


def term(rng, depth, variables):
    kind = rng.randrange(7 if depth else 3)
    if kind < 3:
        return [*variables, Fraction(rng.randint(-2, 2), 2)][kind]
    left, right = term(rng, depth - 1, variables), term(rng, depth - 1, variables)
    if kind == 3:
        return rng.choice([operator.neg, operator.pos])(left) / 2
    if kind == 4:
        return left ** rng.randrange(3)
    return rng.choice([operator.add, operator.sub, operator.mul])(left, right)


def formula(rng, depth, variables):
    """The same draws give a formula on symbols, and its truth on numbers."""
    kind = rng.randrange(4 if depth else 1)
    if kind == 0:
        return rng.choice(COMPARISONS)(term(rng, 2, variables), term(rng, 2, variables))
    left, right = formula(rng, depth - 1, variables), formula(rng, depth - 1, variables)
    if kind == 1:
        return not left if isinstance(left, bool) else ~left
    return rng.choice(CONNECTIVES)(left, right)


def test_random_formulas_agree_with_their_evaluation_at_rational_points():
    seen = []
    for seed in range(600):
        point = [Fraction(random.Random(seed + k).randint(-2, 2), 2) for k in (1000, 2000)]
        built = formula(random.Random(seed), 3, [a, b])
        seen.append(formula(random.Random(seed), 3, point))
        assert value_of(truth(built).node, {a.node.data: point[0], b.node.data: point[1]}) == seen[-1]
    assert 200 < sum(seen) < 400


def test_z3_reads_random_formulas_in_the_same_way():
    point = [Fraction(1, 2), Fraction(-1)]
    goals = [formula(random.Random(k), 3, [a, b]) == formula(random.Random(k), 3, point) for k in range(100)]
    assert symbolic.prove(goals, given=[a == point[0], b == point[1]]).verdict == "proved"


def test_equality_of_formulas_is_equivalence():
    assert symbolic.prove((a <= b) == (b >= a)).verdict == "proved"
    assert symbolic.prove((a <= b) != (b >= a)).verdict == "refuted"


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: 0 <= a <= 1,
        lambda: a == b == 0,
        lambda: not a <= b,
        lambda: (a <= b) and (b <= a),
        lambda: (a <= b) or (b <= a),
        lambda: a in [b],
        lambda: a not in {1, 2},
        lambda: (a <= b) in {True},
        lambda: [a] != [b],
        lambda: max(a, 1),
        lambda: a <= b & b <= a,
        lambda: (a <= b) <= (b <= a),
        lambda: (a <= b) == 1,
        lambda: (a <= b) == a,
        lambda: a == (a <= b),
        lambda: (a <= b) + 1,
        lambda: a != "a",
        lambda: a == {1},
        lambda: {1} != a,
        lambda: 0.5 * a,
        lambda: a <= 0.1,
        lambda: numpy.float64(0.5) != a,
        lambda: Decimal(1) != a,
        lambda: float(a),
        lambda: a / 0,
        lambda: a**b,
        lambda: 0.5 ** symbolic.integer("n"),
        lambda: a // 2,
        lambda: a ^ 2,
        lambda: a**-1,
        lambda: a ** Fraction(1, 2),
        lambda: 2**a,
        lambda: abs(a),
    ],
)
def test_what_builds_no_formula_is_refused(misuse):
    with pytest.raises(ag.InputError):
        misuse()
