"""`adaptgap report`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from adaptgap.cli import options, output
from adaptgap.cli.supervision import supervised
from adaptgap.reporting.report import Report, report
from adaptgap.runtime.errors import STOPS, LimitReached


def command(
    *,
    folder: Annotated[Path, options.flag("DIR", "The folder, made if need be.", "--output", "-o")],
    claims: Annotated[list[str] | None, options.argument("[CLAIM]...", "By default, all.")] = None,
    jobs: options.Jobs = 1,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Reproduce the whole paper as a page that works offline.

    DIR/index.html has every statement with its verdicts and witnesses, and every kind of figure with its
    PDF, its data and its command. The exit status is that of check.
    """
    try:
        with supervised(*limits):
            result = report(folder, claims=claims or (), jobs=jobs)
    except STOPS as stop:
        known = getattr(stop, "partial", None)
        if isinstance(known, Report):
            output.emit_partial(stop, *_summary(known), as_json)
        raise
    wrong = any(verdict.unexpected for verdict in result.verdicts)
    if not wrong and any(verdict.limited for verdict in result.verdicts):
        output.emit_partial(LimitReached("a claim was left undecided"), *_summary(result), as_json)
    output.emit(*_summary(result), as_json)
    raise typer.Exit(int(wrong))


def _summary(result: Report) -> tuple[dict[str, Any], list[str]]:
    counts = Counter(verdict.verdict for verdict in result.verdicts)
    lines = [f"Verdicts: {', '.join(f'{count} {verdict}' for verdict, count in counts.items()) or 'none'}."]
    lines += [str(verdict) for verdict in result.verdicts if verdict.unexpected]
    lines.append(f"Wrote {len(result.files)} files. Open {result.files[0]}.")
    return {"files": list(map(str, result.files)), "verdicts": counts}, lines
