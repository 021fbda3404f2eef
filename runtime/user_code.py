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
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from adaptgap import __version__
from adaptgap.runtime.errors import STOPS, InputError, notice, printable, quoted
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    import cloudpickle
else:
    cloudpickle = lazy("cloudpickle")

MODULE = "adaptgap_user_file"  # The `__name__` under which a file runs, so that its main guard is skipped.
_CACHED = type(functools.cache(abs))
_reads: ContextVar[dict[str, str] | None] = ContextVar("reads", default=None)

# Code that uses one of these names may depend on something that is neither its text nor a file that it opens.
_FOLDERS = {"listdir", "scandir", "iterdir", "glob", "iglob", "rglob", "fwalk"}
_FILE_FACTS = {"exists", "lexists", "access", "isfile", "is_file", "isdir", "is_dir", "readlink"}
_FILE_FACTS |= {"stat", "lstat", "getsize", "getmtime"}
_PROGRAMS = {"subprocess", "popen", "system", "ctypes", "input", "stdin"}
_THREADS = {"threading", "concurrent", "multiprocessing", "joblib"}  # What they read is not recorded.
_SERVICES = {"socket", "urllib", "http", "requests", "httpx"}
_DATABASES = {"sqlite3", "shelve", "dbm", "duckdb", "h5py", "pyarrow", "polars"}
_OUTSIDE = _FOLDERS | _FILE_FACTS | _PROGRAMS | _THREADS | _SERVICES | _DATABASES
# These make a full path, which may be another file's in the next run.
_FULL_PATHS = {"getcwd", "cwd", "abspath", "absolute", "realpath", "resolve", "home", "expanduser"}
# These reach variables that a function does not name, and that its pickle therefore lacks.
_REFLECTION = {"globals", "eval", "exec", "__main__", "modules"}


class CodeError(InputError):
    """A fault of the user's code, which already says where it lies."""


class Modules:
    """The text of a user's modules at one moment. While it is active, `import` serves exactly this text."""

    def __init__(self) -> None:
        self.sources: dict[str, tuple[str, bytes]] = {}  # By name, the file and what it held.
        self.data: dict[str, str] = {}  # Digests of the importing files, and of what they read on loading.
        self.from_load = False  # Whether `load` ran the file, so that no other program set its values.
        self.names: set[str] = set()  # Every global name and attribute that the text uses.
        self.token = os.urandom(8)  # Copies share it, so a worker imports once for all the tasks of a job.

    def add(self, codes: Iterable[CodeType], folders: Iterable[str]) -> None:
        """Take in the names that this code uses, and the modules that it may import, directly or not."""
        path = [*folders, *sys.path]
        waiting = list(codes)
        tried = set(self.sources)
        for code in waiting:  # The list grows meanwhile.
            self.names |= {name.partition(".")[0] for name in _names(code)}
            for name in set(_imports(code)) - tried:
                tried.add(name)
                for module, file in _files_of(name, path):
                    self.sources[module] = (str(file), file.read_bytes() if file.is_file() else b"")
                    waiting += _compiled([str(file)])

    def digest(self) -> str:
        """Of all the text and data, and of the environment, argv and folder if the text may use them."""
        parts: list[object] = [self.data, sorted(self.sources.items())]
        if self.names & {"environ", "environb", "getenv", "expandvars"}:
            parts.append(sorted(os.environ.items()))
        if self.names & {"argv", "argparse"}:
            parts.append(sys.argv)
        if self.names & _FULL_PATHS:
            parts += [os.getcwd(), os.path.expanduser("~")]
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def activate(self) -> None:
        """Forget earlier copies of these modules, which may be older or from another folder."""
        first = sys.meta_path[0]
        if not isinstance(first, Modules) or first.token != self.token:
            sys.meta_path[:] = [self, *(f for f in sys.meta_path if not isinstance(f, Modules))]
            for name in self.sources:
                sys.modules.pop(name, None)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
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


