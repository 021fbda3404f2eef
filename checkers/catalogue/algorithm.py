"""The upper bound for r rounds: Theorem 5.1, its printed form, and Result 1."""

import functools
import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction

from adaptgap.checkers.catalogue.common import Ratio, could_fail, paper, verified, worst_of
from adaptgap.checkers.catalogue.reduce import INSTANCES, ROUNDS, all_constants, bounded_above, factor
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.checkers.inequality.reals import apply, lower_bound
from adaptgap.checkers.sweeps.domains import Cases, Listed
from adaptgap.instances.families import build, example_4_1
from adaptgap.runtime.errors import listed
from adaptgap.runtime.numbers import decimal, text
from adaptgap.theory.algorithms import r_round
from adaptgap.theory.algorithms.playing import below_root, exact_distribution
from adaptgap.theory.algorithms.reduce_law import ReduceLaw, expected_round
from adaptgap.theory.algorithms.reduction import Constants
from adaptgap.theory.algorithms.rounds import r_round_policy
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.solve import solve

Guarantee = Callable[[Constants], Ratio]

_SEEDS = 3
_FAMILIES = (
    "example-4.1:n=4",
    "example-4.1:n=8",
    "edifice:q=2,k=2",
    "random:items=8,elements=6,seed=1",
)


def guarantee(constants: Constants) -> int:
    """r·(3ΨΛΓ + 1)."""
    return constants.r * (factor(constants) + 1)


def expected_cost(x: Instance, constants: Constants, bits: int | None) -> Fraction:
    """Of the r-round algorithm, over its samples and the realizations."""

    @functools.cache
    def cost(state: State) -> Fraction:
        return expected_round(state, constants, cost, bits)

    return cost(State.start(x))


def reaches_the_goal(policy: Policy) -> Judgement:
    missed = sum(
        p for position, p, _, step in policy.walk() if step.round is None and not position.state.done
    )
    outcome = (
        f"with r = {policy.rounds}, it stops short of the goal with probability {text(Fraction(missed))}"
    )
    return verified(not missed, outcome)


def _policy(x: Instance, constants: Constants) -> Policy:
    return r_round_policy(x, constants, 0, "threshold", 0, exact_distribution)


def theorem_5_1(x: Instance, guarantee: Guarantee = guarantee) -> Judgement:
    def judgements(bits: int | None) -> Iterator[Judgement]:
        for constants in all_constants(x):
            bound = guarantee(constants) * solve(x).cost
            cost = expected_cost(x, constants, bits)
            yield at_most(cost, bound, could_fail(x, bound), f"for r = {constants.r}, ")
            yield reaches_the_goal(_policy(x, constants))

    return bounded_above(judgements)


class AsPrinted(Constants):
    def target(self, k: int) -> int:
        """Round k ends at f ≥ Q − Q^((r−k)/r), so a deficit of exactly Q^((r−k)/r) ends it too."""
        return below_root(self.Q ** (self.r - k) + 1, self.r)


def as_printed(x: Instance, rule: type[Constants] = AsPrinted) -> Judgement:
    policies = (_policy(x, rule.of(x, constants.r)) for constants in all_constants(x))
    return worst_of(map(reaches_the_goal, policies))


def real_runs(x: Instance, guarantee: Guarantee = guarantee) -> Judgement:
    """The policies of `r_round` are ones that Theorem 5.1 is about. The ratio is that of their costs."""
    found = []
    for constants in all_constants(x):
        law = functools.cache(functools.partial(ReduceLaw, constants=constants))
        bound = guarantee(constants) * solve(x).cost
        for seed in range(_SEEDS):
            run = r_round(x, constants.r, seed=seed)
            assert run.policy is not None
            for position, _, _, step in run.policy.walk():
                if step.round is not None and not law(position.state).can_give(step.round.order):
                    order = listed(x.items[i].name for i in step.round.order)
                    return verified(
                        False, f"for r = {constants.r} and seed {seed}, Reduce cannot give {order}"
                    )
            found += [reaches_the_goal(run.policy), at_most(run.cost, bound, could_fail(x, bound))]
    if any(each.holds is False and each.ratio for each in found):
        return theorem_5_1(x, guarantee)  # One unlucky seed refutes no bound on an expectation.
    return worst_of(found)


def ratio_row(case: tuple[str, int]) -> dict[str, object]:
    name, r = case
    x = build(name)
    gap = r_round(x, r).cost / solve(x).cost
    rate = apply("^", x.Q, Fraction(1, r))
    figures = {"cost/OPT": gap, "Q^(1/r)": rate, "their ratio": apply("/", gap, rate)}
    rounded = {column: decimal(lower_bound(value), 3) for column, value in figures.items()}
    return {"instance": name, "Q": x.Q, "r": r, **rounded}


CLAIMS = [
    claim(
        theorem_5_1,
        id="theorem-5.1",
        source=paper(
            "Theorem 5.1 in the proceedings, with its slips repaired; the explicit constants are ours"
        ),
        ours=True,
        on=INSTANCES,
        what=f"For r ≤ {ROUNDS[-1]}, the cost is an exact mean over all of Select's samples, and the policy "
        "of seed 0 must reach Q. The bound",
    ),
    claim(
        as_printed,
        id="theorem-5.1-as-printed",
        statement="The r-round algorithm reaches Q when round k ends at f ≥ Q − Q^((r−k)/r).",
        source=paper("Theorem 5.1 in the proceedings, read to the letter"),
        expect="false",
        on=Listed("Example 4.1 with n = 4", lambda: [example_4_1(4)]),
        what="Run with that rule, it",
    ),
    claim(
        ratio_row,
        id="result-1",
        statement="With independent items, the r-round algorithm costs at most Q^(1/r)·OPT times factors "
        "in r, log Q and log(mC).",
        source=paper("Result 1; theorem-5.1 is its explicit form"),
        on=Cases(
            "The exact cost of the policy that seed 0 gives, over OPT, beside Q^(1/r), to three digits",
            itertools.product(_FAMILIES, ROUNDS),
        ),
        measures=True,
    ),
    claim(
        real_runs,
        id="result-1",
        on=INSTANCES,
        what=f"`r_round` runs with r ≤ {ROUNDS[-1]} and {_SEEDS} seeds. It must reach Q, and play only "
        "orderings that Reduce's law allows. The bound of theorem-5.1",
        measures=True,
    ),
]
