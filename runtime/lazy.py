"""The one way to put off a slow import, so that a small job never waits for numba, z3 or sympy.

The type checker and import-linter must still see the import, so it is always written twice:

    if TYPE_CHECKING:
        import numpy as np
    else:
        np = lazy("numpy")
"""

import importlib
from typing import Any


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # Pickling and doctest probe for such names, and need no import.
            raise AttributeError(attribute)
        return getattr(importlib.import_module(self._name), attribute)


def lazy(name: str) -> Any:
    """A stand-in for the module, which imports it when one of its names is first used."""
    return _LazyModule(name)
