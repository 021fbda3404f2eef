"""`adaptgap formula`: optima as closed forms."""

from typing import Annotated

from adaptgap.checkers import formulas
from adaptgap.checkers.formulas.forms import Expression, Formula, as_text
from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.runtime.numbers import text


def command(
    *,
    source: Annotated[
        str, argument("FAMILY-or-FILE", "A family less one parameter, or a file with a symbol.")
    ],
    rounds: Annotated[str | None, flag("1,2", "Give OPT_r for these r too.")] = None,
    seconds: Annotated[float, flag("SECONDS", "A family: stop at a case this slow.")] = formulas.SECONDS,
    repairs: options.Repairs,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """Give OPT and OPT_r as formulas, with LaTeX.

    A file with one symbol in its probabilities or costs ("p", "1 - p", "2*c") gives the exact piecewise
    optimum. A family gives a fitted formula, which is established only for the cases solved.
    """
    wanted = options.round_numbers(rounds)

    def shown(found: Formula) -> output.Shown:
        return (_data(found), []) if as_json else ({}, _lines(found))

    with output.or_partial(Formula, shown, as_json), limits.applied():
        found = formulas.formula(source, wanted, seconds=seconds, **repairs._asdict())
    output.emit(*shown(found), as_json)


def _data(found: Formula) -> dict[str, object]:
    keys = {r: str(r or "adaptive") for r in (None, *found.rounds)}
    pieces = {key: _pieces(found, r) for r, key in keys.items()}
    data: dict[str, object] = {
        "adaptive": as_text(found.adaptive),
        "rounds": {str(r): as_text(expression) for r, expression in found.rounds.items()},
        "gaps": {str(r): as_text(expression) for r, expression in found.gaps.items()},
        "limits": {str(r): as_text(limit) for r, limit in found.limits.items()},
        "limits_at_zero": {str(r): as_text(limit) for r, limit in found.limits_at_zero.items()},
        "limits_conjectured": found.conjectured,
        "latex": found.latex,
        "verdict": found.verdict,
        "scope": found.scope,
        "fitted": found.fitted,
        "symbol": found.symbol.name,
        "range": found.range,
        "pieces": pieces,
    }
    if found.fitted:
        return data | {"cases": {keys[r]: cases for r, cases in found.cases.items()}}
    return data | {"breakpoints": {key: [piece["to"] for piece in form[:-1]] for key, form in pieces.items()}}


def _pieces(found: Formula, r: int | None) -> list[dict[str, str | None]]:
    rows = zip(found.pieces(r), found.form(r), strict=True)
    texts = ([*map(as_text, row), piece.where(found.symbol)] for row, piece in rows)
    return [dict(zip(("from", "to", "formula", "where"), row, strict=True)) for row in texts]


def _lines(found: Formula) -> list[str]:
    lines = _shown(found, "OPT", None)
    for r in found.rounds:
        lines += _shown(found, f"OPT_{r}", r) + _shown(found, f"OPT_{r}/OPT", r, gap=True)
        lines += _limits(found, r)
    return [*lines, "", f"{found.verdict}: {found.scope}", "", found.latex]


def _limits(found: Formula, r: int) -> list[str]:
    standing = "  (conjectured from the fit)" if found.conjectured else ""
    ways = {"falls to 0": found.limits_at_zero[r], "grows": found.limits[r]}
    return [
        f"OPT_{r}/OPT tends to {str(limit).replace('oo', 'infinity')} as {found.symbol} {way}{standing}"
        for way, limit in ways.items()
        if limit is not None
    ]


def _shown(found: Formula, title: str, r: int | None, gap: bool = False) -> list[str]:
    t = found.symbol
    lead = "for the cases solved:" if found.fitted else "for"
    rows = [[f"  {p.expression(t)}", f"{lead} {p.where(t, _number)}"] for p in found.form(r, gap=gap)]
    if not rows:
        solved = ", ".join(f"{text(y)} at {t} = {v}" for v, y in found.cases.get(r, {}).items())
        return [] if gap else [f"{title}: no formula" + (f" (it is {solved})" if solved else "")]
    if len(rows) == 1:
        return [f"{title} = {'  '.join(rows[0]).strip()}"]
    return [f"{title} =", *output.columns(rows)]


def _number(end: Expression) -> str:
    irrational = end.is_number and end.is_finite and not end.is_Rational
    return f"{end} (about {end.n(6)})" if irrational else str(end)
