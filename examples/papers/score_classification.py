"""Round robin for score classification (Gkenosis, Grammel, Hellerstein and Kletenik).

Test independent bits until it is known in which interval their sum lies. With B intervals, their bound for
round robin is 2(B - 1). Plank and Schewior lowered it to 6. The bounds and the two orderings are from
abstracts, and the rule for taking turns is from memory.
"""

from bisect import bisect

import adaptgap as ag


@ag.algorithm
def round_robin(state):
    """One ordering looks for ones, and one for zeros. The one that will then have paid less goes next."""
    p = {item.name: item.outcomes[0].p for item in state.instance.items}  # The first outcome is "true".
    queues = [
        sorted(p, key=lambda i: state.cost(i) / p[i]),
        sorted(p, key=lambda i: state.cost(i) / (1 - p[i])),
    ]
    paid = [0, 0]
    while True:
        next_bits = [next(i for i in queue if i in state.unused) for queue in queues]
        turn = min((0, 1), key=lambda k: paid[k] + state.cost(next_bits[k]))
        paid[turn] += state.cost(next_bits[turn])
        state = yield next_bits[turn]


def classes(draw, most_cuts):
    n = draw.integer(2, 5)
    cuts = sorted(draw.integer(1, n) for _ in range(most_cuts))  # A class starts at each of these sums.
    chances = [draw.probability() for _ in range(n)]
    return ag.from_function(lambda bits: bisect(cuts, sum(bits)), chances, [draw.cost() for _ in range(n)])


@ag.space
def two_classes(draw):
    return classes(draw, 1)


@ag.space
def four_classes(draw):
    return classes(draw, 3)


if __name__ == "__main__":
    for space, bound in [(two_classes, 2), (four_classes, 6)]:
        found = ag.hunt(f"round_robin <= {bound} * opt", space=space, episodes=2, seed=0)
        assert not found.refuted
        print(f"{space.name}: the worst ratio found is {float(bound * found.ratio):.3f}, against {bound}")
