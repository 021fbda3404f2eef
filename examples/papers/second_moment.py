"""Greedy's second moment (Al-Thani, Cui and Nagarajan).

On an adaptive submodular instance with a whole utility, the p-th moment of greedy's cost is at most
(p + 1)^(p + 1) · (1 + ln Q)^p times the least p-th moment of any policy. The bound is from their abstract.
For p = 2 the constant is 27. The best policy for the second moment need not be the best for the mean.
"""

import adaptgap as ag


@ag.quantity
def greedy_square(x):
    """The expected square of greedy's cost, with ties going to the first item."""
    return sum(p * cost**2 for cost, p in ag.distribution(x, "greedy").items())


# Independent items are adaptive submodular, and so is the staircase.
INSTANCES = [ag.Shape(items=3, elements=2, costs=[1, 3]), "staircase:n=3,h=1/2"]
BOUND = "greedy_square <= 27 * (1 + ln(Q))^2 * opt_moment(2)"

published = ag.claim(BOUND, id="second-moment", on=INSTANCES, expect="true")
no_constant = ag.claim(
    "greedy_square <= (1 + ln(Q))^2 * opt_moment(2)", id="constant-one", on=INSTANCES[1:], expect="false"
)


def ratio(x):
    return float(greedy_square(x) / ag.solve(x, objective="moment:2").cost)


if __name__ == "__main__":
    for n in (2, 3):
        print(f"staircase, n = {n}: the ratio is {ratio(ag.load(f'staircase:n={n},h=1/2')):.3f}, against 27")
    found = ag.hunt(BOUND, space="adaptive-submodular", goal=1, items=4, episodes=1)
    assert not found.refuted
    print(f"4 items and Q = 1: the worst ratio found is {ratio(found.witness):.3f}, against 27")
