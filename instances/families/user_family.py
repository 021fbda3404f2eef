"""A user's own family: a function from parameters to an instance."""

import functools
import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from adaptgap.instances.families.family import Family
from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError, located, quoted, require_one_of, shown
from adaptgap.runtime.numbers import exact, text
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

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        parameters = inspect.signature(function).parameters.values()
        if any(p.kind not in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) for p in parameters):
            raise self.error("a parameter cannot be given by name", "Leave out *args, **kwargs and /.")
        self.types = {p.name: _type_of(p) for p in parameters}  # Keys of `_TYPES`.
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

    def member(self, given: Mapping[str, Any]) -> Instance:
        """The instance for these parameters, which may be text. If it has no name, it is named after them."""
        values = {}
        for name, value in {**self.defaults, **given}.items():
            with located(name):
                is_read = name in given or isinstance(value, float)
                values[name] = _read(value, self.types[name]) if is_read else value
        spelt = self._spelt({name: values[name] for name in self.types if name in given})
        with self.running(lambda: f" on {spelt}"):
            x = self.function(**values)
        if not isinstance(x, Instance):
            raise self.error(f"it returned {shown(x)} on {spelt}", "Return an ag.Instance.")
        return x if x.name else x.replace(name=spelt, check=False)

    def _spelt(self, values: Mapping[str, Any]) -> str:
        return f"{self.name}:{','.join(f'{name}={value}' for name, value in values.items())}".rstrip(":")


def _type_of(parameter: inspect.Parameter) -> str:
    """By its annotation, or else by its default. A float is read as the exact number that it spells."""
    hint = parameter.annotation
    if hint is parameter.empty:
        hint = "" if type(parameter.default) is int else type(parameter.default)
    name = str(getattr(hint, "__name__", hint)).removesuffix(" | None").rpartition(".")[2]
    return "Fraction" if name == "float" else name if name in _TYPES else ""


def _read(value: Any, type_: str) -> Any:
    if type_ == "str":
        return str(value)
    if type_ == "bool":
        require_one_of(str(value).lower(), ("true", "false", "1", "0"), "truth value")
        return str(value).lower() in ("true", "1")
    number: Fraction = exact(value)
    if type_ == "int" and number.denominator != 1:
        raise InputError(f"{quoted(text(number))} is not a whole number", "Give one like 4.")
    return int(number) if type_ != "Fraction" and number.denominator == 1 else number
