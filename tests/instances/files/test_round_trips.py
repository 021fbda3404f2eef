"""What the writers write is read back equal, fits the JSON Schema, and no damage to it breaks a reader."""

import copy
import json
import random
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known import EXPECTED, REFERENCE, ROOT

import adaptgap as ag
from adaptgap.instances.files import from_dict, to_dict
from adaptgap.instances.spaces.strategies import instances

pytestmark = pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")

SCHEMA = json.loads(files("adaptgap.instances.files").joinpath("instance.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
KINDS = ["sensors", "demands", "scenarios", "weights-and-goal", "spanning-tree-table"]
JUNK = [None, True, -1, 0, 2, 0.5, "", "x", "1/2", "1/0", [], [[]], [1], {}, {"x": 1}, "table", "X1", 10**30]
SCRAPS = [
    *(bytes([b]) for b in b"\"',;\t\n\r[]{}:=./-e%#\\ 019\x00\x81\xff"),
    b"null",
    b"1e9999",
    b"\\ud800",
    b'"""',
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def reread(x, path):
    ag.save(x, path)
    return ag.load(path)


@given(x=instances() | instances(correlated=True))
def test_json_and_toml_hold_every_instance(folder, x):
    assert reread(x, folder / "x.json") == x == reread(x, folder / "x.toml")
    VALIDATOR.validate(json.loads((folder / "x.json").read_text()))


@given(
    names=st.lists(st.text() | st.text("ab1/ ,\"'#=[{\\"), min_size=2, max_size=2, unique=True),
    elements=st.lists(st.text() | st.integers() | st.text("ab0-."), max_size=3),
    cost=st.fractions(min_value=0),
)
def test_any_name_survives_or_is_refused_by_csv(folder, names, elements, cost):
    x = ag.Instance(
        [ag.Item(names[0], cost, [("1/3", elements), ("2/3", [])]), ag.Item(names[1], 1, [(1, elements)])]
    )
    weighted = x.replace(name=names[0], utility=ag.Coverage(dict.fromkeys(x.universe, cost)))
    assert reread(weighted, folder / "x.json") == weighted == reread(weighted, folder / "x.toml")
    try:
        ag.save(x, folder / "x.csv")
    except ag.InputError as error:
        assert "CSV would change it" in str(error)
    else:
        assert ag.load(folder / "x.csv") == x


@given(x=instances(utilities=["coverage"], goals=False))
def test_csv_holds_independent_coverage(folder, x):
    assert reread(x, folder / "x.csv") == x


def test_a_function_is_written_as_its_table(folder):
    items = [
        ag.Item("a", 1, [("1/2", [(0, 1)]), ("1/2", [(1, 2)])]),
        ag.Item("b", 2, [(1, [(0, 2), (0, 1)])]),
    ]
    x = ag.Instance(items, utility=lambda edges: min(len(edges), 2))
    again = reread(x, folder / "x.json")
    assert isinstance(again.utility, ag.Table) and ag.solve(again).cost == ag.solve(x).cost == 2


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [("demands.json", "y.csv", "cannot hold"), ("sensors.json", "y.yaml", "names no format")],
)
def test_what_cannot_be_read_back_is_not_written(folder, source, name, message):
    with pytest.raises(ag.InputError, match=message):
        ag.save(ag.load(REFERENCE / source), folder / name)
    with pytest.raises(ag.InputError, match="4,000 digits"):
        ag.save(ag.Instance([ag.Item("a", 10**4000, [(1, [1])])]), folder / "y.json")
    assert not list(folder.glob("y.*"))


def test_the_known_files_fit_the_schema():
    VALIDATOR.check_schema(SCHEMA)
    for name in EXPECTED:
        VALIDATOR.validate(json.loads((REFERENCE / name).read_text()))


def containers(data):
    if isinstance(data, dict | list) and data:
        yield data
        for part in data.values() if isinstance(data, dict) else data:
            yield from containers(part)


def damaged(data, rng):
    data = copy.deepcopy(data)
    inside = rng.choice(list(containers(data)))
    key = rng.choice(list(inside) if isinstance(inside, dict) else range(len(inside)))
    if rng.random() < 0.75:
        inside[key] = rng.choice(JUNK)
    elif isinstance(inside, dict) and rng.random() < 0.5:
        inside[rng.choice(["p", "name", "adds", "goal", "x"])] = inside[key]
    else:
        del inside[key]
    return data


@pytest.mark.parametrize("kind", KINDS)
def test_the_reader_refuses_all_that_the_schema_refuses(kind):
    rng, data, accepted = random.Random(kind), to_dict(ag.load(REFERENCE / f"{kind}.json")), 0
    for _ in range(400):
        changed = damaged(data, rng)
        try:
            from_dict(changed)
        except ag.InputError:
            continue
        VALIDATOR.validate(changed)
        accepted += 1
    assert 0 < accepted < 400


@pytest.mark.parametrize("kind", [*KINDS, "sensors.toml", "sensors.csv", "table", "policy"])
def test_no_bytes_end_in_a_traceback(folder, kind):
    read, path = ag.load, REFERENCE / (kind if "." in kind else f"{kind}.json")
    if kind == "table":
        read, path = ag.from_table, ROOT / "examples" / "sorting.csv"
    elif kind == "policy":
        x = ag.load(REFERENCE / "sensors.json")
        read, path = (lambda path: ag.evaluate(x, ag.load_policy(x, path))), folder / "policy.json"
        ag.solve(x, 2).policy.save(path)
    rng, original, target, refused = random.Random(kind), path.read_bytes(), folder / f"z{path.suffix}", 0
    for trial in range(400):
        content = bytearray(original if trial % 20 else rng.randbytes(40))
        if kind == "policy" and trial % 2:
            content = json.dumps(damaged(json.loads(original), rng)).encode()
        else:
            for _ in range(rng.randint(1, 3)):
                at = rng.randrange(len(content))
                content[at : at + rng.randint(0, 3)] = rng.choice(SCRAPS)
        target.write_bytes(content)
        try:
            read(target)
        except ag.InputError as error:
            assert str(error).isprintable()
            refused += 1
    assert 0 < refused < 400
