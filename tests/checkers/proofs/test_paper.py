"""The paper's proofs: their verdicts, their guards, and their statements on real instances."""

import ast
import dataclasses
import functools
import itertools
from fractions import Fraction

import pytest
from known import ROOT

import adaptgap as ag
from adaptgap.checkers.catalogue import specifications as sweeps
from adaptgap.checkers.catalogue.finite_model import FiniteModel
from adaptgap.checkers.proofs import checking, cover, smt
from adaptgap.checkers.proofs.kernel.rules import RULES
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.kernel.syntax import REAL, VECTOR, WHOLE, functions, variables
from adaptgap.checkers.proofs.lemmas import LIBRARY, Lemma, Postulate, Twin
from adaptgap.checkers.proofs.paper import specifications
from adaptgap.checkers.proofs.proof import findings
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.checkers.proofs.terms import every, truth
from adaptgap.theory.algorithms import reduction, selection
from adaptgap.theory.algorithms.reduction import Constants

IDS = """fact-2.1 fact-2.2 proposition-4.1 claim-4.3 lemma-4.2 lemma-4.5 lemma-4.4 theorem-2 claim-4.6
select-progress select-contracts lemma-4.7 theorem-1 claim-5.1 claim-5.2 lemma-5.3 claim-5.4 lemma-5.5
theorem-5.1 example-4.1 remark-1.1 claim-6.1 lemma-6.2 theorem-6.1-arithmetic
theorem-6.1 level-price greedy-independent""".split()  # noqa: SIM905


@pytest.mark.parametrize("id", IDS)
def test_the_statement_is_proved_from_the_rules_and_from_proved_statements(id):
    found = findings(LIBRARY[id])
    assert found["verdict"] == "proved", found["scope"]
    assert set(found["depends_on"]) <= set(IDS[: IDS.index(id)])
    assert found["rules"] and set(found["rules"]) <= set(RULES)
    assert LIBRARY[id].twins


def test_nothing_else_is_on_trust():
    assert {id for id, lemma in LIBRARY.items() if not lemma.auxiliary} == set(IDS)
    listed = {
        p.fact for module in (cover, specifications) for p in vars(module).values() if type(p) is Postulate
    }
    facts = {fact for lemma in LIBRARY.values() for fact in checking.below(lemma.fact)}
    trusted = {fact for fact in facts if fact.inference.startswith("postulated")}
    assert {fact for fact in trusted if fact.inference != "postulated rule"} == listed
    assert {fact.name for fact in trusted - listed} | {"linearity", "extensionality"} <= set(RULES)
    swept = {statement.id for statement in sweeps.CLAIMS}
    assert {f"spec-{name}" for name in checking.postulates(listed, "specification")} < swept


def test_the_proofs_import_nothing_that_a_user_cannot():
    public = {
        "adaptgap.checkers.proofs.symbolic": set(ag.symbolic.__all__),
        "adaptgap.checkers.proofs.cover": {name for name in vars(ag.symbolic.cover) if name[0] != "_"},
    }
    seen = set()
    for path in (ROOT / "checkers" / "proofs" / "paper").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("adaptgap") for alias in node.names), path
            elif isinstance(node, ast.Attribute):  # Nor do they reach the kernel through a value.
                assert node.attr not in ("node", "symbol", "fact") and node.attr[0] != "_", path
            elif isinstance(node, ast.ImportFrom) and node.module in public:
                seen.add(node.module)
                assert {alias.name for alias in node.names} <= {"*", *public[node.module]}, path
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("adaptgap"):
                assert node.module.startswith("adaptgap.checkers.proofs.paper"), path
    assert seen == set(public)


def test_the_manual_lists_the_rules_and_the_postulates():
    page = (ROOT / "docs" / "mathematics" / "proofs.md").read_text(encoding="utf-8")
    assert [name for name, words in RULES.items() if f"| {name} | {words} |" not in page] == []
    facts = checking.below(LIBRARY["theorem-5.1"].fact)
    names = [name for kind in ("definition", "specification") for name in checking.postulates(facts, kind)]
    assert len(names) == 6 and [name for name in names if f"| {name} |" not in page] == []


