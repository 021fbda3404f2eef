"""The extreme instances that adaptgap has found. `benchmarks/records.py` writes the files beside this one."""

import json
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from adaptgap.instances.families import build
from adaptgap.instances.files import from_dict
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome
from adaptgap.theory.model.utility import Coverage

__all__ = ["Record", "records"]

FORMAT = 1
FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Record:
    """The largest `ratio` of `quantity` found with so many items, and the command that found it."""

    name: str
    quantity: str  # Such as "opt(1)/opt".
    space: str
    items: int
    ratio: Fraction
    command: str
    recipe: JsonObject = field(repr=False, compare=False)
    exact: bool = True  # Otherwise OPT is only bounded from above, and `ratio` is a lower bound.

    @cached_property
    def witness(self) -> Instance:
        """Built on first use. One on hidden bits keeps them, and lists no scenario."""
        return _built(self.recipe).replace(name=self.name)

    @property
    def claim(self) -> str:
        """The inequality that the witness violates by the factor `ratio`."""
        return self.quantity.replace("/", " <= ")


def records() -> list[Record]:
    """Every record: `greedy-q1`, and then the others by their quantity and items.

    It reads a few small files. No instance is built until a record's `witness` is asked for.

    >>> records()[0].ratio > Fraction(3, 2)
    True
    """
    found = []
    for path in FOLDER.glob("*.json"):
        data = json.loads(path.read_text(encoding="utf-8"))
        del data["format"]
        found.append(Record(**{**data, "ratio": Fraction(data["ratio"])}))
    return sorted(found, key=lambda record: (record.name != "greedy-q1", record.quantity, record.items))


def from_recipe(recipe: JsonObject) -> Instance:
    """The instance as a hunt needs it, with scenarios in place of any hidden bits."""
    return _built(recipe).expanded()


def _built(recipe: JsonObject) -> Instance:
    """A recipe has the number of `items`, and a `family`, a `grid` of bits or an `instance` as in a file."""
    if "family" in recipe:
        return build(recipe["family"])
    x = from_bits(recipe["grid"]) if "grid" in recipe else from_dict(recipe["instance"])
    return padded(x, recipe["items"])


def from_bits(data: JsonObject) -> Instance:
    """One element. `data` has `costs` by item name, and `bits` as pairs (probability, names of watchers).

    The item named "sure" always succeeds. `goal`, if given, is the element's weight.
    """
    bits = {f"b{k}": bit for k, bit in enumerate(data["bits"], 1)}
    items = []
    for name, cost in data["costs"].items():
        if name == "sure":
            items.append(Item(name, cost, [Outcome(1, [1], name="yes")]))
        else:
            watches = [bit for bit, (_, watchers) in bits.items() if name in watchers]
            items.append(Item(name, cost, watches=watches, covers=[1]))
    goal = data.get("goal", 1)
    chances = {bit: p for bit, (p, _) in bits.items()}
    return Instance(items, bits=chances, utility=Coverage({} if goal == 1 else {1: goal}))


def padded(x: Instance, items: int, cost: Fraction | int = 1) -> Instance:
    """The instance with idle items added, which cover nothing, until it has so many."""
    if len(x.items) >= items:
        return x
    nothing = Outcome(1) if x.independent else Outcome(name="nothing")
    idle = [Item(f"idle{k + 1}", cost, [nothing]) for k in range(items - len(x.items))]
    return x.replace(items=[*x.items, *idle])
