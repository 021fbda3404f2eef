"""What the rounds after a batch or a stopping round cost. A state has a lower bound until solved."""

from typing import NamedTuple

from adaptgap.runtime.background import Array
from adaptgap.runtime.bits import count
from adaptgap.runtime.jit import inner
from adaptgap.theory.solvers.tables.covers import Graph
from adaptgap.theory.solvers.tables.orderings import fill_one_round

_CALL = 64  # What one call of `fill_one_round` costs beyond its subsets, counted in subsets.


class Later(NamedTuple):
    batch: bool  # Otherwise the rounds are stopping rounds.
    lower: Array  # By r − 1 and state: at most OPT_r.
    solved: Array  # Likewise: whether `lower` is OPT_r itself.
    spent: Array  # By cover: the subsets that were visited for its last rounds.
    opt: Array  # By state.
    misses: Array  # This and `scratch` are for `miss_chances`.
    scratch: Array
    rows: Array  # Room for two floats for each cover. The goal's stay 0.


@inner
def plenty(g: Graph, c: int, U: int, r: int, batch: bool) -> bool:
    """Whether OPT_r is plainly OPT: there is a round for each item or, but for batches, each rise of f."""
    return r >= count(U & g.useful[c]) or (not batch and r >= g.depth[c])


@inner
def solve_last_round(g: Graph, t: Later, c: int, U: int) -> None:
    """Solve this state. Once its cover has cost a good part of what all its states would, solve them all."""
    U &= g.useful[c]
    t.spent[c] += _CALL + (1 << count(U))
    if 4 * t.spent[c] >= 1 << count(g.useful[c]):
        U = g.useful[c]
    fill_one_round(g, t.misses, t.lower[0], t.solved[0], c, c + 1, U, t.scratch, t.batch)
