"""`adaptgap check`."""

import itertools
import re
import shutil
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adaptgap.checkers.checking.check import check, known_verdicts
from adaptgap.checkers.claims.drafts import load_files
from adaptgap.checkers.verdicts import Verdict
from adaptgap.cli import options, output, streams
from adaptgap.cli.options import argument, flag
from adaptgap.cli.witnesses import sketch
from adaptgap.instances.files import save
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import STOPS, InputError, LimitReached, listed
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    from adaptgap.checkers import catalogue, certificates
    from adaptgap.checkers.checking import lemmas
    from adaptgap.instances.spaces import registry
else:
    catalogue = lazy("adaptgap.checkers.catalogue")
    certificates = lazy("adaptgap.checkers.certificates")
    lemmas = lazy("adaptgap.checkers.checking.lemmas")
    registry = lazy("adaptgap.instances.spaces.registry")

_INDENT = " " * 18


def command(
    *,
    claims: Annotated[
        list[str] | None,
        argument("[CLAIM]...", "An id (see --list), an inequality, FILE.py or FILE.py:NAME."),
    ] = None,
    on: Annotated[str | None, flag("INSTANCE", "Check on this one instance.")] = None,
    shape_flags: options.ShapeFlags,
    probabilities: options.Probabilities = None,
    repairs: options.Repairs,
    space: Annotated[str | None, flag("NAME", "Draw samples from this space. Shape flags narrow it.")] = None,
    samples: Annotated[
        int | None, flag("N", "Check on N random instances, of the shape if there is one.")
    ] = None,
    seed: options.Seed = 0,
    witness: Annotated[Path | None, flag("FILE", "Save the first witness here.", "--witness", "-o")] = None,
    certificate: Annotated[
        Path | None, flag("FILE", "Save a certificate of the first refuted inequality.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the catalogue, and check nothing.")] = False,
    explain: Annotated[bool, typer.Option("--explain", help="Print the steps of each proof too.")] = False,
    workers: options.Workers,
    limits: options.Limits,
    table: options.TableStyle = None,
    as_json: options.Json = False,
) -> None:
    """Check the paper's statements, or your own claims, and say what was established and how.

    With no CLAIM, it checks the whole catalogue. An inequality may use opt, opt(r), opt_stopping(r),
    opt_batch(r), greedy, greedy_best, lp, lp(factor), Q, m, H(), ln(), e, exp(), sqrt(), min(), max()
    and + - * / ^. --costs any and --probabilities any decide a polynomial claim for all such numbers.
    The exit status is 1 if a claim does not come out as expected, and 3 if one is left open.

    Try: adaptgap check lemma-4.2 "opt(1) <= 5/4 * opt" --items 3 --elements 2 --costs 1,2
    """
    if listing:
        _list(as_json)
        return
    shape_flags, any_costs = shape_flags.without_any(probabilities)
    shape = None if space else shape_flags.shape(repairs.backstop)
    if on is None and (repairs.normalize or (repairs.backstop and shape is None)):
        flag, needs = ("--normalize", "--on") if repairs.normalize else ("--backstop", "--on or a shape")
        raise InputError(f"{flag} has no instance to act on", f"Give {needs} too.")
    if witness is not None and set(witness.name) & set("<>≤≥"):
        # The shell's `-opt <= 0` reads as -o with the file `pt <= 0`.
        raise InputError("an inequality that starts with - was read as a flag", "Put it last, after --.")
    verdicts: list[Verdict] = []
    saved: list[str] = []
    try:
        with limits.applied():
            load_files(claims or ())  # The instance or the space may be theirs.
            under_budget = any(re.search(r"\bvalue *\(", claim) for claim in claims or ())
            x = None if on is None else load(on, **repairs._asdict(), must_cover=not under_budget)
            narrowing = shape_flags._asdict()
            narrowing["costs"] = shape_flags.costs and shape_flags.costs.split(",")
            drawn = None if space is None else registry.space_from(space, **narrowing)
            where = {"on": x, "shape": shape, "space": drawn, "samples": samples, **workers._asdict()}
            verdicts += check(*claims or (), costs=any_costs, probabilities=probabilities, seed=seed, **where)
            saved += _save_witness(verdicts, witness)
            saved += _save_certificate(verdicts, certificate)
    except STOPS as stop:
        if not verdicts:
            verdicts += known_verdicts(stop)
            saved += _save_witness(verdicts, witness)
        output.emit_partial(stop, *_report(verdicts, table, saved, explain), as_json)
    except InputError:
        if verdicts:  # Only a file is missing, which should not cost the user the verdicts.
            output.emit(*_report(verdicts, table, saved, explain), as_json)
        raise
    finish(verdicts, *_report(verdicts, table, saved, explain), as_json)


