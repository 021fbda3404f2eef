import functools
import itertools
import operator
import pickle
import random
import sys
from fractions import Fraction

import psutil
import pytest

import adaptgap as ag
from adaptgap import symbolic
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.runtime import z3_process

f, t = symbolic.function("ab"), symbolic.real("t")


def test_the_verdict_follows_from_what_was_proved():
    assert symbolic.prove(f("ab") <= f("a") + f("b")).verdict == "proved-bounded"
    assert symbolic.prove(t / 3 < t, given=t > 0).verdict == "proved"


def test_a_refutation_holds_exact_values():
    verdict = symbolic.prove(f("ab") >= f("a") + f("b") - Fraction(1, 3))
    a, b, both = (verdict.values[f"f({{{S}}})"] for S in ("a", "b", "a,b"))
    assert verdict.verdict == "refuted"
    assert max(a, b) <= both < a + b - Fraction(1, 3)


@pytest.mark.parametrize(
    ("goal", "given"), [(t > 0, [f("a") < 0]), (symbolic.implies(f("a") > f("ab"), t > 0), []), ([], [])]
)
def test_what_follows_from_nothing_possible_is_not_proved(goal, given):
    verdict = symbolic.prove(goal, given=given)
    assert verdict.verdict == "undecided"
    assert verdict.scope.startswith("Not tested")


def test_an_irrational_counterexample_is_not_reported_as_exact():
    assert symbolic.prove(t * t != 2).verdict == "undecided"


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: 0.5 * t,
        lambda: t <= 0.1,
        lambda: 0 <= t <= 1,
        lambda: max(t, 1),
        lambda: t / 0,
        lambda: f("c"),
    ],
)
def test_floats_and_pythons_own_logic_are_refused(misuse):
    with pytest.raises(ag.InputError):
        misuse()


def test_names_cannot_alter_a_script():
    hostile = symbolic.real("x| Real)\n(assert false) ;\\")
    assert symbolic.prove(hostile > symbolic.real("and")).verdict == "refuted"
    assert symbolic.prove(symbolic.real("x") == symbolic.real("x")).values.keys() == {"x", "x'"}


def stand_in(monkeypatch, code):
    monkeypatch.setattr(z3_process, "_idle", [])
    monkeypatch.setattr(z3_process, "_COMMAND", [sys.executable, "-c", code])


@pytest.mark.parametrize(
    "code",
    [
        """print('[{"answer": "unknown", "model": {}}]')""",
        """print('[{"answer": "sat", "model": {}}]')""",  # A model that refutes nothing.
        "raise SystemExit(9)",
    ],
)
def test_a_solver_that_fails_gives_no_verdict(monkeypatch, code):
    stand_in(monkeypatch, code)
    verdict = symbolic.prove(t <= t + 1)
    assert (verdict.verdict, verdict.limited) == ("undecided", True)


def test_a_solver_that_ignores_every_limit_is_killed(monkeypatch):
    stand_in(
        monkeypatch, "import signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(600)"
    )
    before = set(psutil.Process().children())
    assert symbolic.prove(t <= t, seconds=0.2).verdict == "undecided"
    with pytest.raises(ag.LimitReached), ag.limits(seconds=0.2):
        symbolic.prove(t <= t)

    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(z3_process, "checkpoint", interrupt)
    with pytest.raises(KeyboardInterrupt):
        symbolic.prove(t <= t)
    assert set(psutil.Process().children()) <= before


any_f = symbolic.function()
S, T, U, V = symbolic.sets("S", "T", "U", "V")


def check_witness(verdict, holds):
    """The witness is a monotone submodular function, on which Python's own sets break the goal."""
    sets = {name: frozenset(members) for name, members in verdict.sets.items()}
    ground = frozenset().union(*sets.values())

    def g(A):
        return verdict.values[f"f({{{','.join(map(str, sorted(A)))}}})"]

    pairs = list(itertools.product(subsets(ground), repeat=2))
    assert g([]) == 0 and all(g(A) <= g(A | B) and g(A | B) + g(A & B) <= g(A) + g(B) for A, B in pairs)
    assert not holds(g, *(sets.get(name, frozenset()) for name in "STUV"))