def test_the_command_prints_the_proof_and_its_grounds(cli):
    [entry] = cli("check", "claim-4.3", "--explain", "--json").json["claims"][:1]
    assert (entry["depends_on"], entry["specifications"]) == (["fact-2.2", "fact-2.1"], [])
    assert "monotonicity" in entry["rules"]
    assert "no more than one by one  [fact-2.2, each-realization, fact-2.1" in entry["proof"]
    assert "  W  is  a policy" in entry["proof"] and "definition of realized" in entry["proof"]
    assert cli("check", "fact-2.1", "--json").json["claims"][0]["depends_on"] == []


def test_no_verdict_outranks_what_it_rests_on(monkeypatch):
    monkeypatch.setitem(LIBRARY, "fact-2.1", dataclasses.replace(LIBRARY["fact-2.1"], argue=lambda p: []))
    for id in ("claim-4.3", "lemma-4.2"):
        monkeypatch.setitem(LIBRARY, id, dataclasses.replace(LIBRARY[id]))
    found = findings(LIBRARY["lemma-4.2"])
    assert (found["verdict"], found["limited"]) == ("undecided", False)
    assert "of fact-2.1, on which this rests" in found["scope"]


def test_the_guards_against_empty_proofs():
    b = cover.b
    impossible = Lemma("empty", "", {"no": [b > 1, b < 0]}, b == 7, lambda p: [])
    assert "can never hold" in checking.failure(impossible).words
    lax = Lemma("lax", "", {"b": b > 1}, b > 0, lambda p: [], [Twin("still true", 2 * b > 1)])
    assert "passes too" in checking.failure(lax).words


def test_a_step_that_z3_cannot_settle_is_undecided(monkeypatch):
    assert LIBRARY["fact-2.2"].fact  # It is kept, so later tests need it derived while z3 works.
    monkeypatch.setattr(checking, "EFFORT", 1)
    monkeypatch.setattr(smt, "_DECIDED", {})
    monkeypatch.setattr(smt, "_FIRST_EFFORT", 1)
    found = findings(LIBRARY["fact-2.2"])
    assert (found["verdict"], found["limited"]) == ("undecided", True)


# The statements themselves, evaluated on real instances with the real algorithms. That shows that their
# hypotheses can all hold at once, quantifiers included, and that each twin really is false.


def item(name, cost, *covers):
    return ag.Item(name, cost, [(Fraction(1, len(covers)), list(each)) for each in covers])


INSTANCES = {
    "example": lambda: ag.families.example_4_1(2),
    "weak": lambda: ag.Instance([ag.Item("a", 1, [("1/4", ["x"]), ("3/4", [])]), item("b", 8, "x")]),
    "lure": lambda: ag.Instance([item("a", 2, "x"), item("b", 5, "xy")]),
    "thirds": lambda: ag.Instance([item(name, 1, name) for name in "xyz"]),
    "waste": lambda: ag.Instance([item("a", 9, "x", ""), *(item(name, 1, name) for name in "xyz")]),
}


@functools.cache
def finite_model(name):
    finite = FiniteModel(INSTANCES[name]())
    finite.meanings[functions(VECTOR, REAL)] = [lambda X, Y=Y: int(X == Y) for Y in finite.law]
    return finite


def assignments(finite, node, changes):
    real = Constants.of(finite.x, 1)
    sets = subsets(sorted(finite.items))[:8]
    ranges = {
        **dict.fromkeys("AST", sets),
        **dict.fromkeys("XY", finite.law),
        "k": [0, 1],
        "n": [0, 1],
        "L": [finite.law],
        "α": [1, 2],
        "τ": [1],
        "Q0": [finite.x.Q],
        "Ψ": [1, real.psi],
        "Λ": [1, real.repeats],
        "Γ": [real.phases],
        "m": [len(finite.items)],
        "C": [real.C],
        "event": [lambda X: X[0] == 0, lambda X: X[0] != 0],
        **changes(finite),
    }
    names = sorted({x.data.name for x in variables(node)} & ranges.keys())
    return [dict(zip(names, each, strict=True)) for each in itertools.product(*(ranges[n] for n in names))]