def load(path: str | os.PathLike[str]) -> tuple[dict[str, object], Modules]:
    """Run a file as `python FILE` would, but not as `__main__`. Return its names, and the modules it uses.

    Activate those modules before calling its functions. An error in the file is an InputError.
    """
    file = os.fspath(path)
    if not os.path.isfile(file):
        raise InputError("there is no such file", "Name a Python file.", file=file)
    folder = os.path.dirname(os.path.realpath(file))
    if folder not in sys.path:
        sys.path.append(folder)  # It stays, for a module whose name is computed at run time.
    module = importlib.util.module_from_spec(ModuleSpec(MODULE, SourceFileLoader(MODULE, file)))
    module.__file__ = file
    sys.modules[MODULE] = module  # Dataclasses look their module up.
    try:
        source = Path(file).read_bytes()
        code = compile(source, file, "exec")
        modules = Modules()
        modules.add([code], [folder])
        modules.from_load = True
        modules.data[os.path.realpath(file)] = hashlib.sha256(source).hexdigest()
        modules.activate()
        with recording(modules.data):
            exec(code, vars(module))
        # It may have added to `sys.path`, or run another file by its path.
        others = [name for name in modules.data if name.endswith(".py") and name != os.path.realpath(file)]
        modules.add([code, *_compiled(others)], [folder])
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


def modules_of(function: Callable[..., object]) -> Modules:
    """The user's modules that a function may import, directly or not, as they are now."""
    codes = [part for part in reachable(function) if isinstance(part, CodeType)]
    files = sorted({os.path.abspath(code.co_filename) for code in codes})
    modules = Modules()
    modules.add([*codes, *_compiled(files)], map(os.path.dirname, files))  # Imports at a file's top count.
    modules.data.update({file: digest(file) for file in files})
    return modules


def fingerprint(function: Callable[..., object], modules: Modules) -> str:
    """A digest that changes whenever the function's answers may, for `resume=`.

    The text of a file that `load` ran is all there is to its functions. Any other function may hold values
    that its program made at run time, so all that a worker would be sent counts too. Where neither can
    vouch for the function, a notice says so, and the digest is random.
    """
    clear_caches(function)  # What they hold may come from a file, which must be seen being read.
    parts = [__version__, modules.digest()]
    doubt = _doubt(modules)
    if not doubt and not modules.from_load:
        imported = [sys.modules.get(name) for name in sorted(modules.sources)]
        try:
            parts.append(dumps((function, imported), as_digests=True).hex())
        except InputError:
            doubt = "it holds a value that cannot be saved"
    if doubt:
        name = quoted(getattr(function, "__name__", "your function"))
        notice(
            f"`resume=` cannot tell whether {name} has changed, as {doubt}. So its work always starts afresh."
        )
        return os.urandom(32).hex()
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _doubt(modules: Modules) -> str:
    """Why the text cannot vouch for the functions in it. Empty if it can."""
    if not modules.from_load and not all(modules.data.values()):
        return "it was not defined in a file"
    unseen = modules.names & (_OUTSIDE if modules.from_load else _OUTSIDE | _REFLECTION)
    return f"its code uses {quoted(min(unseen))}" if unseen else ""


def clear_caches(function: Callable[..., object]) -> None:
    """Empty each `functools.cache` that the function can reach."""
    for value in reachable(function):
        if isinstance(value, _CACHED):
            value.cache_clear()


def dumps(value: object, *, as_digests: bool = False) -> bytes:
    """A pickle that holds the user's functions and classes themselves, and not only their names.

    With `as_digests` it is only for comparing, and leaves out what differs from one run to the next.
    """

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: object) -> object:
            if as_digests and isinstance(part, Modules):
                return str, (part.digest(),)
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


