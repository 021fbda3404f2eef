import datetime
import zipfile
from fractions import Fraction

import openpyxl
import pytest

import adaptgap as ag
from adaptgap.instances.files import bounds

HEADER = ["item", "cost", "probability", "covers"]
COIN = [HEADER, ["coin", 1.234, 0.1, 1], [None, None, 0.9, None], ["sure", 20, 1, "1"]]
OPT = Fraction("1.234") + 18
ANIMALS = [["name", "flies", "legs"], ["owl", True, 2], ["bee", True, 6]]
ANIMALS += [["cat", False, 4], ["emu", False, 2]]


@pytest.fixture
def book(tmp_path):
    def write(change=lambda sheet: None, **sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for title, rows in (sheets or {"Data": COIN}).items():
            sheet = made.create_sheet(title)
            for row in rows:
                sheet.append(row)
        change(sheet)
        made.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def cells(style=None, **values):
    def change(sheet):
        for place, value in values.items():
            sheet[place] = value
            if style:
                sheet[place].number_format = style

    return change


def rewritten(path, *replacements):
    """As another program would have saved it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def chance(path):
    return ag.load(path).items[0].outcomes[0].p


def test_typed_decimals_are_exact(book, cli):
    path = rewritten(book(), (b">0.1<", b">0.10000000000000001<"))
    assert Fraction(cli("solve", path, "--json").json["adaptive"]) == OPT


def test_percentages_and_fractions_mean_what_they_show(book):
    def percent(sheet):
        cells("0%", C2=0.07, C3=0.93, C4=1)(sheet)
        sheet["C1"] = "probability (%)"

    assert chance(book(percent)) == Fraction(7, 100)
    assert chance(book(cells("# ?/?", C2=1 / 3, C3=2 / 3))) == Fraction(1, 3)
    assert chance(book(cells(C2="1/3", C3="2/3"))) == Fraction(1, 3)


def test_a_formula_counts_with_its_stored_value(book):
    path = book(cells(C2="=1/3", C3="2/3", B4="=B2+0.2"))
    third = (b"1/3</f>" + empty_value(path), b"1/3</f><v>0.33333333333333331</v>")
    cost = (b"0.2</f>" + empty_value(path), b"0.2</f><v>1.4339999999999999</v>")
    x = ag.load(rewritten(path, third, cost))
    assert (x.items[0].outcomes[0].p, x.items[1].cost) == (Fraction(1, 3), Fraction("1.434"))


def empty_value(path):
    """openpyxl spells an empty value in two ways, with and without lxml."""
    with zipfile.ZipFile(path) as archive:
        return b"<v></v>" if b"<v></v>" in archive.read("xl/worksheets/sheet1.xml") else b"<v />"


def test_a_zero_that_was_never_calculated_is_no_value(book):
    path = book(cells(B4="=MAX(B2,2)"))
    with pytest.raises(ag.InputError, match=r"cell B4.*no stored value"):
        ag.load(rewritten(path, (empty_value(path), b"<v>0</v>")))


def test_a_merged_cell_counts_in_each_of_its_rows(book):
    x = ag.load(book(lambda sheet: sheet.merge_cells("D2:D3")))
    assert [outcome.covers for outcome in x.items[0].outcomes] == [{1}, {1}]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (cells(C2=datetime.date(2026, 1, 2)), "line 2.*turned a fraction into a date"),
        (cells(D2=datetime.date(2026, 1, 3)), "line 2.*turned the elements into the date"),
        (cells(C3="=ABS(C2)"), r'sheet "Data", cell C3: the formula "=ABS.C2." has no stored value'),
        (cells(D2="#REF!"), "cell D2: it holds the error"),
    ],
)
def test_a_spoilt_cell_is_refused_with_its_cause(book, change, words):
    with pytest.raises(ag.InputError, match=words):
        ag.load(book(change))


def test_the_sheet_is_the_only_candidate_or_is_named(book):
    assert ag.solve(ag.load(book(Notes=[["Read me"]], Data=COIN))).cost == OPT
    hidden = book(lambda sheet: setattr(sheet, "sheet_state", "hidden"), New=COIN, Old=COIN[::3])
    assert len(ag.load(hidden).items) == 2
    path = book(New=COIN, Old=COIN[::3])
    with pytest.raises(ag.InputError, match='several sheets could be meant: "New", "Old"'):
        ag.load(path)
    assert ag.solve(ag.load(f"{path}:Old")).cost == 20
    with pytest.raises(ag.InputError, match='Did you mean "Old"'):
        ag.load(f"{path}:Olt")


def test_a_table_of_hypotheses(book):
    assert ag.solve(ag.from_table(book(Notes=[["Read me"]], Zoo=ANIMALS))).cost == Fraction(3, 2)


def test_an_archive_has_a_size_limit_and_must_be_a_workbook(book, monkeypatch, tmp_path):
    with zipfile.ZipFile(tmp_path / "other.xlsx", "w") as archive:
        archive.writestr("a.txt", "text")
    with pytest.raises(ag.InputError, match=r"not an \.xlsx workbook"):
        ag.load(tmp_path / "other.xlsx")
    monkeypatch.setattr(bounds, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ag.InputError, match="1,000 bytes when unpacked"):
        ag.load(book())


@pytest.mark.parametrize(
    ("first", "formula", "stored", "p"),
    [
        (0.94, "=1-C2", "0.06000000000000005", "3/50"),
        ("=1/7", "=1-$C$2", "0.85714285714285721", "6/7"),
        ("=(1/3)^2", "=100%-SUM(C2:C2, F9)", None, "8/9"),
        (0.123456789012, "= +1 - c2", None, "0.876543210988"),
        (0.75, "=C2", "0.25", "1/4"),  # Where we disagree with the spreadsheet, its value stands.
        (0.75, "=-0.5^2", "0.25", "1/4"),
        (0.75, "=ROUND(1-C2,2)", "0.25", "1/4"),
    ],
)
def test_arithmetic_is_worked_out_exactly(book, cli, first, formula, stored, p):
    path = book(cells("0%", B2=1, C2=first, C3=formula))
    if stored:
        end = f">{formula[1:]}</f>".encode()
        rewritten(path, (end + empty_value(path), end + f"<v>{stored}</v>".encode()))
    path = rewritten(path, (b">probability<", b">probability (%)<"), (b'r="C4"', b'r="C4" s="1"'))
    assert Fraction(cli("solve", path, "--json").json["adaptive"]) == 1 + 19 * Fraction(p) + Fraction(p)


@pytest.mark.parametrize(
    "formula", ["=C3", "=1/0", "=9^99^99", "=SUM(A1:Z1048576)", "=SUM(C2:C1)", "=__import__(1)", "=A2"]
)
def test_any_other_formula_needs_its_stored_value(book, formula):
    with pytest.raises(ag.InputError, match="no stored value"):
        ag.load(book(cells(C3=formula)))


def strict(path):
    usual = b"http://schemas.openxmlformats.org/%s/2006/%s"
    spaces = [(b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")]
    return rewritten(path, *((usual % pair, b"http://purl.oclc.org/ooxml/%s/%s" % pair) for pair in spaces))


def repacked(path, rename):
    with zipfile.ZipFile(path) as archive:
        parts = {rename(name): archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def at_the_root(path):
    return repacked(rewritten(path, (b"xl/", b"")), lambda name: name.removeprefix("xl/"))


def with_empty_rows(path):
    form = '<row r="{0}"><c r="A{0}" s="0"/><c r="B{0}"></c></row><row ht="9" r="{1}"></row><row/>'
    rows = (form.format(k, k + 1) for k in range(5, 200_000, 3))
    return rewritten(path, (b"</sheetData>", "".join(rows).encode() + b"</sheetData>"))


@pytest.mark.parametrize(
    "saved",
    [strict, at_the_root, with_empty_rows, lambda path: repacked(path, lambda n: n.replace("/", "\\"))],
)
def test_other_ways_of_saving(book, cli, saved, monkeypatch):
    monkeypatch.setattr(bounds, "MAX_WORKBOOK_CELLS", 100)  # Empty rows are not even looked at.
    assert Fraction(cli("solve", saved(book()), "--json").json["adaptive"]) == OPT
    assert "into a date" in cli("solve", saved(book(cells(C2=datetime.date(2026, 1, 2))))).err


def test_escapes_and_accents_do_not_make_new_elements(book, cli):
    rows = [
        HEADER,
        ["a", 1, 1, "cre\u0300me_x000D_\nx²"],
        ["b", 2, 1, "cr\u00e8me\u200b x2"],
        ["c", 9, 1, "x²"],
    ]
    assert set(ag.load(book(Data=rows)).universe) == {"crème", "x²", "x2"}
    rows = [["name", "a", "b"], ["A", "yes", "rosé_x000D_"], ["B", "yes", "rose\u0301"], ["C", "no", "blue"]]
    assert "no test tells these rows apart" in cli("make", "--identify", book(Data=rows)).err


@pytest.mark.parametrize(
    ("number", "style"), [(100200, "#,##0"), (100300, "#,##0"), (100200, None), (1.2, None)]
)
def test_elements_that_became_one_number_are_refused(book, cli, number, style):
    rows = [HEADER, ["both", 5, 1, None], ["left", 1, 1, 100], ["right", 1, 1, 200]]
    result = cli("solve", book(cells(style, D2=number), Data=rows))
    assert result.status == 2
    assert "line 2" in result.err and "turned into one number" in result.err
    assert cli("solve", book(cells(D2="100 200"), Data=rows), "--json").json["adaptive"] == "2"


def test_elements_in_the_thousands_are_elements(book):
    assert ag.load(book(Data=[HEADER, *([f"i{e}", 1, 1, e] for e in (1, 100, 1100, 1101))])).Q == 4


def test_a_merged_header_of_two_rows(book):
    def merge(sheet):
        for place in ("A1:A2", "B1:C1", "D1:D2"):
            sheet.merge_cells(place)

    rows = [["bird", "body", None, "call"], [None, "flies", "legs"], *([*row, "none"] for row in ANIMALS[1:])]
    x = ag.from_table(book(merge, Data=rows))
    assert [item.name for item in x.items] == ["body flies", "body legs", "call"]
    assert ag.solve(x).cost == Fraction(3, 2)
