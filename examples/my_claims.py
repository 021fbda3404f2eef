"""Claims of your own. Check them with: adaptgap check examples/my_claims.py"""

import adaptgap as ag


@ag.claim
def more_rounds_never_hurt(x):
    """OPT_2 is at most OPT_1."""
    return ag.solve(x, rounds=2).cost <= ag.solve(x, rounds=1).cost


@ag.claim
def one_element_needs_no_adaptivity(x):
    """With independent items and one element, the best ordering is optimal."""
    ag.assume(x.independent and len(x.universe) == 1)
    return ag.solve(x, rounds=1).cost == ag.solve(x).cost


@ag.claim
def one_round_nearly_suffices(x):
    """OPT_1 is at most 5/4 of OPT. This one is false."""
    # A pair stands for left <= right, so a sweep can report the tightest case and a hunt can climb.
    return 4 * ag.solve(x, rounds=1).cost, 5 * ag.solve(x).cost
