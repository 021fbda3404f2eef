"""`adaptgap report`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from adaptgap.cli import options, output
from adaptgap.cli.commands.check import finish
from adaptgap.reporting.report import Report, report


def command(
    *,
    folder: Annotated[Path, options.flag("DIR", "The folder, made if need be.", "--output", "-o")],
    claims: Annotated[list[str] | None, options.argument("[CLAIM]...", "By default, all.")] = None,
    jobs: options.Jobs = 1,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Reproduce the whole paper, or your draft FILE.py, as a page that works offline.

    DIR/index.html has every statement with its verdicts, witnesses and proofs. For the paper it has
    every kind of figure too, with its PDF, its data and its command. The exit status is that of check.
    """
    with output.or_partial(Report, _summary, as_json), limits.applied():
        result = report(folder, claims=claims or (), jobs=jobs)
    finish(result.verdicts, *_summary(result), as_json)


def _summary(result: Report) -> tuple[dict[str, object], list[str]]:
    counts = Counter(verdict.verdict for verdict in result.verdicts)
    lines = [f"Verdicts: {', '.join(f'{count} {verdict}' for verdict, count in counts.items()) or 'none'}."]
    lines += [str(verdict) for verdict in result.verdicts if verdict.unexpected or verdict.unsettled]
    lines.append(f"Wrote {len(result.files)} files. Open {result.files[0]}.")
    return {"files": list(map(str, result.files)), "verdicts": counts}, lines
