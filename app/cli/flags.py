"""The library's messages name its arguments, as in `normalize=True`. The command line shows flags instead."""

import re
from collections.abc import Iterable

from adaptgap.runtime.errors import InputError

# Users' text stands in double quotes, or in a list of choices. It is matched first, and passed over.
_ARGUMENT = re.compile(r'(?<!\w)".*?"(?=[\s.,:;?)]|$)|Choose from: .*|`(?P<name>[a-z_]+)=(?P<value>[^`]*)`')
_RENAMED = {"seconds": "time-limit", "gigabytes": "memory-limit", "costs": "cost", "probabilities": "p"}
_offered: set[str] = set()


def offer(flags: Iterable[str]) -> None:
    """Name the running command's flags. An argument that has none came from the user's Python, and stays."""
    _offered.clear()
    _offered.update(flags)


def with_flags(message: str) -> str:
    """`rounds=` becomes --rounds, `model="batch"` --model batch, and `header=False` --no-header."""
    return _ARGUMENT.sub(_flag, message)


def error_with_flags(error: InputError) -> str:
    """The error's message. A file's name, and a place in a file, are the user's own text."""
    place = error.place
    if not error.file:
        flag = "--" + place.replace("_", "-")
        place = flag if flag in _offered else with_flags(place)
    elif re.fullmatch("`[a-z_]+=`", place):
        place = with_flags(place)
    return str(InputError(with_flags(error.cause), with_flags(error.remedy), place, error.file))


def _flag(match: re.Match[str]) -> str:
    if match["name"] is None:
        return match[0]
    names = [match["name"].replace("_", "-"), _RENAMED.get(match["name"])]
    if match["name"] == "seconds" and "time limit" in match.string:  # Some commands have --seconds as well.
        names.reverse()
    prefix = "--no-" if match["value"] == "False" else "--"
    flag = next((f"{prefix}{name}" for name in names if f"{prefix}{name}" in _offered), None)
    if flag is None:
        return match[0]
    if match["value"] in ("", "True", "False"):
        return flag
    value = re.sub(r', (?=["\d])', ",", match["value"].strip("[]")).replace('"', "")
    return f'{flag} "{value}"' if " " in value else f"{flag} {value}"
