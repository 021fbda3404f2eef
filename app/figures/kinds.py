"""The kinds of figure by name, each with what it shows when it is given nothing."""

import inspect
from types import ModuleType
from typing import Any

from adaptgap.figures.drawings import Drawing
from adaptgap.runtime.errors import InputError, listed, require_one_of
from adaptgap.runtime.lazy import imported
from adaptgap.runtime.numbers import whole

# Each has the subject `DEFAULT`, and a function `drawing` whose parameters are the kind's options.
_MODULES = {
    "gap": "gap_chart",
    "policy": "policy_diagram",
    "growth": "growth_chart",
    "edifice": "edifice_diagram",
    "staircase": "staircase_diagram",
    "census": "census_chart",
    "distribution": "distribution_chart",
    "proofs": "proof_diagram",
}
KINDS = tuple(_MODULES)


def _module(kind: str) -> ModuleType:
    """Only the kind that is drawn is imported."""
    return imported(f"adaptgap.figures.{_MODULES[kind]}")


def default(kind: str) -> Any:
    return _module(kind).DEFAULT


def options_of(kind: str) -> list[str]:
    require_one_of(kind, KINDS, "figure")
    return list(inspect.signature(_module(kind).drawing).parameters)[1:]


def drawing(kind: str, of: object = None, **options: object) -> Drawing:
    """Work out a figure. An option that is None takes its default."""
    known = options_of(kind)
    options = {name: value for name, value in options.items() if value is not None}
    for name in options.keys() - set(known):
        raise InputError(f"this {kind} figure takes no `{name}=`", f"It takes: {listed(known)}.")
    if "seed" in options:
        options["seed"] = whole(options["seed"], "seed", least=-(2**63))
    return _module(kind).drawing(default(kind) if of is None else of, **options)
