"""`adaptgap records`."""

from pathlib import Path
from typing import Annotated

from adaptgap.checkers import certificates
from adaptgap.checkers.claims.claim import as_claim
from adaptgap.checkers.jobs import without_progress
from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.cli.witnesses import sketch
from adaptgap.instances.files import save, to_dict
from adaptgap.instances.records import Record, records
from adaptgap.reporting import tables
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import decimal


def command(
    *,
    name: Annotated[str | None, argument("[NAME]", "Show this record in full.")] = None,
    witness: Annotated[Path | None, flag("FILE", "Save the record's instance.", "--witness", "-o")] = None,
    certificate: Annotated[Path | None, flag("FILE", "Save a certificate of the record's values.")] = None,
    limits: options.Limits,
    table: options.TableStyle = None,
    as_json: options.Json = False,
) -> None:
    """List the extreme instances that adaptgap has found, each with the command that finds it.

    Each one that is shown is first solved again in exact arithmetic.

    Try: adaptgap records gap-r1-m4 -o widest.json
    """
    found = records()
    options.one_of(name, tuple(record.name for record in found), "NAME")
    if name is None and (witness or certificate):
        raise InputError("a file holds one record", "Name it, as in: adaptgap records greedy-q1 -o FILE.")
    found = [record for record in found if name in (None, record.name)]
    with limits.applied():
        data: dict[str, object] = {"records": [_data(record) for record in found] if as_json else []}
        for record in found:
            _check(record)
        lines = output.columns([["name", "quantity", "items", "ratio ≈", "found by"], *map(_row, found)])
        if table is not None:
            lines = [tables.table(found, style=table)]
            data["table"] = lines[0]
        elif name is not None:
            lines += sketch(found[0].witness)
        if witness is not None:
            save(found[0].witness, witness)
            output.tell(f"The witness is saved in {witness}.")
        if certificate is not None:
            certificates.certify(found[0].witness, claim=found[0].claim).save(certificate)
            output.tell(f"The certificate is saved in {certificate}.")
    output.emit(data, lines, as_json)


def _check(record: Record) -> None:
    """Solve it again. Where OPT is out of reach, exact bounds must give the stored ratio."""
    report(f"checking {record.name}")
    ratio = without_progress(as_claim(record.claim).judge, record.witness).ratio
    if ratio is None or ratio < record.ratio or (record.exact and ratio > record.ratio):
        raise RuntimeError(f"the record {record.name} does not have the ratio that is stored")


def _row(record: Record) -> list[str]:
    ratio = decimal(record.ratio) + ("" if record.exact else " or more")
    return [record.name, record.quantity, str(record.items), ratio, record.command]


def _data(record: Record) -> dict[str, object]:
    keys = ("name", "quantity", "space", "items", "ratio", "command", "exact")
    return {key: getattr(record, key) for key in keys} | {"witness": to_dict(record.witness)}
