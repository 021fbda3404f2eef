"""The kinds of figure by name, each with what it shows when it is given nothing."""

import inspect
from typing import Any

from adaptgap.figures.drawings import Drawing
from adaptgap.runtime.errors import InputError, listed, require_one_of
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import whole

# Each has a function `drawing`, and the subject `DEFAULT`.
_MODULES = {
    "gap": lazy("adaptgap.figures.gap_chart"),
    "policy": lazy("adaptgap.figures.policy_diagram"),
    "growth": lazy("adaptgap.figures.growth_chart"),
    "edifice": lazy("adaptgap.figures.edifice_diagram"),
    "staircase": lazy("adaptgap.figures.staircase_diagram"),
    "census": lazy("adaptgap.figures.census_chart"),
    "distribution": lazy("adaptgap.figures.distribution_chart"),
    "proofs": lazy("adaptgap.figures.proof_diagram"),
}
KINDS = tuple(_MODULES)


def default(kind: str) -> Any:
    return _MODULES[kind].DEFAULT


def options_of(kind: str) -> list[str]:
    require_one_of(kind, KINDS, "figure")
    return list(inspect.signature(_MODULES[kind].drawing).parameters)[1:]


def drawing(kind: str, of: Any = None, **options: Any) -> Drawing:
    """Work out a figure. An option that is None takes its default."""
    known = options_of(kind)
    options = {name: value for name, value in options.items() if value is not None}
    for name in options.keys() - set(known):
        raise InputError(f"this {kind} figure takes no `{name}=`", f"It takes: {listed(known)}.")
    if "seed" in options:
        options["seed"] = whole(options["seed"], "seed", least=-(2**63))
    return _MODULES[kind].drawing(default(kind) if of is None else of, **options)
