"""Adaptive dual greedy on threshold functions, after Deshpande, Hellerstein and Kletenik.

Test independent bits until it is known whether Σ a_i·x_i ≥ θ. The bound is 3 times the optimum.
"""

from fractions import Fraction

import adaptgap as ag


def threshold(weights, theta, chances, costs):
    """The answer is yes once the ones weigh θ, and no once the zeros weigh more than Σ a_i − θ."""
    items = []
    for i, (a, p, cost) in enumerate(zip(weights, chances, costs, strict=True), 1):
        outcomes = [ag.Outcome(p, adds={"ones": a}), ag.Outcome(1 - p, adds={"zeros": a})]
        items.append(ag.Item(f"x{i}", cost, outcomes))
    return ag.Instance(items, utility=ag.AnyDemand({"ones": theta, "zeros": sum(weights) - theta + 1}))


@ag.algorithm
def dual_greedy(state):
    """Raise the dual variable of the present state until an item's cost is used up, and take that item."""
    slack = {i: state.cost(i) for i in state.unused}
    while True:
        gains = {i: state.gain(i) for i in state.unused if state.gain(i) > 0}
        y = min(slack[i] / gains[i] for i in gains)
        for i in gains:
            slack[i] -= y * gains[i]
        state = yield {i for i in gains if slack[i] == 0}


@ag.space
def thresholds(draw):
    weights = [draw.integer(1, 9) for _ in range(draw.integer(2, 5))]
    chances = [draw.probability() for _ in weights]
    costs = [draw.cost() for _ in weights]
    return threshold(weights, draw.integer(1, sum(weights)), chances, costs)


def every_small_one():
    for weights in ([1, 1, 1], [2, 1, 1], [3, 2, 2], [3, 2, 1, 1]):
        for theta in range(1, sum(weights) + 1):
            for p in (Fraction(1, 10), Fraction(1, 2), Fraction(9, 10)):
                yield threshold(weights, theta, [p] * len(weights), [a + 1 for a in weights])


bound = ag.claim("dual_greedy <= 3 * opt", id="dual-greedy", on=list(every_small_one()), expect="true")

if __name__ == "__main__":
    found = ag.hunt(bound, space=thresholds, episodes=2)
    print(f"refuted: {found.refuted}; the worst ratio found is {float(found.ratio_without_constant):.3f}")
