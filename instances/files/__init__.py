"""Instance files in JSON, TOML, CSV, .xlsx and OR-Library's layout, and policy files."""

import re
from collections.abc import Callable
from pathlib import Path

from adaptgap.instances.files.decoding import label, read_text
from adaptgap.instances.files.delimited import parse_sheet
from adaptgap.instances.files.dimacs import is_dimacs
from adaptgap.instances.files.opening import text_or_sheet
from adaptgap.instances.files.outcome_rows import from_sheet, likeness
from adaptgap.instances.files.policies import policy_from_dict
from adaptgap.instances.files.schema import from_dict, to_dict
from adaptgap.instances.files.set_cover import is_set_cover, parse_set_cover
from adaptgap.instances.files.syntax import parse_json, parse_toml
from adaptgap.instances.files.writing import instance_bytes
from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.lazy import collector_paused
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy

__all__ = ["from_dict", "load_policy", "read", "save", "to_dict"]

_FORMS = {".json": "json", ".toml": "toml", ".csv": "csv"}
_TOML_LINE = re.compile(r"^[ \t]*+(?:\[\[ *+items *+\]\]|(?:items|name|format) *+=)", re.M)


def read(
    path: atomic.PathLike, *, normalize: bool = False, backstop: bool = False, must_cover: bool = True
) -> Instance:
    """The instance in a file, or on standard input for "-"."""
    with located(file=label(path)), collector_paused():
        data = read_data(path, normalize=normalize)
        return from_dict(data, normalize=normalize, backstop=backstop, must_cover=must_cover)


def read_data(
    path: atomic.PathLike, *, normalize: bool = False, keep: Callable[[str], bool] | None = None
) -> object:
    """What `from_dict` takes. The file's ending gives its form or, failing that, its content does.

    In CSV, a cost or a probability for which `keep` is true is left as its text.
    """
    with located(file=label(path)):
        source = text_or_sheet(path, lambda rows: likeness(rows) >= 2)
        if not isinstance(source, str):
            return from_sheet(source, normalize, keep)
        form = _FORMS.get(Path(path).suffix.lower()) or _form_of(source)
        if form == "csv":
            return from_sheet(parse_sheet(source, likeness), normalize, keep)
        if form == "set cover":
            return parse_set_cover(source)
        return parse_json(source) if form == "json" else parse_toml(source)


def save(x: Instance, path: atomic.PathLike) -> None:
    """Write the instance as JSON, TOML or CSV, by the file's ending, so that `load` reads it back equal.

    A Python function is written as its table. CSV takes independent, unweighted coverage alone, and keeps
    neither the instance's name nor those of outcomes. It is replaced atomically, in linear time.

    >>> x = ag.load("example-4.1:n=3")
    >>> save(x, "example.toml")
    >>> ag.load("example.toml") == x
    True
    """
    with located(file=label(path)):
        ending = Path(path).suffix.lower()
        if ending and ending not in _FORMS:
            raise InputError(f"the ending {quoted(ending)} names no format", "Use .json, .toml or .csv.")
        atomic.write(path, instance_bytes(x, _FORMS.get(ending, "json")))


def load_policy(x: Instance, path: atomic.PathLike) -> Policy:
    """The policy that `Policy.save` wrote, for an instance with the same items.

    Reading takes linear time, and trusts no cost: `evaluate` works that out.

    >>> x = ag.load("example-4.1:n=3")
    >>> ag.solve(x).policy.save("plan.json")
    >>> ag.evaluate(x, load_policy(x, "plan.json"))
    Fraction(2, 1)
    """
    with located(file=label(path)):
        return policy_from_dict(x, parse_json(read_text(path)))


def _form_of(source: str) -> str:
    if _TOML_LINE.search(source):
        return "toml"
    if is_dimacs(source):
        remedy = "Make an instance of it with `adaptgap make --evaluate`, or `from_formula` in Python."
        raise InputError("it is a formula in DIMACS form, not an instance", remedy)
    if is_set_cover(source):
        return "set cover"
    return "json" if re.match(r"\s*+[\[{]", source) else "csv"
