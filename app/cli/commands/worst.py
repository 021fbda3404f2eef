"""`adaptgap worst`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from adaptgap.cli import options, output
from adaptgap.cli.options import flag
from adaptgap.cli.supervision import supervised
from adaptgap.cli.witnesses import sketch
from adaptgap.instances.files import save, to_dict
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import STOPS, InputError
from adaptgap.runtime.numbers import decimal, with_decimal
from adaptgap.theory.costs.worst import Worst, worst


def command(
    *,
    source: options.Source,
    rounds: Annotated[str, flag("r", "The number of rounds.")] = "1",
    witness: Annotated[Path | None, flag("FILE", "Save it at its worst costs.", "--witness", "-o")] = None,
    repairs: options.Repairs,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """The largest gap OPT_r / OPT over all costs, exactly, with costs that reach it.

    The outcomes and their probabilities stay. The instance's own costs play no part, and a cost may be 0.

    Try: adaptgap worst example-4.1:n=4
    """
    r, *others = options.round_numbers(rounds)
    if others:
        raise InputError("each number of rounds has its own worst costs", "Give one, like 2.", "--rounds")
    try:
        with supervised(*limits):
            found = worst(load(source, **repairs._asdict()), r)
    except STOPS as stop:
        if (known := getattr(stop, "partial", None)) is None:
            raise
        output.emit_partial(stop, _data(known), [*_lines(known), *_saved(known, witness)], as_json)
    try:
        saved = _saved(found, witness)
    except InputError:  # Only the file is missing, which should not cost the user the answer.
        output.emit(_data(found), _lines(found), as_json)
        raise
    output.emit(_data(found), [*_lines(found), *saved], as_json)


def _data(found: Worst) -> dict[str, object]:
    return {**vars(found), "witness": to_dict(found.witness)}


def _lines(found: Worst) -> Iterator[str]:
    subject = f"The largest OPT_{found.rounds}/OPT over all costs is"
    if found.ratio < found.upper:
        yield f"{subject} at least {with_decimal(found.ratio)} and at most {decimal(found.upper)}."
        yield from ["The worst costs so far:", *sketch(found.witness)]
    elif found.ratio == 1:
        yield f"{subject} 1: no costs give a gap."
    else:
        yield from [f"{subject} {with_decimal(found.ratio)}, at these costs:", *sketch(found.witness)]


def _saved(found: Worst, path: Path | None) -> list[str]:
    if path is None:
        return []
    save(found.witness, path)
    return [f"The instance at these costs is saved in {path}."]
