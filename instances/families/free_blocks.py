"""Blocks: r free items that r threshold rounds cannot use in time. They hold the records for r = 2 and 3.

The free items together leave at most one element, and one of q items of cost 1 covers it. Until the last
free item is seen, each of the q is as likely as any other to be that one. So OPT pays for one, and a policy
that has not seen all free items before its last round pays for (q + 1)/2.

To see them in time, some round must take two free items and then stop. But the elements come in blocks of
very different weights, and a threshold suits only one block. In a lighter block the round stops after one
item, and in a heavier one it runs on into the items that cost.
"""

import itertools
from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction

from adaptgap.instances.families.family import Family, Size
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item
from adaptgap.theory.model.utility import Coverage


def blocks(q: int, levels: int = 5, rounds: int = 2) -> Instance:
    """An instance of `rounds` free items and q others, whose gap with so many rounds grows with `levels`.

    A block is a cube of side q, with one coordinate for each free item. A free item misses one slice of some
    blocks. Paid item j covers the cells whose coordinates sum to j modulo q. In every case solved, the gap
    is 1 + (q − 1)/2 · (1 − 1/levels)^(rounds − 1), if `levels` is odd or `rounds` is 2. The time is linear.

    >>> x = blocks(2, levels=3)
    >>> ag.solve(x, rounds=2).cost / ag.solve(x).cost
    Fraction(4, 3)
    """
    q = whole(q, "q", 2, 10**4)
    levels = whole(levels, "levels", 1, 500)
    rounds = whole(rounds, "rounds", 2, 3)
    elements = levels ** (2 * rounds - 3) * q**rounds
    outcomes = rounds * levels ** (rounds - 1) * q
    Size(rounds + q, elements, outcomes + q, entries=outcomes * elements).require_buildable()
    weights = {}
    # By free item and outcome.
    holes: list[dict[Hashable, set[int]]] = [defaultdict(set) for _ in range(rounds)]
    paid: list[set[int]] = [set() for _ in range(q)]
    cells = itertools.product(_blocks(levels, rounds), itertools.product(range(q), repeat=rounds))
    for e, ((level, labels), cell) in enumerate(cells, 1):
        checkpoint()
        weights[e] = q**level
        paid[sum(cell) % q].add(e)
        for missed, label, coordinate in zip(holes, labels, cell, strict=True):
            missed[label, coordinate].add(e)
    items = [
        Item(name, 0, [(Fraction(1, len(missed)), weights.keys() - hole) for hole in missed.values()])
        for name, missed in zip("ABC", holes, strict=False)
    ]
    items += [Item(f"s{j + 1}", 1, [(1, covered)]) for j, covered in enumerate(paid)]
    name = f"blocks:q={q},levels={levels},rounds={rounds}"
    return Instance(items, utility=Coverage(weights), name=name, check=False)


def _blocks(levels: int, rounds: int) -> list[tuple[int, tuple[Hashable, ...]]]:
    """Each block's level, and the label that each free item must draw to miss a slice of it.

    With three items, k defeats the first round's threshold. Whichever item that round sees, it leaves a line
    of a Latin square. If `levels` is odd, the line's blocks all differ in level, which defeats the second.
    """
    if rounds == 2:
        return [(k, (k, k)) for k in range(levels)]
    return [
        (k * (levels + 2) + (i + 2 * j) % levels, ((k, i), (k, j), (k, (i + j) % levels)))
        for k, i, j in itertools.product(range(levels), repeat=3)
    ]


_PARAMETERS = {
    "q": "the number of items of cost 1",
    "levels": "the number of blocks that a threshold must choose between",
    "rounds": "the number of free items, 2 or 3, which is the number of rounds that have the gap",
}
_SUMMARY = "Free items that threshold rounds cannot use in time, as their weights differ so much."
FAMILY = Family("blocks", blocks, _SUMMARY, _PARAMETERS, "blocks:q=2,levels=3")
