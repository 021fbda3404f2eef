"""Claim 6.1 and Lemma 6.2. The edifice's axioms, and the instance on it, are the hypotheses.

A vertex names its item, and a point its singleton. Depths count from 0, so the true leaf is path(k − 1).
"""

from adaptgap.checkers.proofs.cover import (
    EX,
    MORE_ITEMS,
    NO_ITEMS,
    A,
    D,
    Q,
    U,
    V,
    X,
    Y,
    agree,
    e,
    f,
    independent,
    j,
    k,
    policy_cost,
    realized,
    size,
    threshold_policy,
)
from adaptgap.checkers.proofs.paper.policies import (
    COVERAGE,
    ONE,
    SINGLETONS,
    one_at_a_time,
    one_more,
    one_pick,
    q,
)
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Grounds,
    Twin,
    at,
    auxiliary,
    define,
    either,
    for_all,
    implies,
    proof_of,
    variable,
)

u, v = variable("u", "item"), variable("v", "item")
arity = variable("arity", "real", meaning="how many children an inner vertex has")
s = variable("s", "real", meaning="the most points that a leaf shares with a vertex off its path")
tree = variable("tree", "set", meaning="the set of the vertices; V is that of the points")
root = variable("root", "item")
depth = variable("depth", "item -> integer")
children = variable("children", "item -> set")
points = variable("points", "item -> set", meaning="the set of each vertex")
line = variable("line", "item -> set", meaning="each vertex with its ancestors")
omits = variable("omits", "realization -> item -> item", meaning="the child or point that an item leaves out")
path = variable("path", "integer -> realization -> item", meaning="the true path, and then the missing point")
walked = variable("walked", "integer -> realization -> set", meaning="the first j items of the true path")

_IS_LEAF = depth(u) == k - 1
options = define("options", [u], either(_IS_LEAF, points(u), children(u)))
_CHILD = [tree.has(v), depth(v) == depth(u) + 1, line(v) == line(u) | v, points(v) <= points(u)]
_INNER = for_all(
    [u, v],
    implies([tree.has(u), ~_IS_LEAF], [size(children(u)) == arity, implies(children(u).has(v), _CHILD)]),
)
_APART = implies((tree - line(u)).has(v), size(points(v) & points(u)) <= s)
_LEAVES = for_all([u, v], implies([tree.has(u), _IS_LEAF], [size(points(u)) == q, _APART]))
_HOLE = either(_IS_LEAF, EMPTY | omits(X)(u), points(omits(X)(u)))
_ITEMS = for_all(
    [X, u], implies(tree.has(u), [options(u).has(omits(X)(u)), realized(X, u) == points(u) - _HOLE])
)
OWN_CHOICE = for_all([X, Y, u], implies(agree(u, X, Y), omits(Y)(u) == omits(X)(u)))
_CHANCE = either(_IS_LEAF, q, arity) * EX.chance(A.has(omits(X)(u)))
UNIFORM = for_all([u, A], implies(tree.has(u), _CHANCE == size(A & options(u))))
_HERE, _BEFORE = path(j)(X), walked(j)(X)
_ONWARD = [path(j + 1)(X) == omits(X)(_HERE), walked(j + 1)(X) == _BEFORE | _HERE]
PATH = for_all([j, X], [path(0)(X) == root, walked(0)(X) == EMPTY, implies([j >= 0, j <= k], _ONWARD)])
EDIFICE = {
    "the sizes": [k >= 1, q >= 1, arity >= 1, s >= 1],
    "the root": [tree.has(root), depth(root) == 0, line(root) == EMPTY | root, points(root) == V],
    "the inner vertices": _INNER,
    "the leaves": _LEAVES,
    "the items": [U == tree | V, tree & V == EMPTY, _ITEMS, SINGLETONS],
    "they are random": [independent(D), OWN_CHOICE, UNIFORM],
    "the goal is to cover V": COVERAGE,
    "the true path": PATH,
}
LEAF = path(k - 1)(X)

_VERTEX = [tree.has(_HERE), depth(_HERE) == j, line(_HERE) == _BEFORE | _HERE, points(_HERE) <= V]
_LEFT = either(j < k, points(_HERE), EMPTY | _HERE)


