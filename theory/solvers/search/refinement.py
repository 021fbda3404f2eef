"""A quick guess at which items are alike. It only chooses an engine, so it may err."""

from collections import Counter, defaultdict
from collections.abc import Hashable

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance

PASSES = 4  # Enough to tell the levels of every edifice in reach apart.


def class_sizes(x: Instance) -> list[int]:
    """How many items get each colour, by colour refinement on costs, probabilities and what they touch."""
    touches = [
        [(hash(p), [*item.outcomes[o].covers, *item.outcomes[o].adds]) for o, p in chances]
        for item, chances in zip(x.items, x.chances, strict=True)
    ]
    items = [hash(item.cost) for item in x.items]
    elements: dict[Hashable, int] = defaultdict(int)
    for _ in range(PASSES):
        checkpoint()
        around: dict[Hashable, int] = defaultdict(int)
        for i, outcomes in enumerate(touches):
            colours = [hash((items[i], p, *sorted(elements[e] for e in touched))) for p, touched in outcomes]
            items[i] = hash(tuple(sorted(colours)))
            for colour, (_, touched) in zip(colours, outcomes, strict=True):
                for e in touched:
                    around[e] += hash((colour, items[i]))
        elements = around
        if len(set(items)) == len(items):
            break
    return list(Counter(items).values())
