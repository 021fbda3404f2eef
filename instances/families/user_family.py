"""A user's own family: a function from parameters to an instance."""

import functools
import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction

from adaptgap.instances.families.family import Family
from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import located, notice, quoted, shown
from adaptgap.runtime.numbers import exact
from adaptgap.runtime.parameters import read_as, type_of
from adaptgap.theory.model.instance import Instance

# For each type that a parameter may have: what it means, and a value to try.
_TYPES = {
    "int": ("a whole number", "4"),
    "Fraction": ("an exact number", "1/3"),
    "bool": ("true or false", "true"),
    "str": ("a word", "a"),
    "": ("a number", "4"),
}
# These names tell what a parameter with no annotation is. With any other, the family is tried at a fraction.
_USUAL_SIZES = ("n", "m", "k", "size")
_USUAL_FRACTIONS = ("p", "eps", "epsilon", "ε", "delta", "δ", "cost")


class UserFamily(Definition):
    kind = "family"

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        parameters = inspect.signature(function).parameters.values()
        if any(p.kind not in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) for p in parameters):
            raise self.error("a parameter cannot be given by name", "Leave out *args, **kwargs and /.")
        self.types = {p.name: type_of(p, function) for p in parameters}  # Keys of `_TYPES`.
        self.defaults = {p.name: p.default for p in parameters if p.default is not p.empty}

    def as_family(self) -> Family:
        make = functools.wraps(self.function)(lambda **given: self.member(given))
        meanings = {name: _TYPES[type_][0] for name, type_ in self.types.items()}
        tried = {name: _TYPES[type_][1] for name, type_ in self.types.items() if name not in self.defaults}
        guessed = {name: "Fraction" for name in _USUAL_FRACTIONS if self.types.get(name) == ""}
        fractions = tuple(name for name, type_ in (self.types | guessed).items() if type_ == "Fraction")
        known = (*_USUAL_SIZES, *_USUAL_FRACTIONS)
        unknown = tuple(name for name, type_ in self.types.items() if type_ == "" and name not in known)
        summary = self.summary or "Your own family."
        return Family(self.name, make, summary, meanings, self._spelt(tried), fractions, unknown)

    def member(self, given: Mapping[str, object]) -> Instance:
        """The instance for these parameters, which may be text. If it has no name, it is named after them."""
        values = {}
        for name, value in {**self.defaults, **given}.items():
            with located(name):
                is_number = isinstance(value, int | str) and self.types[name] == "Fraction"
                is_read = name in given or isinstance(value, float) or is_number
                values[name] = read_as(value, self.types[name]) if is_read else value
        spelt = self._spelt({name: values[name] for name in self.types if name in given})
        with self.running(lambda: f" on {spelt}"):
            x = self.function(**values)
        if not isinstance(x, Instance):
            raise self.error(f"it returned {shown(x)} on {spelt}", "Return an ag.Instance.")
        if not any(isinstance(value, Fraction) and _has_many_decimals(value) for value in values.values()):
            _tell_of_floats(x, spelt)
        return x if x.name else x.replace(name=spelt, check=False)

    def _spelt(self, values: Mapping[str, object]) -> str:
        return f"{self.name}:{','.join(f'{name}={value}' for name, value in values.items())}".rstrip(":")


def _tell_of_floats(x: Instance, spelt: str) -> None:
    """A float such as 1/3 is read by its 16 or 17 digits, which nobody would type."""
    for item in x.items:
        for number in (item.cost, *(outcome.p for outcome in item.outcomes if outcome.p)):
            if _is_rounded(number):
                notice(
                    f"In {spelt}, item {quoted(item.name)} has the number {float(number)}, which looks like "
                    "a rounded float. Divide Fractions, and annotate a parameter as Fraction."
                )
                return


def _is_rounded(number: Fraction) -> bool:
    is_long = _has_many_decimals(number) and number.numerator > 10**11
    return is_long and number < 10**15 and exact(float(number)) == number


def _has_many_decimals(number: Fraction) -> bool:
    return number.denominator % 5**10 == 0