def outcomes(given, shows, changes=lambda finite: {}, names=INSTANCES):
    """The truth of what is shown, wherever the hypotheses hold. Those with no free choice come first."""
    whole = every([*given.values(), shows]).node
    parts = sorted((truth(part).node for part in given.values()), key=lambda node: len(variables(node)))
    for finite in map(finite_model, names):
        known = {}
        for values in assignments(finite, whole, changes):

            def holds(node, finite=finite, values=values, known=known):
                key = (node, *(id(values[x.data.name]) for x in variables(node) if x.data.name in values))
                if key not in known:
                    known[key] = finite.value(node, **values)
                return known[key]

            if all(map(holds, parts)):
                yield finite.value(truth(shows).node, **values)


@pytest.mark.parametrize("id", IDS[:19])
def test_the_statement_holds_on_real_instances_that_meet_its_hypotheses(id):
    found = list(outcomes(LIBRARY[id].given, LIBRARY[id].shows, names=["example"]))
    assert found and all(found)


def uniform_count(q):
    """The count is uniform on 1..q, which meets the bound of Theorem 6.1 with equality."""
    law = {(count,): Fraction(1, q) for count in range(1, q + 1)}
    values = {"D": law, "h": lambda X: X[0], "β": Fraction(1, q), "β⁻¹": q, "q": q, "arity": q}
    yield {VECTOR: list(law), WHOLE: range(-1, q + 2)}, {**values, "k": 1, "s": 1, "OPT": 2}


@pytest.mark.parametrize(
    ("id", "cases"),
    [
        ("theorem-6.1-arithmetic", lambda: uniform_count(5)),
    ],
)
def test_the_statement_about_a_family_holds_on_it_and_its_twin_does_not(id, cases):
    lemma = LIBRARY[id]
    [twin] = lemma.twins
    models = [
        meanings | {x.data: values[x.data.name] for x in variables(lemma.formula)}
        for meanings, values in cases()
    ]
    assert all(value_of(lemma.hypotheses.node, each) for each in models[::16])
    assert all(value_of(truth(lemma.shows).node, each) for each in models)
    assert not all(value_of(twin.shows.node, each) for each in models)


WITHOUT = {
    "submodular": lambda finite: {"f": [lambda S: len(S) ** 2]},
    "monotone": lambda finite: {"f": [lambda S: -len(S)]},
    "it is an event of X_S": lambda finite: {},
    "Λ": lambda finite: {"Λ": [0]},
}
# A finite model here has independent items. The catalogue's tests hold the witness against correlated ones.
TWINS = [(id, twin) for id in IDS[:19] for twin in LIBRARY[id].twins if twin.without != "independence"]


@pytest.mark.parametrize(("id", "twin"), TWINS, ids=[f"{id}: {twin.words}" for id, twin in TWINS])
def test_the_twin_is_false(id, twin):
    lemma = LIBRARY[id]
    given = {name: formula for name, formula in lemma.given.items() if name != twin.without}
    shows = lemma.shows if twin.without else twin.shows
    assert not all(outcomes(given, shows, WITHOUT.get(twin.without, lambda finite: {})))


def stops_late(expected):
    picked = []
    while tied := expected.greedy_choices():
        picked.append(tied[0])
        expected = expected.after(tied[0])
    return picked


def one_sample(distribution, psi, rng):
    return [j for expected in distribution.samples(min(psi, 1), rng) for j in selection.picks(expected)]


@pytest.mark.parametrize(
    ("id", "owner", "name", "wrong"),
    [
        ("spec-non-adapt-greedy", selection, "picks", stops_late),
        ("spec-select", selection, "union_of_picks", one_sample),
        ("spec-reduce", reduction, "union_of_picks", one_sample),
        ("spec-reduce", Constants, "short_of", lambda self, Q_k: 0),
        ("spec-reduce", reduction, "_ceil_log2", lambda number: 1),
        ("spec-r-round", Constants, "target", lambda self, k: 0),
    ],
)
def test_a_sweep_notices_when_the_code_leaves_its_specification(monkeypatch, id, owner, name, wrong):
    monkeypatch.setattr(owner, name, wrong)
    assert ag.check(id)[0].verdict == "refuted"


@pytest.mark.parametrize("statement", sweeps.CLAIMS, ids=lambda statement: statement.id)
def test_the_code_meets_its_specification(statement):
    [verdict] = ag.check(statement.id)
    assert (verdict.verdict, verdict.premise_met) == ("exhausted", verdict.instances)
