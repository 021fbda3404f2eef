"""Exact optima, claim checking and counterexample search for stochastic submodular cover.

The public names are those of `__init__.pyi`, where editors see them too. Each is imported when it is
first used, so that a small job never waits for z3, sympy, numba or matplotlib.
"""

import importlib
import sys

import lazy_loader

__version__ = "0.3.0"

# lazy_loader imports a package's own modules only, and these lie deeper.
_MODULES = {
    "algorithms": ".theory.algorithms",
    "edifice": ".instances.families.edifices",
    "families": ".instances.families",
    "strategies": ".instances.spaces.strategies",
    "symbolic": ".checkers.proofs.symbolic",
}
_attribute, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = sorted({*_names, *_MODULES})


def __getattr__(name: str) -> object:
    found = importlib.import_module(_MODULES[name], __name__) if name in _MODULES else _attribute(name)
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return __all__


if "IPython" in sys.modules:
    importlib.import_module("adaptgap.reporting.notebook").register()
