import adaptgap as ag


@ag.claim
def rounds_cost(x):
    return ag.solve(x).cost, ag.solve(x, rounds=1).cost
