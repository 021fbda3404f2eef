"""`adaptgap export`"""

from pathlib import Path
from typing import Annotated

from adaptgap.checkers.export import LANGUAGES, export
from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import InputError


def command(
    *,
    subject: Annotated[str, argument("INSTANCE|CLAIM", "An instance for prism, a claim's id for smtlib.")],
    to: Annotated[str, flag("prism|smtlib", "The language to write.")],
    file: Annotated[Path | None, flag("FILE", "The file. Default: print the text.", "-o", "--output")] = None,
    repairs: options.Repairs,
    as_json: options.Json = False,
) -> None:
    """Write an instance for Storm and PRISM, or a claim for any SMT solver.

    On the model, the query Rmin=? [ F "done" ] gives OPT. The SMT-LIB text is the claim's negation, so the
    answer unsat confirms the claim.
    """
    options.one_of(to, LANGUAGES, "--to")
    if to == "smtlib" and any(repairs):
        raise InputError("--normalize and --backstop repair instances, not claims", "Leave them out.")
    loaded = load(subject, **repairs._asdict()) if to == "prism" else subject
    written = export(loaded, to, file)
    if file is None:
        output.emit({"files": [], "text": written}, written.splitlines(), as_json)
    else:
        output.emit({"files": [str(file)]}, [f"Wrote {file}."], as_json)
