"""Sweeps of a large shape through the census's kernels, for inequalities in opt, opt(r), m and Q.

The kernels give exact integers, and few distinct ones. So each distinct row of optima is judged once,
with the same result as if every class had been solved on its own.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from adaptgap.checkers.claims.claim import InequalityClaim, Judgement
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.sweeps import kernels
from adaptgap.checkers.sweeps.domains import Classes
from adaptgap.checkers.sweeps.sweep import Judged, Sweep
from adaptgap.instances.enumeration.shape import instance_of


def fastest(sweep: Sweep) -> Sweep:
    """The same sweep, compiled if it can be."""
    if type(sweep.claim) is not InequalityClaim or not isinstance(sweep.over, Classes):
        return sweep
    for name, argument in sweep.claim.inequality.quantities:
        if name not in ("opt", "m", "Q") or not isinstance(argument, int | None):
            return sweep
    compiled = CompiledSweep(sweep.claim, sweep.over, sweep.what, sweep.measures)
    return sweep if kernels.obstacle(compiled.shape, compiled.rounds) else compiled


class CompiledSweep(Sweep):
    claim: InequalityClaim

    def __init__(self, claim: InequalityClaim, over: Classes, what: str, measures: bool) -> None:
        super().__init__(claim, over, what, measures=measures)
        self.shape = over.shape
        self.optima = [q for q in claim.inequality.quantities if q.name == "opt"]
        self.rounds = sorted(q.argument for q in self.optima if q.argument)

    def parts(self) -> Iterator[Any]:
        return self.shape.parts(kernels.part_size(self.shape, self.rounds))

    def fingerprint(self) -> Any:
        return [*super().fingerprint(), kernels.part_size(self.shape, self.rounds)]

    def judged(self, part: Any) -> Iterator[Judged]:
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
                    x = partial(instance_of, self.shape, block[first].tolist())
                    yield Judged(x, judgement, partial(self._again, x, judgement), counts[kind[first]])

    def _judge(self, row: list[int]) -> Judgement:
        shape = self.shape
        unit = kernels.unit(shape)
        values = {q: Fraction(value, unit) for q, value in zip(self.optima, row, strict=False)}
        sizes = {Quantity("m"): shape.items + shape.backstop, Quantity("Q"): shape.elements}
        return self.claim.judge_values(lambda q: values[q] if q in values else Fraction(sizes[q]))

    def _again(self, x: Any, proposed: Judgement) -> Judgement:
        if self.claim.confirm(x()) != proposed:
            raise RuntimeError("the compiled sweep and the solver disagree: this is a bug in adaptgap")
        return proposed

    def recheck(self, tightest: Judged) -> None:
        tightest.again()
