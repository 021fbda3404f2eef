"""Claim 4.3 and Lemma 4.2: LP (2) is a lower bound on OPT."""

from adaptgap.checkers.catalogue.common import CENSUS, WEAK, WIDER, independent, proved
from adaptgap.checkers.catalogue.tight import LONG_CYCLE, arcs
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.sweeps.domains import Joined
from adaptgap.checkers.sweeps.sweep import Sweep

STATEMENTS = [
    proved("claim-4.3", "Claim 4.3 (Claim 4.2 in the proceedings)"),
    proved(
        "lemma-4.2",
        "Lemma 4.2 (Lemma 4.1 in the proceedings)",
        Sweep(
            Claim("lp <= opt", [independent]),
            Joined(LONG_CYCLE, arcs(7), CENSUS, WIDER, WEAK),
            "P ≤ OPT",
        ),
    ),
]
