from fractions import Fraction
from types import SimpleNamespace

import pytest
from known import REFERENCE, SMALL
from markdown_it import MarkdownIt
from typesetting import NAMES, in_document, marked_up, needs_latex

import adaptgap as ag
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.errors import printable


def cells(thing):
    """The text of each cell, as a real Markdown parser reads it. No cell may hold markup."""
    tokens = (
        MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(ag.table(thing, style="markdown"))
    )
    inlines = [token.children for token in tokens if token.type == "inline"]
    assert all(part.type == "text" for parts in inlines for part in parts)
    return ["".join(part.content for part in parts) for parts in inlines]


def test_names_stay_text_in_markdown():
    assert set(map(printable, NAMES)) <= set(cells(marked_up()))


def test_a_table_of_optima():
    x = ag.families.example_4_1(6)
    solutions = {r: ag.solve(x, r) for r in (None, 1)}
    assert cells(solutions)[-5:] == ["OPT_1", "9/2", "4.5", "9/4", "2.25"]
    assert r"$\mathrm{OPT}_{1}$ & 9/2 & 4.5 & 9/4 & 2.25 \\" in ag.table(solutions)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("greedy-four-items.json", "1521/6400"),
        ("weights-and-goal.json", "Q = 9. Weights: w(1) = 4"),
        ("demands.json", "d(r1) = 3"),
        ("spanning-tree-table.json", "{ab, bc, ca}"),
    ],
)
def test_an_instance_is_told_in_full(name, part):
    assert any(part in cell for cell in cells(ag.load(REFERENCE / name)))


@needs_latex
def test_tables_compile_and_fit_the_page(tmp_path):
    large = ag.load(REFERENCE / "large-denominators.json")
    things = [
        marked_up(),
        *(ag.load(REFERENCE / name) for name in SMALL),
        {r: ag.solve(large, r) for r in (None, 1, 2)},
        ag.census(ag.Shape(items=2, elements=2)),
        [Verdict(name, "sampled", "Σ c_i ≤ 3⌈6α⌉·OPT on 100% of them. " * 30) for name in NAMES],
        [
            SimpleNamespace(
                name="worst",
                quantity="opt(1)/opt",
                items=4,
                ratio=Fraction(4, 3) ** 99,
                command="",
                exact=True,
            )
        ],
    ]
    log = in_document(tmp_path, "booktabs", "\n\n".join(map(ag.table, things)))
    assert "Overfull" not in log and "Missing character" not in log


def test_the_command_writes_an_instance_as_a_table(cli, tmp_path):
    source = REFERENCE / "sensors.json"
    assert cli("figure", "instance", source, "-o", tmp_path / "x.md", "-o", tmp_path / "x.tex").status == 0
    assert (tmp_path / "x.tex").read_text() == ag.table(ag.load(source)) + "\n"
    assert "| roof | 2 |" in (tmp_path / "x.md").read_text()


def test_what_has_no_table_is_refused():
    with pytest.raises(ag.InputError, match="no table"):
        ag.table([1])
    with pytest.raises(ag.InputError, match="no style"):
        ag.table(marked_up(), style="word")


def test_a_number_that_is_no_cost_of_covering_says_so(cli):
    sets = "need not reach the goal"
    assert sets in cli("run", "select,greedy", "example-4.1:n=3").out
    assert sets in cli("evaluate", "example-4.1:n=3", "--policy", "select").out
    assert sets not in cli("run", "ggn,greedy", "example-4.1:n=3").out
    failing = ag.algorithms.Run("r-round", Fraction(1), failure=Fraction(1, 4), rounds=2)
    assert "misses the goal with probability 1/4" in ag.table(failing)
    assert "greedy-staircase is a lower bound" in ag.table(ag.records())
