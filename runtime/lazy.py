"""The one way to put off a slow import, so that a small job never waits for numba, z3 or sympy.

The type checker and import-linter must still see the import, so it is always written twice:

    if TYPE_CHECKING:
        import numpy as np
    else:
        np = lazy("numpy")
"""

import gc
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # Pickling and doctest probe for such names, and need no import.
            raise AttributeError(attribute)
        return getattr(imported(self._name), attribute)


def lazy(name: str) -> Any:
    """A stand-in for the module, which imports it when one of its names is first used."""
    return _LazyModule(name)


def imported(name: str) -> ModuleType:
    """The module of this name. With the collector paused, a large one loads about a tenth sooner."""
    if name in sys.modules:
        return importlib.import_module(name)  # It waits if another thread is still loading it.
    with collector_paused():
        return importlib.import_module(name)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and little garbage, so that looking for cycles only slows it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
