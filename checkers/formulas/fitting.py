"""A family's optima as functions of one parameter: fitted to solved cases, and tested on the later ones."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import sympy
from flint import fmpq_mat, fmpq_poly

from adaptgap.checkers.formulas.forms import SIZE, Expression, FittedPiece, Form, Formula, ratio, title
from adaptgap.checkers.formulas.roots import Polynomial, rational
from adaptgap.instances import families
from adaptgap.runtime.errors import InputError, LimitReached, listed
from adaptgap.runtime.limits import checkpoint, limits, report
from adaptgap.runtime.rationals import Rational, as_fmpq, as_fraction
from adaptgap.runtime.user_code import CodeError
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import gap, solve

NEAR_CASES = 12  # Consecutive, from the smallest. Only these shape a fit.
# From each far case to the next. These only test a fit, and leave every remainder by 2, 3 and 4.
FAR_STEPS = (2, 5, 9, 17, 33, 65, 129)
FAR_SHARE = 1 / 40  # Of a near case's time, which is all that a far one gets.
MAX_COEFFICIENTS = 8
MIN_HELD_OUT = 2
MAX_SKIPPED = 30  # Values in a row that give no instance, as a number that is no prime power does not.

Cases = Mapping[int, Fraction]
"""The optimum at each value of the parameter, rising."""


class Fit(NamedTuple):
    """A ratio of polynomials, and the cases that it was put through."""

    above: Polynomial
    below: Polynomial
    seen: Sequence[int] = ()

    def misses(self, cases: Cases) -> list[int]:
        values = ((v, self.above(v), self.below(v)) for v in cases)
        return [v for v, above, below in values if not below or above != below * as_fmpq(cases[v])]

    @property
    def formula(self) -> Expression:
        return ratio(self.above, self.below, SIZE)


class GeometricFit(NamedTuple):
    """A sum of polynomials times powers, such as 2 + (n - 1) / 2^n. Independent coins give these."""

    terms: Sequence[tuple[Rational, Polynomial]]  # A base, and what its power is multiplied by.
    seen: Sequence[int]

    def misses(self, cases: Cases) -> list[int]:
        return [v for v in cases if sum(base**v * q(v) for base, q in self.terms) != as_fmpq(cases[v])]

    @property
    def formula(self) -> Expression:
        bases = [(sympy.Rational(as_fraction(base)), q) for base, q in self.terms]
        return sympy.Add(*(ratio(q, fmpq_poly([1]), SIZE) * base**SIZE for base, q in bases))


Guess = Fit | GeometricFit


def fit(cases: Cases) -> Guess | None:
    """The formula through a run of cases that then matches all the later ones, and the most.

    Cases before the run are exceptions. A formula with c free coefficients sees only c cases.
    """
    values = list(cases)
    for end in range(1, len(values)):
        for size in range(1, min(MAX_COEFFICIENTS, end) + 1):
            seen = values[end - size : end]
            ratios = [interpolated(cases, seen, degree) for degree in range(size)]
            for found in (*ratios, _geometric(cases, seen)):
                if found and all(v < seen[0] for v in found.misses(cases)):
                    return found
    return None


def _geometric(cases: Cases, seen: list[int]) -> GeometricFit | None:
    """2d consecutive cases fix a linear recurrence of order d. Its roots, if positive, are the bases."""
    order, odd = divmod(len(seen), 2)
    if odd or seen[-1] - seen[0] >= len(seen):
        return None
    ys = [as_fmpq(cases[v]) for v in seen]
    recurrence = _solved([ys[k : k + order] for k in range(order)], [-y for y in ys[order:]])
    roots = fmpq_poly([*recurrence, 1]).roots() if recurrence else []
    powers = [(base, j) for base, multiplicity in roots if base > 0 for j in range(multiplicity)]
    if len(powers) < order:
        return None
    rows = [[base**v * v**j for base, j in powers] for v in seen[:order]]
    weights = iter(_solved(rows, ys[:order]))
    terms = [(base, fmpq_poly([next(weights) for _ in range(multiplicity)])) for base, multiplicity in roots]
    return GeometricFit(terms, seen)


def interpolated(cases: Cases, seen: list[Rational], degree: int) -> Fit | None:
    """Solve above(v) = y · below(v), where `below` is monic of this degree."""
    points = [(v, as_fmpq(cases[v])) for v in seen]
    terms = len(points) - degree
    rows = [[v**j for j in range(terms)] + [-y * v**j for j in range(degree)] for v, y in points]
    solution = _solved(rows, [y * v**degree for v, y in points])
    return Fit(fmpq_poly(solution[:terms]), fmpq_poly([*solution[terms:], 1]), seen) if solution else None


def _solved(rows: list[list[Rational]], right: list[Rational]) -> list[Rational]:
    """The solution of a square linear system, or nothing if it is singular."""
    try:
        return fmpq_mat(rows).solve(fmpq_mat([[y] for y in right])).entries()
    except ZeroDivisionError:
        return []


def fits(
    family: families.Family,
    given: dict[str, str],
    parameter: str,
    rounds: Sequence[int],
    seconds: float,
    backstop: bool,
) -> Iterator[Formula]:
    """The formula so far, after each case. An optimum is given up at its first case to take too long."""
    symbol = given.get(parameter, parameter)

    def make(v: int) -> Instance:
        x = family.make(**{**given, parameter: v})
        return x.replace(backstop=True) if backstop else x

    solved: dict[int | None, dict[int, Fraction]] = {r: {} for r in (None, *rounds)}
    going = list(solved)
    # The search suits the symmetric families, and spends none of a case's time waiting for a compiler.
    engine = "auto" if family.name == "random" else "search"

    def optimum(r: int | None, v: int) -> Fraction:
        return solve(make(v), r, engine=engine).cost

    # Example 4.1 with one element hides nothing, and would be an exception to every formula.
    v = 1 if parameter == "n" else -1
    for step in [1] * NEAR_CASES + list(FAR_STEPS):
        allowed = seconds * FAR_SHARE if step in FAR_STEPS else seconds
        try:
            with limits(seconds=max(allowed, 1)):
                v, x = _next_case(make, v, step)
        except (InputError, LimitReached) as error:
            checkpoint()  # The caller's own limit is not ours to pass over.
            # A family may end. But if the user's code fails from here on, that is no verdict.
            if any(solved.values()) and not isinstance(error, CodeError):
                return
            raise
        for r in list(going):
            report(f"{title(r)} at {symbol} = {v}")
            try:
                with limits(seconds=allowed):
                    solved[r][v] = solve(x, r, engine=engine).cost
            except LimitReached:
                checkpoint()
                going.remove(r)
            if step in FAR_STEPS and r in going and _breaks(solved[r], v):
                going.remove(r)
                solved[r] = _with_first_failure(solved[r], partial(optimum, r), allowed)
            yield _formula(sympy.Symbol(symbol), solved)
        if not going:
            return


def free_parameter(family: families.Family, given: dict[str, str]) -> str:
    free = family.missing(given) + [key for key, value in given.items() if value.isidentifier()]
    if len(free) != 1:
        cause = f"{listed(free)} are all free" if free else "no parameter is free"
        remedy = "Give exactly one a letter in place of a number, as in edifice:q=q,k=2,degree=0."
        raise InputError(cause, remedy)
    return free[0]


def _next_case(make: Callable[[int], Instance], last: int, step: int) -> tuple[int, Instance]:
    """The first instance from `last + step` on. If there is none, the error is where the failures begin."""
    refusals = []
    for v in range(last + step, last + step + MAX_SKIPPED):
        try:
            return v, make(v)
        except InputError as error:
            refusals.append(error)
    for v in reversed(range(last + 1, last + step)):
        try:
            make(v)
            break
        except InputError as error:
            refusals.insert(0, error)
    # A cause that does not change with the value lies in another parameter, and is the one to tell.
    causes = [error.cause for error in refusals]
    commonest = max(refusals, key=lambda error: causes.count(error.cause))
    raise next((error for error in refusals if isinstance(error, CodeError)), commonest)


def _breaks(cases: Cases, v: int) -> bool:
    found = fit(_near(cases))
    return bool(found and found.misses({v: cases[v]}))


def _with_first_failure(
    cases: Cases, optimum: Callable[[int], Fraction], seconds: float
) -> dict[int, Fraction]:
    """The cases, of which the last breaks the fit, with those skipped up to the first that breaks it too."""
    more = dict(cases)
    for v in sorted(set(range(max(_near(cases)), max(cases))) - set(cases)):
        try:
            with limits(seconds=seconds):
                more[v] = optimum(v)
        except InputError:  # The family has no such member.
            continue
        except LimitReached:
            checkpoint()
            break
        if _breaks(more, v):
            break
    return dict(sorted(more.items()))


def _near(cases: Cases) -> Cases:
    return dict(itertools.islice(cases.items(), NEAR_CASES))


def _form(cases: Cases, formula: Expression, misses: list[int]) -> Form:
    """A piece for each exception, and one for the rest. There is none if a far case breaks the fit."""
    near = _near(cases)
    run = [v for v in near if v > max(misses, default=-1)]
    if not run:
        return ()
    exceptions = [FittedPiece(rational(v), rational(v), sympy.Rational(cases[v])) for v in near if v < run[0]]
    far = tuple(v for v in cases if v > run[-1])
    return [*exceptions, FittedPiece(rational(run[0]), rational(run[-1]), formula, far)]


def _gap(limited: Cases, adaptive: Cases, top: Form, bottom: Form) -> Form:
    if not top or not bottom:
        return ()
    above, below = top[-1].expression(SIZE), bottom[-1].expression(SIZE)
    formula = sympy.S.One if below == 0 else above / below
    if formula.is_rational_function(SIZE):
        lowest = sympy.cancel(formula)
        formula = lowest if lowest.is_polynomial(SIZE) else sympy.factor(lowest)
    # OPT_r is 0 wherever OPT is, so no gap is infinite.
    cases = {v: gap(limited[v], adaptive[v]) or Fraction(1) for v in limited if v in adaptive}
    return _form(cases, formula, [v for v in cases if formula.subs(SIZE, v) != sympy.Rational(cases[v])])


def _judged(name: str, cases: Cases, found: Guess | None) -> tuple[bool, str]:
    """Whether the fit can be trusted, and the end of a sentence that says why."""
    if found is None:
        return False, f"has no formula that passed a held-out case (solved: {listed(cases, 20) or 'none'})."
    fitted = f"was fitted to {name} = {listed(found.seen)}"
    held_out = {v: y for v, y in cases.items() if v > found.seen[-1]}
    if broken := found.misses(held_out):
        return False, f"{fitted}, but the fit fails at {name} = {listed(broken)}, and is dropped."
    matched = f"{fitted}, and then matched at {name} = {listed(held_out, 20)}, which the fit did not see."
    enough = len(held_out) >= MIN_HELD_OUT
    return enough, matched if enough else f"{matched} That is too few to trust."


def _formula(symbol: sympy.Symbol, solved: Mapping[int | None, Cases]) -> Formula:
    found = {r: fit(_near(cases)) for r, cases in solved.items()}
    judged = {r: _judged(symbol.name, solved[r], found[r]) for r in solved}
    optima = {r: _form(solved[r], f.formula, f.misses(solved[r])) if f else () for r, f in found.items()}
    gaps = {r: _gap(solved[r], solved[None], optima[r], optima[None]) for r in solved if r}
    reasons = " ".join(f"{title(r)} {why}" for r, (_, why) in judged.items())
    scope = f"Only fitted to solved cases, and not proved beyond them. {reasons}"
    verdict = "exhausted" if all(trusted for trusted, _ in judged.values()) else "undecided"
    everywhere = [v for v in solved[None] if all(v in cases for cases in solved.values())]
    where = f"{symbol} = {listed(everywhere, 20)}" if everywhere else ""
    return Formula(symbol, where, verdict, scope, True, optima, gaps, {r: dict(c) for r, c in solved.items()})