def random_goal(seed, f, *sets):
    """The same draws give a formula on symbols, and its truth on numbers and Python's sets."""
    rng = random.Random(seed)

    def some_set():
        first, second = rng.sample(sets[:3], 2)
        return rng.choice([first, first | second, first & second, first - second, first ^ second])

    premise = rng.choice([operator.le, operator.ne, operator.gt])(some_set(), some_set())
    A, B = some_set(), some_set()
    conclusion = f(rng.choice([A | B, A, A & B])) + rng.randrange(2) * f(some_set()) <= f(A) + rng.randrange(
        2
    ) * f(B)
    return (premise ^ True) | conclusion


def test_goals_on_every_ground_set_agree_with_all_sets_of_three_elements():
    small = symbolic.function(3)
    seen = []
    for seed in range(10):
        verdict = symbolic.prove(random_goal(seed, any_f, S, T, U))
        seen.append(verdict.verdict)
        if verdict.verdict == "refuted":
            check_witness(verdict, functools.partial(random_goal, seed))
        else:
            cases = [random_goal(seed, small, *sets) for sets in itertools.product(small.subsets(), repeat=3)]
            assert (verdict.verdict, symbolic.prove(cases).verdict) == ("proved", "proved-bounded")
    assert min(seen.count("proved"), seen.count("refuted")) >= 3


def test_a_goal_that_only_a_large_ground_set_refutes():
    nothing = frozenset()

    def goal(f, S, T, U, V=None):
        regions = [S - T - U, T - S - U, U - S - T, (S & T) - U, (S & U) - T, (T & U) - S, S & T & U]
        return functools.reduce(operator.or_, [region == nothing for region in regions], f(S) == 0)

    verdict = symbolic.prove(goal(any_f, S, T, U))
    assert len(set().union(*verdict.sets.values())) == 7
    check_witness(verdict, goal)


def test_four_sets_are_proved_or_refuted_by_a_true_witness_or_left_undecided():
    f = any_f
    sums = f(S) + f(T) + f(U) + f(V) + f(S & T & U & V)
    assert (
        symbolic.prove(f(S | T | U | V) + 2 * f(S & T & U & V) + f(S & T) <= sums + f(S & T)).verdict
        == "proved"
    )

    def false(f, S, T, U, V):
        return f(S | T) + f(U | V) + f(S & U) <= f(S) + f(T & V) + f(U) + f(V)

    check_witness(symbolic.prove(false(f, S, T, U, V)), false)
    regions = [A - B - C - D for A, B, C, D in ([S, T, U, V], [T, S, U, V], [U, S, T, V], [V, S, T, U])]
    needs_six = [*regions, (S & T) - U - V, (U & V) - S - T]
    goal = symbolic.some([f(S) + f(T) + f(U) + f(V) < 0, *(region == set() for region in needs_six)])
    assert symbolic.prove(goal).verdict == "undecided"


def test_a_goal_survives_its_journey_to_a_worker():
    goal = pickle.loads(pickle.dumps(any_f(S & T) <= any_f(S)))
    assert symbolic.prove(goal).verdict == "proved"


