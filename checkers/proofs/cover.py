"""Stochastic submodular cover, as formulas. A `define` is an abbreviation, and a `Postulate` a definition.

Items and what they cover are elements of one finite ground set, of any size. A realization is a vector,
with an outcome for each item. Every variable below is arbitrary: a lemma holds for all its values.

>>> F(A) <= Q
F(A) ≤ Q
"""

from adaptgap.checkers.proofs.declarations import variable
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.syntax import SET, Node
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

# fmt: off
__all__ = [  # noqa: RUF022
    # The instance, and letters for any set, realization, item, integer, number, law, event or function.
    "f", "Q", "U", "c", "D", "INSTANCE",
    "A", "B", "S", "T", "V", "X", "Y", "Z", "e", "i", "j", "k", "n", "t", "b", "L", "event", "h", "y",
    # Realizations.
    "EX", "EY", "EZ", "realized", "mix", "agree", "about", "unseen", "residual",
    "NO_ITEMS", "MORE_ITEMS", "OWN_OUTCOMES",
    # Quantities and hypotheses.
    "F", "gain", "cost", "size", "deficit",
    "monotone", "submodular", "capped", "priced", "independent", "MONOTONE_SUBMODULAR", "SETTING",
    # Policies and the optima.
    "W", "covers", "blind", "OPT",
    "r", "taken", "count", "order", "threshold", "POLICY", "lists", "takes", "looks", "stops",
    "ordered", "in_order", "adapted", "by_thresholds", "stopping_policy", "threshold_policy", "policy_cost",
    "at_least", "above", "is_OPT_r", "is_OPT",
    # LP (2).
    "constraint", "in_range", "constrained", "feasible", "objective", "y_star", "P", "OPTIMAL_SOLUTION",
]
# fmt: on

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
j, k, n, t = (variable(name, "integer") for name in "jknt")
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


def residual(taken: Set, seen: Expression) -> dict[str, Expression]:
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


# A policy in r rounds, which are counted from 0. It is the four functions of POLICY.
r = variable("r", "integer", meaning="the number of rounds")
taken = variable("taken", "integer -> realization -> set", meaning="the items taken before each round")
count = variable("count", "integer -> realization -> integer", meaning="how many those are")
order = variable(
    "order",
    "integer -> realization -> integer -> set",
    meaning="for each round and each t, the items that it holds if the round goes on until they are t",
)
threshold = variable("threshold", "integer -> realization -> real", meaning="the value that ends each round")
POLICY = [taken, count, order, threshold]

agree = define(
    "agree", [A, X, Y], mix(A, X, Y) == Y, meaning="so X and Y give the items of A the same outcomes"
)
_ROUND = (j >= 0) & (j < r)
_LIST = order(j)(X)
lists = define(
    "lists",
    [j, X, k, t],
    implies([_ROUND, k >= 0, k <= t], [_LIST(k) <= _LIST(t), _LIST(t) <= U, size(_LIST(t)) <= t]),
    meaning="so a round has an ordering",
)
takes = define(
    "takes",
    [j, X],
    implies(
        _ROUND,
        [
            [taken(0)(X) == EMPTY, count(j)(X) >= 0, count(j)(X) <= count(j + 1)(X)],
            [taken(j)(X) == _LIST(count(j)(X)), size(taken(j)(X)) == count(j)(X)],
            [taken(j + 1)(X) == _LIST(count(j + 1)(X)), size(taken(j + 1)(X)) == count(j + 1)(X)],
        ],
    ),
    meaning="so a round takes a beginning of its ordering",
)
looks = define(
    "looks",
    [j, X, Y, t],
    implies(
        [j >= 0, j <= r, agree(taken(j)(X), X, Y)],
        [taken(j)(Y) == taken(j)(X), implies(j < r, order(j)(Y)(t) == _LIST(t))],
    ),
    meaning="so where a round ends, and the next ordering, depend only on the items taken",
)
stops = define(
    "stops",
    [j, X, Y, t],
    implies(
        _ROUND,
        [
            implies(agree(taken(j)(X), X, Y), threshold(j)(Y) == threshold(j)(X)),
            f(realized(X, taken(j + 1)(X))) >= threshold(j)(X),
            implies(
                [t > count(j)(X), t < count(j + 1)(X)],
                [size(_LIST(t)) == t, f(realized(X, _LIST(t))) < threshold(j)(X)],
            ),
        ],
    ),
    meaning="so after its first item a round goes on, item by item, until f reaches its threshold",
)
ordered = define("ordered", [], for_all([j, X, k, t], lists(j, X, k, t)))
in_order = define("in_order", [], for_all([j, X], takes(j, X)))
adapted = define("adapted", [], for_all([j, X, Y, t], looks(j, X, Y, t)))
by_thresholds = define("by_thresholds", [], for_all([j, X, Y, t], stops(j, X, Y, t)))
stopping_policy = define("stopping_policy", [r], [r >= 1, ordered(), in_order(), adapted(), covers(taken(r))])
threshold_policy = define("threshold_policy", [r], [stopping_policy(r), by_thresholds()])
policy_cost = define("policy_cost", [r], OPT(W=taken(r)))

# The optima. A round may take just one item, so every policy is one with some number of rounds.
at_least = define("at_least", [r, b], for_all(POLICY, implies(threshold_policy(r), policy_cost(r) >= b)))
above = define("above", [r, b], for_all(POLICY, implies(threshold_policy(r), policy_cost(r) > b)))
is_OPT_r = define(
    "is_OPT_r", [r, b], [at_least(r, b), ~above(r, b)], meaning="so b is the least cost in r rounds"
)
is_OPT = define(
    "is_OPT",
    [b],
    [for_all(r, at_least(r, b)), ~for_all(r, above(r, b))],
    meaning="so b is the least cost in any number of rounds",
)
