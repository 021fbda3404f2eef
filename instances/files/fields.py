"""Checks that a piece of parsed JSON or TOML is the object, list, name or flag that it must be."""

from collections.abc import Mapping, Sequence
from typing import Any

from adaptgap.instances.files.syntax import Numeral
from adaptgap.runtime.errors import InputError, quoted, suggestion


def as_record(data: object, keys: Sequence[str], required: Sequence[str] = ()) -> Mapping[str, Any]:
    fields = as_mapping(data, "")
    for key in fields:
        if key not in keys:
            raise InputError(f"unknown key {quoted(key)}", suggestion(key, keys))
    for key in required:
        if key not in fields:
            raise InputError(f'the key "{key}" is missing', "Add it.")
    return fields


def as_mapping(value: object, place: str) -> Mapping[str, Any]:
    if not isinstance(value, dict | Mapping):
        raise InputError(f"{_shown(value)} is not an object", "Write keys and values in braces.", place)
    return value


def as_list(value: object, place: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        remedy = "Write the entries in square brackets, with commas between them."
        raise InputError(f"{_shown(value)} is not a list", remedy, place)
    return value


def as_name(value: object, place: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Numeral):
        raise InputError(f"{_shown(value)} is not a name", "Write it as text in quotes.", place)
    return str(value)


def as_flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError("it must be true or false", "Write it with no quotes.", place)
    return value


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return "null" if value is None else quoted(value)
