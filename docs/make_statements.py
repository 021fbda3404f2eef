"""Write docs/mathematics/statements.md from a run of the whole catalogue.

Run: python docs/make_statements.py
"""

import itertools
import sys
from pathlib import Path

import adaptgap as ag
from adaptgap.runtime.numbers import decimal

INTRODUCTION = """\
# Statements and verdicts

`python docs/make_statements.py` writes this page. `adaptgap check ID` prints a statement with all that was
checked, and `adaptgap report` does so for the whole catalogue. The *ratio* is the largest left side over
right side that the statement's first sweep reached. At 1, some instance meets the bound exactly.

| statement | verdicts | ratio |
|---|---|---|
"""


def row(group):
    first = group[0]
    remarks = [first.standing] * (first.standing != "true") + ["**ours**"] * first.reconstructed
    name = f"`{first.id}` ({', '.join(remarks)})" if remarks else f"`{first.id}`"
    verdicts = ", ".join(dict.fromkeys(v.verdict for v in group))
    ratios = [decimal(v.ratio, 3) for v in group if v.ratio is not None]
    return f"| {name} | {verdicts} | {''.join(ratios[:1])} |\n"


def page(verdicts):
    groups = [list(group) for _, group in itertools.groupby(verdicts, lambda v: v.id)]
    return INTRODUCTION + "".join(map(row, groups))


if __name__ == "__main__":
    verdicts = ag.check()
    (Path(__file__).parent / "mathematics" / "statements.md").write_text(page(verdicts), encoding="utf-8")
    sys.exit(any(v.unexpected or v.verdict == "undecided" for v in verdicts))
