"""The order between the three models of a round."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from adaptgap.checkers.catalogue.common import CENSUS, PAPER, worst_of
from adaptgap.checkers.catalogue.tight import recorded
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.instances import families
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item
from adaptgap.theory.model.policy import ROUND_MODELS
from adaptgap.theory.model.utility import Coverage
from adaptgap.theory.solvers.solve import solve

SOURCE = f"the definitions in {PAPER} and in Ghuge, Gupta and Nagarajan (2021)"
_SEEDS = 20


def models_are_ordered(x: Instance) -> Judgement:
    opt, rounds = solve(x).cost, range(1, max(len(x.items), 1) + 1)
    costs: dict[str, list[Fraction]] = {}
    for model in ROUND_MODELS:
        costs[model] = [solve(x, r, model=model).cost for r in rounds]
    differ = any(len({*row}) > 1 for row in list(zip(*costs.values(), strict=True))[1:])
    note = "the models differ with two rounds or more" if differ else ""
    found = []
    for r, cost in enumerate(costs["stopping"], 1):
        found.append(at_most(opt, cost, note, f"OPT against stopping, r = {r}: "))
        for other in ("threshold", "batch"):
            found.append(at_most(cost, costs[other][r - 1], note, f"stopping against {other}, r = {r}: "))
    for model, row in costs.items():
        for r, (fewer, more) in enumerate(itertools.pairwise(row), 1):
            found.append(at_most(more, fewer, note, f"{model}, r = {r + 1} against r = {r}: "))
        found.append(at_most(row[-1], opt, note, f"{model} with r = m against OPT: "))
    return worst_of(found)


def _seeded() -> Iterator[Instance]:
    """On three items the models hardly differ."""
    for seed, kind in itertools.product(range(_SEEDS), ({}, {"scenarios": 8}, {"demand": 2})):
        yield families.random(items=5, elements=3, seed=seed, **kind)


# On each of these, two stopping rounds cost less than two threshold rounds.
_STOPPING_HELPS = Listed(
    "random:items=4,elements=4,denominator=4 with the seeds 7, 79 and 251",
    lambda: (families.random(items=4, elements=4, denominator=4, seed=seed) for seed in (7, 79, 251)),
)


def two_sensors() -> Instance:
    """Each sensor covers one of its three elements, and so tells which patch covers the other two.

    A batch takes both sensors and then two patches. No threshold stops after exactly two items, as one
    sensor can gain more than both together.
    """
    items, weights = [], {}
    for side in "ab":
        elements = [f"{side}{j}" for j in (1, 2, 3)]
        weights[elements[-1]] = 3
        items.append(Item(f"sensor {side}", 1, [("1/3", [e]) for e in elements]))
        items += [Item(f"all but {e}", 3, [(1, set(elements) - {e})]) for e in elements]
    return Instance(items, utility=Coverage(weights), name="two sensors")


CLAIMS = [
    claim(
        models_are_ordered,
        id="round-models",
        statement="OPT ≤ stopping ≤ min(threshold, batch) for every r. Each falls as r grows, and "
        "equals OPT at r = m.",
        source=SOURCE,
        on=[
            _STOPPING_HELPS,
            recorded("gap-r1-m4", "gap-r2-m4", "gap-r2-m5"),
            CENSUS,
            Listed(
                f"random:items=5,elements=3 with seeds 0 to {_SEEDS - 1}, each as it is, with "
                "scenarios=8 and with demand=2",
                _seeded,
            ),
        ],
        what="The order, for every r up to m,",
    ),
    claim(
        "opt(2) <= opt_batch(2)",
        id="threshold-below-batch",
        statement="Threshold rounds never cost more than as many batches.",
        source=f"a tempting reading of {SOURCE}",
        expect="false",
        on=Listed("two sensors with three patches each", lambda: [two_sensors()]),
    ),
]
