"""`adaptgap verify`"""

from pathlib import Path
from typing import Annotated

import typer

from adaptgap.checkers import certificates
from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.runtime.errors import InputError


def command(
    *,
    certificate: Annotated[str | None, argument("CERTIFICATE", "A file that --certificate wrote.")] = None,
    save_verifier: Annotated[
        Path | None, flag("FILE", "Copy the verifier out: one Python file that runs on its own.")
    ] = None,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Check a certificate, and print what it proves.

    The verifier shares no code with the solvers. An invalid certificate exits 1, with the first step that
    fails.
    """
    if save_verifier is not None:
        certificates.save_verifier(save_verifier)
        if certificate is None:
            line = f"Wrote {save_verifier}. Run it as: python {save_verifier} CERTIFICATE"
            output.emit({"files": [str(save_verifier)]}, [line], as_json)
            return
    if certificate is None:
        raise InputError("no certificate is named", "Write one with `adaptgap solve --certificate FILE`.")
    with limits.applied():
        found = certificates.verify(certificate)
    data = {"valid": found.valid, "statement": found.statement, "message": found.message}
    output.emit(data, ["VALID" if found.valid else "INVALID", found.message], as_json)
    if not found.valid:
        raise typer.Exit(1)
