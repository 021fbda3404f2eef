"""The adaptivity gap under a budget (Asadpour and Nazerzadeh).

Choose k independent items so as to maximize the expected utility. Seeing each outcome before the next choice
gains a factor of at most e/(e - 1), and no smaller constant will do. The bound is from their abstract, and
the family that approaches it is from memory. With unit costs, a budget of k is their uniform matroid.
"""

from fractions import Fraction

import adaptgap as ag


@ag.family
def lotteries(n: int):
    """Each of n elements has n² tickets, and a ticket covers it with probability 1/n."""
    p = Fraction(1, n)
    tickets = [ag.Item(f"ticket {e}", 1, [(p, [e]), (1 - p, [])], copies=n * n) for e in range(n)]
    return ag.Instance(tickets, must_cover=False)


def gap(x, k):
    return ag.solve(x, budget=k).value / ag.solve(x, rounds=1, budget=k).value


SMALL = ag.Shape(items=3, elements=3)
BOUND = "value(2) <= e / (e - 1) * value(2, 1)"

published = ag.claim(BOUND, id="budgeted-gap", on=SMALL, expect="true")
too_good = ag.claim("value(2) <= 9/8 * value(2, 1)", id="gap-nine-eighths", on=SMALL, expect="false")

if __name__ == "__main__":
    for n in (2, 3):
        print(f"lotteries, n = {n}, k = {n * n}: the gap is {float(gap(lotteries(n), n * n)):.3f}")
    found = ag.hunt(BOUND, items=4, costs=[1], episodes=1)
    assert not found.refuted
    print(f"k = 2: the largest gap found is {float(gap(found.witness, 2)):.3f}, against 1.582")
