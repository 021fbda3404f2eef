"""`claim`, by which a draft states what is to be checked, and the claims in a user's Python files."""

import copy
import itertools
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import TypedDict, Unpack, cast, overload

from adaptgap.checkers.claims.claim import Claim, ClaimLike, Note, Provable, as_claim
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime import defined
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, quoted, require_one_of, suggestion

EXPECTATIONS = ("true", "false", "open")
_MOST_INSTANCES = 100_000  # That a claim can carry one by one.


class Options(TypedDict, total=False):
    id: str
    on: object
    expect: str | None
    given: "ClaimLike | Iterable[ClaimLike]"
    statement: str
    source: str
    ours: bool
    what: str
    note: Note | None
    measures: bool


@overload
def claim(function: ClaimLike, **options: Unpack[Options]) -> Claim: ...
@overload
def claim(**options: Unpack[Options]) -> Callable[[ClaimLike], Claim]: ...
def claim(function: "ClaimLike | None" = None, **options: Unpack[Options]) -> Claim | Callable[..., Claim]:
    """Make a claim of an inequality, a function of an instance or a lemma, for `check`, `hunt` and tests.

    The function returns True or False, or a pair of numbers (left, right) that stands for left <= right.
    A pair may hold sympy's roots and logarithms, which are compared exactly, and it gives a hunt a ratio
    to climb. Where a float meets a Fraction, the function is run six times, and it is an InputError if
    rounding decides the outcome. With options alone, `claim` returns a decorator.

    - `on`: its instances: a Shape, an instance or its name, a space, `Listed`, a list of these, or `Cases`.
    - `expect`: "true", "false" or "open". `check` then fails if it comes out otherwise, or is not tested.
    - `given`: premises, as inequalities or functions. Inside a function, `assume` does the same.
    - `id`, `statement` and `source` name it, and `ours` says that the source does not print it in this form.
    - `what` stands for "It" in the scope, and `note(x, judgement)` gives words that the scope counts.
    - `measures`: it is a step towards an asymptotic statement, so its verdict is at best `measured`.

    >>> wrong = claim("opt(1) <= opt", id="no-gap", on="example-4.1:n=3", expect="false")
    >>> [(verdict.verdict, verdict.unexpected) for verdict in ag.check(wrong)]
    [('refuted', False)]
    """
    for name in options.keys() - Options.__optional_keys__:
        raise InputError(f"a claim has no option {quoted(name)}", suggestion(name, Options.__optional_keys__))
    for name in ("id", "statement", "source", "what"):
        if not isinstance(options.get(name, ""), str):
            raise InputError(f"{quoted(options.get(name))} is not text", "Put it in quotes.", name)
    if options.get("expect") is not None:
        require_one_of(options["expect"], EXPECTATIONS, "expect")
    if function is None:
        return lambda function: claim(function, **options)
    made = copy.copy(as_claim(function))
    if made.lemma is not None and options.keys() & {"on", "given"}:
        raise InputError("a lemma takes no `on=` or `given=` here", "State hypotheses in symbolic.lemma.")
    vars(made).update({name: value for name, value in options.items() if name not in ("on", "given")})
    made.premises += tuple(as_claim(cast(ClaimLike, each)) for each in _members(options.get("given", ())))
    made.draft = _file_being_run()
    if options.get("on") is not None:
        made.on = _instances(options["on"], os.path.dirname(made.draft))
    defined.announce(made)
    return made


def _file_being_run() -> str:
    tops = (
        frame.f_code
        for frame, _ in traceback.walk_stack(sys._getframe())
        if frame.f_code.co_name == "<module>"
    )
    return next((code.co_filename for code in tops), "")


def _members(given: object) -> Iterator[object]:
    """A Shape can be iterated over too, but it stays whole."""
    if isinstance(given, str | dict | Shape) or not isinstance(given, Iterable):
        yield given
    else:
        for each in given:
            yield from _members(each)


def _instances(on: object, folder: str) -> tuple[object, ...]:
    """A generator is read now, as a claim may be checked many times. A file may lie beside the draft."""
    members = list(itertools.islice(_members(on), _MOST_INSTANCES + 1))
    if not 0 < len(members) <= _MOST_INSTANCES:
        remedy = "A generator can be read only once. For very many, use a Shape or `check(on=...)`."
        raise InputError(f"a claim carries from 1 to {_MOST_INSTANCES:,} instances", remedy, "on")
    for place, member in enumerate(members):
        if isinstance(member, str | os.PathLike) and os.path.isfile(beside := os.path.join(folder, member)):
            members[place] = beside
    return tuple(members)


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
    return [each for file in defined.loaded_files() for each in _stated_in(file) if each.id == name]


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
    """Run a Python file and collect its claims and lemmas, or those of one name."""
    file = defined.load(path)
    found = _stated_in(file)
    if not found:
        remedy = "Put @ag.claim above a function of an instance."
        raise InputError("the file has no claims", remedy, file=os.fspath(path))
    named = file.names.get(name or "")
    chosen = [each for each in found if name in (None, each.id) or _key(each) is _key(named)]
    if not chosen:
        remedy = suggestion(name, [each.id for each in found])
        raise InputError(f"it has no claim {quoted(name)}", remedy, file=os.fspath(path))
    return chosen


def _stated_in(file: defined.UserFile) -> list[Claim]:
    """Those that it made, even in a loop or under a name that it used again, and those that it imported."""
    path = file.names["__file__"]
    made = [each for each in file.made if isinstance(each, Claim) and path in (each.draft, each.file)]
    found = {id(_key(each)): each for each in made}
    for value in file.names.values():
        if isinstance(value, Claim | Provable) and not isinstance(value, type):
            found.setdefault(id(_key(value)), as_claim(value)).modules = file.modules
    return list(found.values())


def _key(value: object) -> object:
    """Each lemma is a claim by itself. A later `claim(lemma, expect=...)` takes the place of that one."""
    return value.lemma or value if isinstance(value, Claim) else value
