"""A user's own Python: load a file, fingerprint it, send it to workers, and report its errors by line.

The user's code is all that lies outside Python, its installed libraries and adaptgap. Its functions
travel by value, so a worker needs neither the user's folder nor a second run of their script. The
modules that those functions may import later travel beside them, as text.
"""

import dis
import functools
import hashlib
import importlib.util
import io
import marshal
import numbers
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from adaptgap.runtime.errors import STOPS, InputError, printable
from adaptgap.runtime.lazy import lazy

cloudpickle = lazy("cloudpickle")

MODULE = "adaptgap_user_file"  # The `__name__` under which a file runs, so that its main guard is skipped.
_CACHED = type(functools.cache(abs))
_reads: ContextVar[dict[str, str] | None] = ContextVar("reads", default=None)


class CodeError(InputError):
    """A fault of the user's code, which already says where it lies."""


class Modules:
    """The text of a user's modules at one moment. While it is active, `import` serves exactly this text."""

    def __init__(self, codes: Iterable[CodeType], folders: Iterable[str]) -> None:
        self.sources: dict[str, tuple[str, bytes]] = {}  # By name, the file and what it held.
        self.data: dict[str, str] = {}  # The digests of the files that were read while loading.
        self.token = os.urandom(8)  # Copies share it, so a worker imports once for all the tasks of a job.
        path = [*folders, *sys.path]
        names = {name for code in codes for name in _imports(code)}
        tried: set[str] = set()
        while names - tried:
            name = min(names - tried)
            tried.add(name)
            for module, file in _files_of(name, path):
                source = file.read_bytes() if file.is_file() else b""
                self.sources[module] = (str(file), source)
                with suppress(SyntaxError, ValueError):  # It is reported if it is ever imported.
                    names.update(_imports(compile(source, file, "exec")))

    def activate(self) -> None:
        """Forget earlier copies of these modules, which may be older or from another folder."""
        first: Any = sys.meta_path[0]
        if not isinstance(first, Modules) or first.token != self.token:
            sys.meta_path[:] = [self, *(f for f in sys.meta_path if not isinstance(f, Modules))]
            for name in self.sources:
                sys.modules.pop(name, None)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.sources:
            return None
        loader: Any = self
        file = Path(self.sources[name][0])
        inside = [str(file.parent)] if file.name == "__init__.py" else None
        return importlib.util.spec_from_file_location(
            name, file, loader=loader, submodule_search_locations=inside
        )

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # Not from __pycache__, which misses an edit that keeps the size and falls in the same second.
        file, source = self.sources[module.__name__]
        exec(compile(source, file, "exec"), vars(module))


def load(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Modules]:
    """Run a file as `python FILE` would, but not as `__main__`. Return its names, and the modules it uses.

    Activate those modules before calling its functions. An error in the file is an InputError.
    """
    file = os.fspath(path)
    if not os.path.isfile(file):
        raise InputError("there is no such file", "Name a Python file.", file=file)
    folder = os.path.dirname(os.path.realpath(file))
    if folder not in sys.path:
        sys.path.append(folder)  # It stays, for a module whose name is computed at run time.
    module = ModuleType(MODULE)
    module.__file__ = file
    sys.modules[MODULE] = module  # Dataclasses look their module up.
    try:
        code = compile(Path(file).read_bytes(), file, "exec")
        modules = Modules([code], [folder])
        modules.activate()
        with recording(modules.data):
            exec(code, vars(module))
    except STOPS:
        raise
    except SystemExit as error:
        remedy = 'Put the work of a script under `if __name__ == "__main__":`.'
        raise failure(error, file, remedy=remedy) from error
    except Exception as error:
        raise failure(error, file) from error
    finally:
        sys.modules.pop(MODULE, None)
    return vars(module), modules


def modules_of(function: Callable[..., Any]) -> Modules:
    """The user's modules that a function may import, directly or not, as they are now."""
    codes = [part for part in _parts(function, {}) if isinstance(part, CodeType)]
    files = sorted({os.path.abspath(code.co_filename) for code in codes})
    for file in files:  # What a file imports at its top counts too. A notebook's cell has no file.
        with suppress(OSError, SyntaxError, ValueError):
            codes.append(compile(Path(file).read_bytes(), file, "exec"))
    modules = Modules(codes, map(os.path.dirname, files))
    modules.data.update({file: digest(file) for file in files})
    return modules


