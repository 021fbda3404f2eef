"""Claim 4.3 and Lemma 4.2: LP (2) is a lower bound on OPT."""

from adaptgap.checkers.catalogue.common import CENSUS, WEAK, WIDER, independent, paper
from adaptgap.checkers.catalogue.tight import LONG_CYCLE, arcs
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.proofs.lemmas import LIBRARY

CLAIMS = [
    claim(LIBRARY["claim-4.3"], source=paper("Claim 4.3 (Claim 4.2 in the proceedings)")),
    claim(
        "lp <= opt",
        id="lemma-4.2",
        source=paper("Lemma 4.2 (Lemma 4.1 in the proceedings)"),
        given=independent,
        on=[LONG_CYCLE, arcs(7), CENSUS, WIDER, WEAK],
        what="P ≤ OPT",
    ),
]
