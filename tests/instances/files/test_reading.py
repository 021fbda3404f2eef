"""JSON and TOML: one test for each kind of awkward input."""

import codecs
import io
import json
import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from known import REFERENCE

import adaptgap as ag
from adaptgap.instances.files import bounds, decoding, from_dict
from adaptgap.runtime.numbers import exact

SPARE = '{"name": "spare", "cost": 5, "outcomes": [{"covers": [7]}]}'


def probe(cost="2", p="0.25", q="0.75", covers="[7]", top="", spare=SPARE):
    outcomes = f'[{{"p": {p}, "covers": {covers}}}, {{"p": {q}, "covers": []}}]'
    items = [f'{{"name": "probe", "cost": {cost}, "outcomes": {outcomes}}}', *filter(None, [spare])]
    return f'{{{top}"items": [{", ".join(items)}]}}'


def table(*values):
    sets = [[], ["u"], ["v"], ["u", "v"]]
    rows = [{"set": S, "value": v} for S, v in zip(sets, values, strict=True) if v is not None]
    items = [{"name": "both", "outcomes": [{"covers": ["u", "v"]}]}]
    return json.dumps({"utility": {"kind": "table", "values": rows}, "items": items})


@pytest.fixture
def load(tmp_path):
    def read(content, name="x.json", **repairs):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ag.load(tmp_path / name, **repairs)

    return read


