"""OPT for any objective on the cost. For the expected cost it is `State.opt`.

OPT(s) = min over items i of what c_i adds, plus the mean or the largest of OPT(s after i).
"""

from fractions import Fraction

from adaptgap.theory.model.objectives import EXPECTED, Objective
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.reference.memo import Best, memoized


def opt(state: State, objective: Objective) -> Fraction:
    return state.opt if objective == EXPECTED else best(state, None, objective).optimum


@memoized
def best(state: State, r: int | None, objective: Objective) -> Best:
    """The first of the best items. There is no limit on the rounds, so r is None."""

    def through(i: int) -> Best:
        later = objective.over([(p, opt(s, objective)) for p, s in state.successors(i)])
        return Best(objective.rise(state, state.instance.items[i].cost) + later, Round((i,)))

    unlike = state.instance.unlike(state.used)
    return min((through(i) for i in state.useful() if i in unlike), key=lambda option: option.optimum)