def fingerprint(function: Callable[..., Any], modules: Modules) -> str:
    """A digest of the function's code, the values and helpers that it uses, its modules and their data."""
    parts: list[Any] = [sorted(modules.data.values())]
    parts += [(name, source) for name, (_, source) in sorted(modules.sources.items())]
    for part in _parts(function, {}):
        parts.append((part.co_code, part.co_names) if isinstance(part, CodeType) else part)
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def clear_caches(function: Callable[..., Any]) -> None:
    """Empty each `functools.cache` that the function can reach."""
    reached: dict[int, Any] = {}
    list(_parts(function, reached))
    for value in reached.values():
        if isinstance(value, _CACHED):
            value.cache_clear()


def dumps(value: object) -> bytes:
    """A pickle that holds the user's functions and classes themselves, and not only their names."""

    class Pickler(cloudpickle.Pickler):  # type: ignore[name-defined]
        def reducer_override(self, part: Any) -> Any:
            if isinstance(part, _CACHED) and _is_users(_file_of(part.__wrapped__)):
                return _cached, (part.__wrapped__, part.cache_parameters())
            if isinstance(part, functools.cached_property):  # It holds a lock before Python 3.12.
                return functools.cached_property, (part.func,), {"attrname": part.attrname}
            if isinstance(part, CodeType):  # cloudpickle may drop the name of its file, which errors show.
                return marshal.loads, (marshal.dumps(part),)
            return super().reducer_override(part)

    registered = cloudpickle.list_registry_pickle_by_value()
    own = {m for m in list(sys.modules.values()) if _is_users_module(m) and m.__name__ in sys.modules}
    own = {module for module in own if module.__name__ not in registered}
    buffer = io.BytesIO()
    try:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        Pickler(buffer).dump(value)
    except (*STOPS, InputError):
        raise
    except Exception as error:
        remedy = "Create open files, locks and generators inside the function, or use one process."
        raise InputError(f"your code cannot be sent to a worker ({error})", remedy) from error
    finally:
        for module in own:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


def failure(
    error: BaseException, file: str, place: str = "", when: str = "", remedy: str = "Correct the code."
) -> InputError:
    """One message for an error in a user's code, at the last line of theirs that ran."""
    if isinstance(error, CodeError):  # One piece of their code called another.
        return error
    frames = traceback.extract_tb(error.__traceback__)
    lines = [(frame.filename, frame.lineno) for frame in frames]
    if isinstance(error, SyntaxError):
        lines.append((error.filename or "", error.lineno))
    own = [(name, line) for name, line in lines if name == file or _is_users(name)]
    if own:
        file, line = own[-1]
        place = f"{place}, line {line}".removeprefix(", ")
    words = f" ({printable(str(error)[:300])})" if str(error) else ""
    return CodeError(f"it raised {type(error).__name__}{words}{when}", remedy, place, file)


@contextmanager
def recording(reads: dict[str, str]) -> Iterator[None]:
    """Put into `reads` the path and the digest of each file of the user's that is read inside."""
    _listen()
    token = _reads.set(reads)
    try:
        yield
    finally:
        _reads.reset(token)


def digest(path: str) -> str:
    """Of a file's content. It is empty if there is no such file, as a claim may depend on that too."""
    token = _reads.set(None)
    try:
        if not os.path.isfile(path):  # A pipe can be read only once.
            return ""
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
    finally:
        _reads.reset(token)


