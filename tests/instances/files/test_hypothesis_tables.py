"""Tables as they come. Each is read rightly, or refused with the flag that settles it."""

import itertools
import shlex
from fractions import Fraction

import pytest

import adaptgap as ag

ROWS = ["fern,no,no,no", "tulip,no,yes,no", "oak,yes,no,no", "rose,yes,yes,yes"]
CLEAN = "\n".join(["name,tall,red,thorny", *ROWS])


def beside(title, cells, left=False, table=CLEAN):
    pairs = zip(table.split("\n"), [title, *cells.split(",")], strict=True)
    return "\n".join(f"{cell},{row}" if left else f"{row},{cell}" for row, cell in pairs)


def tall(cells):
    return beside("tall", cells, table="name,red\nfern,no\ntulip,yes\noak,no\nrose,yes")


@pytest.fixture
def make(cli, tmp_path):
    """Gives the result of `make --identify`, and OPT if it wrote an instance."""

    def run(content, flags=""):
        (tmp_path / "t.csv").write_text(content, encoding="utf-8")
        result = cli("make", "--identify", tmp_path / "t.csv", "-o", tmp_path / "t.json", *shlex.split(flags))
        return result, None if result.status else ag.solve(ag.load(tmp_path / "t.json")).cost

    return run


@pytest.mark.parametrize(
    "content",
    [
        beside("", "0,1,2,3", left=True),
        beside('""', '"1","2","3","4"', left=True),
        beside("", "0,1,2,3", left=True, table=beside("Unnamed: 0", "7,2,5,3", left=True)),
        beside("id", "101,102,103,104", left=True),
        beside("plantID", "p1,p2,p3,p4"),
        beside("Notes", "a,b,,d"),
        "tall,red,thorny\n" + "\n".join(ROWS),  # R's write.table
        "tall,red,name\nno,no,fern\nno,yes,tulip\nyes,no,oak\nyes,yes,rose",
        "Plants, 2nd try\n\n" + CLEAN.replace("oak", "name,tall,red,thorny\n# trees\noak"),
        *map(tall, ["no,N,yes,Y", "0,false,1,TRUE", "0,0.0,1,1.0", "2,2.0,4,4.00", ",,x,x", "-,-,+,+"]),
        tall("Short,short,very  TALL, very tall "),
    ],
)
def test_what_has_one_reading_is_read(make, content):
    assert make(content)[1] == 2


@pytest.mark.parametrize(
    ("content", "cause", "flags", "opt"),
    [
        ("\n".join(ROWS), "no header", "--no-header", 2),
        ("fern,short,2\ntulip,short,4\noak,tall,2\nrose,tall,4", "no header", "--no-header", 2),
        ("plant,tall,red\na,low,pale\nb,low,red\nc,tall,pale\nd,tall,red", "no header", "--header", 2),
        ("tall,red\nno,no\nno,yes\nyes,no\nyes,yes", "no row names", "--no-names", 2),
        ("tall,red\nno,no\nyes,no", "no row names", "--no-names", 1),
        ("tall,red,plant\nno,no,a\nno,yes,b\nyes,no,c\nyes,yes,d", "no row names", "--names plant", 2),
        (beside("id", "1,2,3,4", True).replace("name", "plant"), "names every row", "--names plant", 2),
        (beside("in Latin", "filix,tulipa,quercus,rosa"), "names every row", "--ignore 5", 2),
        (beside("colour", "green,red,brown,pink"), "names every row", "--test colour", 1),
        (beside("count", "3,5,2,7"), "may be the prior", "--ignore count", 2),
        (beside("count", "1,1,1,7"), "may be the prior", "--prior count", Fraction(3, 2)),
        (beside("seen", "10,10,20,60"), "may be the prior", "--prior seen", Fraction(8, 5)),
        (beside("q", "0.1,0.1,0.1,0.7"), "may be the prior", "--prior q", Fraction(3, 2)),
        (beside("weight", "1,1,2,3"), "may be the prior", "--test weight", Fraction(3, 2)),
        (beside("prior", "1,1,1,7"), "sum", "--normalize", Fraction(3, 2)),
        (beside("class_type", "1,2,3,2"), "a class or a label", "--ignore class_type", 2),
        (beside("red", "no,yes,no,yes"), "two columns", "--ignore 5", 2),
        (CLEAN.replace("oak", "fern"), "on line 2 too", "--names name", 2),
        (CLEAN + "\nelm,yes,no,no", 'line 6: no test tells these rows apart: "oak" = "elm"', "--merge", 2),
        (CLEAN.replace("name", "question"), "the rows are tests", "--names question", 2),
        (tall("AA,AA,Aa,Aa"), "one result or two", "--test tall", 2),
        (tall("no,no,yes,?"), "unknown result", "--test tall", Fraction(3, 2)),
    ],
    ids=lambda value: str(value)[-18:],
)
def test_what_has_two_readings_is_settled_by_the_flag_that_the_refusal_names(
    make, content, cause, flags, opt
):
    refusal, _ = make(content)
    assert refusal.status == 2 and cause in refusal.err and flags in refusal.err
    assert make(content, flags)[1] == opt


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((tall(f"no,no,yes,{gap}"), "unknown result") for gap in ["", "NA", "nan", "-", "#N/A", "yes?"]),
        (tall("no,no,no,"), "unknown result"),
        (tall("no,no,yes,yse"), "neither"),
        (tall("0,0,1,one"), "only word"),
        (tall("2,2,4,None"), "only word"),
        (tall("Y,Y,N,yse"), "one result or two"),
        ("name,a,b\nu,0,1\nv,1,0\nmean,0.5,0.5", "does not look like a hypothesis"),
        (tall("male,M,female,female"), "one result or two"),
        (tall("blond,blonde,dark,dark"), "one result or two"),
        (tall("dark red,dark-red,tan,tan"), "one result or two"),
        (CLEAN + "\nTotal,2,2,1", "does not look like a hypothesis"),
        (CLEAN + "\ncost,2,2,1", "--cost"),
        ("name,a,b\nu,0,1\nv,1,0\nw,1,1\nSumme,2,2", "row of totals"),
        (CLEAN + ",yes", "no column name"),
        ("n,t", "no table"),
    ],
    ids=lambda value: value[-12:],
)
def test_cells_and_rows_that_must_be_corrected(make, content, message):
    refusal, _ = make(content)
    assert refusal.status == 2 and message in refusal.err


