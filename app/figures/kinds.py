"""The kinds of figure. Each is one function, whose signature declares its options and their defaults."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec

from adaptgap.figures.drawings import Drawing
from adaptgap.runtime.errors import InputError, listed, require_one_of
from adaptgap.runtime.lazy import imported, lazy
from adaptgap.runtime.numbers import whole

if TYPE_CHECKING:
    from matplotlib import pyplot
    from matplotlib.axes import Axes

    from adaptgap.figures import matplotlib_backend
else:
    matplotlib_backend = lazy("adaptgap.figures.matplotlib_backend")
    pyplot = lazy("matplotlib.pyplot")

P = ParamSpec("P")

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


def on_axes(work_out: Callable[P, Drawing]) -> Callable[P, "Axes"]:
    """Make a kind's public function, which puts the drawing on its argument `ax`, or on new axes."""
    signature = inspect.signature(work_out)

    @functools.wraps(work_out)
    def draw(*arguments: P.args, **named: P.kwargs) -> "Axes":
        options = signature.bind(*arguments, **named).arguments
        of = options.pop(next(iter(signature.parameters)), None)
        ax = options.pop("ax", None)
        ax = None if ax is None else matplotlib_backend.checked(ax)
        picture = drawing(work_out.__name__, of, **options).picture
        if ax is None:
            return matplotlib_backend.on_new_axes(picture, pyplot.figure)
        return matplotlib_backend.draw(picture, ax)

    draw.__annotations__ = work_out.__annotations__ | {"return": "Axes"}
    vars(draw)["__signature__"] = signature.replace(return_annotation="Axes")
    return draw


def function(kind: str) -> Callable[..., "Axes"]:
    """Only the kind that is drawn is imported."""
    require_one_of(kind, KINDS, "figure")
    return getattr(imported(f"adaptgap.figures.{_MODULES[kind]}"), kind)


def default(kind: str) -> Any:
    """What it shows when it is given nothing."""
    return next(iter(inspect.signature(function(kind)).parameters.values())).default


def options_of(kind: str) -> list[str]:
    _, *options = inspect.signature(function(kind)).parameters
    return [name for name in options if name != "ax"]


def drawing(kind: str, of: object = None, **options: object) -> Drawing:
    """Work out a figure. An option that is None takes its default."""
    known = options_of(kind)
    options = {name: value for name, value in options.items() if value is not None}
    for name in options.keys() - set(known):
        raise InputError(f"this {kind} figure takes no `{name}=`", f"It takes: {listed(known)}.")
    if "seed" in options:
        options["seed"] = whole(options["seed"], "seed", least=-(2**63))
    return inspect.unwrap(function(kind))(default(kind) if of is None else of, **options)
