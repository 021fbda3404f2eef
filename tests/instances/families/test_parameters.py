"""A parameter that may be a fraction reaches the user's family as a Fraction, however it is annotated."""

import pytest

HEAD = """
import fractions, typing
from fractions import Fraction, Fraction as F
from typing import Annotated, Literal, NewType, Optional, Union
import adaptgap as ag
Price = Optional[Fraction]
Weight = NewType("Weight", Fraction)
"""
FAMILY = """
@ag.family
def third({}):
    return ag.Instance([ag.Item("a", {}, [(1, [1])])])
"""


@pytest.fixture
def solve(cli, tmp_path):
    def run(parameter, given, cost="w / 3", first_line=""):
        (tmp_path / "mine.py").write_text(first_line + HEAD + FAMILY.format(parameter, cost))
        return cli("solve", f"third:{given}", "--with", tmp_path / "mine.py", "--json")

    return run


@pytest.mark.parametrize("first_line", ["", "from __future__ import annotations"])
@pytest.mark.parametrize(
    "hint",
    [
        "Optional[Fraction]",
        "Fraction | None",
        "None | F",
        "Union[int, fractions.Fraction]",
        "typing.Optional['Fraction']",
        "'float | None'",
        "Annotated[Fraction | None, 'an int']",
        "Price",
        "Weight",
    ],
)
def test_a_whole_value_stays_a_fraction(solve, hint, first_line):
    assert solve(f"w: {hint} = None", "w=1", first_line=first_line).json["adaptive"] == "1/3"


@pytest.mark.parametrize("parameter", ["w: Fraction = 1", "w: Price = '1'", "w=1.0", "w: 'Unknown' = F(1)"])
def test_a_default_is_a_fraction_too(solve, parameter):
    assert solve(parameter, "").json["adaptive"] == solve(parameter, "w=1").json["adaptive"] == "1/3"


@pytest.mark.parametrize(
    ("parameter", "given", "cost"),
    [
        ("w: Optional[int] = None", "w=2", "len(range(w))"),
        ("w: Annotated[int, Fraction]", "w=2", "len(range(w))"),
        ("w: Optional[bool] = None", "w=true", "1 + w"),
        ("w: Literal['a', 'bb']", "w=bb", "len(w)"),
    ],
)
def test_other_types_are_seen_through_their_wrappers(solve, parameter, given, cost):
    assert solve(parameter, given, cost).json["adaptive"] == "2"


def test_a_rounded_float_is_told(solve):
    assert "looks like a rounded float" in solve("w: int", "w=1").err
    assert not solve("w: int", "w=1", "w / 8").err
