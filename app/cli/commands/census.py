"""`adaptgap census`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from adaptgap.checkers.census import Census, census
from adaptgap.cli import options, output
from adaptgap.cli.options import flag
from adaptgap.cli.witnesses import sketch
from adaptgap.instances.files import to_dict
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import text, with_decimal


def command(
    *,
    shape_flags: options.ShapeFlags,
    backstop: options.Backstop = False,
    rounds: Annotated[str, flag("1,2", "The numbers of rounds to measure.")] = "1",
    count: Annotated[bool, typer.Option("--count", help="Only count the classes, at once.")] = False,
    engine: Annotated[str, flag("auto|reference|kernel", "Plain Python, or compiled. They agree.")] = "auto",
    workers: options.Workers,
    limits: options.Limits,
    table: options.TableStyle = None,
    as_json: options.Json = False,
) -> None:
    """Solve every instance of a shape, once for each class, and show the largest gaps OPT_r / OPT.

    Two instances are one class if renaming items and elements turns one into the other.
    With --costs any, a class has no costs, and its gap is the largest over all costs.

    Try: adaptgap census --items 3 --elements 2 --costs 1,2 --rounds 1,2
    """
    shape = shape_flags.shape(backstop)
    if shape is None:
        raise InputError("a census needs a shape", "For example: --items 3 --elements 2.")
    wanted = options.round_numbers(rounds)
    with output.or_partial(Census, _shown, as_json), limits.applied():
        if count:
            classes = shape.count()
            output.emit({"shape": shape.to_dict(), "classes": classes}, [f"{classes:,} classes"], as_json)
            return
        result = census(shape, wanted, engine=engine, **workers._asdict())
    output.emit(*_shown(result, table), as_json)


def _shown(result: Census, style: str | None = None) -> output.Shown:
    if style is None:
        return _data(result), _lines(result)
    table = output.tables.table(result, style=style)
    return _data(result) | {"table": table}, [table]


def _data(result: Census) -> dict[str, object]:
    keys = ("classes", "total", "max_gap", "attained", "with_gap", "engine")
    return {
        "shape": result.shape.to_dict(),
        **{key: getattr(result, key) for key in keys},
        "witnesses": {r: to_dict(x) for r, x in result.witnesses.items()},
        "distribution": {r: {text(g): n for g, n in bins.items()} for r, bins in result.distribution.items()},
    }


def _lines(result: Census) -> Iterator[str]:
    so_far = "" if result.classes == result.total else " so far"
    share = f" of {result.total:,}" if so_far and result.total is not None else ""
    yield f"{result.classes:,}{share} classes of {result.shape}"
    if result.note:
        yield result.note
    for r, gap in result.max_gap.items():
        largest = f"\nlargest OPT_{r}/OPT{so_far}: {with_decimal(gap)}"
        if gap == 1:
            yield f"{largest} (no class{so_far} has a gap)"
        else:
            yield f"{largest}, reached by {result.attained[r]:,} of the {result.with_gap[r]:,} with a gap."
            yield "The first, at its worst costs:" if result.shape.any_costs else "The first:"
            yield from sketch(result.witnesses[r])
