"""Figures for papers. `figure` writes files; the function of each kind draws on matplotlib axes.

Each of those takes `ax`, the axes to draw on, and returns them. Without `ax` it makes a figure that is
`width` inches wide, in the style of the files. Where an instance is wanted, a file or a family will do.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from adaptgap.figures import formats, kinds
from adaptgap.runtime import atomic
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from adaptgap.figures import matplotlib_backend
    from adaptgap.figures.census_chart import census
    from adaptgap.figures.distribution_chart import distribution
    from adaptgap.figures.edifice_diagram import edifice
    from adaptgap.figures.gap_chart import gap
    from adaptgap.figures.growth_chart import growth
    from adaptgap.figures.policy_diagram import policy
    from adaptgap.figures.proof_diagram import proofs
    from adaptgap.figures.staircase_diagram import staircase
else:
    matplotlib_backend = lazy("adaptgap.figures.matplotlib_backend")

__all__ = [
    "census",
    "distribution",
    "edifice",
    "figure",
    "gap",
    "growth",
    "policy",
    "proofs",
    "save",
    "staircase",
]


def figure(
    kind: str, of: object = None, *, output: atomic.PathLike | Iterable[atomic.PathLike], **options: object
) -> list[Path]:
    """Write a figure to files.

    The kinds are "gap", "policy", "growth", "distribution", "edifice", "staircase", "census" and "proofs".
    The suffix picks the format: .pdf, .svg, .png, .tex, .tikz, or .csv for the exact data. `of` and the
    options are those of the function of that kind, and so is the cost. The same call always writes the same
    bytes, and never writes over its input.

    >>> [path.name for path in ag.figure("gap", "example-4.1:n=3", output=["gap.tikz", "gap.csv"])]
    ['gap.tikz', 'gap.csv']
    """
    given = list(output) if isinstance(output, Iterable) and not isinstance(output, str) else [output]
    for path in given:
        formats.suffix_of(path)
    atomic.require_outputs(*given, inputs=[of] if isinstance(of, str | os.PathLike) else [])
    paths = list(map(Path, given))
    formats.write(kinds.drawing(kind, of, **options), paths)
    return paths


def save(ax: Axes, path: atomic.PathLike) -> None:
    """Write the figure that holds these axes as .pdf, .svg or .png, with embedded fonts and no date.

    >>> ag.figures.save(ag.figures.edifice(), "edifice.svg")
    """
    suffix = formats.suffix_of(path, formats.IMAGES)
    atomic.write(path, matplotlib_backend.rendered(matplotlib_backend.checked(ax), suffix))


def __getattr__(name: str) -> object:
    if name not in kinds.KINDS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return kinds.function(name)


def __dir__() -> list[str]:
    return __all__
