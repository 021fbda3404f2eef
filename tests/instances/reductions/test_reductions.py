"""Both reductions against decision trees, found by brute force on the formula or the table itself."""

import itertools
import pickle
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from known import ROOT

import adaptgap as ag

pytestmark = pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")

CONNECTIVES = {
    "&": lambda a, b: a and b,
    "|": lambda a, b: a or b,
    "^": lambda a, b: a != b,
    "->": lambda a, b: b or not a,
    "<->": lambda a, b: a == b,
}
TREES = st.recursive(
    st.sampled_from("abcdabcd01"),
    lambda trees: (
        st.tuples(st.just("~"), trees) | st.tuples(st.sampled_from(list(CONNECTIVES)), trees, trees)
    ),
    max_leaves=10,
)


def spelt(tree):
    if isinstance(tree, str):
        return tree
    return f"~{spelt(tree[1])}" if tree[0] == "~" else f"({spelt(tree[1])} {tree[0]} {spelt(tree[2])})"


def truth(tree, values):
    if isinstance(tree, str):
        return values.get(tree, tree == "1")
    parts = [truth(part, values) for part in tree[1:]]
    return not parts[0] if tree[0] == "~" else CONNECTIVES[tree[0]](*parts)


def best_tree(worlds, costs):
    """The least expected cost of learning the label of a world (probability, results, label)."""

    @cache
    def best(possible):
        if len({label for _, _, label in possible}) == 1:
            return 0
        options = []
        for i, cost in enumerate(costs):
            parts = [tuple(w for w in possible if w[1][i] == seen) for seen in {w[1][i] for w in possible}]
            if len(parts) > 1:
                options.append(cost * sum(p for p, _, _ in possible) + sum(map(best, parts)))
        return min(options)

    return best(tuple(worlds))


@given(TREES, st.lists(st.integers(0, 4), min_size=4, max_size=4))
def test_the_goal_is_reached_exactly_when_the_formula_is_decided(tree, prices):
    x = ag.from_formula(spelt(tree), p="1/3")
    names = [item.name for item in x.items]
    x = ag.from_formula(spelt(tree), p="1/3", costs=dict(zip(names, prices, strict=False)))
    rows = list(itertools.product([True, False], repeat=len(names)))
    labels = {row: truth(tree, dict(zip(names, row, strict=True))) for row in rows}
    for seen in itertools.product([True, False, None], repeat=len(names)):
        left = {labels[row] for row in rows if all(s in (None, v) for s, v in zip(seen, row, strict=True))}
        covers = [item.outcomes[not s].covers for item, s in zip(x.items, seen, strict=True) if s is not None]
        assert (len(set().union(*covers)) == x.Q) == (len(left) == 1)
    worlds = [(Fraction(2 ** row.count(False), 3 ** len(row)), row, labels[row]) for row in rows]
    assert ag.solve(x).cost == best_tree(worlds, prices[: len(names)])


@pytest.mark.parametrize(
    ("formula", "same"),
    [
        ("a & b | ~c", "(a & b) | (~c)"),
        ("a | b ^ c & d", "a | (b ^ (c & d))"),
        ("a -> b -> c", "~a | ~b | c"),
        ("a <-> b -> c | d", "~(a ^ (~b | c | d))"),
        ("NOT a and b or c xor True", "!a && b || ¬c"),
        ("(" * 5000 + "~" * 5000 + "a" + ")" * 5000, "a"),
    ],
    ids=lambda text: text[:20],
)
def test_precedence_and_spellings(formula, same):
    assert ag.from_formula(formula).items == ag.from_formula(same).items


def test_known_formulas():
    assert ag.solve(ag.from_formula("a & b | b & c | a & c", p="1/3")).cost == Fraction(22, 9)
    assert ag.solve(ag.from_formula("a | ~a"), rounds=1).cost == 0
    assert ag.from_formula(" ^ ".join(f"x{k}" for k in range(60))).Q == 60


