"""LP (2): min Σ c_i y_i over y in [0,1]^m, with Σ_{i ∉ A} F_A(i) y_i ≥ Q − factor·F(A) for every set A."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint, report
from adaptgap.runtime.numbers import Number, common_denominator
from adaptgap.theory.algorithms.distributions import ExpectedDeficit, expected_deficit
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.lp.simplex import Row, Vertex
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State

__all__ = ["LinearSolution", "lp"]

MAX_CONSTRAINTS = 2**22


@dataclass(frozen=True)
class LinearSolution:
    """The optimum P with a point `y` that reaches it, both None if the LP is infeasible, and the proof.

    `dual` has a multiplier for the constraint of each set A, and `caps` one for each −y_i ≥ −1. Their sum
    reads Σ a_i y_i ≥ P with every a_i ≤ c_i. If the LP is infeasible, it reads Σ a_i y_i ≥ 1 with a_i ≤ 0.
    """

    value: Fraction | None
    y: Mapping[str, Fraction] | None
    factor: Fraction
    dual: Mapping[tuple[str, ...], Fraction]
    caps: Mapping[str, Fraction]
    constraints: int  # The sets with factor·F(A) < Q. The others hold for every y.


def lp(x: Instance, factor: Number = 2) -> LinearSolution:
    """Solve LP (2) exactly. The factor 1 gives Wolsey's LP.

    The point and the multipliers are re-checked in Fractions against every constraint. With independent
    items and the factor 2, the value is at most OPT (Lemma 4.2). The work grows with the number of sets
    that have factor·F(A) < Q, which is limited to 2^22.

    >>> lp(ag.families.example_4_1(3), factor=1).value
    Fraction(3, 1)
    """
    exact_factor = at_least_zero(factor, "factor")
    solutions = _solutions(x)
    if exact_factor not in solutions:
        solutions[exact_factor] = _solve(_Program(x, exact_factor))
    return solutions[exact_factor]


@per_instance
def _solutions(x: Instance) -> dict[Fraction, LinearSolution]:
    return {}


class _Program:
    """The LP, with sets of items as masks."""

    def __init__(self, x: Instance, factor: Fraction) -> None:
        self.x = x
        self.factor = factor
        self.m = len(x.items)
        self.F: dict[int, Fraction] = {0: Fraction(0)}  # On the sets below, and on each with one more item.
        self.sets = list(self._constrained_sets())
        self.unit = common_denominator([x.Q, *self.F.values()]) * factor.denominator
        self._whole = {A: F.numerator * (self.unit // F.denominator) for A, F in self.F.items()}
        self._Q = int(x.Q * self.unit)

    def _constrained_sets(self) -> Iterator[int]:
        """As F is monotone, no set above one with factor·F(A) ≥ Q needs a visit."""
        x = self.x
        scale = scaled(x).scale
        stack = [(0, expected_deficit(State.start(x)))] if x.Q else []
        count = 0
        if stack and 2**self.m > MAX_CONSTRAINTS:
            self._refuse_early(stack[0][1])
        while stack:
            A, expected = stack.pop()
            yield A
            count += 1
            _require_few(max(count, 2 ** A.bit_count()))  # All subsets of A are constraints too.
            report("lp: constraints", count)
            for i in range(self.m):
                B = A | 1 << i
                if B not in self.F:
                    later = expected.after(i)
                    self.F[B] = x.Q - (later.deficit / scale if scale > 1 else later.deficit)
                    if self.factor * self.F[B] < x.Q:
                        stack.append((B, later))

    def _refuse_early(self, start: ExpectedDeficit) -> None:
        """F(A) ≤ Σ F({i}). If j copies of the k-th weakest item give a constraint, so do any j before."""
        shares = sorted(1 - start.after(i).deficit / start.deficit for i in range(self.m))
        for k, share in enumerate(shares, 1):
            j = math.ceil(1 / (self.factor * share)) - 1 if self.factor * share else k
            _require_few(math.comb(k, min(j, k // 2)))

    def row(self, A: int) -> Row:
        """The constraint of A, times `unit`."""
        checkpoint()
        F = self._whole
        here = F[A]
        need = self._Q - here // self.factor.denominator * self.factor.numerator
        return Row(A, [F[A | 1 << i] - here for i in range(self.m)], need)


def _require_few(constraints: int) -> None:
    if constraints > MAX_CONSTRAINTS:
        cause = f"the LP has more than {MAX_CONSTRAINTS:,} constraints, which is the limit"
        raise InputError(cause, "Use fewer items (22 always fit), or a larger factor.")


def _solve(program: _Program) -> LinearSolution:
    """Constraint generation: optimize over a pool of rows, then add those that the point misses most."""
    x = program.x
    cost_unit = common_denominator(item.cost for item in x.items)
    vertex = Vertex([int(item.cost * cost_unit) for item in x.items])
    # A constraint's name is its set A, and that of the cap on y_i is ~i.
    pool = [*vertex.tight, *(Row(~i, [-v for v in row.a], -1) for i, row in enumerate(vertex.tight))]
    while True:
        rows = (row for row in map(program.row, program.sets) if vertex.shortfall(row) > 0)
        missed = heapq.nlargest(4 * program.m + 1, rows, key=vertex.shortfall)
        if not missed:
            y = [Fraction(v, vertex.det) for v in vertex.y]
            return _checked(program, y, [(row, w / cost_unit) for row, w in vertex.combination(vertex.c)])
        pool += missed
        while vertex.shortfall(worst := max(pool, key=vertex.shortfall)) > 0:
            if not vertex.meet(worst):
                weights = [(worst, Fraction(1)), *vertex.combination([-v for v in worst.a])]
                excess = Fraction(vertex.shortfall(worst), vertex.det)
                return _checked(program, None, [(row, w / excess) for row, w in weights])


def _checked(
    program: _Program, y: list[Fraction] | None, weights: list[tuple[Row, Fraction]]
) -> LinearSolution:
    x = program.x
    named = {row.name: w for row, w in weights if w and isinstance(row.name, int)}
    dual = {A: w * program.unit for A, w in named.items() if A >= 0}
    caps = {~name: w for name, w in named.items() if name < 0}
    value = None if y is None else sum((i.cost * v for i, v in zip(x.items, y, strict=True)), Fraction(0))
    if not ((y is None or _is_feasible(program, y)) and _is_proof(program, dual, caps, value)):
        raise AssertionError("the LP's solution failed its re-check, which is a bug in adaptgap")
    names = [item.name for item in x.items]
    return LinearSolution(
        value,
        None if y is None else dict(zip(names, y, strict=True)),
        program.factor,
        {tuple(names[i] for i in members(A)): dual[A] for A in sorted(dual)},
        {names[i]: caps[i] for i in sorted(caps)},
        len(program.sets),
    )


def _is_feasible(program: _Program, y: list[Fraction]) -> bool:
    F = program.F
    support = [(1 << i, v) for i, v in enumerate(y) if v]
    for A in program.sets:
        checkpoint()
        need = program.x.Q - program.factor * F[A]
        if sum([(F[A | bit] - F[A]) * v for bit, v in support if not A & bit]) < need:
            return False
    return all(0 <= v <= 1 for v in y)


def _is_proof(
    program: _Program, dual: dict[int, Fraction], caps: dict[int, Fraction], value: Fraction | None
) -> bool:
    """Whether the multipliers show that no point costs less than `value`, or for None that there is none."""
    x = program.x
    F = program.F
    for i, item in enumerate(x.items):
        load = sum([w * (F[A | 1 << i] - F[A]) for A, w in dual.items()]) - caps.get(i, 0)
        if load > (0 if value is None else item.cost):
            return False
    bound = sum([w * (x.Q - program.factor * F[A]) for A, w in dual.items()]) - sum(caps.values())
    return bound == (1 if value is None else value) and all(w > 0 for w in [*dual.values(), *caps.values()])
