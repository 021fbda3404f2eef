"""Exact optima, claim checking and counterexample search for stochastic submodular cover.

The names below are the public interface. Each is imported when it is first used, so that a small job
never waits for z3, sympy, numba or matplotlib.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_MODULES = {
    "algorithms": "theory.algorithms",
    "edifice": "instances.edifice",
    "families": "instances.families",
    "figures": "figures",
    "strategies": "instances.strategies",
    "symbolic": "checkers.proofs.symbolic",
}
_NAMES = {
    "theory.errors": ["InputError", "LimitReached", "Notice"],
    "theory.limits": ["limits"],
    "theory.model.items": ["Item", "Outcome", "Scenario"],
    "theory.model.utility": ["Coverage", "Demands", "Table"],
    "theory.model.instance": ["Instance"],
    "theory.model.policy": ["Policy"],
    "theory.model.evaluation": ["evaluate"],
    "theory.engine": ["Solution", "optima", "solve"],
    "theory.linear": ["lp"],
    "theory.algorithms": ["run"],
    "instances.files": ["load_policy", "save"],
    "instances.sources": ["load"],
    "instances.boolean": ["from_formula"],
    "instances.identification": ["from_table"],
    "instances.enumeration": ["Shape"],
    "instances.records": ["records"],
    "checkers.claims": ["Claim", "assume", "claim"],
    "checkers.verdicts": ["Verdict"],
    "checkers.checking": ["check"],
    "checkers.census": ["census"],
    "checkers.hunting": ["hunt", "shrink"],
    "checkers.formulas": ["formula"],
    "checkers.certificates": ["Certificate", "Verification", "certify", "save_verifier", "verify"],
    "checkers.exporting": ["export"],
    "figures": ["figure"],
    "reporting.tables": ["table"],
    "reporting.site": ["report"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted([*_MODULES, *_HOMES])

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'adaptgap' has no attribute {name!r}")
        module = importlib.import_module(f"adaptgap.{_MODULES.get(name) or _HOMES[name]}")
        globals()[name] = module if name in _MODULES else getattr(module, name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__


if "IPython" in sys.modules:
    importlib.import_module("adaptgap.reporting.notebook").register()
