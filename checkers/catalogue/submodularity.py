"""Facts 2.1 and 2.2, and Proposition 4.1. Their proofs are their only method."""

from adaptgap.checkers.catalogue.common import paper
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.proofs.lemmas import LIBRARY

CLAIMS = [
    claim(LIBRARY["fact-2.1"], source=paper("Fact 2.1")),
    claim(LIBRARY["fact-2.2"], source=paper("Fact 2.2")),
    claim(LIBRARY["proposition-4.1"], source=paper("Proposition 4.1")),
]