def test_elements_and_the_properties_of_f():
    e, other = symbolic.elements("e", "other")
    less = any_f.marginal(T, e) <= any_f.marginal(S, e)
    assert symbolic.prove(less, given=S <= T).verdict == "proved"
    assert len(symbolic.prove(S.has(e) == S.has(other)).sets["other"]) == 1
    g = symbolic.function(monotone=False)
    verdict = symbolic.prove(g.marginal(T, e) <= g.marginal(S, e), given=S <= T)
    assert set(verdict.sets["e"]) <= set(verdict.sets["T"])
    assert symbolic.prove(g(S) == 1, given=[S == set()]).verdict == "refuted"
    assert symbolic.prove(any_f(S) == 1, given=[S < T, T <= S]).scope.startswith("Not tested")


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: any_f({1}),
        lambda: any_f(t),
        lambda: f(S),
        lambda: S == t,
        lambda: S != {1},
        lambda: 1 in S,
        lambda: len(S),
        lambda: list(S),
        lambda: S + T,
        lambda: S <= T <= U,
        lambda: symbolic.prove(S),
        lambda: symbolic.smtlib(~symbolic.for_all(S, any_f(S) >= 0)),
        lambda: any_f(symbolic.sets("S")),
        lambda: ~S,
        lambda: symbolic.prove(symbolic.lemma(t >= t)(lambda p: None)),
        lambda: symbolic.prove(symbolic.lemma(t >= t)(lambda p: p.use("lemma-42"))),
        lambda: symbolic.prove(symbolic.lemma(t >= t)(lambda p: p.use("monotone", g=any_f))),
        lambda: symbolic.lemma(f("a") >= 0),
        lambda: symbolic.for_all(any_f, any_f(S) >= 0),
        lambda: symbolic.Expectation(any_f, symbolic.law("L", any_f))(any_f(S)),
        lambda: [symbolic.Sum(e, S - e) for e in symbolic.elements("e")],
        lambda: symbolic.prove(symbolic.lemma(t >= t)(lambda p: p.step(t >= t, []))),
        lambda: symbolic.prove(symbolic.lemma(t >= t)(lambda p: p.average(p.step("so", t >= t), S))),
    ],
)
def test_what_is_no_goal_about_sets_is_refused(misuse):
    with pytest.raises(ag.InputError):
        misuse()


def test_a_lemma_must_meet_the_hypotheses_of_what_it_uses():
    [e] = symbolic.elements("e")

    def verdict(g):
        bound = symbolic.lemma(g(T) <= g(S) + symbolic.Sum(e, T - S)(g.marginal(S, e)))
        return symbolic.prove(bound(lambda p: p.use("fact-2.1", f=g, S=S, T=T)))

    assert (verdict(any_f).verdict, verdict(any_f).depends_on) == ("proved", ["fact-2.1"])
    assert verdict(symbolic.function(submodular=False)).verdict == "refuted"


def test_a_true_lemma_with_a_wrong_proof_is_undecided():
    verdict = symbolic.prove(symbolic.lemma(t <= t)(lambda p: p.step("wrong", t > 0)))
    assert verdict.verdict == "undecided" and "'wrong' does not follow" in verdict.scope


def test_unions_of_many_sets_are_decided():
    many = symbolic.sets(*"ABCDEFG")
    assert (
        symbolic.prove(any_f(functools.reduce(operator.or_, many)) <= sum(map(any_f, many))).verdict
        == "proved"
    )

    def ingleton(f, S, T, U, V):
        pairs = f(S | T) + f(S | U) + f(S | V) + f(T | U) + f(T | V)
        return f(S) + f(T) + f(S | T | U) + f(S | T | V) + f(U | V) <= pairs

    check_witness(symbolic.prove(ingleton(any_f, S, T, U, V)), ingleton)
    g = symbolic.function(monotone=False)  # For this one, sets that overlap are the only witnesses.
    assert symbolic.prove(g(S | T) <= g(S) + g(T)).verdict == "refuted"


def test_elements_make_sets_and_terms_have_a_minimum():
    d, e = symbolic.elements("d", "e")
    same = [d | e == [e, d], (d == e) == (d - e == set()), (e <= S) == S.has(e), (e == S) == (S == e)]
    assert symbolic.prove(same).verdict == "proved"
    for extreme, verdict in [(symbolic.minimum, "proved"), (symbolic.maximum, "refuted")]:
        A, B, union, meet = (extreme(any_f(each), t) for each in (S, T, S | T, S & T))
        assert symbolic.prove(union + meet <= A + B).verdict == verdict