def frames_under_way(frame: FrameType | None) -> list[FrameType]:
    """The calls of the user's code that adaptgap has made and that have not returned, from this frame out."""
    stack = [each for each, _ in traceback.walk_stack(frame)]
    while stack and not str(stack[-1].f_globals.get("__name__")).startswith("adaptgap."):
        stack.pop()  # The program that called adaptgap.
    return [each for each in stack if _is_users(each.f_code.co_filename)]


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
    """Of a file's content or a folder's list. Empty if there is none, as a claim may depend on that too."""
    token = _reads.set(None)
    try:
        if os.path.isdir(path):
            return hashlib.sha256(ascii(sorted(os.listdir(path))).encode()).hexdigest()
        if os.path.exists(path) and not os.path.isfile(path):
            return os.urandom(32).hex()  # A pipe can be read only once, so it always counts as changed.
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
    finally:
        _reads.reset(token)


@functools.cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is one, which does nothing outside `recording`."""

    only_new_content = os.O_WRONLY | os.O_TRUNC | os.O_EXCL

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        reads = _reads.get() if event in ("open", "os.scandir") else None
        if reads is None or isinstance(arguments[0], int):
            return
        if event == "open" and arguments[2] & only_new_content:
            return
        path = os.fsdecode(arguments[0] or ".")  # A relative one stays so: the next run may be elsewhere.
        with suppress(ValueError):
            path = importlib.util.source_from_cache(path)
        # numba keeps its compiled code in the files with these endings.
        if path not in reads and _is_users(path) and not path.endswith((".nbi", ".nbc")):
            reads[path] = digest(path)

    _installed()  # Now, as it lists folders, which the hook would hear.
    sys.addaudithook(hear)


def _is_users(file: str | None) -> bool:
    if not file or file.startswith("<frozen") or "site-packages" in file or "dist-packages" in file:
        return False
    return not os.path.abspath(file).startswith(_installed())


@functools.cache
def _installed() -> tuple[str, ...]:
    layers = [Path(__file__).parents[1] / layer for layer in ("runtime", "theory", "instances", "checkers")]
    folders: list[Path | str] = [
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


def _cached(function: Callable[..., object], parameters: Mapping[str, Any]) -> Callable[..., object]:
    return functools.lru_cache(**parameters)(function)


def _compiled(files: Iterable[str]) -> Iterator[CodeType]:
    """A notebook's cell has no file, and a faulty file is reported if it is ever imported."""
    for file in files:
        with suppress(OSError, SyntaxError, ValueError):
            yield compile(Path(file).read_bytes(), file, "exec")


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _names(code: CodeType) -> set[str]:
    return {name for inner in _nested(code) for name in inner.co_names}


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


def reachable(value: object) -> list[object]:
    """The value, and all that the user's functions, classes and containers lead to from it."""
    found: dict[int, object] = {}
    waiting = [value]
    while waiting:
        part = waiting.pop()
        if id(part) not in found:
            found[id(part)] = part
            waiting += _contents(part)
    return list(found.values())


def _contents(value: object) -> Iterable[object]:
    if isinstance(value, FunctionType) and _is_users(_file_of(value)):
        used = [value.__globals__.get(name) for name in sorted(_names(value.__code__))]
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # The cell is still empty.
                used.append(cell.cell_contents)
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *used]
    if isinstance(value, Mapping):
        return list(value.values())
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, ModuleType | type):
        module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
        if module is not None and not _is_users_module(module) and module.__name__ != "__main__":
            return []
        return [part for name, part in vars(value).items() if name == "__call__" or name[:2] != "__"]
    # Wrappers: partial, functools.cache, a bound method and a Claim.
    wrapped = ("func", "args", "keywords", "__wrapped__", "__func__", "__self__", "function")
    parts = [getattr(value, name, None) for name in wrapped if callable(value)]
    if type(value).__module__ == MODULE or _is_users_module(sys.modules.get(type(value).__module__)):
        parts += [type(value), getattr(value, "__dict__", None)]
    return parts
