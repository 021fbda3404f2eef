"""The families by name, and the reading of a text like `edifice:q=3,k=2`.

A new family is a file that defines its `FAMILY`, and one entry in `FAMILIES`.
"""

from collections.abc import Callable
from typing import Any

from adaptgap.instances.families import counting, example, free_blocks, hidden_staircase, seeded
from adaptgap.instances.families.edifices import construction
from adaptgap.instances.families.family import Family
from adaptgap.instances.families.user_family import UserFamily
from adaptgap.runtime import defined
from adaptgap.runtime.errors import InputError, listed, located, quoted, suggestion
from adaptgap.theory.model.instance import Instance

_BUILT_IN = (example, construction, seeded, counting, hidden_staircase, free_blocks)
FAMILIES = {module.FAMILY.name: module.FAMILY for module in _BUILT_IN}


def family(function: Callable[..., Instance]) -> UserFamily:
    """Make a family of a function that returns an Instance. It then works wherever `example-4.1` does.

    A parameter is read as its annotation says: `int`, `Fraction`, `bool` or `str`. Nothing is built yet.

    >>> @ag.family
    ... def coins(n: int):
    ...     items = [ag.Item(f"c{i}", 1, [("1/2", [1]), ("1/2", [])]) for i in range(n)]
    ...     return ag.Instance(items, backstop=True)
    >>> ag.solve(ag.load("coins:n=2")).cost
    Fraction(9, 4)
    """
    return UserFamily(function).register(FAMILIES)


def names() -> list[str]:
    """The built-in families, and then the user's."""
    return [*FAMILIES, *defined.names(UserFamily)]


def find(source: object) -> Family | None:
    """The family that a text names, whatever its parameters, or that a user's function is."""
    name = source.partition(":")[0].strip() if isinstance(source, str) else source
    if isinstance(name, str) and name in FAMILIES:
        return FAMILIES[name]
    own = defined.find(UserFamily, name)
    return None if own is None else own.as_family()


def is_family(source: object) -> bool:
    """Whether the text names a family, whatever its parameters. Nothing is built.

    >>> is_family("edifice:q=6"), is_family("edifice.json")
    (True, False)
    """
    return find(source) is not None


def parse(source: str | UserFamily, *, complete: bool = False) -> tuple[Family, dict[str, Any]]:
    """The family that the text names, and the text of each parameter that it gives.

    If it must be `complete`, it gives every parameter that has no default.
    """
    spelt = source if isinstance(source, str) else source.name
    name, _, rest = (part.strip() for part in spelt.partition(":"))
    family = find(source)
    if family is None:
        raise InputError(f"there is no family {quoted(name)}", suggestion(name, names()))
    like = f"Write it like {family.example}."
    given: dict[str, str] = {}
    for part in filter(str.strip, rest.split(",")):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        key = key.replace("-", "_")
        if not equals:
            raise InputError(f"{quoted(part)} is not name=value", like, file=name)
        if key not in family.parameters:
            remedy = f"The parameters are: {listed(family.parameters)}."
            raise InputError(f"there is no parameter {quoted(key)}", remedy, file=name)
        if key in given:
            raise InputError(f"{key} is given twice", "Keep one.", file=name)
        given[key] = value
    if complete and family.missing(given):
        raise InputError(f"it needs a value for {' and '.join(family.missing(given))}", like, file=name)
    return family, given


def build(source: str) -> Instance:
    """The instance that a text like `edifice:q=3,k=2` names. One too large to build is refused at once.

    >>> len(build("example-4.1:n=6").items)
    7
    """
    family, given = parse(source, complete=True)
    with located(file=family.name):
        return family.make(**given)
