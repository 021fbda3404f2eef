"""Two conjectures of ours. The manual argues for each, and says how far a machine has checked that."""

from collections.abc import Iterator

from adaptgap.checkers.catalogue.greedy import THREE_BITS, adaptive_submodular, integer_valued
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.families import staircase
from adaptgap.instances.records import records
from adaptgap.runtime.premises import assume
from adaptgap.theory.model.instance import Instance

_SOURCE = "Our conjecture"
_E = "2^(1/ln(2))"  # Exactly e, in names that no quantity of a user's can hide.


def one_way_to_fail(x: Instance) -> bool:
    assume(x.Q == 1, "Q is not 1")
    x = x.expanded()
    failures = [sum(x.f(x.covers[i][o]) < 1 for o, _ in chances) for i, chances in enumerate(x.chances)]
    assume(max(failures) <= 1, "an item can fail in more than one way")
    return True


def two_items(x: Instance) -> bool:
    assume(len(x.items) >= 2, "there are fewer than two items")
    return True


def greedy_within(factor: str) -> Claim:
    return claim(f"greedy <= {factor} * opt", given=[one_way_to_fail, integer_valued, adaptive_submodular])


def _records(quantity: str) -> Iterator[Instance]:
    return (record.witness for record in records() if record.quantity == quantity and record.items <= 7)


def _worst_for_greedy() -> Iterator[Instance]:
    yield from _records("greedy_best/opt")
    yield from (staircase(n, h) for n in (1, 2, 3, 4) for h in ("1/2", "1/3"))


CLAIMS = [
    claim(
        "opt(1) <= m/2 * opt",
        id="gap-half-m",
        statement="With m ≥ 2 items, OPT_1 ≤ (m/2)·OPT.",
        source=_SOURCE,
        expect="open",
        ours=True,
        given=two_items,
        on=[
            Shape(items=3, elements=2, costs=(0, 1, 2)),
            Listed(
                "Example 4.1 with a free random item and 3 to 7 items, which is tight",
                lambda: _records("opt(1)/opt"),
            ),
        ],
        what="The bound",
    ),
    claim(
        greedy_within(_E),
        id="greedy-e",
        statement="With adaptive submodularity, Q = 1, an integer f and one way for each item to fail, "
        "greedy ≤ e·OPT.",
        source=_SOURCE,
        expect="open",
        ours=True,
        on=[
            THREE_BITS,
            Listed(
                "greedy's records of 4 and 7 items, and the staircases with n ≤ 4, h = 1/2 or 1/3 "
                "(larger ones come nearer to e, but their OPT is out of reach)",
                _worst_for_greedy,
            ),
        ],
        what="Under the worst ties, the bound",
    ),
]
