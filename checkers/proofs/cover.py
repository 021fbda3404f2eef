"""Stochastic submodular cover, as formulas. A `define` is an abbreviation, and a `Postulate` a definition.

Items and what they cover are elements of one finite ground set, of any size. A realization is a vector,
with an outcome for each item. Every variable below is arbitrary: a lemma holds for all its values.

>>> F(A) <= Q
F(A) ≤ Q
"""

from typing import Any

from adaptgap.checkers.proofs.declarations import variable
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.syntax import REAL, SET, Node
from adaptgap.checkers.proofs.lemmas import Postulate
from adaptgap.checkers.proofs.notation import (
    Expectation,
    Sum,
    declare,
    define,
    for_all,
    function_of,
    independent,
    mix,
)
from adaptgap.checkers.proofs.set_functions import monotone, submodular
from adaptgap.checkers.proofs.terms import EMPTY, Expression, Set, implies, wrapped

f = variable("f", "set -> real", meaning="the utility")
Q = variable("Q", "real", meaning="the goal")
U = variable("U", "set", meaning="the set of all items")
c = variable("c", "item -> real", meaning="the cost of each item")
D = variable(
    "D", "law of realization", meaning="the law of the realization, which has an outcome for each item"
)
W = variable("W", "realization -> set", meaning="a policy, as the items that it takes under each realization")
INSTANCE = [f, U, Q, D, c]

L = variable(
    "L", "law of realization", meaning="the law that X_S is drawn from: D itself, or D given an event"
)
event = variable("event", "realization -> truth")
h = variable("h", "realization -> real")
y = variable("y", "item -> real")
A, B, S, T, V = (variable(name, "set") for name in "ABSTV")
X, Y, Z = (variable(name, "realization") for name in "XYZ")
e, i = (variable(name, "item") for name in "ei")
k, n = (variable(name, "integer") for name in "kn")
b = variable("b", "real")

EX, EY, EZ = (Expectation(x, D) for x in (X, Y, Z))


def _evident(vector: Node, items: Node) -> list[Fact]:
    """The parts of the definition of X_A that the form of this term calls for. A proof need not cite them."""
    found = []
    if items.operator == "empty":
        found.append(NO_ITEMS(X=wrapped(vector)))
    if items.operator == "union":
        found.append(MORE_ITEMS(X=wrapped(vector), A=wrapped(items.parts[0]), B=wrapped(items.parts[1])))
    if vector.operator == "mix":
        inner, inside, outside = map(wrapped, vector.parts)
        found.append(OWN_OUTCOMES(A=inner, Y=inside, X=outside, B=wrapped(items)))
    return found


realized = declare(
    "realized",
    SET,
    [X, A],
    template="{0}_{1}",
    facts=_evident,
    meaning="all that the items of A cover under X",
)
_REALIZED = ("definition", "realized", "X_A is the union of what the items in A cover under X.")
NO_ITEMS = Postulate(*_REALIZED, realized(X, EMPTY) == EMPTY)
MORE_ITEMS = Postulate(*_REALIZED, realized(X, A | B) == realized(X, A) | realized(X, B))
OWN_OUTCOMES = Postulate(
    *_REALIZED,
    [
        implies(B <= A, realized(mix(A, Y, X), B) == realized(Y, B)),
        implies(B & A == EMPTY, realized(mix(A, Y, X), B) == realized(X, B)),
    ],
)

power = declare("power", REAL, [b, n], template="{0}^{1}")
POWERS = Postulate(
    "definition",
    "power",
    "b^0 = 1, and each further power is b times the last.",
    [power(b, 0) == 1, implies(n >= 0, power(b, n + 1) == b * power(b, n))],
)

capped = define("capped", [], for_all(S, f(S) <= Q))
priced = define("priced", [], for_all(i, c(i) >= 0))
covers = define("covers", [W], for_all(X, [W(X) <= U, f(realized(X, W(X))) >= Q]))
blind = define(
    "blind",
    [W],
    for_all([X, Y, i], W(mix(i, Y, X)).has(i) == W(X).has(i)),
    meaning="as a policy decides to take an item before it sees that item's outcome",
)

F = define("F", [A], EX(f(realized(X, A))))
gain = define("gain", [A, i], F(A | i) - F(A))
cost = define("cost", [A], Sum(i, A)(c(i)))
size = define("size", [A], Sum(i, A)(1))
deficit = define("deficit", [A], Q - f(realized(X, A)))
OPT = define("OPT", [], EX(cost(W(X))), meaning="the cost of any covering policy W, and so of the best")

MONOTONE_SUBMODULAR = {"monotone": monotone(f), "submodular": submodular(f)}
SETTING = {
    **MONOTONE_SUBMODULAR,
    "f(∅) = 0": f(EMPTY) == 0,
    "f ≤ Q": capped(),
    "costs": priced(),
    "independence": independent(D),
    "W covers": covers(W),
    "W is a policy": blind(W),
}

# LP (2). Its optimal solution is y*, and its value is P.
constraint = define("constraint", [y, A], Sum(i, U - A)(gain(A, i) * y(i)) >= Q - 2 * F(A))
in_range = define("in_range", [y], for_all(i, [y(i) >= 0, y(i) <= 1]))
constrained = define("constrained", [y], for_all(A, implies(A <= U, constraint(y, A))))
feasible = define("feasible", [y], [in_range(y), constrained(y)])
objective = define("objective", [y], Sum(i, U)(c(i) * y(i)))
y_star = declare("y*", y.sort, [], INSTANCE, meaning="an optimal solution of LP (2)")
P = define("P", [], objective(y_star()))
OPTIMAL_SOLUTION = Postulate(
    "definition",
    "lp",
    "If LP (2) has a feasible solution, then y* is one of the least cost.",
    implies(feasible(y), [feasible(y_star()), P() <= objective(y)]),
)

# An event of X_S, and a law L under which the items outside S are still as D has them, apart from X_S.
about = define("about", [event, S], for_all([X, Y], event(mix(S, X, Y)) == event(X)))
unseen = define(
    "unseen", [L, S], for_all(h, Expectation(X, L)(h(X)) == Expectation(Y, L)(EX(h(mix(S, Y, X)))))
)


def residual(taken: Set, seen: Expression) -> dict[str, Any]:
    """The instance that is left once the items `taken` have turned out as in the realization `seen`.

    Give it by name to a symbol, or to `p.use`.

    >>> F(A, f=residual(S, Y)["f"])
    F(A)[f := (V ↦ f(Y_S ∪ V) − f(Y_S))]
    """
    got = realized(seen, taken)
    rest, later = variable("V", "set"), variable("X", "realization")
    return {
        "f": function_of(rest, f.marginal(got, rest)),
        "U": U - taken,
        "Q": Q - f(got),
        "W": function_of(later, W(mix(taken, seen, later)) - taken),
    }
