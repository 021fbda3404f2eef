"""How a parameter of a user's function is read from text: as its annotation says, and never as a float."""

import inspect
import re
import typing
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from adaptgap.runtime.errors import InputError, quoted, require_one_of
from adaptgap.runtime.numbers import exact, text

_TYPES = {"int", "Fraction", "bool", "str"}  # Any other parameter is a number, and its type is "".
_FRACTIONAL = {"Fraction", "float", "Decimal", "Rational", "Real", "Number"}  # Each is read as a Fraction.


def type_of(parameter: inspect.Parameter, function: Callable[..., object]) -> str:
    """By its annotation, or else by its default. If it may be a fraction, then 1 is a Fraction too."""
    hint = parameter.annotation
    if hint is parameter.empty and type(parameter.default) is not int:
        hint = type(parameter.default)
    scope = getattr(inspect.unwrap(function), "__globals__", {})
    names = set(_names_in(hint, scope))
    if names & _FRACTIONAL or (isinstance(parameter.default, Fraction | float) and not names & _TYPES):
        return "Fraction"
    known = names & _TYPES
    return known.pop() if len(known) == 1 else ""


def _names_in(hint: object, scope: Mapping[str, object]) -> Iterator[str]:
    """The types that an annotation allows, through unions, aliases and quotes. Nothing is evaluated."""
    hint = getattr(hint, "__forward_arg__", hint)
    if isinstance(hint, str):
        for word in re.findall(r"\w+", hint.partition(",")[0] if "Annotated[" in hint else hint):
            rest = {name: value for name, value in scope.items() if name != word}
            yield from _names_in(scope[word], rest) if word in scope else [word]
    elif typing.get_origin(hint) is typing.Annotated:
        yield from _names_in(typing.get_args(hint)[0], scope)
    elif typing.get_origin(hint) is typing.Literal:
        yield from (type(value).__name__ for value in typing.get_args(hint))
    elif inner := typing.get_args(hint) or _aliased(hint):
        yield from (name for part in inner for name in _names_in(part, scope))
    else:
        yield getattr(hint, "__name__", "None")


def _aliased(hint: object) -> list[object]:
    """What a `type` statement or a NewType stands for."""
    return [getattr(hint, name) for name in ("__value__", "__supertype__") if hasattr(hint, name)]


def read_as(value: object, type_: str) -> object:
    if type_ == "str":
        return str(value)
    if type_ == "bool":
        require_one_of(str(value).lower(), ("true", "false", "1", "0"), "truth value")
        return str(value).lower() in ("true", "1")
    number: Fraction = exact(value)
    if type_ == "int" and number.denominator != 1:
        raise InputError(f"{quoted(text(number))} is not a whole number", "Give one like 4.")
    return int(number) if type_ != "Fraction" and number.denominator == 1 else number


def split_outside_brackets(given: str) -> list[str]:
    """The words between commas.

    >>> split_outside_brackets("ggn, mine(2, 1/3)")
    ['ggn', 'mine(2, 1/3)']
    """
    return [word.strip() for word in re.split(r",(?![^()]*\))", given) if word.strip()]
