"""Names that look like something else: a range to a reader, or a formula to a spreadsheet."""

import csv

import pytest

import adaptgap as ag

pytestmark = pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")

RANGES = ["1-3", "1..3", "1–3", "1:3", "1 to 3", "1 - 3", "0-9", "a-c", "x1-x3"]
SINGLES = ["1", "2", "3", "b", "x2"]


def sheet(path, cells):
    path.write_text("item,covers\n" + "".join(f'i{k},"{cell}"\n' for k, cell in enumerate(cells)), "utf-8")
    return path


def data(lists, **more):
    return {"items": [{"outcomes": [{"covers": covers}]} for covers in lists], **more}


@pytest.mark.parametrize("cell", [*RANGES, "1, ..., 3", "{1-3}", "7 1-3"])
def test_a_range_in_a_sheet_is_refused(cli, tmp_path, cell):
    result = cli("solve", sheet(tmp_path / "x.csv", [cell, *SINGLES]))
    assert result.status == 2 and "line 2" in result.err and "looks like a range" in result.err


@pytest.mark.parametrize("word", RANGES)
def test_a_range_in_json_is_refused_unless_it_is_surely_a_name(tmp_path, recwarn, word):
    lists = [[word], SINGLES]
    with pytest.raises(ag.InputError, match="looks like a range"):
        ag.from_dict(data(lists))
    x = ag.from_dict(data(lists, universe=[word, *SINGLES]))
    assert x.Q == 6 and not recwarn
    for name in ("x.json", "x.toml", "x.csv"):
        ag.save(x.replace(universe=None), tmp_path / name)
        with pytest.warns(ag.Notice, match="read as one element"):
            assert ag.load(tmp_path / name).items == x.items


@pytest.mark.parametrize("lists", [[["1-3"], [4]], [["3-Jan"], [1]], [["1 2"], [1, 2]], [[1, "...", 3]]])
def test_what_is_less_likely_a_range_is_told(lists):
    with pytest.warns(ag.Notice, match="read as one element"):
        ag.from_dict(data(lists))


@pytest.mark.parametrize(
    "cells", [["north-east", "north east"], ["a-b", "b-c"], ["2020-21", "2020"], ["a toe", "t-1 1", "-3 2"]]
)
def test_honest_hyphens(tmp_path, recwarn, cells):
    assert len(ag.load(sheet(tmp_path / "x.csv", cells)).universe) == len(" ".join(cells).split())
    assert not recwarn


def test_edges_listed_with_their_ends_are_names(tmp_path):
    assert ag.load(sheet(tmp_path / "x.csv", ["1 1-2", "2 2-3", "3"])).Q == 5


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@SUM(A1)", "\tx", '="1"', "=cmd|'/c x'!A0", "-1"])
def test_no_cell_is_a_formula(tmp_path, name):
    x = ag.Instance([ag.Item(name, 1, [(1, [name])]), ag.Item("'" + name, 1, [(1, [name, "z"])])])
    ag.save(x, tmp_path / "x.csv")
    cells = [cell for row in csv.reader((tmp_path / "x.csv").read_text().splitlines()) for cell in row]
    assert all(cell[0] not in "=+-@\t" for cell in cells)
    assert ag.load(tmp_path / "x.csv") == x


def test_names_in_the_first_releases_sheets_are_kept(tmp_path):
    (tmp_path / "x.csv").write_text("item,cost,probability,covers\n=1+1,1,1,=a\n'=1+1,1,1,'=a\n")
    items = ag.to_dict(ag.load(tmp_path / "x.csv"))["items"]
    assert [(i["name"], i["outcomes"][0]["covers"]) for i in items] == [("=1+1", ["=a"]), ("'=1+1", ["'=a"])]


@pytest.mark.parametrize(
    ("content", "opt"),
    [
        ('item,cost,probability,covers\na,1,1,"x_x000D_\ny"\nb,1,1,x', "1"),
        ("item,cost,probability,covers\na,1,1,north\nb,1,1,\u202anor\u00adth\u202c", "1"),
        ("item,cost,outcome,\n,,probability,covers\na,2,1,x", "2"),
        ("item,cost,probability,covers\na,2,1,100200\nb,1,1,100\nc,1,1,200", "4"),  # As `save` writes it.
        ("item,cost,probability,covers\na,2,,100200\nb,1,,100\nc,1,,200", None),
    ],
)
def test_sheets_that_other_programs_have_touched(cli, tmp_path, content, opt):
    (tmp_path / "x.csv").write_text(content, "utf-8")
    result = cli("solve", tmp_path / "x.csv", "--json")
    assert result.json["adaptive"] == opt if opt else "turned into one number" in result.err
