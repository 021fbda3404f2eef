"""`adaptgap worst`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from adaptgap.checkers.all_numbers import worst
from adaptgap.cli import options, output
from adaptgap.cli.options import flag
from adaptgap.cli.witnesses import sketch
from adaptgap.instances.files import save, to_dict
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import with_decimal
from adaptgap.theory.costs.worst import Worst


def command(
    *,
    source: options.Source,
    rounds: Annotated[str | None, flag("r", "The number of rounds (default 1).")] = None,
    of: Annotated[str | None, flag("ALGORITHM", "In place of OPT_r: greedy, or your own.")] = None,
    probabilities: options.Probabilities = None,
    tolerance: Annotated[str, flag("t", "How far apart the bounds may stay, if not exact.")] = "1/1000",
    witness: Annotated[Path | None, flag("FILE", "Save it at its worst numbers.", "--witness", "-o")] = None,
    repairs: options.Repairs,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """The largest gap OPT_r / OPT over all costs, exactly, with costs that reach it.

    The outcomes and their probabilities stay. The instance's own costs play no part, and a cost may be 0.
    With --of or --probabilities any, it bounds the supremum of the ratio from both sides.

    Try: adaptgap worst example-4.1:n=4
    """
    given = options.round_numbers(rounds)
    if len(given) > 1:
        raise InputError("each number of rounds has its own worst costs", "Give one, like 2.", "--rounds")
    numbers = "costs and probabilities" if probabilities else "costs"

    def shown(found: Worst) -> output.Shown:
        return _data(found), [*_lines(found, numbers), *_saved(found, witness)]

    with output.or_partial(Worst, shown, as_json), limits.applied():
        x = load(source, **repairs._asdict())
        found = worst(x, *given, of=of, probabilities=probabilities, tolerance=tolerance)
    try:
        output.emit(*shown(found), as_json)
    except InputError:  # Only the file is missing, which should not cost the user the answer.
        output.emit(_data(found), _lines(found, numbers), as_json)
        raise


def _data(found: Worst) -> dict[str, object]:
    return {**vars(found), "witness": to_dict(found.witness)}


def _lines(found: Worst, numbers: str) -> Iterator[str]:
    ratio = f"{found.of or f'OPT_{found.rounds}'}/OPT over all {'positive ' * bool(found.of)}{numbers}"
    reached = with_decimal(found.ratio)
    exactly = "exactly " if found.of or numbers != "costs" else ""
    if found.ratio == found.upper == 1:
        yield f"The largest {ratio} is {exactly}1: no {numbers} give a gap."
        return
    if found.ratio == found.upper:
        yield f"The largest {ratio} is {exactly}{reached}, at these {numbers}:"
    elif found.approached:
        limit = "infinite" if found.upper is None else f"exactly {with_decimal(found.upper)}"
        yield f"The supremum of {ratio} is {limit}. It is only approached, and never reached."
        yield f"These {numbers} give {reached}:"
    else:
        upper = "has no known bound" if found.upper is None else f"at most {with_decimal(found.upper)}"
        yield f"The supremum of {ratio} is at least {reached} and {upper}."
        yield f"The worst {numbers} so far:"
    yield from sketch(found.witness)


def _saved(found: Worst, path: Path | None) -> list[str]:
    if path is None:
        return []
    save(found.witness, path)
    return [f"The instance at these numbers is saved in {path}."]
