"""OR-Library's set cover files, DIMACS formulas, and variables with indices."""

from fractions import Fraction

import pytest

import adaptgap as ag

BY_ROWS = " 3 4\n 5 2 2 2\n 2 1 2\n 2 1 3\n 3 1 3 4\n"
BY_COLUMNS = "3 4\n5 3 1 2 3\n9 1 1\n2 2 2 3\n9 1 3\n"
CNF = "c a comment\np cnf 4 2\n1 2 0\n-2 3 0\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="cover.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [BY_ROWS, BY_COLUMNS, BY_ROWS.replace(" ", "\r\n"), " ".join(BY_ROWS.split()), f"# a\nc b\n{BY_ROWS}%\n"],
)
def test_a_set_cover_file_is_known_by_its_content(file, text):
    x = ag.load(file(text))
    assert [set(item.outcomes[0].covers) for item in x.items] == [{1, 2, 3}, {1}, {2, 3}, {3}]
    assert ag.solve(x).cost == (5 if text == BY_COLUMNS else 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BY_ROWS[:-5], "ends before a column of row 3"),
        (BY_ROWS + "7", 'line 6: "7" comes after the last of the 3 rows'),
        (BY_ROWS.replace("3 4\n", "3 9\n").replace("3 9", "3 4", 1), "line 5, a column of row 3"),
        ("2 1\n1\n1 1\n0\n", "infeasible"),
        ("999999999999 1 1", "the number of rows"),
        (BY_COLUMNS.replace("9", "2"), "fit both"),
        (CNF, "DIMACS form, not an instance"),
    ],
)
def test_a_spoilt_set_cover_file_is_refused(file, text, words):
    with pytest.raises(ag.InputError, match=words):
        ag.load(file(text))


@pytest.mark.parametrize(
    "text", [CNF, CNF + "%\n0\n\n", "p  cnf 3  2\n1\n2 0 -2\nc inside\n 3", CNF.replace("\n", "\r\n")]
)
def test_a_dimacs_file_is_its_formula(file, text, cli):
    path = file(text, "f.cnf")
    assert ag.from_formula(path).items == ag.from_formula("(x1 | x2) & (~x2 | x3)").items
    x = ag.from_dict(cli("make", "--evaluate", path).json)
    assert (ag.solve(x).cost, ag.solve(x, 1).cost) == (2, Fraction(5, 2))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CNF[:-7], "announces 2 clauses, but there are 1"),
        (CNF.replace("3 0", "5 0"), "line 4, literal"),
        (CNF.replace("cnf", "wcnf"), "not the header"),
        ("c nothing\n", "no header"),
    ],
)
def test_a_spoilt_dimacs_file_is_refused(file, text, words):
    with pytest.raises(ag.InputError, match=rf"f\.cnf: .*{words}"):
        ag.from_formula(file(text, "f.cnf"))


@pytest.mark.parametrize("names", ["x₁ x₂ x₁₂", "x[0] x[1] x[0][1]", "x_{1} x_{1,2} x_{12}", "x1 x_1 ξ"])
def test_variables_may_have_indices(names):
    a, b, c = names.split()
    x = ag.from_formula(f"({a}|{b})&(~{b}|{c})", costs={b: 2})
    assert [item.name for item in x.items] == [a, b, c]
    assert ag.solve(x).cost == 3


def test_two_spellings_of_one_variable_are_refused():
    with pytest.raises(ag.InputError, match="look like one variable"):
        ag.from_formula("x_1 & x_{1}")


@pytest.mark.parametrize(
    ("text", "layout", "opt"),
    [
        ("6 4\n1 2 3\n1 4 5\n2 4 6\n3 5 6\n", "three columns for each row", "2"),
        ("4 3\n2 0 1\n2.5 2 3\n9 0 1 2 3\n", "cost and then its elements", "9/2"),
        ("4 3\n7 3 4\n5 1 2\n13 1 2 3 4\n", "cost and then its elements", "12"),
        ("4 3\n7 3 4\n5 2 1\n13 3 2\n", "cost and then its elements", "12"),  # Three numbers on each line.
    ],
)
def test_further_layouts_are_named(file, cli, text, layout, opt):
    result = cli("solve", file(text), "--json")
    assert result.json["adaptive"] == opt
    assert layout in result.err


def test_pairs_with_costs_are_not_taken_for_triples(file, cli):
    assert "fit both" in cli("solve", file("4 3\n3 2 1\n1 3 4\n4 3 2\n")).err


@pytest.mark.parametrize("text", ["6 2\n1 2 3\n1 4 7\n", "4 2\n2 0 1\n3 2 4\n", "4 2\n2 0 1\n3 2\n"])
def test_a_damaged_file_of_those_layouts_is_refused(file, cli, text):
    assert cli("solve", file(text)).status == 2


@pytest.mark.parametrize(
    "weights",
    [
        "c p weight 1 0.75 0\nc p weight -1 0.25 0",
        "c p weight -1 1/4 0\nc p weight 4 0.1 0",
        "w 1 7.5e-1\nw 2 -1",
        "w 1 3 0\nw -1 1 0",
        "c weight 1 0.75 0\nc w is for weight",
        "c w 1 0.75",
        "c weights 0.75 0.25 1 1",
    ],
)
def test_weights_are_probabilities(file, cli, tmp_path, weights):
    path = file(f"p cnf 4 1\n{weights}\n1 2 0\n", "or.cnf")
    for flags, opt in [([], "5/4"), (["--p", "1/3"], "5/4"), (["--p", "x1=1/10"], "3/2")]:
        assert cli("make", "--evaluate", path, "-o", tmp_path / "or.json", *flags).status == 0
        assert cli("solve", tmp_path / "or.json", "--json").json["adaptive"] == opt


@pytest.mark.parametrize(
    "weights", ["w 1 2", "w 1 0.5\nw 1 0.6", "c p weight 1", "w 1 0\nw -1 0", "w 1 -0.5"]
)
def test_weights_that_give_no_probability_are_refused(file, weights):
    with pytest.raises(ag.InputError, match="weight"):
        ag.from_formula(file(f"p cnf 2 1\n{weights}\n1 2 0\n", "or.cnf"))


def test_a_weight_of_a_variable_in_no_clause_is_pointed_out(file):
    with pytest.warns(UserWarning, match="No clause has the variables 7"):
        ag.from_formula(file("p cnf 2 1\nw 7 0.9\n1 2 0\n", "or.cnf"))
