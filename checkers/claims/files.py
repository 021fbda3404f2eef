"""The claims in a user's Python files."""

import os
import re
from collections.abc import Iterable
from typing import cast

from adaptgap.checkers.claims.claim import Claim, ClaimLike, as_claim
from adaptgap.runtime import defined
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, quoted, suggestion


def claims_from(given: object) -> list[Claim]:
    """The claims that an inequality, a function, `FILE.py` or `FILE.py:NAME` stands for.

    >>> claims_from("opt <= opt(1)")
    [<Claim opt <= opt(1)>]
    """
    file, name = file_and_name(given)
    if file:
        return claims_in(file, name)
    named = claims_named(given) if isinstance(given, str) else []
    return named or [as_claim(cast(ClaimLike, given))]


def is_id(given: object) -> bool:
    """Whether it can only be meant as an id of the catalogue. A user's id hides the catalogue's."""
    if not isinstance(given, str) or given.lower().endswith(".py"):
        return False
    return bool(re.fullmatch(r"[\w./\\ -]*", given)) and not claims_named(given)


def claims_named(name: str) -> list[Claim]:
    """Those of that name in the files that this command has loaded."""
    made = [each for file in defined.loaded_files() for each in file.made]
    return [each for each in made if isinstance(each, Claim) and each.id == name]


def load_files(claims: Iterable[object]) -> None:
    """Run the files among these claims, so that every other argument can name what they define."""
    for given in claims:
        if isinstance(given, list | tuple):
            load_files(given)
        elif file := file_and_name(given)[0]:
            defined.load(file)


def file_and_name(given: object) -> tuple[str, str | None]:
    """The parts of FILE.py:NAME. The file is empty if this names none."""
    if not isinstance(given, str | os.PathLike):
        return "", None
    text = os.fspath(given)
    file, _, name = text.rpartition(":")
    if file.lower().endswith(".py"):
        return file, name
    return text if text.lower().endswith(".py") or isinstance(given, os.PathLike) else "", None


def claims_in(path: PathLike, name: str | None = None) -> list[Claim]:
    """Run a Python file and collect its claims, or those of one name."""
    file = os.fspath(path)
    names, modules, made = defined.load(file)
    # A claim counts even if it was made in a loop, or if a later one took its name.
    own = [each for each in made if isinstance(each, Claim) and each.file in ("", names["__file__"])]
    named = {key: value for key, value in names.items() if isinstance(value, Claim)}
    found = list(dict.fromkeys([*own, *named.values()]))
    for each in found:
        each.modules = modules
    if not found:
        remedy = "Put @ag.claim above a function of an instance."
        raise InputError("the file has no claims", remedy, file=file)
    chosen = [each for each in found if name in (None, each.id) or named.get(name or "") is each]
    if not chosen:
        remedy = suggestion(name, [each.id for each in found])
        raise InputError(f"it has no claim {quoted(name)}", remedy, file=file)
    return chosen
