"""`report`: the whole paper reproduced in one folder."""

import contextvars
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from adaptgap.checkers.checking.check import check, known_verdicts
from adaptgap.checkers.checking.lemmas import steps_of
from adaptgap.checkers.verdicts import Verdict, Verdicts
from adaptgap.figures import formats, kinds
from adaptgap.figures.drawings import Drawing
from adaptgap.instances import files
from adaptgap.reporting import html_views
from adaptgap.reporting.tables import table
from adaptgap.runtime import atomic, limits
from adaptgap.runtime.errors import STOPS, InputError, quoted

__all__ = ["Report", "report"]

FORMAT = 1  # Of verdicts.json.
_SUFFIXES = ("pdf", "csv", "tex")
_GAPPED = "random:items=6,elements=4,outcomes=2,density=0.5,seed=24"
_FIGURES: dict[str, tuple[str, object, dict[str, object]]] = {
    "gap": ("gap", _GAPPED, {"rounds": 4, "models": "threshold,stopping", "algorithms": "r-round,ggn"}),
    "policy": ("policy", "example-4.1:n=4", {}),
    "policy-rounds": ("policy", "edifice:q=3,k=2,degree=0", {"rounds": 2}),
    "growth": ("growth", "example-4.1", {}),
    "growth-edifice": ("growth", "edifice:k=2,degree=0", {}),
    "edifice": ("edifice", "edifice:q=3,k=2,degree=1", {}),
    "census": ("census", kinds.default("census"), {}),
}


class Exhibit(NamedTuple):
    """A figure, with the command that draws it and its files."""

    drawing: Drawing
    command: str
    files: Sequence[str]


@dataclass
class Report:
    """The files written, with index.html first, and the verdicts in them."""

    files: list[Path] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=Verdicts)


def report(
    folder: atomic.PathLike, *, claims: Sequence[object] | atomic.PathLike = (), jobs: int = 1
) -> Report:
    """Check the catalogue, or only these `claims`, draw every kind of figure, and write it all to the folder.

    If all the claims are your own, as those of a Python file are, the report is about them alone.
    index.html works offline. Beside it are the verdicts as JSON and LaTeX, each witness as an instance
    file, and each figure as PDF, CSV and TikZ.

    When a limit or Ctrl-C stops the work, what is known is written and marked as partial, and the
    exception's `partial` is that Report. It costs the check and eight small figures.

    >>> ag.report("report", claims=["remark-1.1"]).files[0].name
    'index.html'
    """
    root = _made(folder)
    result = Report()
    exhibits: list[Exhibit] = []
    try:
        result.verdicts = check(*(claims if isinstance(claims, list | tuple) else [claims]), jobs=jobs)
        for number, name in enumerate(() if _is_a_draft(result.verdicts) else _FIGURES):
            limits.report("report: figures", number, len(_FIGURES))
            exhibits.append(_exhibit(root, name))
        if any(verdict.depends_on is not None and not verdict.proof for verdict in result.verdicts):
            drawing = kinds.drawing("proofs", result.verdicts)
            exhibits.insert(0, _saved(root, "proofs", drawing, "adaptgap figure proofs -o proofs.pdf"))
    except STOPS as stop:
        result.verdicts += known_verdicts(stop)
        # A new context has no limits, so what is known can still be written.
        vars(stop)["partial"] = contextvars.Context().run(_written, root, result, exhibits, True)
        raise
    return contextvars.Context().run(_written, root, result, exhibits, False)


def _is_a_draft(verdicts: Sequence[Verdict]) -> bool:
    return len(verdicts) > 0 and all(verdict.standing is None for verdict in verdicts)


def _made(folder: atomic.PathLike) -> Path:
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"{quoted(folder)} is not a folder's name", "Give a path.")
    root = Path(folder)
    try:
        (root / "instances").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot make the folder ({error.strerror})"
        raise InputError(cause, "Name a folder that you can write to.", file=str(root)) from None
    return root


def _exhibit(root: Path, name: str) -> Exhibit:
    kind, of, options = _FIGURES[name]
    flags = "".join(f" --{flag} {value}" for flag, value in options.items())
    command = f"adaptgap figure {kind} {of}{flags} -o {name}.pdf"
    return _saved(root, name, kinds.drawing(kind, of, **options), command)


def _saved(root: Path, name: str, drawing: Drawing, command: str) -> Exhibit:
    names = [f"figures/{name}.{suffix}" for suffix in _SUFFIXES]
    (root / "figures").mkdir(exist_ok=True)
    formats.write(drawing, [root / file for file in names])
    return Exhibit(drawing, command, names)


def _written(root: Path, result: Report, exhibits: list[Exhibit], stopped: bool) -> Report:
    entries = [verdict.to_dict() for verdict in result.verdicts]
    saved = {k: _instances(root, k, verdict, entries[k]) for k, verdict in enumerate(result.verdicts)}
    data = {"format": FORMAT, "partial": stopped, "claims": entries}
    atomic.write(root / "verdicts.json", json.dumps(data) + "\n")
    atomic.write(root / "verdicts.tex", table(result.verdicts) + "\n")
    proofs = [steps_of(v).splitlines() if v.depends_on is not None else [] for v in result.verdicts]
    page = html_views.page(
        draft=_is_a_draft(result.verdicts),
        verdicts=list(result.verdicts),  # Jinja would take a false list for an empty one.
        files=saved,
        exhibits=exhibits,
        proofs=proofs,
        stopped=stopped,
    )
    atomic.write(root / "index.html", page)
    names = ["index.html", "verdicts.json", "verdicts.tex"]
    names += [file for exhibit in exhibits for file in exhibit.files]
    names += [file for by_role in saved.values() for file in by_role.values()]
    result.files = [root / name for name in names]
    return result


def _instances(root: Path, number: int, verdict: Verdict, entry: dict[str, object]) -> dict[str, str]:
    """Save the verdict's witness and its tightest instance, and give the name of each file."""
    stem = f"instances/{number + 1:02}-{re.sub(r'[^a-z0-9.]+', '-', verdict.id)[:40]}"
    names: dict[str, str] = {r: f"{stem}-{r}.json" for r in ("witness", "tightest") if r in entry}
    for role, name in names.items():
        files.save(getattr(verdict, role), root / name)
    return names