@pytest.mark.parametrize(
    ("content", "opt"),
    [
        (probe(cost="0.1", p="0.3", q="0.7"), Fraction(36, 10)),
        (
            probe(cost="1", p="0.40000000000000000000001", q="0.59999999999999999999999"),
            4 - Fraction(5, 10**23),
        ),
        (probe(cost="0", p="1e-500", q=f'"0.{"9" * 500}"'), 5 - Fraction(5, 10**500)),
        (probe(spare=SPARE.replace("5", str(2**100))), 2 + 3 * 2**98),
        (probe(cost="0", p="0", q="1"), 5),
        (probe(p="1", q="0", spare=""), 2),
        (probe(cost="1/2", p="2 / 3", q='"1/3"'), Fraction(13, 6)),
        (probe(cost="1", p='"60%"', q='"40 %"'), 3),
        (probe(cost="1", covers='[7, "7", 7]', top='"$schema": "s", "goal": null, '), Fraction(19, 4)),
    ],
)
def test_numbers_are_read_from_their_text(load, content, opt):
    assert ag.solve(load(content)).cost == opt


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (probe(p="0.3333", q="0.6666"), ["probe", "0.9999", "1/3", "`normalize=True`"]),
        (probe(q="0.5"), ["probe", "3/4"]),
        (probe(p="-0.25", q="1.25"), ["probe", "negative"]),
        (probe(p=f"0.{'9' * 40}", q="1e-40", spare=""), ["probe", "`backstop=True`"]),
        (probe(top='"universe": [7, "cellar"], '), ["cellar"]),
        (probe(top='"goal": 3, '), ["goal"]),
        (probe(cost="-2"), ["probe", "cost"]),
        *((probe(cost=bad), ["probe", "cost"]) for bad in ("NaN", "Infinity", "null", "true", "[]", '"1,5"')),
        (probe(p='"3/0"'), ["3/0"]),
        (probe(cost="1e888888888"), ["cost", "4,000 digits"]),
        (probe(cost="9" * 100_000), ["cost", "4,000 digits"]),
        (probe().replace("probe", "spare"), ["two items", "spare"]),
        (probe(cost='2,\n"cost": 3'), ["line 2", '"cost" is given twice']),
        (probe().replace('"cost": 2', '"cosst": 2'), ["cosst", 'mean "cost"']),
        (probe(covers='"78"'), ["covers", "not a list"]),
        (probe(covers="[7.5]"), ["7.5", "not an element"]),
        (probe(top='"format": 12, "novelty": 1, '), ["12", "newer"]),
        (probe(top='"utility": {"kind": "demand"}, '), ['mean "demands"']),
        (probe(top='"utility": {"demands": {}}, '), ['"kind": "demands"']),
        (probe(top='"utility": {"weights": {"7": 1, "7": 2}}, '), ["twice"]),
        (probe(top='"name": "\\ud800", '), ["half of a character"]),
        (table(0, 1, 1, 5), ["submodular", "{u, v}"]),
        (table(0, 3, 1, 2), ["monotone", "{u}"]),
        (table(0, 1, None, 2), ["no value", "{v}"]),
        (probe()[:-2] + ",]}", ["line 1, column", "Remove the comma"]),
        ('{"format": 1, "kind": "policy"}', ["a policy, not an instance"]),
        ("[]", ["not an object"]),
        (" \n", ["empty"]),
        (b"PK\x03\x04\x14\x00", ["workbook"]),
        ("[" * 100_000, ["32 levels"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_one_message(load, content, words):
    with pytest.raises(ag.InputError) as caught:
        load(content)
    assert caught.value.file.endswith("x.json") and caught.value.remedy
    assert all(word in str(caught.value) for word in words), str(caught.value)


@pytest.mark.parametrize(
    ("content", "word"),
    [
        ("items = []\nitems = []\n", "line 2"),
        ("[[items]]\ncost = nan\noutcomes = [{covers = [1]}]", "not a number"),
        ("[[items]]\ncost = 2024-01-02\noutcomes = [{covers = [1]}]", "not a number"),
        ("goal = " + "1" * 100_000, "4,000 digits"),
        ("a" + ".a" * 100_000 + " = 1", "32 levels"),
        ("a = " + "[" * 100_000, "32 levels"),
        ('a = "' + '\\"' * 100_000, "not valid TOML"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_toml(load, content, word):
    with pytest.raises(ag.InputError, match=word):
        load(content, "x.toml")


def test_toml_numbers_and_text_that_looks_like_syntax(load):
    name = "[" * 40 + " 1/3 # " + "." * 40
    content = f"# it's {'{' * 40}\n[[items]]\nname = '{name}'\ncost = 1_000.1\n"
    x = load(content + "outcomes = [{p = 1/3, covers = [1]}, {p = 2/3, covers = [1]}]", "x.toml")
    assert x.items == (ag.Item(name, "10001/10", [("1/3", [1]), ("2/3", [1])]),)


@pytest.mark.parametrize("form", ["json", "toml", "csv"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_under_any_file_name(load, form, end, encoding):
    content = (REFERENCE / f"sensors.{form}").read_text().replace("\n", end)
    assert load(content.encode(encoding), "x.txt").items == ag.load(REFERENCE / "sensors.json").items


def test_cp1252_comes_with_a_notice_but_broken_unicode_is_refused(load):
    legacy = probe().replace("probe", "sonde à 5 €").encode("cp1252")
    with pytest.warns(ag.Notice, match="cp1252"):
        assert load(legacy).items[0].name == "sonde à 5 €"
    with pytest.raises(ag.InputError, match="not valid UTF-8"):
        load(codecs.BOM_UTF8 + legacy)


def test_elements_that_look_alike_get_a_notice(load):
    with pytest.warns(ag.Notice, match="look alike"):
        assert load('{"items": [{"outcomes": [{"covers": ["\ufb01n", "fin"]}]}]}').Q == 2


def test_repairs_say_what_they_changed(load):
    with pytest.warns(ag.Notice) as told:
        x = load(probe(p="1", q="2", spare=""), normalize=True, backstop=True)
    assert [o.p for o in x.items[0].outcomes] == [Fraction(1, 3), Fraction(2, 3)]
    assert x.items[1] == ag.Item("backstop", 3, [(1, [7])])
    rescaling, backstop = (str(warning.message) for warning in told)
    assert '"probe", which summed to 3' in rescaling and "costs 3" in backstop
    with warnings.catch_warnings(action="error"):
        assert load(probe(), normalize=True) == load(probe())
    with pytest.raises(ag.InputError, match="all 0"):
        load(probe(p="0", q="0"), normalize=True)


def test_scenarios_and_families_are_repaired_too():
    data = json.loads((REFERENCE / "useless-but-telling.json").read_text())
    data["scenarios"][0]["p"] = "1/4"
    with pytest.warns(ag.Notice, match="scenarios"):
        assert from_dict(data, normalize=True).scenarios[0].p == Fraction(1, 3)
    with pytest.warns(ag.Notice, match="costs 5"):
        assert len(ag.load("example-4.1:n=3", backstop=True).items) == 5


def test_sources(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(probe().encode())))
    assert ag.load("-").items[0].name == "probe"
    for source, word in [
        ("edifise:q=2,k=2", '"edifice"'),
        (str(REFERENCE / "sensros.toml"), '"sensors.toml"'),
    ]:
        with pytest.raises(ag.InputError, match=f"Did you mean {word}"):
            ag.load(source)
    with pytest.raises(ag.InputError, match="cannot read"):
        ag.load(REFERENCE)


def test_limits_are_named(load, tmp_path, monkeypatch):
    with (tmp_path / "huge.json").open("wb") as sparse:
        sparse.truncate(bounds.MAX_BYTES + 1)
    with pytest.raises(ag.InputError, match="200,000,000 bytes"):
        ag.load(tmp_path / "huge.json")
    with pytest.raises(ag.InputError, match="common denominator"):
        from_dict({"items": [{"outcomes": [{"p": f"1/{10**300 + k}"} for k in range(1000)]}]})
    monkeypatch.setattr(bounds, "MAX_ROWS", 2)
    with pytest.raises(ag.InputError, match="2 outcomes"):
        load(probe())
    monkeypatch.setattr(decoding, "MAX_BYTES", 10)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(probe().encode())))
    with pytest.raises(ag.InputError, match=r"standard input.*10 bytes"):
        ag.load("-")


def test_the_longest_number_that_is_read_can_be_written():
    assert exact("1e3999") == 10**3999
    with pytest.raises(ag.InputError, match="4,000 digits"):
        exact("1e4000")


def test_a_wide_universe(load):
    assert load(json.dumps({"items": [{"outcomes": [{"covers": list(range(100_000))}]}]})).Q == 100_000


def test_the_examples_are_the_known_instance():
    for name in ("sensors.toml", "sensors.csv"):
        example = Path(REFERENCE.parents[2], "examples", name)
        assert ag.load(example).items == ag.load(REFERENCE / "sensors.json").items
