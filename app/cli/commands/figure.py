"""`adaptgap figure`."""

import os
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.figures import formats, kinds
from adaptgap.figures.ratios import as_list
from adaptgap.instances.files import load_policy
from adaptgap.instances.sources import load
from adaptgap.reporting.tables import table
from adaptgap.runtime import atomic
from adaptgap.runtime.errors import InputError, printable
from adaptgap.theory.algorithms.running import is_algorithm

_KINDS = (*kinds.KINDS, "instance")
_TABLES = {"tex": "latex", "md": "markdown"}


class _Options(NamedTuple):
    """Each goes to the parameter of that name. The kind's function has the default, and checks the value."""

    rounds: Annotated[str | None, flag("1,2,3", "gap: r means 1 to r. policy, growth: one number.")] = None
    model: Annotated[str | None, flag("NAMES", "Round models, or all.", "--model", "--models")] = None
    failure: Annotated[str | None, flag("P", "How often a batch policy may fail.")] = None
    algorithms: Annotated[str | None, flag("NAMES", "r-round, ggn, greedy, your own, all or none.")] = None
    ties: Annotated[str | None, flag("first|best|worst", "policy: the algorithm's ties.")] = None
    mark: Annotated[str | None, flag("a=0,b=1", "policy: mark the node after these, or `start`.")] = None
    nodes: Annotated[int | None, flag("N", "policy: the most decisions to show (default 64).")] = None
    sizes: Annotated[str | None, flag("2,4,8", "growth: the family's sizes.")] = None
    exact_up_to: Annotated[int | None, flag("SIZE", "growth: solve up to this size.")] = None
    width: Annotated[float | None, flag("INCHES", "Default 3.3; a policy takes what it needs.")] = None


def command(
    *,
    kind: Annotated[str, argument("KIND", ", ".join(_KINDS) + ".")],
    files: Annotated[list[Path], flag("FILE", "pdf, svg, png, tex, tikz or csv.", "--output", "-o")],
    source: Annotated[str | None, argument("[INSTANCE]", "Or a family, or for proofs an id.")] = None,
    drawn: _Options,
    policy: Annotated[str | None, flag("FILE", "policy, distribution: a saved one.")] = None,
    aim: options.ObjectiveFlags,
    shape_flags: options.ShapeFlags,
    repairs: options.Repairs,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Draw a figure for a paper. With no INSTANCE or shape, each kind draws a small example.

    \b
    gap          OPT_r / OPT against r, for an instance
    policy       an optimal policy for an instance: adaptive, or with --rounds r
    growth       a family's gap against its size, like example-4.1 or edifice:k=2,degree=0
    distribution the chance of paying at most c: optimally, in --rounds, or by --algorithms
    edifice      the tree and sets of an edifice, like edifice:q=3,k=2, with one realized path
    staircase    why greedy is fooled on a small staircase; `growth staircase` draws its ratio against n
    census       the distribution of gaps over a shape, like --items 3 --elements 2
    proofs       which of the paper's statements rests on which, or those below one id, like lemma-4.2
    instance     the instance itself, as a table in a .tex or .md file

    The ending of each -o FILE picks its format. The round models are threshold, stopping and batch.
    """
    options.one_of(kind, _KINDS, "KIND")
    known = [] if kind == "instance" else kinds.options_of(kind)
    for file in files:
        formats.suffix_of(file, tuple(_TABLES) if kind == "instance" else formats.SUFFIXES)
    asked: dict[str, Any] = drawn._asdict() | {"rounds": _rounds(kind, drawn.rounds)}
    if "models" in known:
        asked["models"] = asked.pop("model")
    asked |= {"objective": None if aim.objective == "expected" else aim.objective, "budget": aim.budget}
    shape = shape_flags.shape(repairs.backstop)
    on_instance = kind in ("gap", "policy", "distribution", "instance")
    strays: dict[str, object] = {f"`{name}=`": asked[name] is not None for name in asked if name not in known}
    strays |= {"shape": shape is not None and kind != "census", "INSTANCE": source and kind == "census"}
    strays |= {
        "--policy": policy and kind not in ("policy", "distribution"),
        "--normalize": repairs.normalize and not on_instance,
    }
    strays |= {"--backstop": repairs.backstop and not on_instance and shape is None}
    for stray in filter(strays.get, strays):
        raise InputError(f"this {kind} figure takes no {stray}", "Leave it out, or see --help.")
    asked |= {name: value for name, value in (("seed", seed), ("jobs", jobs)) if name in known}
    with limits.applied():
        of: Any = shape if source is None else source
        if on_instance:
            default = kinds.default("policy" if kind == "instance" else kind)
            must_cover = aim.budget is None and not policy  # A saved policy may bring a budget.
            of = load(default if source is None else source, **repairs._asdict(), must_cover=must_cover)
        if policy:
            given = policy if is_algorithm(policy) and not os.path.isfile(policy) else load_policy(of, policy)
            if kind == "policy" and not isinstance(given, str):
                of = given
            else:
                asked["algorithms"] = [*as_list(drawn.algorithms or ""), given]
        caption = _write(kind, of, asked, files)
    names = list(map(str, files))
    output.emit(
        {"files": names, "caption": caption}, [printable(caption), f"Wrote {', '.join(names)}."], as_json
    )


def _write(kind: str, of: Any, asked: dict[str, Any], files: list[Path]) -> str:
    """Write the files, and say what they show."""
    if kind == "instance":
        for file in files:
            atomic.write(file, table(of, style=_TABLES[file.suffix.lower()[1:]]) + "\n")
        return f"The items of {of.name or 'the instance'}."
    drawing = kinds.drawing(kind, of, **asked)
    formats.write(drawing, files)
    return drawing.caption


def _rounds(kind: str, given: str | None) -> int | list[int] | None:
    if given is None or (kind == "gap" and given == "all"):
        return None
    numbers = options.round_numbers(given)
    if len(numbers) > 1 and kind in ("policy", "growth"):
        raise InputError(f"a {kind} figure takes one number of rounds", "Give one, like --rounds 2.")
    return numbers[0] if len(numbers) == 1 else numbers
