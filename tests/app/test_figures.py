import csv
import inspect
import itertools
import os
import subprocess
import sys
from collections import defaultdict
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known import EXPECTED, REFERENCE, ROOT
from matplotlib.figure import Figure
from typesetting import MARKUP, NAMES, compiled, in_document, marked_up, needs_latex

import adaptgap as ag
from adaptgap.figures import formats, growth_chart, kinds, matplotlib_backend
from adaptgap.figures.drawings import PAGE, POINTS, Box
from adaptgap.instances.spaces.strategies import instances

QUICK = {
    "gap": (REFERENCE / "sensors.json", {"models": "all", "algorithms": "all"}),
    "policy": (marked_up(), {}),
    "growth": ("example-4.1", {"sizes": [2, 4, 16]}),
    "edifice": ("edifice:q=3,k=3", {}),
    "census": (ag.Shape(items=3, elements=2, costs=[1, 2]), {"rounds": [1, 2]}),
    "distribution": (REFERENCE / "sensors.json", {"rounds": [1, 2], "algorithms": "all"}),
    "staircase": ("staircase:n=3,h=1/2", {}),
    "proofs": ("claim-4.3", {}),
}


@pytest.fixture(scope="module")
def drawings():
    return {kind: kinds.drawing(kind, of, **options) for kind, (of, options) in QUICK.items()}


def rows_of(drawing):
    return list(csv.DictReader(formats.content(drawing, "csv").splitlines()))


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_images(drawings, kind):
    pdf, svg, png = (formats.content(drawings[kind], suffix) for suffix in formats.IMAGES)
    assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert ElementTree.fromstring(svg).tag.endswith("svg") and png.startswith(b"\x89PNG")


