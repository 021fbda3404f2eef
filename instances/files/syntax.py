"""JSON and TOML text as plain data, with no number rounded and no key dropped."""

import itertools
import json
import re
import tomllib
from typing import Any

from adaptgap.instances.files.bounds import MAX_BRACKETS, MAX_NESTING, require_within
from adaptgap.runtime.errors import InputError, printable, quoted
from adaptgap.runtime.numbers import MAX_DIGITS

# Every closing quote is optional, and nothing is given back, so that broken text is scanned only once.
_JSON_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOML_STRING = (
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+"
)
_FRACTION = r"(?<![\w.+/-])(-?[0-9.]++ *+/ *+[0-9.]++)"
_STEP = {"[": 1, "{": 1, "]": -1, "}": -1}

JsonObject = dict[str, Any]
"""Keys and values as in a file. Only the checks of whoever reads it say what a value is."""


class Numeral:
    """A bare decimal, kept as it was written. It is no string, so it cannot pass for an element."""

    __slots__ = ("spelt",)
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, spelt: str) -> None:
        self.spelt = spelt.replace("_", "")

    def __repr__(self) -> str:
        return self.spelt


def parse_json(text: str) -> object:
    text, _ = _prepared(text, _JSON_STRING)

    def as_object(pairs: list[tuple[str, object]]) -> JsonObject:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            raise _repeated_key(text)
        return fields

    data = _loaded(text, parse_float=Numeral, parse_constant=Numeral, object_pairs_hook=as_object)
    escapes_a_half = re.search(r"\\u[dD][89a-fA-F]", text)
    if escapes_a_half and re.search("[\ud800-\udfff]", json.dumps(data, ensure_ascii=False, default=str)):
        raise InputError("a \\u escape gives half of a character", "Write the character itself.")
    return data


def require_json(text: str) -> None:
    """Refuse text that is not JSON, or is past a limit, before another reader takes it."""
    _prepared(text, _JSON_STRING)
    _loaded(text)


def _loaded(text: str, **hooks: Any) -> object:
    try:
        return json.loads(text, parse_int=_integer, **hooks)
    except json.JSONDecodeError as error:
        cause = f"it is not valid JSON ({error.msg.removesuffix(' at')})"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(cause, _json_remedy(text, error.pos), place) from None


def parse_toml(text: str) -> JsonObject:
    text, bare = _prepared(text, _TOML_STRING)
    # The library takes quadratic time over a long integer and over a long dotted key.
    if re.search(rf"(?<!\w)\w{{{MAX_DIGITS + 1}}}", bare):
        raise InputError(f"a number is past the limit of {MAX_DIGITS:,} digits", "Shorten it.")
    if re.search(rf"(?:\.[^.,=\n]*+){{{MAX_NESTING}}}", bare):
        require_within(MAX_NESTING + 1, MAX_NESTING, "levels of nesting")
    try:
        return tomllib.loads(text, parse_float=Numeral)
    except ValueError as error:
        reason, _, place = str(error).rpartition(" (at ")
        remedy = 'Put text in straight quotes, as in name = "roof", and give each key once.'
        if line := re.match(r"line (\d+)", place):
            shown = text.split("\n", int(line[1]))[int(line[1]) - 1]
            remedy = f"Correct the line {quoted(shown.strip())}. {remedy}"
        cause = f"it is not valid TOML ({printable(reason[:200])})"
        raise InputError(cause, remedy, place.removesuffix(")")) from None


def _prepared(text: str, string: str) -> tuple[str, str]:
    """The text with its bare fractions quoted, and the text without its strings. Checks the nesting."""
    bare = re.sub(string, "", text, flags=re.S)
    require_within(bare.count("[") + bare.count("{"), MAX_BRACKETS, "lists and objects")
    depths = itertools.accumulate(map(_STEP.__getitem__, re.sub(r"[^\[\]{}]++", "", bare)))
    require_within(max(depths, default=0), MAX_NESTING, "levels of nesting")
    if "/" in bare:
        text = re.sub(f"{string}|{_FRACTION}", lambda m: f'"{m[1]}"' if m[1] else m[0], text, flags=re.S)
    return text, bare


def _integer(spelt: str) -> int | str:
    """A long integer stays text, until `exact` has checked its length."""
    return int(spelt) if len(spelt) < 19 else spelt


def _repeated_key(text: str) -> InputError:
    """The parser does not say where it is, so find the key again."""
    open_objects: list[set[str]] = []
    for token in re.finditer(rf"({_JSON_STRING})(\s*+:)?|[{{}}]", text, flags=re.S):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in open_objects[-1]:
                break
            open_objects[-1].add(key)
    line = text.count("\n", 0, token.start()) + 1
    return InputError(f"the key {quoted(key)} is given twice", "Keep one.", f"line {line}")


def _json_remedy(text: str, at: int) -> str:
    here = text[at : at + 1]
    if not here:
        return "The file ends too early: close every bracket."
    if here in "'“”‘’„":
        return 'Use straight double quotes, as in "name".'
    if here in "/#":
        return "JSON has no comments: remove it, or use TOML."
    # Python points at the bracket before version 3.13, and at the comma since.
    if re.match(r",\s*[]}]", text[at:]) or (here in "]}" and text[:at].rstrip().endswith(",")):
        return "Remove the comma before the bracket."
    return f"Check the commas, quotes and brackets near {quoted(text[max(at - 15, 0) : at + 15])}."