def finish(verdicts: Sequence[Verdict], data: dict[str, object], lines: list[str], as_json: bool) -> None:
    """Print, and exit with 1 if a verdict is unexpected, or else with 3 if one is unsettled."""
    wrong = any(verdict.unexpected for verdict in verdicts)
    unsettled = dict.fromkeys(verdict.id for verdict in verdicts if verdict.unsettled)
    if unsettled and not wrong:
        reason = LimitReached(f"left undecided, as the scope explains: {listed(unsettled)}")
        output.emit_partial(reason, data, lines, as_json)
    output.emit(data, lines, as_json)
    raise typer.Exit(int(wrong))


def _list(as_json: bool) -> None:
    known = catalogue.statements().values()
    rows = [{"id": s.id, "statement": s.text, "source": s.source, "standing": s.standing} for s in known]
    lines = [[s.id, s.text + {"true": ""}.get(s.standing or "", f" ({s.standing})")] for s in known]
    output.emit({"statements": rows}, output.columns(lines), as_json)


def _save_witness(verdicts: Sequence[Verdict], path: Path | None) -> list[str]:
    if path is None:
        return []
    # What the user did not expect comes before the catalogue's known witnesses.
    for verdict in sorted(verdicts, key=lambda v: not v.unexpected):
        if verdict.witness is not None:
            save(verdict.witness, path)
            return [f"The witness against {verdict.id} is saved in {path}."]
    output.tell(f"note: there is no witness, so {path} is not written.")
    return []


def _save_certificate(verdicts: Sequence[Verdict], path: Path | None) -> list[str]:
    if path is None:
        return []

    for verdict in sorted(verdicts, key=lambda v: not v.unexpected):
        if verdict.witness is not None and verdict.inequality:
            certificates.certify(verdict.witness, claim=verdict.inequality).save(path)
            return [f"A certificate against {verdict.inequality} is saved in {path}."]
    output.tell(f"note: no inequality was refuted, so {path} is not written.")
    return []


def _report(
    verdicts: Sequence[Verdict], table: str | None, saved: list[str], explain: bool
) -> tuple[dict[str, object], list[str]]:
    entries = [verdict.to_dict() for verdict in verdicts]
    data: dict[str, object] = {"claims": entries}
    proofs = _explained(verdicts, entries) if explain else []
    if table is None or not verdicts:
        return data, [*proofs, *_lines(verdicts), *saved]

    for line in saved:
        output.tell(line)
    data["table"] = typeset = output.tables.table(verdicts, style=table)
    return data, [*proofs, typeset]


def _explained(verdicts: Sequence[Verdict], entries: list[dict[str, object]]) -> list[str]:
    """Add its `proof` to each entry that has one, and give them all as lines."""
    lines = []
    for verdict, entry in zip(verdicts, entries, strict=True):
        if verdict.depends_on is not None:
            entry["proof"] = steps = lemmas.steps_of(verdict)
            lines += [*steps.splitlines(), ""]
    if not lines:
        output.tell("note: no proof was checked, so --explain has no steps to print.")
    return lines


def _lines(verdicts: Sequence[Verdict]) -> Iterator[str]:
    for (id, statement), group in itertools.groupby(verdicts, lambda v: (v.id, v.statement)):
        yield from _wrapped(id if statement in ("", id) else f"{id}: {statement}", "", "    ")
        for verdict in group:
            yield from _wrapped(verdict.scope, f"  {verdict.verdict}".ljust(len(_INDENT)), _INDENT)
            if verdict.figures:
                names = list(dict.fromkeys(name for row in verdict.figures for name in row))
                rows = [names, *([row.get(name, "") for name in names] for row in verdict.figures)]
                yield from (_INDENT + line for line in output.columns(rows))
            if verdict.witness is not None:
                yield from (f"    {line}" for line in sketch(verdict.witness))
            standing = verdict.standing or verdict.expect
            if standing and (verdict.unexpected or verdict.verdict == "refuted"):
                agreement = "THIS IS NOT WHAT WAS EXPECTED" if verdict.unexpected else "As expected"
                yield f"{_INDENT}{agreement}: the statement stands as {standing}."
        yield ""
    counts = Counter(verdict.verdict for verdict in verdicts)
    if len({verdict.id for verdict in verdicts}) > 1:
        yield ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + "."


def _wrapped(words: str, first: str, later: str) -> list[str]:
    """Lines are broken only for a terminal, so that a log can be searched."""
    if not streams.results().isatty():
        return [first + words]
    width = max(60, min(110, shutil.get_terminal_size().columns - 1))
    return textwrap.wrap(words, width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