def test_the_same_command_gives_the_same_bytes(tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 20\npdf.fonttype: 3\nsavefig.bbox: tight\n")
    files = [tmp_path / f"there.{suffix}" for suffix in formats.SUFFIXES]
    source = str(REFERENCE / "sensors.json")
    command = [sys.executable, "-m", "adaptgap", "figure", "policy", source, *(f"-o{file}" for file in files)]
    subprocess.run(command, check=True, cwd=tmp_path, env={**os.environ, "PYTHONHASHSEED": "7"})
    here = ag.figure("policy", source, output=[file.with_stem("here") for file in files])
    assert [file.read_bytes() for file in here] == [file.read_bytes() for file in files]


@needs_latex
def test_tikz_compiles_inside_a_paper_and_alone(drawings, tmp_path):
    for kind, drawing in drawings.items():
        formats.write(drawing, [tmp_path / f"{kind}.tikz", tmp_path / f"{kind}.tex"])
    inputs = [*(f"{kind}.tikz" for kind in drawings), "gap.tex"]
    log = in_document(tmp_path, "pgfplots", "\n\n".join(f"\\input{{{name}}}" for name in inputs))
    assert "Missing character" not in log
    assert "(1 page" in compiled(tmp_path, "policy.tex")


def test_names_stay_text(drawings):
    wide = kinds.drawing("policy", marked_up(), width=20)
    texts = matplotlib_backend.on_new_axes(wide.picture).texts
    assert MARKUP in [text.get_text() for text in texts] and not any(text.get_parse_math() for text in texts)
    assert any("[U+6771]" in text.get_text() for text in texts)
    items = [row["items"] for row in rows_of(wide)]
    assert MARKUP in items and "'" + NAMES[1] in items and NAMES[1] not in items
    source = formats.content(wide, "tikz")
    assert "\\input{x}" not in source and source.count("\\end{document}") == 1  # In the comment.


def test_the_gap_data_are_the_known_values(drawings):
    known, costs = EXPECTED["sensors.json"], defaultdict(dict)
    for row in rows_of(drawings["gap"]):
        costs[row["series"]][row["rounds"]] = row["cost"]
        assert Fraction(row["gap"]) == Fraction(row["cost"]) / Fraction(known["adaptive"])
    assert all(costs[model] == known[model] for model in ("threshold", "stopping", "batch"))
    assert set(costs["greedy"].values()) == {known["greedy"]}


def test_gaps_of_free_and_of_enormous_costs():
    x = ag.Instance([ag.Item("free", 0, [(1, [1])])])
    assert {row["gap"] for row in rows_of(kinds.drawing("gap", x))} == {"1"}
    hint = [ag.Item("a", 0, [("1/2", [1]), ("1/2", [])]), ag.Item("b", "1e300", [(1, [1])])]
    assert rows_of(kinds.drawing("gap", ag.Instance(hint), models="batch"))[0]["gap"] == "2"


@settings(max_examples=30)
@given(instances() | instances(correlated=True), st.sampled_from([None, 1, 2]))
def test_the_policy_data_add_up_to_the_optimum(x, rounds):
    rows = rows_of(kinds.drawing("policy", x, rounds=rounds))

    def cost(node):
        own = [row for row in rows if row["node"] == node]
        assert not own or sum(Fraction(row["probability"]) for row in own) == 1
        later = sum(Fraction(row["probability"]) * cost(row["next"]) for row in own)
        assert not own or Fraction(own[0]["cost_to_go"]) == Fraction(own[0]["cost"]) + later
        return Fraction(own[0]["cost_to_go"]) if own else 0

    assert cost("1") == ag.solve(x, rounds).cost


def test_equal_subtrees_are_merged():
    first = ag.Item("first", 1, [("1/2", [1]), ("1/2", [1, 2])])
    x = ag.Instance([first, ag.Item("second", 9, [(1, [2, 3])])])
    rows = rows_of(kinds.drawing("policy", x))
    assert [(row["node"], row["probability"]) for row in rows] == [("1", "1"), ("2", "1")]


@pytest.mark.parametrize("rounds", [None, 2])
def test_a_large_policy_is_cut_and_nothing_overlaps(rounds):
    x = ag.load(REFERENCE / "cover-m8.json")
    diagram = kinds.drawing("policy", x, rounds=rounds, nodes=12 if rounds is None else 3).picture
    assert diagram.width <= PAGE * POINTS
    ax = matplotlib_backend.on_new_axes(diagram)
    assert any(text.get_text().startswith("cut off") for text in ax.texts)
    boxes = [mark for mark in diagram.marks if isinstance(mark, Box) and mark.edge]
    for a, b in itertools.combinations(boxes, 2):
        assert a.x != b.x or a.y + a.height < b.y or b.y + b.height < a.y
    extents = [text.get_window_extent().padded(-1) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(extents, 2))


@pytest.mark.parametrize("seed", [1, 2, 24])
def test_a_policy_of_six_items_is_drawn_whole(seed):
    drawing = kinds.drawing("policy", f"random:items=6,elements=4,outcomes=2,density=0.5,seed={seed}")
    boxes = [mark for mark in drawing.picture.marks if isinstance(mark, Box) and mark.edge]
    assert len(boxes) == len({row["node"] for row in rows_of(drawing)})
    assert max(box.x + box.width for box in boxes) <= drawing.picture.width


def test_markers_stand_at_their_true_places(drawings):
    assert {x for series in drawings["growth"].picture.series for x in series.xs} == {2, 4, 16}
    assert all(x == int(x) for series in drawings["gap"].picture.series for x in series.xs)


def test_a_policy_function_is_drawn_under_its_own_name():
    def in_order(seen):
        return ["X", "e1", "e2", "e3"][len(seen)]

    in_order.__name__ = "_$a\nε"
    drawing = kinds.drawing("gap", "example-4.1:n=3", rounds=1, algorithms=[in_order, "greedy", in_order])
    assert [row["cost"] for row in rows_of(drawing)] == ["3", "2", "3", "3"]
    assert r"\_\ensuremath{\mathdollar}a" in formats.content(drawing, "tikz")
    assert formats.content(drawing, "tikz").isascii()
    entry = matplotlib_backend.on_new_axes(drawing.picture).get_legend().get_texts()[2]
    assert (entry.get_text(), entry.get_parse_math()) == ("_$a\\nε", False)


@pytest.mark.parametrize("wrong", [object(), 2.5j, [None], {"a": 1}], ids=lambda wrong: type(wrong).__name__)
@pytest.mark.parametrize("kind", kinds.KINDS)
def test_a_wrong_type_is_bad_input(kind, wrong):
    function = getattr(ag.figures, kind)
    for name in inspect.signature(function).parameters:
        with pytest.raises(ag.InputError):
            function(**{name: wrong})


def test_other_wrong_types_are_bad_input(tmp_path):
    for call in (
        lambda: ag.figure([], output=tmp_path / "a.csv"),
        lambda: ag.figure("gap", output=3),
        lambda: ag.figure("gap", output=None),
        lambda: ag.figures.save(None, tmp_path / "a.pdf"),
        lambda: ag.figures.policy(ag.solve(ag.families.example_4_1(3)), rounds=1),
        lambda: ag.table("", style=[]),
        lambda: ag.table(""),
        lambda: ag.report(3),
    ):
        with pytest.raises(ag.InputError):
            call()


def test_the_function_keeps_its_input(tmp_path):
    ag.save(ag.families.example_4_1(3), tmp_path / "x.csv")
    with pytest.raises(ag.InputError, match="replace the input"):
        ag.figure("gap", tmp_path / "x.csv", output=tmp_path / "x.csv")


def test_a_line_break_in_a_name_stays_in_its_title(cli, tmp_path):
    ag.save(ag.Instance([ag.Item("a", 1, [(1, [1])])], name="two\nlines"), tmp_path / "x.json")
    for command in (["solve"], ["figure", "policy", "-o", tmp_path / "x.tex"]):
        assert "two\\nlines" in cli(*command, tmp_path / "x.json").out.splitlines()[0]
    assert "\nlines" not in (tmp_path / "x.tex").read_text()


def test_growth_tells_its_three_kinds_of_value_apart(drawings):
    rows = rows_of(drawings["growth"])
    optima = [(row["n"], row["status"], row["gap"]) for row in rows if row["series"] == "optimum"]
    assert optima == [("2", "exact", "1"), ("4", "exact", "7/4"), ("16", "upper bound", "19/4")]
    assert all(row["gap_low"] for row in rows if row["status"] == "simulated")
    assert [series.look for series in drawings["growth"].picture.series] == [
        "exact",
        "bound",
        "simulated",
        "rule",
    ]


@pytest.mark.parametrize(
    ("q", "k", "degree"), [(2, 1, 0), (3, 1, 2), (2, 2, 0), (2, 2, 1), (3, 2, 0), (2, 3, 0)]
)
def test_the_bounds_on_an_edifice_hold(q, k, degree):
    member = growth_chart._edifice({"q": q, "k": k, "degree": degree})
    least, most = member.opt_range
    assert least <= ag.solve(member.instance()).cost <= most


def test_the_edifice_data_are_its_sets():
    rows = rows_of(kinds.drawing("edifice", "edifice:q=3,k=2"))
    tree = {ag.edifice.name(v): held for v, held in ag.edifice.Edifice(3, 2).tree().items()}
    assert rows[0]["points"] == "1..3 4..6 7..9"
    assert {row["vertex"]: set(map(int, row["points"].split())) for row in rows[1:]} == {
        name: held for name, held in tree.items() if name != "v"
    }
    [leaf] = [row for row in rows[1:] if row["on_path"] == "1"]
    assert int(leaf["missed_point"]) in tree[leaf["vertex"]]


def test_the_census_marks_its_worst(drawings):
    rows = [row for row in rows_of(drawings["census"]) if row["rounds"] == "1"]
    assert sum(int(row["classes"]) for row in rows) == 370 and rows[0]["largest_gap"] == "4/3"
    assert any(s.look == "worst" and "4/3" in s.label for s in drawings["census"].picture.series)


def test_functions_take_and_return_axes(tmp_path):
    left, right = Figure(figsize=(7, 3)).subplots(1, 2)
    x = ag.families.example_4_1(5)
    assert ag.figures.gap(x, rounds=2, ax=left) is left and list(left.lines[0].get_ydata()) == [2, 1]
    assert ag.figures.policy(ag.solve(x), ax=right) is right and "X" in [t.get_text() for t in right.texts]
    ag.figures.save(left, tmp_path / "both.pdf")
    assert b"/Type3" not in (tmp_path / "both.pdf").read_bytes()


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_each_kind_names_its_default(cli, tmp_path, kind):
    found = cli("figure", kind, "-o", tmp_path / "data.csv", "--json").json
    assert found["files"] == [str(tmp_path / "data.csv")]
    assert str(kinds.default(kind)) in found["caption"]


@pytest.mark.parametrize(
    "arguments",
    [
        "gaps -o a.pdf",
        "gap -o a.jpg",
        "gap -o missing/a.pdf",
        "gap -o a.pdf --width 0",
        "gap -o a.pdf --models fast",
        "gap -o a.pdf --nodes 3",
        "policy -o a.pdf --rounds 1,2",
        "growth -o a.pdf sensors.toml",
        "growth -o a.pdf edifice --sizes 6",
        "edifice -o a.pdf example-4.1:n=3",
        "edifice -o a.pdf edifice:q=101,k=2",
        "census -o a.pdf example-4.1:n=3",
    ],
)
def test_figure_refuses(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    found = cli("figure", *arguments.split())
    assert found.status == 2 and found.err.startswith("error:") and not os.listdir()


def test_growth_along_a_cost_is_drawn_at_fractions(cli, tmp_path):
    command = ("figure", "growth", "five_items", "--rounds", 2, "--with", ROOT / "examples" / "five_items.py")

    def gaps(*flags):
        assert cli(*command, *flags, "-o", tmp_path / "g.csv", "-o", tmp_path / "g.png").status == 0
        rows = csv.DictReader((tmp_path / "g.csv").read_text().splitlines())
        return {Fraction(row["eps"]): Fraction(row["gap"]) for row in rows}

    usual = gaps()
    assert len(usual) == 19 and usual[Fraction(1, 20)] == Fraction(41, 32)
    assert gaps("--sizes", "1/2,0.1,0") == {0: Fraction(4, 3), Fraction(1, 10): Fraction(21, 17), 0.5: 1}
    assert cli(*command, "--sizes", "1,-1", "-o", tmp_path / "g.csv").status == 2


def test_series_look_different():
    rules = [s for s in kinds.drawing("growth", "staircase", sizes=[1, 2]).picture.series if s.look == "rule"]
    lines = ag.figures.growth("staircase", sizes=[1, 2]).lines[-len(rules) :]
    assert len({line.get_linestyle() for line in lines}) == len(rules) == 2


def test_the_seed_picks_a_randomized_algorithms_policy():
    x = ag.load("random:items=6,elements=4,outcomes=2,density=0.5,seed=24")
    costs = [ag.run("r-round", x, rounds=1, seed=seed).cost for seed in range(4)]
    drawn = [kinds.drawing("policy", x, algorithms="r-round", rounds=1, seed=seed) for seed in range(4)]
    assert [Fraction(rows_of(each)[0]["cost_to_go"]) for each in drawn] == costs and len(set(costs)) > 1
