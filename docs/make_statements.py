"""Write docs/mathematics/statements.md from a run of the whole catalogue.

Run: python docs/make_statements.py
"""

import itertools
import re
import sys
from pathlib import Path

import adaptgap as ag
from adaptgap.runtime.numbers import decimal

INTRODUCTION = """\
# Statements and verdicts

This page is written by `python docs/make_statements.py` from a run of `adaptgap check`. Do not edit it.
[Checking a claim](../how-to/claims.md) says what each verdict means, and [the model](model.md) gives the
notation. A statement has one verdict for each way in which it was checked.

Where a statement is marked **ours**, its form, its constants or its construction are not in print.
The *tightest ratio* is the largest value of left side over right side that the statement's first sweep
reached. At 1, some instance meets the bound exactly.
"""


def escaped(words):
    return re.sub(r"([\\*_|<])", r"\\\1", str(words))


def table(rows):
    header, *body = rows
    return [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body)]


def summary(group):
    first = group[0]
    verdicts = dict.fromkeys(f"`{v.verdict}`" for v in group)
    ratios = [decimal(v.ratio, 3) for v in group if v.ratio is not None]
    return [
        f"[{first.id}](#{first.id.replace('.', '')})",
        first.standing,
        ", ".join(verdicts),
        "".join(ratios[:1]),
        "**ours**" * first.reconstructed,
    ]


def section(group):
    first = group[0]
    yield from (f"### {first.id}", "", f"{escaped(first.statement)} Source: {escaped(first.source)}.", "")
    for v in group:
        yield from (f"**{v.verdict}** ({v.method}). {escaped(v.scope)}", "")
        if v.figures:
            rows = [v.figures[0].keys(), *(row.values() for row in v.figures)]
            yield from (*table([[escaped(cell) for cell in row] for row in rows]), "")


def page(verdicts):
    groups = [list(group) for _, group in itertools.groupby(verdicts, lambda v: v.id)]
    rows = [["statement", "standing", "verdicts", "tightest ratio", "origin"], *map(summary, groups)]
    sections = itertools.chain.from_iterable(map(section, groups))
    return "\n".join([INTRODUCTION, *table(rows), "", "## What was checked", "", *sections])


if __name__ == "__main__":
    verdicts = ag.check()
    (Path(__file__).parent / "mathematics" / "statements.md").write_text(page(verdicts), encoding="utf-8")
    sys.exit(any(v.unexpected or v.verdict == "undecided" for v in verdicts))
