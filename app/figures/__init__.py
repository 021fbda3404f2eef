"""Figures for papers. `figure` writes files; the function of each kind draws on matplotlib axes.

Each of those takes `ax`, the axes to draw on, and returns them. Without `ax` it makes a figure that is
`width` inches wide, in the style of the files. Where an instance is wanted, a file or a family will do.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adaptgap.figures import formats, kinds
from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    from matplotlib import pyplot
    from matplotlib.axes import Axes

    from adaptgap.checkers.census import Census
    from adaptgap.figures import matplotlib_backend
    from adaptgap.instances.enumeration import Shape
    from adaptgap.instances.families.edifices import Edifice
    from adaptgap.runtime.numbers import Number
    from adaptgap.theory.algorithms.cost_distribution import Playable
    from adaptgap.theory.model.instance import Instance
    from adaptgap.theory.model.policy import Policy
    from adaptgap.theory.solvers.solve import Solution
else:
    matplotlib_backend = lazy("adaptgap.figures.matplotlib_backend")
    pyplot = lazy("matplotlib.pyplot")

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


def gap(
    x: Instance | atomic.PathLike | None = None,
    *,
    rounds: int | Iterable[int] | None = None,
    models: Iterable[str] | None = None,
    algorithms: Iterable[Playable] | None = None,
    failure: Number | None = None,
    objective: str | None = None,
    budget: Number | None = None,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """OPT_r / OPT against r: for a list of `rounds`, from 1 to a number, or by default until the gap is 1.

    `models` picks among "threshold" (the default), "stopping" and "batch", which may have a `failure`.
    `algorithms` adds any of "r-round", "ggn" and "greedy", and whatever `evaluate` takes, with first ties.
    `objective` and `budget` are those of `solve`. It costs one exact solve or run for each point.

    >>> def in_order(seen):
    ...     return ["X", "e1", "e2", "e3"][len(seen)]
    >>> ax = ag.figures.gap("example-4.1:n=3", rounds=2, algorithms=[in_order])
    >>> [line.get_ydata().tolist() for line in ax.lines]
    [[1.5, 1.0], [1.5, 1.5]]
    """
    return _drawn("gap", "x", locals())


def policy(
    of: Instance | Solution | Policy | atomic.PathLike | None = None,
    *,
    rounds: int | None = None,
    model: str | None = None,
    failure: Number | None = None,
    algorithms: Playable | Iterable[Playable] | None = None,
    ties: str | None = None,
    mark: object = None,
    nodes: int | None = None,
    width: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A given policy, or for an instance the optimal one that `solve` finds, with equal subtrees merged.

    Given one of `algorithms`, it is that algorithm's policy on the instance, with first ties or `ties`.
    `mark` is a node or a state to mark, with the path to it, or the verdict of a lemma that fails there.
    A policy of at most `nodes` (64) decisions is drawn whole. Of a larger one, or when a `width` is given,
    it shows the likeliest decisions that fit, and marks each cut. It plays at most 20,000 positions.

    >>> ag.figures.policy("example-4.1:n=3").texts[0].get_text()
    'X'
    """
    return _drawn("policy", "of", locals())


def growth(
    family: str | Callable[..., Instance] | None = None,
    *,
    rounds: int | None = None,
    sizes: Iterable[Number] | None = None,
    exact_up_to: int | None = None,
    algorithms: Iterable[Playable] | None = None,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The gap of a family, such as "edifice:k=2,degree=0", against its size, beside the rate Q^(1/r).

    Sizes up to `exact_up_to` are solved (by default those with at most 13 items), and larger ones get an
    upper bound. `algorithms` picks among "r-round" (the default), "ggn", "greedy" and your own. A family
    of your own is drawn without the rate, as far as it is easy to solve. If its parameter is a probability
    or a cost, `sizes` are fractions, by default from 1/20 to 19/20. The solves take most of the time.

    >>> ag.figures.growth("example-4.1", sizes=[2, 4], algorithms=[]).lines[0].get_ydata().tolist()
    [1.0, 1.75]
    """
    return _drawn("growth", "family", locals())


def distribution(
    x: Instance | atomic.PathLike | None = None,
    *,
    rounds: int | Iterable[int] | None = None,
    algorithms: Iterable[Playable] | None = None,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The probability of paying at most c, for the optimal policy and the best of `rounds` (1) rounds.

    `algorithms` adds others, as in `gap`. Each curve is exact, and costs one solve or run.

    >>> len(ag.figures.distribution("example-4.1:n=3", algorithms=["greedy"]).lines)
    3
    """
    return _drawn("distribution", "x", locals())


def edifice(
    of: Edifice | str | None = None, *, seed: int = 0, width: float | None = None, ax: Axes | None = None
) -> Axes:
    """The tree of an edifice and its sets, with the path that this seed realizes. No instance is built.

    >>> ag.figures.edifice("edifice:q=3,k=2").texts[-1].get_text()
    'Each panel is the universe of 9 points.'
    """
    return _drawn("edifice", "of", locals())


def staircase(of: str | None = None, *, width: float | None = None, ax: Axes | None = None) -> Axes:
    """Why greedy is fooled on a small staircase: each row's gain per cost at each of greedy's turns.

    It takes time in n³. `growth("staircase")` draws greedy's ratio against n.

    >>> ag.figures.staircase("staircase:n=2,h=1/2").texts[1].get_text()
    'column'
    """
    return _drawn("staircase", "of", locals())


def census(
    of: Shape | Census | None = None,
    *,
    rounds: int | Iterable[int] | None = None,
    jobs: int = 1,
    width: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The distribution of gaps over a shape, or in a census that is already made, with the worst marked.

    For a shape it costs a `census`.

    >>> ag.figures.census(ag.Shape(items=2, elements=1)).get_ylabel()
    'classes'
    """
    return _drawn("census", "of", locals())


def proofs(of: str | None = None, *, width: float | None = None, ax: Axes | None = None) -> Axes:
    """The graph of the paper's proofs, or of those below one id, with each statement's verdict.

    It checks the proofs that it draws, which takes about ten seconds for all of them.

    >>> ag.figures.proofs("claim-5.4").texts[0].get_text()
    'claim-5.4'
    """
    return _drawn("proofs", "of", locals())


def save(ax: Axes, path: atomic.PathLike) -> None:
    """Write the figure that holds these axes as .pdf, .svg or .png, with embedded fonts and no date.

    >>> ag.figures.save(ag.figures.edifice(), "edifice.svg")
    """
    suffix = formats.suffix_of(path, formats.IMAGES)
    atomic.write(path, matplotlib_backend.rendered(_checked(ax), suffix))


def _drawn(kind: str, subject: str, arguments: dict[str, Any]) -> Axes:
    """Draw from all the arguments of a kind's function. `subject` names the one that says what to draw."""
    options = dict(arguments)
    of, ax = options.pop(subject), options.pop("ax")
    if ax is None:
        return matplotlib_backend.on_new_axes(kinds.drawing(kind, of, **options).picture, pyplot.figure)
    return matplotlib_backend.draw(ax=_checked(ax), picture=kinds.drawing(kind, of, **options).picture)


def _checked(ax: Axes) -> Axes:
    if not isinstance(ax, matplotlib_backend.Axes):
        raise InputError(f"{quoted(ax)} is not matplotlib's axes", "Give one Axes.", "ax")
    return ax
