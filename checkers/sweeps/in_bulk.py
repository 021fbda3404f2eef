"""An inequality in opt, opt(r), m and Q on a whole shape, from the census's kernels.

The kernels give exact integers, and few distinct ones. So each distinct row of optima is judged once,
with the same result as if every class had been solved on its own.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.checkers.claims.judgements import Judgement, of_values
from adaptgap.checkers.inequality import Inequality, Quantity
from adaptgap.checkers.sweeps import kernels
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.enumeration.orderly import Part
from adaptgap.instances.enumeration.shape import instance_of
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance

if TYPE_CHECKING:
    import numpy as np
else:
    np = lazy("numpy")


class Bulk:
    def __init__(self, shape: Shape, inequality: Inequality) -> None:
        self.shape = shape
        self.inequality = inequality
        self.optima = [q for q in inequality.quantities if q.name == "opt"]
        self.rounds = sorted(q.argument for q in self.optima if q.argument)
        self.part_size = kernels.part_size(shape, self.rounds)

    def judged(self, part: Part) -> Iterator[tuple[Instance, Judgement, int]]:
        """The first class with each row of optima, and how many have that row before any counterexample."""
        for block, columns in kernels.optima(self.shape, self.rounds, part):
            table = np.column_stack([columns[q.argument] for q in self.optima] or [columns[None]])
            kind = np.zeros(len(table), np.int64)
            for column in table.T:  # Far quicker than `unique` on whole rows.
                ranks = np.unique(column, return_inverse=True)[1]
                kind = np.unique(kind * len(table) + ranks, return_inverse=True)[1]
            firsts = sorted(np.unique(kind, return_index=True)[1].tolist())
            distinct = [(first, self._judge(table[first].tolist())) for first in firsts]
            end = next((first + 1 for first, judgement in distinct if judgement.holds is False), len(table))
            counts = np.bincount(kind[:end]).tolist()
            for first, judgement in distinct:
                if first < end:
                    yield instance_of(self.shape, block[first].tolist()), judgement, counts[kind[first]]

    def _judge(self, row: list[int]) -> Judgement:
        shape = self.shape
        unit = kernels.unit(shape)
        values = {q: Fraction(value, unit) for q, value in zip(self.optima, row, strict=False)}
        sizes = {Quantity("m"): shape.items + shape.backstop, Quantity("Q"): shape.elements}
        return of_values(self.inequality, lambda q: values[q] if q in values else Fraction(sizes[q]))


def bulk_for(shape: Shape, inequality: Inequality) -> Bulk | None:
    """None if the kernels cannot take the two."""
    for quantity in inequality.quantities:
        if quantity.name not in ("opt", "m", "Q") or not isinstance(quantity.argument, int | None):
            return None
    bulk = Bulk(shape, inequality)
    return None if kernels.obstacle(shape, bulk.rounds) else bulk
