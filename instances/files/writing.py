"""Instances as text that the readers read back equal."""

import csv
import io
import json
import re
import warnings
from dataclasses import replace

from adaptgap.instances.files import bounds
from adaptgap.instances.files.decoding import decode
from adaptgap.instances.files.delimited import parse_sheet
from adaptgap.instances.files.outcome_rows import from_sheet, likeness, to_rows
from adaptgap.instances.files.schema import to_dict
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.runtime.errors import InputError, Notice
from adaptgap.runtime.numbers import MAX_DIGITS
from adaptgap.theory.model.instance import Instance


def instance_bytes(x: Instance, form: str) -> bytes:
    """The file's content in the form "json", "toml" or "csv". Refuses what could not be read back."""
    if form == "csv":  # A sheet has no column for copies, so each is written as an item with a plain name.
        x = x.replace(items=[replace(item, name=str(item.name)) for item in x.items], check=False)
    data = to_dict(x)
    written = _csv_text(data) if form == "csv" else _toml_text(data) if form == "toml" else _json_text(data)
    try:
        content = written.encode()
    except UnicodeEncodeError:
        raise InputError("a name holds half of a Unicode character", "Rename it.") from None
    bounds.require_within(len(content), bounds.MAX_BYTES, "bytes")
    if re.search(rf"(?<![0-9])[0-9]{{{MAX_DIGITS + 1}}}", written):
        raise InputError(f"a number is past the limit of {MAX_DIGITS:,} digits", "Shorten it.")
    if form == "csv" and not _survives_csv(written):
        cause = "CSV would change it: it has no items, or a name with unseen characters or a space at its end"
        raise InputError(cause, "Write a .json or a .toml file.")
    return content


def _json_text(value: object, indent: str = "") -> str:
    """One line for each item, scenario and value of a table."""
    inner = indent + " "
    if isinstance(value, dict) and (not indent or "values" in value):
        lines = [f"{inner}{json.dumps(key)}: {_json_text(entry, inner)}" for key, entry in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}" + ("" if indent else "\n")
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [inner + json.dumps(entry, ensure_ascii=False) for entry in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def _toml_text(data: JsonObject) -> str:
    """Laid out as people write it, with one line for each outcome. Lists of tables must come last."""
    tables = [key for key in ("items", "scenarios") if data.get(key)]
    lines = [_toml_pair(pair) for pair in data.items() if pair[0] not in tables]
    for key in tables:
        for entry in data[key]:
            lines += ["", f"[[{key}]]", *map(_toml_pair, entry.items())]
    return "\n".join(lines) + "\n"


def _toml_pair(pair: tuple[str, object]) -> str:
    key, value = pair
    return f"{key if re.fullmatch('[A-Za-z]+', key) else _toml_value(key)} = {_toml_value(value)}"


def _toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(map(_toml_pair, value.items())) + " }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {_toml_value(entry)},\n" for entry in value) + "]"
    # JSON's strings, integers and lists of them are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _csv_text(data: JsonObject) -> str:
    sheet = io.StringIO()
    csv.writer(sheet, lineterminator="\n").writerows(to_rows(data))
    return sheet.getvalue()


def _survives_csv(written: str) -> bool:
    """The reader trims and tidies cells, so the test is to read the sheet and write it again."""
    try:
        with warnings.catch_warnings(action="ignore", category=Notice):
            return _csv_text(from_sheet(parse_sheet(decode(written.encode()), likeness))) == written
    except InputError:
        return False
