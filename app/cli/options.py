"""The arguments and flags that several commands share.

Flags that go together are a NamedTuple. A command's parameter of such a type stands for all of its fields.
"""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, NamedTuple

import typer
from typer.models import ArgumentInfo, OptionInfo

from adaptgap.cli.supervision import supervised
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.errors import InputError, quoted, suggestion
from adaptgap.runtime.numbers import whole


def flag(metavar: str, meaning: str, *names: str) -> OptionInfo:
    """A flag that takes a value, which the help shows as `metavar`."""
    return typer.Option(*names, metavar=metavar, help=meaning)


def argument(metavar: str, meaning: str) -> ArgumentInfo:
    return typer.Argument(metavar=metavar, help=meaning, show_default=False)


def _style(given: str | None) -> str | None:
    one_of(given, ("latex", "markdown"), "--table")
    return given


Source = Annotated[str, argument("INSTANCE", "A file, - for stdin, or a family like example-4.1:n=6.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TableStyle = Annotated[
    str | None, typer.Option(metavar="latex|markdown", help="Print a table for a paper.", callback=_style)
]
Backstop = Annotated[bool, typer.Option("--backstop", help="Append a costly item that covers everything.")]
Seed = Annotated[int, flag("N", "The seed of every random choice.")]
Probabilities = Annotated[str | None, flag("any", "Let the probabilities be any positive numbers.")]
Jobs = Annotated[int, typer.Option(min=1, help="Processes to use on this machine.")]


class ObjectiveFlags(NamedTuple):
    objective: Annotated[str, flag("expected|worst-case|moment:k", "What to judge the cost by.")] = "expected"
    budget: Annotated[str | None, flag("B", "Judge by the expected f, with at most B spent.")] = None


class Limits(NamedTuple):
    time_limit: Annotated[float | None, flag("SECONDS", "Stop then, with what is known.")] = None
    memory_limit: Annotated[float | None, flag("GB", "By default, 60% of the machine's memory.")] = None

    def applied(self) -> AbstractContextManager[None]:
        return supervised(*self)


class Repairs(NamedTuple):
    normalize: Annotated[bool, typer.Option("--normalize", help="Make probabilities sum to 1.")] = False
    backstop: Backstop = False


class Workers(NamedTuple):
    jobs: Jobs = 1
    scheduler: Annotated[str | None, flag("ADDRESS", "Run on this Dask cluster.")] = None
    resume: Annotated[Path | None, flag("DIR", "Save progress here, and continue from it.")] = None


class ShapeFlags(NamedTuple):
    items: Annotated[int | None, flag("m", "Shape: the number of items.")] = None
    elements: Annotated[int | None, flag("n", "Shape: the number of elements.")] = None
    outcomes: Annotated[int | None, flag("k", "Shape: the most outcomes of an item (default 2).")] = None
    denominator: Annotated[int | None, flag("d", "Shape: probabilities in steps of 1/d (default 2).")] = None
    costs: Annotated[str | None, flag("1,2|any", "Shape: the costs allowed (default 1), or all.")] = None

    @property
    def any_costs(self) -> bool:
        return str(self.costs).strip().lower() == "any"

    def without_any(self, probabilities: str | None) -> tuple["ShapeFlags", str | None]:
        """The other flags, and "any" if that is what --costs says. It also goes with no shape."""
        if probabilities is not None and self.denominator is not None:
            raise InputError("--probabilities any cannot go with --denominator", "Keep one of them.")
        return (self._replace(costs=None), "any") if self.any_costs else (self, None)

    def shape(self, backstop: bool) -> Shape | None:
        """The shape that the flags describe, or None if none of them was given."""
        given = {name: value for name, value in self._asdict().items() if value is not None}
        if not given:
            return None
        if self.items is None or self.elements is None:
            raise InputError("a shape needs --items and --elements", "For example: --items 3 --elements 2.")
        given["costs"] = "any" if self.any_costs else given.get("costs", "1").split(",")
        return Shape(**{"outcomes": 2, "denominator": 2, **given}, backstop=backstop)


def round_numbers(given: str | None) -> list[int]:
    """`1,2,3` as numbers, in the order given and each once."""
    parts = [] if given is None else given.split(",")
    return list(dict.fromkeys(whole(part, "--rounds", most=10**9) for part in parts))


def one_of(given: str | None, choices: tuple[str, ...], place: str) -> None:
    if given is not None and given not in choices:
        raise InputError(f"{quoted(given)} is not known", suggestion(given, choices), place)
