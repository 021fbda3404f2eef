"""What a family of instances is, and the sizes past which one is not built."""

import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import short, text
from adaptgap.theory.model.instance import Instance

MAX_OUTCOMES = 300_000
MAX_ENTRIES = 10_000_000


class Family(NamedTuple):
    """`make` gets each parameter by name, as the text that the user typed, and checks it itself."""

    name: str
    make: Callable[..., Instance]
    summary: str
    parameters: dict[str, str]  # What each one means.
    example: str
    fractions: tuple[str, ...] = ()  # The parameters that are probabilities or costs, and not sizes.
    unknown: tuple[str, ...] = ()  # Those that may be either.

    @property
    def defaults(self) -> dict[str, object]:
        known = inspect.signature(self.make).parameters.values()
        return {p.name: p.default for p in known if p.default is not p.empty}

    def unusual(self, **values: Fraction | int) -> str:
        """For an instance's name: `,p=1/3` and so on, for each value that is not its default."""
        defaults = self.defaults
        return "".join(f",{key}={text(v)}" for key, v in values.items() if text(v) != str(defaults[key]))

    def missing(self, given: Mapping[str, object]) -> list[str]:
        return [name for name in self.parameters if name not in given and name not in self.defaults]

    def is_size(self, parameter: str, given: Mapping[str, object]) -> bool:
        """Whether the parameter runs through whole numbers. If unknown, whether a fraction is refused."""
        if parameter not in self.unknown:
            return parameter not in self.fractions
        try:
            self.make(**{**given, parameter: "1/101"})
        except InputError:
            return True
        return False


class Size(NamedTuple):
    """How large an instance is. `entries` counts the elements that all its outcomes list."""

    items: int
    elements: int
    outcomes: int
    entries: int

    @property
    def buildable(self) -> bool:
        return self.outcomes <= MAX_OUTCOMES and self.entries <= MAX_ENTRIES

    def require_buildable(self, remedy: str = "Choose smaller parameters.") -> None:
        if not self.buildable:
            size = "{} items on {} elements, with {} outcomes that list {} elements".format(*map(short, self))
            limit = f"the limits are {MAX_OUTCOMES:,} outcomes and {MAX_ENTRIES:,} listed elements"
            raise InputError(f"it is too large to build: {size} ({limit})", remedy)