@auxiliary(
    "true-path",
    "The first j items of the true path cover all but the set of the next, which is a new one.",
    EDIFICE,
    implies(
        [j >= 0, j <= k],
        [
            implies(j < k, _VERTEX),
            (U - _BEFORE).has(_HERE),
            _LEFT <= V,
            realized(X, _BEFORE) == V - _LEFT,
            _BEFORE <= tree,
        ],
    ),
)
def true_path(p: Argument) -> Grounds:
    start = at(PATH, 0, X)
    onward = [at(PATH, j, X), at(_ITEMS, X, _HERE), at(_INNER, _HERE, path(j + 1)(X))]
    claim = implies(j <= k, [implies(j < k, _VERTEX), _LEFT <= V, _BEFORE <= tree])
    descends = p.induction("it descends the tree", j, claim, start, onward)
    claim = implies(j <= k, realized(X, _BEFORE) == V - _LEFT)
    covered = p.induction(
        "what it covers", j, claim, [start, NO_ITEMS()], [descends, onward, MORE_ITEMS(A=_BEFORE, B=_HERE)]
    )
    claim = implies([j <= k, _BEFORE.has(u)], depth(u) < j)
    higher = p.induction("earlier vertices are higher", j, claim, start, [descends, at(PATH, j, X)])
    return descends, covered, p.again(higher, u=_HERE)


@auxiliary(
    "true-path-is-seen",
    "The first j items of the true path show which is the next.",
    EDIFICE,
    implies([j >= 0, j <= k, agree(_BEFORE, X, Y)], path(j)(Y) == _HERE),
)
def true_path_is_seen(p: Argument) -> Grounds:
    claim = implies([j <= k, agree(_BEFORE, X, Y)], path(j)(Y) == _HERE)
    onward = [at(PATH, j, X), at(PATH, j, Y), at(OWN_CHOICE, X, Y, _HERE)]
    return p.induction("induction on j", j, claim, [at(PATH, 0, X), at(PATH, 0, Y)], onward)


_PATH_COST = policy_cost(k + 1, taken=walked, c=ONE)


@proof_of(
    "claim-6.1",
    "On an edifice, following the true path covers everything with k + 1 items in k + 1 rounds.",
    EDIFICE,
    [threshold_policy(k + 1, **one_at_a_time(walked)), _PATH_COST == k + 1],
    Twin("with k items", _PATH_COST == k),
)
def claim_6_1(p: Argument) -> Grounds:
    """The axioms of an edifice are its hypotheses: edifice-axioms checks them of our construction."""
    played = {"r": k + 1, "taken": walked, "pick": path}
    grounds = [at(PATH, j, X), p.use("true-path"), p.use("true-path-is-seen")]
    picks = p.step("each item of the path is new, and known in time", one_pick(j, X, Y, **played), grounds)
    last, bought = path(k)(X), walked(k + 1)(X)
    covered = p.step(
        "the missing point completes the cover",
        [bought <= U, f(realized(X, bought)) >= Q],
        [p.use("true-path", j=k), at(PATH, k, X), at(SINGLETONS, X, last)],
        [MORE_ITEMS(A=walked(k)(X), B=last), at(COVERAGE, realized(X, bought))],
    )
    return p.use("one-by-one", **played), p.for_all(picks, j, X, Y), p.for_all(covered, X)


in_leaf = define("in_leaf", [A], realized(X, A) & points(LEAF))


@proof_of(
    "lemma-6.2",
    "On an edifice, any B items other than the true leaf's cover at most s·B of its points.",
    EDIFICE,
    implies(A <= U - LEAF, size(in_leaf(A)) <= s * size(A)),
    Twin("the leaf's own item too", implies(A <= U, size(in_leaf(A)) <= s * size(A))),
)
def lemma_6_2(p: Argument) -> Grounds:
    """The axioms of an edifice are its hypotheses: edifice-axioms checks them of our construction."""
    leaf, ancestors = p.use("true-path", j=k - 1), walked(k - 1)(X)
    with p.suppose(ancestors.has(e)):
        none = p.step("an ancestor covers none", in_leaf(e) == EMPTY, leaf, MORE_ITEMS(A=ancestors, B=e))
    with p.suppose((tree - ancestors - LEAF).has(e)):
        shared = [
            at(_LEAVES, LEAF, e),
            at(_ITEMS, X, e),
            p.use("sizes", A=in_leaf(e), B=points(e) & points(LEAF)),
        ]
        few = p.step("another vertex covers at most s", size(in_leaf(e)) <= s, leaf, shared)
    with p.suppose((U - LEAF).has(e)):
        single = [at(SINGLETONS, X, e), p.use("sizes", A=in_leaf(e), B=e), one_more(p, EMPTY, e)]
        each = p.step("and so does every item", size(in_leaf(e)) <= s, none, few, single)
    added = [one_more(p, A, e), p.use("size-of-union", A=in_leaf(A), B=in_leaf(e))]
    onward = [each, added, times(p, s, size(A | e) - size(A) - 1)]
    start = [one_more(p, EMPTY, e), times(p, s, size(EMPTY))]
    return p.induction("add the items one at a time", A, lemma_6_2.shows, start, onward, adding=e)
