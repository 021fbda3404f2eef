"""The published bounds on adaptive greedy: two that are true, and two that are not."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from adaptgap.checkers.catalogue.common import (
    CENSUS,
    UNEVEN,
    WIDER,
    assume_listed_values,
    could_fail,
    independent,
)
from adaptgap.checkers.catalogue.tight import HARMONIC, recorded
from adaptgap.checkers.claims.claim import Claim, ClaimLike
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.instances.records import from_bits
from adaptgap.runtime.premises import assume
from adaptgap.theory.algorithms import greedy
from adaptgap.theory.algorithms.adaptive_submodularity import violation
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.model.instance import Instance


def integer_valued(x: Instance) -> bool:
    assume_listed_values(x)
    assume(scaled(x).scale == 1, "the utility is not given in integers")
    return True


def adaptive_submodular(x: Instance) -> bool:
    assume(violation(x) is None, "adaptive submodularity fails")
    return True


def bound(text: str, given: Iterable[ClaimLike] = (integer_valued, adaptive_submodular)) -> Claim:
    """A bound on greedy's cost."""
    return claim(text, given=given, note=_could_fail)


def _could_fail(x: Instance, judgement: Judgement) -> str:
    return (
        could_fail(x, greedy(x, ties="worst").cost / judgement.ratio) if judgement.ratio else judgement.note
    )


def hidden_bits(chances: Mapping[str, Fraction], items: list[tuple[str, int]], sure: int) -> Instance:
    """Q = 1. Each item is some independent bits and a cost, and succeeds if one of its bits is set."""
    named = {f"X{i}": item for i, item in enumerate(items, 1)}
    costs = {name: cost for name, (_, cost) in named.items()} | {"sure": sure}
    bits = [(p, [name for name, (own, _) in named.items() if bit in own]) for bit, p in chances.items()]
    return from_bits({"costs": costs, "bits": bits})


def lure() -> Instance:
    """X3 is the best buy at first, but it shares a bit with X1 and with X2, which are then needed anyway."""
    chances = {"a": Fraction(1, 4), "b": Fraction(1, 4), "c": Fraction(7, 20), "d": Fraction(7, 20)}
    return hidden_bits(chances, [("ac", 231), ("bd", 231), ("cd", 259)], sure=1000)


def on_three_bits() -> Iterator[Instance]:
    chances = {"a": Fraction(1, 2), "b": Fraction(1, 2), "c": Fraction(3, 4)}
    kinds = [(own, cost) for own in ("a", "b", "c", "ab", "ac", "bc", "abc") for cost in (2, 3)]
    for items in itertools.combinations(kinds, 3):
        yield hidden_bits(chances, list(items), sure=30)


THREE_BITS = Listed(
    "every instance with Q = 1, a sure item of cost 30, and 3 different items of cost 2 or 3 that each "
    "succeed on some of three hidden bits (set with chances 1/2, 1/2 and 3/4)",
    on_three_bits,
)
_WITNESS = "a stored instance of 4 items with Q = 1, solved afresh and checked to be adaptive submodular"
_WHAT = "Under the worst ties, the bound"

CLAIMS = [
    claim(
        bound("greedy <= H(Q) * opt", [independent, integer_valued]),
        id="greedy-independent",
        statement="With independent items and an integer f, greedy ≤ H(Q)·OPT.",
        source="Hellerstein, Kletenik and Parthasarathy (2021)",
        on=[HARMONIC, CENSUS, WIDER],
        what=_WHAT,
    ),
    claim(
        bound("greedy <= (1 + ln(Q)) * opt"),
        id="greedy-log",
        statement="With adaptive submodularity and an integer f, greedy ≤ (1 + ln Q)·OPT.",
        source="Golovin and Krause (2011); Nan and Saligrama (2017) found the error in its proof",
        expect="false",
        on=Listed(_WITNESS, lambda: [lure()]),
        what="The bound",
    ),
    claim(
        bound("greedy <= (1 + ln(Q))^2 * opt"),
        id="greedy-log-squared",
        statement="With adaptive submodularity and an integer f, greedy ≤ (1 + ln Q)²·OPT.",
        source="The 2017 repair of that bound; Harris and Nagarajan (2024) refuted it",
        expect="false",
        on=Listed(_WITNESS, lambda: [lure()]),
        what="The bound",
    ),
    claim(
        bound("greedy <= 4 * (1 + ln(Q)) * opt"),
        id="greedy-four-log",
        statement="With adaptive submodularity and an integer f, greedy ≤ 4(1 + ln Q)·OPT.",
        source="Al-Thani, Cui and Nagarajan",
        on=[recorded("greedy-m4", "greedy-m7", "greedy-m10"), THREE_BITS, UNEVEN],
        what=_WHAT,
    ),
]