@given(st.text() | st.text("ab01()~&|^-<> "))
def test_no_text_breaks_the_formula_parser(text):
    try:
        assert ag.from_formula(text).independent
    except ag.InputError as error:
        assert str(error).startswith("formula")


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("a b", {}, "character 3"),
        ("(a", {}, "never closed"),
        ("a)", {}, "closes no"),
        ("alpha", {"costs": {"alpah": 2}}, 'Did you mean "alpha"'),
        ("a", {"p": 2}, "above 1"),
        (3, {}, "not a formula"),
        ("a & b", {"probabilities": [0.5, 0.5]}, "not a mapping"),
        ("a & b", {"costs": [1, 2]}, "not a mapping"),
        ("|".join(f"x{k}" for k in range(201)), {}, "200 variables"),
        ("|".join(f"x{k}&y{k}" for k in range(40)), {}, "past the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_formulas(formula, options, message):
    with pytest.raises(ag.InputError, match=message):
        ag.to_dict(ag.from_formula(formula, **options))


@given(
    st.lists(st.sampled_from([0, 0, 1, "two", None]), min_size=16, max_size=16),
    st.lists(st.integers(0, 4), min_size=4, max_size=4),
)
def test_the_goal_is_reached_exactly_when_a_function_is_settled(values, costs):
    table = dict(zip(itertools.product([0, 1], repeat=4), values, strict=True))
    x = ag.from_function(table.get, ["1/3"] * 4, costs=costs)
    for seen in itertools.product([0, 1, None], repeat=4):
        left = {table[row] for row in table if all(s in (None, v) for s, v in zip(seen, row, strict=True))}
        covers = [item.outcomes[not s].covers for item, s in zip(x.items, seen, strict=True) if s is not None]
        assert (len(set().union(*covers)) == x.Q) == (len(left) == 1)
    worlds = [(Fraction(2 ** row.count(0), 81), row, value) for row, value in table.items()]
    assert ag.solve(x).cost == best_tree(worlds, costs)


def test_a_function_gives_the_ordinary_instance_of_its_formula(tmp_path):
    terms = " | ".join(f"x{k} & ~x{k + 1} & x{k + 2}" for k in (1, 4, 7, 10))
    formula = ag.from_formula(terms, p="1/3", costs={"x2": 5})
    x = ag.from_function(
        lambda b: any(b[k : k + 3] == (1, 0, 1) for k in (0, 3, 6, 9)), ["1/3"] * 12, {"x2": 5}, name=terms
    )
    ag.save(x, tmp_path / "x.json")
    others = [formula, ag.load(tmp_path / "x.json"), x.replace(goal=None), pickle.loads(pickle.dumps(x))]
    assert all(x == other == x and hash(x) == hash(other) for other in others)
    assert pickle.loads(pickle.dumps(x.items)) == x.items
    assert x != ag.from_formula(terms, p="1/3")
    assert ag.solve(x.replace(goal=1, backstop=True)).cost == 1


@pytest.mark.parametrize("formula", ["a & b | c", "x1 & x2 | x3", "b & a | c & ~d"])
def test_a_formula_is_saved_as_csv_although_its_elements_look_like_ranges(tmp_path, formula):
    x = ag.from_formula(formula)
    ag.save(x, tmp_path / "x.csv")
    assert ag.load(tmp_path / "x.csv").covers == x.covers


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a & b", [0.5]), "not a function"),
        ((sum, "1/2"), "probabilities: .* not a list"),
        ((sum, {0.1, 0.2}), "probabilities: .* not a list"),
        ((sum, [0.1, 0.2], {1, 2}), "costs: a set has no order"),
        ((sum, [0.5, 2]), "probability of x2: 2 is above 1"),
        ((sum, [0.5, 0.5], [1]), "there are 1, for 2 bits"),
        ((sum, itertools.repeat(0.5)), "26 bits"),
        ((list, [0.5]), "cannot be told apart"),
        ((lambda bits: float("nan"), [0.5]), "not equal to itself"),
    ],
)
def test_bad_functions(arguments, message):
    with pytest.raises(ag.InputError, match=message):
        ag.from_function(*arguments)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_text(content, encoding="utf-8")
        return ag.from_table(path, **options)

    return read


@given(
    rows=st.lists(
        st.tuples(st.integers(0, 5), st.tuples(*[st.sampled_from("uvw")] * 3)), min_size=1, max_size=7
    ),
    prices=st.lists(st.integers(0, 4), min_size=3, max_size=3),
)
def test_identification_costs_what_the_best_tree_costs(table, rows, prices):
    rows[0] = (rows[0][0] + 1, rows[0][1])
    content = "name,A,prior,B,C\n" + "".join(
        f"{k},{a},{w},{b},{c}\n" for k, (w, (a, b, c)) in enumerate(rows)
    )
    x = table(content, costs=dict(zip("ABC", prices, strict=True)), normalize=True, merge=True, test="*")
    total = sum(w for w, _ in rows)
    assert ag.solve(x).cost == best_tree([(Fraction(w, total), row, row) for w, row in rows if w], prices)


