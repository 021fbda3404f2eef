"""The two policies that follow the realized path down an edifice.

Once the item of an inner vertex u is realized, all that is left to cover is U_v for one child v, so the
policy knows v and takes it next. After k − 1 rounds it is left with one leaf. With two more rounds it takes
the leaf's item and then the singleton of the point that this missed. With one more, it must fix an ordering.
"""

from fractions import Fraction
from random import Random
from typing import NamedTuple

from adaptgap.instances.families.edifices.construction import Edifice, Vertex, name
from adaptgap.instances.families.family import MAX_OUTCOMES
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.policy import Policy, Position, Round
from adaptgap.theory.model.sets import mask_of


class PathRun(NamedTuple):
    """One run of a path policy."""

    path: list[Vertex]  # From the root to a leaf.
    missing: int  # The point that the leaf's item leaves out.
    taken: list[str]  # The items' names, in order.


def path_cost(edifice: Edifice, rounds: int) -> Fraction:
    """The exact cost of the path policy with k + 1 or k rounds. Nothing is built, so any size will do.

    The cost is the sum, over the places of a run, of the chance that the run gets that far. It is the same
    on every path, since adding polynomials to the coordinates carries one path to any other.

    >>> path_cost(Edifice(10007, 9), rounds=9)
    Fraction(5013, 1)
    """
    descent = Fraction(edifice.k - 1)
    if _has_spare_round(edifice, rounds):
        return descent + 2
    if not _leaf_item_pays(edifice.q):
        return descent + edifice.q
    # After the leaf's item, the t-th singleton is reached with probability (q − t + 1)/q.
    return descent + 1 + Fraction(edifice.q + 1, 2)


def path_policy(edifice: Edifice, rounds: int) -> Policy:
    """The same policy on the built instance, `policy.instance`, to be evaluated, saved or drawn.

    >>> policy = path_policy(Edifice(3, 2), rounds=3)
    >>> ag.evaluate(policy.instance, policy)
    Fraction(3, 1)
    """
    spare = _has_spare_round(edifice, rounds)
    x = edifice.instance()
    tree = edifice.tree()
    everything = (1 << len(x.universe)) - 1
    vertex_left = {everything ^ mask_of(e - 1 for e in held): vertex for vertex, held in tree.items()}

    def plan(position: Position) -> Round:
        cover = position.state.cover
        if position.played == edifice.k:
            return Round((x.index(f"e{(everything ^ cover).bit_length()}"),))
        vertex = vertex_left[cover]
        if spare or position.played < edifice.k - 1:
            return Round((x.index(name(vertex)),))
        first = [name(vertex)] if _leaf_item_pays(edifice.q) else []
        return Round(tuple(map(x.index, [*first, *(f"e{e}" for e in sorted(tree[vertex]))])), x.Q)

    return Policy(x, plan, "threshold", edifice.k + spare)


def play(edifice: Edifice, rounds: int | None = None, *, seed: int = 0) -> PathRun:
    """A seeded run of the path policy, by default with k + 1 rounds. Only what it meets is worked out.

    >>> len(play(Edifice(101, 20), seed=1).taken)
    21
    """
    rng = Random(seed)
    leaf = tuple(rng.randrange(edifice.arity) for _ in range(edifice.k - 1))
    path = [leaf[:depth] for depth in range(edifice.k)]
    x = rng.randrange(edifice.q)  # The leaf's item misses the point above x.
    if rounds is None or _has_spare_round(edifice, rounds):
        vertices, singles = path, range(x, x + 1)
    elif _leaf_item_pays(edifice.q):
        vertices, singles = path, range(x + 1)
    else:
        vertices, singles = path[:-1], range(edifice.q)
    if len(singles) > MAX_OUTCOMES:
        raise InputError(f"the run takes {len(singles):,} singletons, too many to list", "Use path_cost.")
    taken = [*map(name, vertices), *(f"e{edifice.first_point(leaf, t)}" for t in singles)]
    return PathRun(path, edifice.first_point(leaf, x), taken)


def _leaf_item_pays(q: int) -> bool:
    """In one round, a leaf is Example 4.1: its item first costs (q + 3)/2, and the singletons alone q."""
    return q + 3 <= 2 * q


def _has_spare_round(edifice: Edifice, rounds: int) -> bool:
    return whole(rounds, "rounds", edifice.k) > edifice.k
