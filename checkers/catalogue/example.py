"""Example 4.1 and Remark 1.1: one item covers all but a random element, and each element has a singleton."""

from collections.abc import Callable
from fractions import Fraction

from adaptgap.checkers.catalogue.common import paper
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.sweeps.domains import Cases
from adaptgap.instances.families import example_4_1
from adaptgap.theory.algorithms import F
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import solve


def solver_agrees(
    n: int, formula: Callable[[Fraction], Fraction] = lambda n: (n + 3) / 4
) -> tuple[Instance, bool]:
    x = example_4_1(n)
    random_item, *singletons = (item.name for item in x.items)
    opt, opt_1, opt_2 = (solve(x, rounds).cost for rounds in (None, 1, 2))
    checks = [
        opt == opt_2 == 2,
        opt_1 == min(n, Fraction(n + 3, 2)),
        n < 3 or opt_1 / opt == formula(Fraction(n)),
    ]
    for j in range(n):
        order = [*singletons[:j], random_item, *singletons[j:]]
        checks.append(evaluate(x, order) == j + 1 + Fraction((n - j) * (n - j + 1), 2 * n))
        checks.append(n - F(x, order[: j + 1]) == 1 - Fraction(j, n))
    return x, all(checks)


def one_batch_costs_n(n: int, model: str = "batch") -> tuple[Instance, bool]:
    x = example_4_1(n)
    return x, solve(x, 1, model=model).cost == n and solve(x).cost == 2


CLAIMS = [
    claim(
        solver_agrees,
        id="example-4.1",
        source=paper("Example 4.1; the closed forms are ours"),
        on=Cases("Example 4.1 with n = 2 to 8", range(2, 9)),
        what="Agreement with the solver",
    ),
    claim(
        one_batch_costs_n,
        id="remark-1.1",
        statement="A batch that must be sure to cover can be costly: in Example 4.1 one batch costs n, "
        "and OPT is 2.",
        source=paper("Remark 1.1"),
        on=Cases("Example 4.1 with n = 2 to 8", range(2, 9)),
    ),
]