def test_sorting_three_keys():
    assert ag.solve(ag.from_table(ROOT / "examples" / "sorting.csv")).cost == Fraction(8, 3)


PLANTS = [
    ["name", "tall", "colour", "prior"],
    ["fern", False, "green", Fraction(1, 3)],
    ["tulip", False, "red, white", 0.25],
    ["oak", True, "green", "5/12"],
]
RECORDS = [dict(zip(PLANTS[0], row, strict=True)) for row in PLANTS[1:]]


class Frame:
    def to_csv(self, index=True, lineterminator="\n"):
        rows = ["0,fern,False,green,1/3", '1,tulip,False,"red, white",0.25', "2,oak,True,green,5/12"]
        return lineterminator.join([",name,tall,colour,prior", *rows])


@pytest.mark.parametrize(
    "rows",
    [
        PLANTS,
        map(tuple, PLANTS),
        [RECORDS[0], dict(reversed(RECORDS[1].items())), RECORDS[2]],
        {row["name"]: {title: row[title] for title in PLANTS[0][1:]} for row in RECORDS},
        Frame(),
    ],
)
def test_rows_in_python_are_read_like_a_file(table, rows):
    assert ag.from_table(rows) == table(Frame().to_csv()).replace(name="")


@pytest.mark.filterwarnings("ignore::adaptgap.Notice")
@pytest.mark.parametrize(
    ("rows", "choices"),
    [
        ([{0: 0, 1: 1}, {0: 1, 1: 1}, {0: 1, 1: 0}], {"names": False}),  # A row equals the header.
        (["ab", "ab", "bb", "aa"], {"names": False, "header": True}),
        ([("name", "a", "b"), ("#1", "x", None), ("#2", None, "x"), ("#3", None, None)], {}),
        ([("name", "a", "b"), ("p", {0, 8}, 1), ("q", {8, 0}, 0), ("r", {1}, 0)], {}),
    ],
)
def test_no_row_is_lost_and_no_result_is_split(rows, choices):
    x = ag.from_table([tuple(row) if isinstance(row, str) else row for row in rows], **choices)
    assert (len(x.universe), ag.solve(x).cost) == (3, Fraction(5, 3))


def test_a_first_row_with_no_ticks_is_not_taken_for_a_title():
    with pytest.raises(ag.InputError, match="line 1: this row may be a title, or a hypothesis"):
        ag.from_table([("p", None, None), ("q", "x", None), ("r", "x", "x")], header=False)
    titled = [("Plants", None, None), ("p", 0, 0), ("q", 1, 0), ("r", 1, 1)]
    assert ag.from_table(titled, header=False).universe == ("p", "q", "r")


def test_rows_with_no_titles():
    codes = list(itertools.product([0, 1], repeat=3))
    assert ag.solve(ag.from_table(dict(enumerate(codes)), names=1)).cost == 3
    assert ag.solve(ag.from_table(codes, header=False, names=False)).cost == 3


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (7, "neither a file nor rows"),
        ([], "no table"),
        ({"a": [0, 0, 1], "b": [0, 1, 1]}, "rows or columns"),
        (["name,a", "x,0", "y,1"], "not a row"),
        ([*PLANTS, ["elm", True]], "line 5: it has 2 cells"),
        ([*RECORDS, {"name": "elm"}], "other keys"),
        ([*RECORDS, PLANTS[1]], "other keys"),
        ([[0, 0], [0, 1], [1, 1]], "header=False"),
        ([["name", "a", "b"], ["x", 0, 0], ["y", None, 1], ["z", 1, 1]], "unknown result"),
    ],
)
def test_bad_rows(rows, message):
    with pytest.raises(ag.InputError, match=message):
        ag.from_table(rows)


def test_an_instance_is_no_table(cli):
    result = cli("make", "--identify", ROOT / "examples" / "sensors.csv")
    assert result.status == 2
    assert "it is an instance" in result.err
