"""`adaptgap export`"""

from pathlib import Path
from typing import Annotated

from adaptgap.checkers.claims.drafts import load_files
from adaptgap.checkers.export import LANGUAGES, export
from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import InputError


def command(
    *,
    subject: Annotated[str, argument("INSTANCE|CLAIM", "An instance for prism, a claim for smtlib.")],
    to: Annotated[str, flag("prism|smtlib", "The language to write.")],
    file: Annotated[Path | None, flag("FILE", "The file. Default: print the text.", "-o", "--output")] = None,
    on: Annotated[str | None, flag("INSTANCE", "The inequality's one instance.")] = None,
    shape_flags: options.ShapeFlags,
    probabilities: options.Probabilities = None,
    repairs: options.Repairs,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Write an instance for Storm and PRISM, or a claim for any SMT solver.

    On the model, the query Rmin=? [ F "done" ] gives OPT. The SMT-LIB text is the claim's negation, so the
    answer unsat confirms the claim. An inequality needs --costs any or --probabilities any, as in `check`.
    """
    options.one_of(to, LANGUAGES, "--to")
    shape_flags, costs = shape_flags.without_any(probabilities)
    shape = shape_flags.shape(repairs.backstop)
    if to == "smtlib" and on is None and (repairs.normalize or (repairs.backstop and shape is None)):
        raise InputError("--normalize and --backstop repair instances, not claims", "Leave them out.")
    with limits.applied():
        load_files([subject] if to == "smtlib" else [])  # The instance may be theirs.
        loaded = load(subject, **repairs._asdict()) if to == "prism" else subject
        x = None if on is None else load(on, **repairs._asdict())
        written = export(loaded, to, file, on=x, shape=shape, costs=costs, probabilities=probabilities)
    if file is None:
        output.emit({"files": [], "text": written}, written.splitlines(), as_json)
    else:
        output.emit({"files": [str(file)]}, [f"Wrote {file}."], as_json)
