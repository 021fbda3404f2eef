"""numba's `njit`, with a cache that is never stale, survives damage and serves a read-only install.

numba's own cache misses a change in a called function, and crashes on a damaged file. Here each compiled
function is one file in the user's cache folder, named after all that it was compiled from, and starting
with a checksum. A file that is missing, cut short or garbled is compiled again.

Only this file uses private parts of numba. `tests/runtime/test_jit.py` fails if a new version changes them.
"""

import gc
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import platformdirs
from numba.core import base, caching, compiler, serialize, typing

from adaptgap.runtime.errors import InputError

MOST_FILES = 1000  # Many versions' worth. Beyond that, those unused for longest are deleted.
_sources: dict[str, bytes] = {}  # Of the modules that have kernels, as they were when imported.


def kernel(function: Callable[..., object], **options: bool) -> Any:
    """Compile on first use. Import by name the constants that a kernel takes from a module without any."""
    if numba.config.DISABLE_JIT:  # Kernels rely on 64-bit arithmetic, so as Python they could be wrong.
        return _refuse
    _sources[function.__module__] = Path(inspect.getfile(function)).read_bytes()
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(error_model="numpy", pipeline_class=_Compiler, **options)(function)
    compiled._cache = _Cache(function)
    return compiled


def inner(function: Callable[..., object]) -> Any:
    """A kernel that is quicker to compile, as only kernels may call it. A call from Python would crash."""
    return kernel(function, no_cpython_wrapper=True)


def in_place(function: Callable[..., object]) -> Any:
    """A kernel that makes no array. To count references to its arguments would cost more than its work."""
    return kernel(function, _nrt=False)


def compile_into(namespace: dict[str, object], module: ModuleType, entries: tuple[str, ...] = ()) -> str:
    """Compile a plain module's functions so that they call those of the namespace, and add them to it.

    Python may call only the entries. Keep the returned source in a constant, for the cache's key.
    """
    for name, function in vars(module).items():
        if inspect.isfunction(function) and function.__module__ == module.__name__:
            rebound = FunctionType(function.__code__, namespace)
            namespace[name] = kernel(rebound) if name in entries else inner(rebound)
    return inspect.getsource(module)


def _refuse(*_: object) -> None:
    raise InputError("this work needs compiled code, which NUMBA_DISABLE_JIT forbids", "Unset that variable.")


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: FunctionType) -> compiler.CompileResult:
        """The compiler makes millions of objects and little garbage, so the collector rests meanwhile."""
        was_on = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_on:
                gc.enable()


class _Cache(caching.NullCache):
    """A cache only saves time, so no failure to read or write it is an error."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function

    def load_overload(
        self, signature: typing.Signature, context: base.BaseContext
    ) -> compiler.CompileResult | None:
        context.refresh()
        with suppress(Exception):
            path = self._path(signature, context)
            checksum, code = path.read_bytes().split(b"\n", 1)
            if checksum == _digest(path.name, code).encode():
                with suppress(OSError):
                    path.touch()
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: typing.Signature, result: compiler.CompileResult) -> None:
        if self.function.__closure__ or result.library.has_dynamic_globals:
            return  # The code holds values or addresses that belong to this process alone.
        with suppress(Exception):
            path = self._path(signature, result.target_context)
            code = serialize.dumps(result._reduce())
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_digest(path.name, code).encode() + b"\n" + code)
            for old in sorted(path.parent.glob("*.nbc"), key=os.path.getmtime)[:-MOST_FILES]:
                old.unlink()

    def _path(self, signature: typing.Signature, context: base.BaseContext) -> Path:
        machine = (sys.version, numba.__version__, context.codegen().magic_tuple())
        ingredients = _ingredients(self.function.__module__, set())
        line = self.function.__code__.co_firstlineno
        name = _digest(repr((machine, signature, ingredients, line)), Path(__file__).read_bytes())
        root = os.environ.get("ADAPTGAP_CACHE") or platformdirs.user_cache_dir("adaptgap")
        return Path(root, "kernels", f"{self.function.__name__}-{name}.nbc")


def _ingredients(module: str, seen: set[str]) -> list[object]:
    """All that a module's kernels can be compiled from: its source, its constants, and kernels elsewhere."""
    seen.add(module)
    found: list[object] = [_digest(module, _sources[module])]
    for value in vars(sys.modules[module]).values():
        home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
        if home in _sources and home not in seen:
            found += _ingredients(home, seen)
        elif isinstance(value, int | float | tuple) or hasattr(value, "_fields"):
            found.append((value, getattr(value, "_fields", None)))  # Fields are compiled to positions.
    return found


def _digest(label: str, content: bytes) -> str:
    return hashlib.sha256(label.encode() + content).hexdigest()[:32]
