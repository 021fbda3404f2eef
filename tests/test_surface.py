"""All that a release offered is still there. Never write its file again: add one for a new release."""

import pytest
import surface
from known import ROOT

DATA = ROOT / "tests" / "data"
RELEASED = [
    line
    for folder in ("format-1", "release-0.2")
    for line in (DATA / folder / "surface.txt").read_text().splitlines()
]


def part_of(line):
    starts = {"<": surface.objects, "adaptgap ": surface.flags, "$": surface.json_keys}
    return next((part for start, part in starts.items() if line.startswith(start)), surface.names)


@pytest.mark.parametrize("part", [surface.names, surface.objects, surface.flags, surface.json_keys])
def test_all_that_was_released_is_still_there(part):
    released = [line for line in RELEASED if part_of(line) is part]
    assert len(released) > 100
    assert surface.missing(released, part()) == []


def test_a_break_is_seen():
    def lines(function):
        return set(surface.arguments("f", function))

    released = lines(lambda x, rounds=1: None)
    assert surface.missing(released, lines(lambda x=0, rounds=1, model="": None)) == []
    assert surface.missing(released, lines(lambda x, model="", rounds=1: None)) == ["f(rounds at 1)"]
    assert surface.missing(released, lines(lambda x, rounds: None)) == ["f needs: x"]
    assert surface.missing(surface.keys("", {"cost": "1"}), set(surface.keys("", {"cost": 1}))) == [
        ".cost: str"
    ]