@functools.cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is one, which does nothing outside `recording`."""

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        reads = _reads.get() if event == "open" else None
        if reads is None or isinstance(arguments[0], int) or arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        with suppress(ValueError):
            path = importlib.util.source_from_cache(path)
        # numba keeps its compiled code in the files with these endings.
        if path not in reads and _is_users(path) and not path.endswith((".nbi", ".nbc")):
            reads[path] = digest(path)

    sys.addaudithook(hear)


def _is_users(file: str | None) -> bool:
    if not file or file.startswith("<frozen") or "site-packages" in file or "dist-packages" in file:
        return False
    return not os.path.abspath(file).startswith(_installed())


@functools.cache
def _installed() -> tuple[str, ...]:
    layers = [Path(__file__).parents[1] / layer for layer in ("runtime", "theory", "instances", "checkers")]
    folders: list[Any] = [
        *layers,
        *sys.modules["adaptgap"].__path__,
        sysconfig.get_path("stdlib"),
        "/proc",
        "/sys",
        *(os.path.abspath(folder) for folder in sys.path if any(Path(folder).glob("*.dist-info"))),
    ]
    return tuple(os.path.join(folder, "") for folder in folders)


def _is_users_module(module: object) -> bool:
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return isinstance(file, str) and file.endswith(".py") and _is_users(file)


def _file_of(function: object) -> str | None:
    return function.__code__.co_filename if isinstance(function, FunctionType) else None


def _cached(function: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _imports(code: CodeType) -> Iterator[str]:
    """The top-level names that the code may import. A string counts if `import_module` may get it."""
    folder = Path(code.co_filename).parent
    if (folder / "__init__.py").is_file():  # Its relative imports are inside its own package.
        yield folder.name
    for inner in _nested(code):
        names = [step.argval for step in dis.get_instructions(inner) if step.opname == "IMPORT_NAME"]
        if {"import_module", "__import__"} & set(inner.co_names):
            names += [constant for constant in inner.co_consts if isinstance(constant, str)]
        yield from filter(str.isidentifier, (name.partition(".")[0] for name in names))


def _files_of(name: str, path: list[str]) -> Iterator[tuple[str, Path]]:
    """The user's module of this name, or all the modules of their package."""
    if name in sys.stdlib_module_names or name == "adaptgap":
        return
    PathFinder.invalidate_caches()
    spec = PathFinder.find_spec(name, path)
    if spec is None:
        return
    if spec.submodule_search_locations is None and _is_users(spec.origin) and spec.origin:
        yield from [(name, Path(spec.origin))] * spec.origin.endswith(".py")
    for root in map(Path, filter(_is_users, spec.submodule_search_locations or ())):
        files = set(root.rglob("*.py"))
        for file in files | {file.with_name("__init__.py") for file in files}:
            dotted = ".".join(file.relative_to(root.parent).with_suffix("").parts)
            yield dotted.removesuffix(".__init__"), file


def _parts(value: Any, seen: dict[int, Any]) -> Iterator[Any]:
    """The user's code, and the text of the plain values, that can be reached from a value."""
    if isinstance(value, numbers.Number | str | bytes | range | None):
        yield repr(value)
    elif id(value) not in seen:
        seen[id(value)] = value  # Kept alive, so that its id is not used again.
        if isinstance(value, CodeType):
            yield value
        for inner in _contents(value):
            yield from _parts(inner, seen)


def _contents(value: Any) -> Iterable[Any]:
    if isinstance(value, CodeType):
        return value.co_consts
    if isinstance(value, FunctionType) and _is_users(_file_of(value)):
        names = sorted({name for code in _nested(value.__code__) for name in code.co_names})
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        closed = []
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # The cell is still empty.
                closed.append(cell.cell_contents)
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *used, *closed]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, ModuleType | type):
        module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
        if module is not None and not _is_users_module(module) and module.__name__ != "__main__":
            return [value.__name__]
        return [part for name, part in vars(value).items() if name == "__call__" or name[:2] != "__"]
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        return [value.tolist()]
    # Wrappers: partial, functools.cache, a bound method and a Claim.
    wrapped = ("func", "args", "keywords", "__wrapped__", "__func__", "__self__", "function", "__name__")
    parts = [getattr(value, name, None) for name in wrapped if callable(value)]
    if type(value).__module__ == MODULE or _is_users_module(sys.modules.get(type(value).__module__)):
        parts += [type(value), getattr(value, "__dict__", None)]
    return parts
