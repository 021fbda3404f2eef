"""Proofs for all sizes. `kernel` is what is trusted, `symbolic` is for users, and `paper` is one of them.

Any proof may cite the paper's lemmas, so they enter the library here.
"""

from adaptgap.checkers.proofs import paper
from adaptgap.checkers.proofs.lemmas import LIBRARY

LIBRARY.update(paper.LEMMAS)
