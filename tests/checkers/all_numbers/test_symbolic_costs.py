"""What is worked out on unknown numbers, at rational points, against the ordinary solvers."""

import itertools
import random
from fractions import Fraction

import pytest
from differential import meets, met
from flint import fmpq, fmpq_mpoly_ctx

import adaptgap as ag
from adaptgap.checkers.all_numbers import multipliers
from adaptgap.checkers.all_numbers.conditions import condition, query
from adaptgap.checkers.all_numbers.deciding import Decider
from adaptgap.checkers.all_numbers.excess import Excess
from adaptgap.checkers.all_numbers.quantities import Quantities
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.all_numbers.unknowns import value_at
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.inequality import parse

WATCHERS = ag.Instance(
    [ag.Item("a", 1, watches=["s"], covers=[1]), ag.Item("b", 2, watches=["s", "t"], covers=[1, 2])],
    bits={"s": "1/2", "t": "1/3"},
    backstop=True,
)
COPIES = ag.Instance([ag.Item("coin", 1, [("1/4", [1]), ("3/4", [2]), (0, [])], copies=2)], backstop=True)
# The second round depends on what the first one showed, and two rounds are not enough.
TWO_ROUNDS = ag.Instance(
    [
        *(ag.Item(name, 1, [("1/2", [1]), ("1/2", [3])]) for name in "AB"),
        *(ag.Item(name, 1, [(1, covers)]) for name, covers in [("C", [2]), ("D", [2, 3]), ("E", [1, 2])]),
    ]
)


def instances():
    drawn = (
        ag.families.random(items=3, elements=3, outcomes=2, seed=seed, scenarios=3 * (seed % 2))
        for seed in range(6)
    )
    return [WATCHERS, COPIES, ag.families.example_4_1(2), *drawn]


def points(structure, count):
    """Small numbers, so that ties are common."""
    rng = random.Random(0)
    numbers = [fmpq(1), fmpq(1), fmpq(2), fmpq(1, 2), fmpq(3), fmpq(1, 9)]
    return [tuple(rng.choice(numbers) for _ in structure.names) for _ in range(count)]


def value(best, point):
    possible = [p for p in best.policies if all(each.holds_at(point) for each in p.conditions)]
    assert best.largest is not None or len(possible) == 1
    return (max if best.largest else min)(value_at(policy.cost, point) for policy in possible)


def define():
    @ag.algorithm
    def cheapest(state):
        useful = [i for i in state.unused if state.gain(i) > 0]
        return {i for i in useful if state.cost(i) == min(map(state.cost, useful))}

    @ag.algorithm
    def by_cost(state):
        yield sorted(state.unused, key=state.cost), state.instance.Q

    @ag.quantity
    def spread(x):
        return x.items[0].cost - abs(x.items[1].cost - x.items[2].cost)


@meets("a gap", "ties matter", "greedy is not optimal")
def test_each_quantity_has_its_ordinary_value():
    define()
    names = "opt + opt(1) + opt(2) + greedy + greedy_best + cheapest + by_cost + spread <= 0"
    for x, (costs, probabilities) in itertools.product(instances(), [(True, True), (False, True)]):
        quantities = Quantities(Structure(x, costs, probabilities))
        for point in points(quantities.structure, 5):
            at = quantities.structure.at(point)
            values = {str(q): q.value(at) for q in parse(names).quantities}
            assert values == {str(q): value(quantities.of(q), point) for q in parse(names).quantities}
            met("a gap", values["opt(1)"] > values["opt"])
            met("ties matter", values["greedy"] > values["greedy_best"])
            met("greedy is not optimal", values["greedy_best"] > values["opt"])


def test_two_rounds_can_be_worse_than_any_number():
    quantities = Quantities(Structure(TWO_ROUNDS, True, False))
    point = tuple(map(fmpq, (1, 1, 100, 200, 200)))
    optima = [value(quantities.of(q), point) for q in parse("opt(2) <= opt").quantities]
    assert optima == [201, 152]


@pytest.mark.parametrize(
    "text",
    [
        "opt(1) <= 21/20 * opt",
        "greedy <= 21/20 * opt",
        "greedy_best < 21/20 * opt",
        "greedy > opt(1)",
        "greedy == greedy_best",
        "(opt - 2) * (greedy - 3) <= 0",
        "spread * opt <= 1 / opt(1)",
    ],
)
def test_the_queries_have_a_solution_just_where_the_claim_fails(text):
    define()
    claim = Claim(text)
    outcomes = set()
    for x in instances():
        decider = Decider(claim, Excess(claim.inequality), Structure(x, True, True))
        queries = [q for each in decider.violations() for q in each.queries()]
        for point in points(decider.structure, 8):
            fails = any(all(any(c.holds_at(point) for c in clause) for clause in each) for each in queries)
            assert fails != claim(decider.structure.at(point))
            outcomes.add(fails)
    assert outcomes == {True, False}


def test_copies_share_their_probabilities_and_what_cannot_happen_stays_so():
    structure = Structure(COPIES, False, True)
    first, second, _ = structure.at((fmpq(2),)).items
    assert (
        [o.p for o in first.outcomes] == [o.p for o in second.outcomes] == [Fraction(2, 3), Fraction(1, 3), 0]
    )


def test_multipliers_rule_out_only_what_has_no_solution():
    (t,) = fmpq_mpoly_ctx.get(("t",), "lex").gens()

    def impossible(*pairs):
        return multipliers.impossible(query([condition(*pair)] for pair in pairs), 1, 100)

    dip = (t - 3) ** 2
    assert impossible((dip + fmpq(1, 10), "<"))
    assert not impossible((dip - fmpq(1, 10**6), "<"))
    assert not impossible((t - 1, ">="), (t - 1, "<="))  # The only solution lies on the first cut.


def test_multipliers_lose_no_solution_in_a_corner():
    s, t = fmpq_mpoly_ctx.get(("s", "t"), "lex").gens()
    for near_zero, (a, b) in itertools.product((True, False), [(s, t), (t, s)]):
        corner = condition(50 * a - 1 if near_zero else 50 - a, "<")
        wedge = (a - 3 * b) ** 2
        assert not multipliers.impossible(query([[corner], [condition(wedge - b**2 / 9, "<")]]), 2, 300)
    assert multipliers.impossible(query([[condition((s - t) ** 2 + s * t / 9, "<")]]), 2, 300)


@pytest.mark.parametrize(("items", "elements", "outcomes"), [(2, 2, 3), (2, 2, 4), (2, 3, 3), (3, 2, 2)])
def test_a_shape_with_any_probabilities_has_each_structure_once(items, elements, outcomes):
    def structure(x):
        def renamed(names):
            return sorted(sorted(sorted(names[e - 1] for e in o.covers) for o in i.outcomes) for i in x.items)

        return repr(min(map(renamed, itertools.permutations(range(elements)))))

    sizes = {"items": items, "elements": elements, "outcomes": outcomes}
    shape = ag.Shape(**sizes, probabilities="any")
    assert sorted(map(structure, shape)) == sorted(
        set(map(structure, ag.Shape(**sizes, denominator=outcomes)))
    )
    assert shape.count() == len(list(shape)) == ag.Shape(**shape.to_dict()).count()