def test_a_false_goal_with_a_sum_or_an_expectation_has_a_witness():
    [e] = symbolic.elements("e")
    E = symbolic.Expectation(T, symbolic.law("L", T))

    def read(verdict):
        """The witness's f, and the equally likely values of T."""
        assert verdict.verdict == "refuted"
        draws = [set(members) for name, members in verdict.sets.items() if name.startswith("L[")]
        return lambda A: verdict.values[f"f({{{','.join(map(str, sorted(A)))}}})"], draws

    verdict = symbolic.prove(any_f(S) >= symbolic.Sum(e, S)(any_f(e)))
    g, _ = read(verdict)
    assert g(verdict.sets["S"]) < sum(g([k]) for k in verdict.sets["S"])

    g, draws = read(symbolic.prove(E(any_f(T)) >= symbolic.Sum(e)(E.chance(T.has(e)) * any_f(e))))
    assert sum(map(g, draws)) < sum(g([k]) for R in draws for k in R)

    verdict = symbolic.prove(E.given(T.has(e))(any_f(T)) >= E(any_f(T)), given=E.chance(T.has(e)) > 0)
    g, draws = read(verdict)
    kept = [R for R in draws if set(verdict.sets["e"]) <= R]
    assert sum(map(g, kept)) / len(kept) < sum(map(g, draws)) / len(draws)


def test_a_search_of_small_cases_proves_nothing():
    [e] = symbolic.elements("e")
    assert symbolic.prove(symbolic.Sum(e, S)(1) <= 2).verdict == "refuted"
    assert symbolic.prove(symbolic.Sum(e, S)(1) <= 100).verdict == "undecided"
    assert symbolic.prove(symbolic.some([symbolic.for_all(t, t * t >= 0), t > 0])).verdict == "proved"
    assert symbolic.prove(symbolic.some([symbolic.for_all(t, t * t > 0), t > 0])).verdict != "proved"
    assert symbolic.prove(symbolic.for_all(S, any_f(S) >= 0)).verdict == "proved"


def test_a_lemma_whose_hypotheses_cannot_hold_is_not_proved():
    """No step sees a contradiction, since none cites that f is monotone."""
    for goal, given in [(any_f(S) < 1, any_f(S) < 0), (symbolic.implies(any_f(S) < 0, any_f(S) < 1), [])]:
        verdict = symbolic.prove(symbolic.lemma(goal, given=given)(lambda p: []))
        assert (verdict.verdict, verdict.scope[:10]) == ("undecided", "Not tested")
    assert symbolic.prove(symbolic.lemma(any_f(S) < 2, given=any_f(S) < 1)(lambda p: [])).verdict == "proved"


def test_integers_are_not_reals():
    n = symbolic.integer("n")
    assert symbolic.prove(n / 2 + n / 2 == n).verdict == "proved"
    assert symbolic.prove(2 * n != 1).verdict == "proved"
    assert symbolic.prove(2 * t != 1).values == {"t": Fraction(1, 2)}
    whole = symbolic.lemma(2 * n != 1)(lambda p: [])
    assert symbolic.prove(whole).verdict == "proved"
    for value in (t, n / 2, Fraction(1, 2)):
        with pytest.raises(ag.InputError):
            symbolic.prove(symbolic.lemma(t != t)(lambda p, value=value: p.use(whole, n=value)))


def test_a_long_constant_reaches_z3_whole():
    assert symbolic.prove(t + 10**5000 == t + (10**5000 + 1)).verdict == "refuted"


def test_formulas_are_printed_plainly():
    [e] = symbolic.elements("e")
    E = symbolic.Expectation(T, symbolic.law("L", T))
    printed = {
        "S ≠ T": S != T,
        "¬(S ⊆ T)": ~(S <= T),
        "(t + 1)^2·t": (t + 1) ** 2 * t,
        "E{T ~ L given e ∈ T}[f(T)]": E.given(T.has(e))(any_f(T)),
        "E{S ~ (T ~ L given T ⊆ S)}[f(S)]": symbolic.Expectation(S, E.given(T <= S).law)(any_f(S)),
    }
    assert [repr(formula) for formula in printed.values()] == list(printed)
