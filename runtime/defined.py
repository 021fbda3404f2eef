"""What users define with `@algorithm`, `@quantity`, `@family` and `@space`, and how a name finds it.

A decorator makes a `Definition` and registers it. Outside any `scope`, the name lasts as long as the
program. Every command runs in a scope, and its names end with it. Workers get a copy: see `ForWorkers`.
"""

import functools
import hashlib
import inspect
import os
import pickle
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from adaptgap.runtime import user_code
from adaptgap.runtime.errors import STOPS, InputError, quoted
from adaptgap.runtime.steps import OutOfReach


class Definition:
    """A user's function under a decorator. Calling it calls the function, and the library adds `running`."""

    kind: ClassVar[str]  # Such as "family".
    namespace: ClassVar[str] = ""  # Kinds that share one cannot share a name. By default, each has its own.

    def __init__(self, function: Callable[..., Any]) -> None:
        function = function.function if isinstance(function, Definition) else function
        if not callable(function):
            raise InputError(f"{quoted(function)} is not a function", f"Put @ag.{self.kind} above a def.")
        functools.update_wrapper(self, function, updated=())
        self.function: Callable[..., Any] = function
        self.name: str = getattr(function, "__name__", f"<{self.kind}>")
        inner = inspect.unwrap(getattr(function, "func", function))
        self.file = inner.__code__.co_filename if inspect.isfunction(inner) else ""
        self.line = inner.__code__.co_firstlineno if inspect.isfunction(inner) else 0
        self.summary = " ".join((function.__doc__ or "").split()) if inspect.isfunction(function) else ""
        self.modules: user_code.Modules | None = None  # None if it imports as any function does.

    def __call__(self, *arguments: object, **named: object) -> Any:
        return self.function(*arguments, **named)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name}>"

    def register(self, built_in: Collection[str]) -> Self:
        """Make its name known. It replaces an earlier one of that name, unless that is another file's."""
        if self.name in built_in:
            raise self.error("adaptgap has that name built in", "Give the function another name.")
        here = _scope.get()
        key = (self.namespace or self.kind, self.name)
        earlier = here.definitions.get(key)
        if isinstance(earlier, Definition) and earlier.modules is not None and here.files is not None:
            is_same_file = os.path.realpath(earlier.file) == os.path.realpath(self.file)
            if not is_same_file:
                raise self.error(f"{earlier.file} defines that name too", "Rename one of them.")
        if self.name.isidentifier():
            here.definitions[key] = self
        announce(self)
        return self

    @contextmanager
    def running(self, when: Callable[[], str] = str) -> Iterator[None]:
        """Around any code that may run the user's own."""
        if self.modules is not None and self.modules.sources:
            self.modules.activate()
        try:
            yield
        except (*STOPS, OutOfReach):
            raise
        except (Exception, SystemExit) as error:
            place = f"{self.kind} {quoted(self.name)}"
            found = user_code.failure(error, self.file, place, when())
            if found.place == place:  # No line of the function ran, as when its parameters do not fit.
                found = self.error(found.cause, found.remedy)
            raise found from error

    def error(self, cause: str, remedy: str) -> InputError:
        """For an answer that the function should not have given."""
        place = f"{self.kind} {quoted(self.name)}" + f", line {self.line}" * bool(self.line)
        return user_code.CodeError(cause, remedy, place, self.file)

    def fingerprint(self) -> str:
        """Text that changes with the function, and with anything that it uses."""
        return f"{self.name} {user_code.fingerprint(self.function, self.all_modules())}"

    def all_modules(self) -> user_code.Modules:
        return self.modules or user_code.modules_of(self.function)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "modules": self.all_modules()}


D = TypeVar("D", bound=Definition)


class UserFile(NamedTuple):
    """A Python file that has been run."""

    names: dict[str, object]
    modules: user_code.Modules
    made: list[Any]  # All that decorators made meanwhile, even if a later one took its name.


