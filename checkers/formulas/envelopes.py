"""The exact piecewise optima of a file with one symbol, and their gaps."""

import itertools
from collections.abc import Iterator, Sequence

import sympy

from adaptgap.checkers.formulas.forms import Formula, Piece
from adaptgap.checkers.formulas.parametric import Parametric
from adaptgap.checkers.formulas.roots import ONE, between, real_roots
from adaptgap.checkers.formulas.template import Template
from adaptgap.runtime.rationals import as_fraction
from adaptgap.theory.solvers.solve import solve


def envelopes(template: Template, rounds: Sequence[int]) -> Iterator[Formula]:
    """The formula so far: before any optimum, and after each."""
    solvers = [Parametric(template, part) for part in template.parts]
    optima: dict[int | None, Sequence[Piece]] = dict.fromkeys([None, *rounds], ())
    yield _formula(template, optima)
    for r in optima:
        form = []
        for solver in solvers:
            above, below = solver.optimum(r)
            form += [Piece(*cell, below, template.poles) for cell in solver.interval.cells(above)]
        _confirm(template, form, r)
        optima[r] = form
        yield _formula(template, optima)


def _confirm(template: Template, form: Sequence[Piece], r: int | None) -> None:
    """A guard against bugs: the ordinary solver must agree. To ask it in every piece would be slow."""
    for place in sorted({0, len(form) // 2, len(form) - 1}):
        piece = form[place]
        t = between(piece.low, piece.high)
        if solve(template.at(t), r).cost != as_fraction(piece.above(t) / piece.below(t)):
            raise AssertionError(f"the formula and the solver disagree at {t}: please report this bug")


def _gap(limited: Sequence[Piece], adaptive: Sequence[Piece]) -> list[Piece]:
    """OPT_r / OPT. Where OPT is 0, the free items suffice, so OPT_r is 0 too, and the gap is 1."""
    pieces: list[Piece] = []
    for a, b in itertools.product(limited, adaptive):
        low = max(filter(None, (a.low, b.low)), default=None)
        high = min(filter(None, (a.high, b.high)), default=None)
        if low and high and not low < high:
            continue
        # The two optima have one denominator.
        piece = Piece(low, high, *((a.above, b.above) if b.above else (ONE, ONE)), a.excluded)
        if pieces and pieces[-1].high == low and low not in a.excluded and pieces[-1].agrees_with(piece):
            piece = piece._replace(low=pieces.pop().low)
        pieces.append(piece)
    zeros = {root for b in adaptive if b.above for root in real_roots(b.above) if b.holds_at(root)}
    # A zero gets a piece of its own, unless the ratio is 1 there once its common factors have cancelled.
    points = frozenset(z for z in zeros for piece in pieces if piece.holds_at(z) and not piece.is_one_at(z))
    result = [Piece(z, z, ONE, ONE) for z in points]
    for piece in pieces:
        inside = sorted(z for z in points - {piece.low, piece.high} if piece.holds_at(z))
        for low, high in itertools.pairwise([piece.low, *inside, piece.high]):
            result.append(piece._replace(low=low, high=high, excluded=piece.excluded | points))
    return sorted(result, key=lambda piece: (piece.low is not None, piece.low, piece.low != piece.high))


def _formula(template: Template, optima: dict[int | None, Sequence[Piece]]) -> Formula:
    symbol = sympy.Symbol(template.symbol)
    parts = (Piece(*part.interval, ONE, ONE, template.poles) for part in template.parts)
    where = " or ".join(part.where(symbol) for part in parts)
    finished = all(optima.values())
    scope = (
        f"{'Exact' if finished else 'Unfinished. What is shown is exact'} for all {symbol} with {where}, "
        "by dynamic programming on polynomials. The solver confirms one value in the first, the middle "
        "and the last piece."
    )
    gaps = {r: _gap(form, optima[None]) for r, form in optima.items() if r}
    return Formula(symbol, where, "proved" if finished else "undecided", scope, False, dict(optima), gaps)
