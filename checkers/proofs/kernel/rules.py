"""The basic rules. They speak of sums, laws and sets in general, and of nothing in the paper.

Each is a formula that holds for all values of its variables. A proof can only substitute terms for those,
and a substituted term cannot see a variable that the rule binds. That enforces every side condition of the
form "A does not depend on X". `linearity.py` and `extensionality.py` hold the two rules that are no formula.
"""

import functools

from adaptgap.checkers.proofs.kernel.inference import Fact, postulate
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    TRUTH,
    VECTOR,
    WHOLE,
    Sort,
    functions,
    laws,
)
from adaptgap.checkers.proofs.notation import (
    Expectation,
    Operator,
    Sum,
    for_all,
    independent,
    indicator,
    mix,
    surely,
)
from adaptgap.checkers.proofs.terms import EMPTY, Expression, Formula, built, every, implies, power, unknown

RULES = {
    "linearity": "Sums and expectations pass through + and −, and through a factor that does not depend on "
    "their variable. The expectation of a constant is that constant.",
    "extensionality": "Two sets, or two vectors, are equal exactly if they agree at every element.",
    "monotonicity": "If a ≤ b everywhere, then Σ a ≤ Σ b. If a ≤ b with probability 1, then E[a] ≤ E[b]. "
    "The same goes for <, unless the sum is empty.",
    "range": "A sum over an empty range is 0, and one more number in the range adds one more term.",
    "power": "b^0 = 1, and each further power is b times the last.",
    "division": "If b ≠ 0, then b · (1/b) = 1.",
    "one term": "A sum in which only one term counts is that term.",
    "exchange": "Two sums or expectations commute, if neither's law depends on the other's variable.",
    "tower": "The expectation over a draw in two stages is the expectation of an expectation.",
    "conditioning": "E[h, counted only where p holds] = Pr[p] · E[h given p].",
    "independence": "If the coordinates of X are independent, then drawing a fixed set of them again leaves "
    "the law of X as it is.",
    "markov": "If h ≥ 0 everywhere, then t · Pr[h ≥ t] ≤ E[h].",
    "induction": "What holds of 0 and passes from n to n + 1 holds of every n ≥ 0. What holds of ∅ and "
    "survives one more element holds of every finite set.",
}


def _rule(name: str, formula: Formula) -> Fact:
    return postulate("rule", name, formula.node)


def _mean(x: Expression, mark: str = "") -> Expectation:
    return Expectation(x, unknown(f"L{mark}", laws(x.sort)))


def _any(kind: str, x: Expression, mark: str = "") -> Operator:
    """The general operator of its kind. Its variables have the names that `Operator.domain` gives."""
    if kind == "expect":
        return _mean(x, mark)
    if kind == "series":
        return Sum(x, start=unknown(f"start{mark}", WHOLE), below=unknown(f"below{mark}", WHOLE))
    return Sum(x, unknown(f"A{mark}", SET) if kind == "sum over a set" else None)


@functools.cache
def monotonicity(kind: str, sort: Sort, strict: bool) -> Fact:
    relation = "<" if strict else "<="
    x = unknown("x", sort)
    a, b = (unknown(name, functions(sort, REAL)) for name in "ab")
    over = _any(kind, x)
    if isinstance(over, Sum):
        guard = over.within()
        needed = over.has_terms() if strict else every([])
    else:
        guard = unknown("p", functions(sort, TRUTH))(x)
        needed = over(indicator(guard)) == 1
    each = for_all(x, implies(guard, built(relation, a(x), b(x))))
    return _rule("monotonicity", implies([needed, each], built(relation, over(a(x)), over(b(x)))))


@functools.cache
def ranges() -> Fact:
    k, start, n = (unknown(name, WHOLE) for name in ("k", "start", "n"))
    h = unknown("h", functions(WHOLE, REAL))
    before, after = (Sum(k, start=start, below=stop)(h(k)) for stop in (n, n + 1))
    return _rule("range", implies(n <= start, before == 0) & implies(n >= start, after == before + h(n)))


@functools.cache
def powers() -> Fact:
    b, n = unknown("b", REAL), unknown("n", WHOLE)
    return _rule("power", (power(b, 0) == 1) & implies(n >= 0, power(b, n + 1) == b * power(b, n)))


@functools.cache
def division() -> Fact:
    b = unknown("b", REAL)
    return _rule("division", implies(b != 0, b * built("inverse", b) == 1))


@functools.cache
def one_term(sort: Sort) -> Fact:
    x, t = (unknown(name, sort) for name in "xt")
    h = unknown("h", functions(sort, REAL))
    return _rule("one term", Sum(x)(indicator(t == x) * h(x)) == h(t))


@functools.cache
def exchange(outer_kind: str, outer_sort: Sort, inner_kind: str, inner_sort: Sort) -> Fact:
    x = unknown("x", outer_sort)
    y = unknown("y", inner_sort)
    h = unknown("h", functions(outer_sort, functions(inner_sort, REAL)))
    outer = _any(outer_kind, x)
    inner = _any(inner_kind, y, "2")
    return _rule("exchange", outer(inner(h(x)(y))) == inner(outer(h(x)(y))))


@functools.cache
def tower(first: Sort, second: Sort) -> Fact:
    x = unknown("x", first)
    y = unknown("y", second)
    K = unknown("K", functions(first, laws(second)))
    h = unknown("h", functions(second, REAL))
    E = _mean(x)
    return _rule("tower", Expectation(y, E.then(K(x)))(h(y)) == E(Expectation(y, K(x))(h(y))))


@functools.cache
def sure_value(sort: Sort) -> Fact:
    x, t = (unknown(name, sort) for name in "xt")
    h = unknown("h", functions(sort, REAL))
    return _rule("tower", Expectation(x, surely(t))(h(x)) == h(t))


@functools.cache
def conditioning(sort: Sort) -> Fact:
    x = unknown("x", sort)
    p = unknown("p", functions(sort, TRUTH))
    h = unknown("h", functions(sort, REAL))
    E = _mean(x)
    return _rule("conditioning", E(indicator(p(x)) * h(x)) == E.chance(p(x)) * E.given(p(x))(h(x)))


@functools.cache
def independence() -> Fact:
    """`mix(A, Y, X)` has the coordinates of Y inside A, and those of X outside."""
    X, Y = (unknown(name, VECTOR) for name in "XY")
    A = unknown("A", SET)
    h = unknown("h", functions(VECTOR, REAL))
    E = _mean(X)
    again = Expectation(Y, E.law)
    return _rule("independence", implies(independent(E.law), E(h(X)) == again(E(h(mix(A, Y, X))))))


@functools.cache
def markov(sort: Sort) -> Fact:
    x = unknown("x", sort)
    t = unknown("t", REAL)
    h = unknown("h", functions(sort, REAL))
    E = _mean(x)
    return _rule("markov", implies(for_all(x, h(x) >= 0), t * E.chance(h(x) >= t) <= E(h(x))))


@functools.cache
def induction(sort: Sort) -> Fact:
    x, t = (unknown(name, sort) for name in "xt")
    p = unknown("p", functions(sort, TRUTH))
    if sort == WHOLE:
        passes = for_all(x, implies([x >= 0, p(x)], p(x + 1)))
        return _rule("induction", implies([p(0), passes, t >= 0], p(t)))
    e = unknown("e", ELEMENT)
    passes = for_all(x, for_all(e, implies([~x.has(e), p(x)], p(x | e))))
    return _rule("induction", implies([p(EMPTY), passes], p(t)))
