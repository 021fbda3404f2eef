"""The paper, proved for all sizes with the names of `symbolic` and `symbolic.cover` alone."""

from adaptgap.checkers.proofs.paper import (
    adaptive_greedy,
    deferred,
    example,
    greedy,
    lower_bound,
    one_round,
    policies,
    reduce,
    relaxation,
    rounds,
    selection,
    submodularity,
    sums,
)
from adaptgap.checkers.proofs.symbolic import Lemma

_UPPER_BOUND = (sums, submodularity, relaxation, greedy, selection, reduce, one_round, deferred, rounds)
_MODULES = (*_UPPER_BOUND, policies, example, lower_bound, adaptive_greedy)
LEMMAS = {
    lemma.id: lemma for module in _MODULES for lemma in vars(module).values() if isinstance(lemma, Lemma)
}