def permutations():
    pairs = list(itertools.combinations(range(4), 2))
    rows = [
        ["".join(map(str, p)), *(str(int(p[i] < p[j])) for i, j in pairs)]
        for p in itertools.permutations(range(4))
    ]
    return "\n".join(map(",".join, [["order", *(f"{i}<{j}" for i, j in pairs)], *rows]))


@pytest.mark.parametrize(
    ("content", "opt"),
    [
        (CLEAN, 2),
        ("animal,legs,fur\nsnake,0,0\nhen,2,0\ncat,4,1\nfrog,4,0\nant,6,0", Fraction(7, 5)),
        (
            "who,hair,hat\nAl,none,hat\nBo,red,no\nCy,red,hat\nDi,grey,no\n",
            Fraction(3, 2),
        ),
        ("x,1,2,3\na,0,0,0\nb,0,1,0\nc,1,0,0\nd,1,1,1", 2),
        ("coin,heads\nfair,yes\nbent,no", 1),
        (permutations(), Fraction(14, 3)),
    ],
    ids=lambda value: str(value)[:8],
)
def test_clean_tables_are_read_without_a_word(make, content, opt):
    result, found = make(content)
    assert (result.err, found) == ("", opt)


def test_make_says_what_it_understood(make):
    content = "1,fern,0,a,2\n2,tulip,2,a,2\n3,oak,4,a,2\n4,rose,4,b,2"
    result, opt = make(content, "--no-header --names 2 --prior 5 --ignore 1")
    assert opt == Fraction(3, 2) and result.out.splitlines()[:4] == [
        "Names: column 2.",
        "Prior: column 5.",
        "Tests: column 3 (3 results), column 4.",
        "Ignored: column 1.",
    ]


def test_a_last_column_that_may_be_small_counts_is_told(make):
    assert "--prior seen" in make(beside("seen", "3,5,3,7"))[0].err


def test_a_test_that_tells_three_rows_apart_is_told(make):
    result, opt = make("name,size\nant,small\ncat,medium\ncow,large")
    assert opt == 1 and "tells all rows apart" in result.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--ignore tal", 'Did you mean "tall"'), ("--ignore red --prior red", "two roles")],
)
def test_bad_flags(make, flags, message):
    assert message in make(CLEAN, flags)[0].err


@pytest.mark.parametrize("content", [CLEAN, "\n".join(ROWS), "item,prob,tall\nfern,1,no", "a,b\n0,1\n1,0"])
def test_solve_points_from_a_table_to_make(cli, tmp_path, content):
    (tmp_path / "t.csv").write_text(content)
    result = cli("solve", tmp_path / "t.csv")
    assert result.status == 2 and "make --identify" in result.err and "no header" not in result.err


@pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")
@pytest.mark.parametrize(
    "content",
    [
        "Birds, 2nd try\n\nbird,prior,big,loud\nemu,1/2,yes,no\njay,1/4,no,yes\ntit,1/4,no,no",
        "Birds;;;\n;big;loud;Prior (%)\nemu;yes;no;50\njay;NO;Yes;25,0\ntit;no;No;25\n;;;",
        "bird\tprior\tbig\tloud\tNotes\nemu\t0,5\tx\t\truns\njay\t0,25\t\tx\tblue\ntit\t0,25\t\t\tsmall",
    ],
)
def test_spellings_of_one_prior(tmp_path, content):
    (tmp_path / "t.csv").write_text(content)
    x = ag.from_table(tmp_path / "t.csv")
    assert ([item.name for item in x.items], ag.solve(x).cost) == (["big", "loud"], Fraction(3, 2))


def shade(one, other):
    """With `one` and `other` alike, OPT is 2. Read as two results, they would make it 3/2."""
    return f"name,tall,shade\nA,yes,{one}\nB,no,{other}\nC,yes,green\nD,no,green"


@pytest.mark.parametrize(
    "spellings",
    [
        "ｒｅｄ red",
        "ﬁne fine",
        "m² m2",
        "3–4 3-4",
        "−1 -1",
        "o’k o'k",
        "Ａ A",
        "2×2 2x2",
        "≥5 >=5",
        "٢ 2",
        "o´k o'k",
    ],
)
def test_look_alike_spellings_are_one_result(make, spellings):
    result, opt = make(shade(*spellings.split()))
    assert opt == 2
    assert "read alike" in result.err


@pytest.mark.parametrize("spelling", ["r\u00aded", "\u202ared\u202c", "red_x000D_"])
def test_unseen_characters_make_no_new_result(make, spelling):
    assert make(shade(spelling, "red"))[1] == 2


def test_an_exponent_is_no_digit(make):
    assert make(shade("10²", "102"), "--test shade")[1] == Fraction(3, 2)


def test_two_minus_signs_are_one(make):
    assert make(tall("-,−,+,＋"))[1] == 2


@pytest.mark.parametrize(
    "content",
    [
        shade("crème", "creme"),
        shade("r\u0435d", "red"),
        tall("Positive,Variable,Negative,Negative"),
        tall("Positive,Weak,Negative,Negative"),
        tall("+,V,−,-"),
        tall("present,rare,absent,absent"),
        tall("long,variable,short,short"),
        tall("long,long or short,short,short"),
        tall("+,±,+,+"),
        tall("Pos.,Weak,Neg.,Neg."),
        tall("Yes,Both,N,N"),
        tall("long,depends,short,short"),
        *(shade(remark, "red") for remark in ["red¹", "red†", "red [1]", "red (mostly)"]),
        shade("1/2", ".5"),
        shade("1 - 2", "1–2"),
        shade("\u0391", "A"),
    ],
)
def test_a_doubtful_result_is_refused_until_the_user_insists(make, content):
    result, _ = make(content)
    assert result.status == 2
    assert "--test" in result.err
    assert make(content, "--test '*' --merge")[0].status == 0


TICKS = "name,a,b\nA,x,x\nB,x,\nC,,x\n"


@pytest.mark.parametrize(
    "note", [",,\nSource: my garden,,", "Note: x is yes", "\n* seen only once\nKey: x = yes"]
)
def test_a_footnote_is_no_hypothesis(make, note):
    result, opt = make(TICKS + note)
    assert opt == Fraction(5, 3)
    assert "was not read" in result.err


@pytest.mark.parametrize("note", ["\nSmith", "from my garden", "x=yes", "Notes", "Source: this, that"])
def test_what_may_be_a_footnote_is_refused(make, note):
    assert "looks like a note" in make(TICKS + note)[0].err


def test_a_row_with_no_tick_is_a_hypothesis(make):
    assert make(TICKS + "D,,")[1] == 2
    assert make(TICKS.replace("\n", "\nno tick at all,,\n", 1))[1] == 2


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", " "),
        "# plants\n" + CLEAN.replace(",", "    ").replace("oak", '  "old oak"'),
        CLEAN.replace(",", " ").removeprefix("name "),
        CLEAN.replace(",", " | ").replace("\n", "\n--- | :---: | --- | ---\n", 1),
        CLEAN.replace("name,tall,red,thorny", "name,look,,touch\n,tall,red,thorny"),
        CLEAN.replace("name,tall,red,thorny", "plant,look\nname,tall,red,thorny"),
        CLEAN.replace("name,tall,red,thorny", ",look,look,touch\nplant,tall,red,thorny"),
    ],
)
def test_other_layouts(make, content):
    assert make(content)[1] == 2


def test_what_may_be_a_second_header_is_refused(make):
    content = "plant,leaf,\ncommon,shape,edge\nA,oval,s\nB,oval,t\nC,round,s\nD,round,t"
    assert "second row of the header" in make(content)[0].err
    assert make(content.replace("common", ""))[1] == 2


def test_spaces_cannot_show_a_blank_cell(make):
    assert "unequal rows" in make(TICKS.replace(",", " "))[0].err