class _Packed(NamedTuple):
    """A definition in a worker, until it is needed."""

    kind: str
    content: bytes | InputError  # Its pickle, or why it has none.


@dataclass
class _Scope:
    definitions: dict[tuple[str, str], Definition | _Packed]
    files: dict[str, UserFile] | None = field(default_factory=dict)  # None: run a file whenever it is named.


_scope: ContextVar[_Scope] = ContextVar("scope", default=_Scope({}, None))  # noqa: B039
_made: ContextVar[list[Any]] = ContextVar("made")  # By the file being loaded.


@contextmanager
def scope(*, program: bool = False) -> Iterator[None]:
    """Names that are defined inside end with it, and a file runs only once inside.

    Inside a `program`, a file runs again whenever it is named.
    """
    outer = _scope.get()
    files = None if program else dict(outer.files or {})
    token = _scope.set(_Scope(dict(outer.definitions), files))
    try:
        yield
    finally:
        _scope.reset(token)


def find(kind: type[D], given: object) -> D | None:
    """The definition of this kind that is given, itself or by name. In a name, - may stand for _."""
    if isinstance(given, kind):
        return given
    if not isinstance(given, str):
        return None
    found = _unpacked((kind.namespace or kind.kind, given.replace("-", "_")))
    return found if isinstance(found, kind) else None


def names(kind: type[Definition]) -> list[str]:
    """Those that `find` knows, in the order defined."""
    return [name for (_, name), each in _scope.get().definitions.items() if each.kind == kind.kind]


def fingerprint(*more: Definition) -> str:
    """A digest of these and of all definitions and loaded files, as code may use any. Empty if none."""
    named = map(_unpacked, list(_scope.get().definitions))
    prints = sorted({each.fingerprint() for each in (*more, *named) if each is not None})
    prints += [file.modules.digest() for file in loaded_files()]  # One file may change what another imports.
    return hashlib.sha256(repr(prints).encode()).hexdigest() if prints else ""


def announce(made: object) -> None:
    """Tell the file that is being loaded, if any, what a decorator has made."""
    _made.get([]).append(made)


def load(path: str | os.PathLike[str]) -> UserFile:
    """Run a user's file, which registers what it defines. An error in it is an InputError with its line."""
    files = _scope.get().files
    key = os.path.realpath(path)
    if files is not None and key in files:
        return files[key]
    made: list[Any] = []
    token = _made.set(made)
    try:
        found, modules = user_code.load(path)
        for value in found.values():  # A module that was imported earlier has not run its decorators again.
            if isinstance(value, Definition) and value not in made and value.name not in names(type(value)):
                value.register(())
    finally:
        _made.reset(token)
    for each in made:
        each.modules = modules
    loaded = UserFile(found, modules, made)
    if files is not None:
        files[key] = loaded
    return loaded


def loaded_files() -> list[UserFile]:
    return list((_scope.get().files or {}).values())


class ForWorkers:
    """The present definitions, for a worker. One that cannot be sent fails only a task that names it."""

    def __init__(self) -> None:
        self.scope = _scope.get()

    def __getstate__(self) -> dict[str, object]:
        return {"scope": _Scope({key: _packed(each) for key, each in self.scope.definitions.items()})}

    @contextmanager
    def opened(self) -> Iterator[None]:
        token = _scope.set(self.scope)
        try:
            yield
        finally:
            _scope.reset(token)


def _packed(definition: Definition | _Packed) -> _Packed:
    if isinstance(definition, _Packed):
        return definition
    try:
        return _Packed(definition.kind, user_code.dumps(definition))
    except InputError as error:
        return _Packed(definition.kind, error)


def _unpacked(key: tuple[str, str]) -> Definition | None:
    definitions = _scope.get().definitions
    found = definitions.get(key)
    if not isinstance(found, _Packed):
        return found
    if isinstance(found.content, InputError):
        raise found.content
    definitions[key] = definition = pickle.loads(found.content)
    return definition
