"""Independent items as matrices."""

from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from adaptgap.instances.spaces.matrices import (
    Matrices,
    MatrixRow,
    capped,
    filled,
    integers,
    move_weight,
    opt_and_opt_r,
    utility_table,
)
from adaptgap.instances.spaces.space import Estimate, Space, nudged
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance

if TYPE_CHECKING:
    from adaptgap.theory.solvers.tiny import independent as kernels
else:
    kernels = lazy("adaptgap.theory.solvers.tiny.independent")


class Independent(Matrices):
    """Outcome o of item i has a probability in proportion to `weight[i, o]`."""

    def __init__(self, rng: Random, size: int, space: Space) -> None:
        super().__init__(rng, size, space, most_elements=7)
        k = capped(rng.choice([2, 3, max(2, len(self.worth))]), space.outcomes, space.denominator)
        self.mask = np.array([self._covers(rng, k) for _ in range(size)], np.int64)
        self.weight = np.array([self._weights(rng, k) for _ in range(size)])
        if rng.random() < 0.25:  # The elements have their singletons, as far as the items go.
            for e in range(min(size - 1, len(self.worth))):
                self.mask[-1 - e] = 1 << e

    def _hold_probabilities(self, x: Instance) -> None:
        d = self.space.denominator
        rows = [[p for _, p in chances] for chances in x.chances]
        weights = [[int(p * d) for p in row] if d else integers(row, 12) for row in rows]
        # One more outcome, impossible so far, leaves the mutations room.
        k = capped(self.mask.shape[1] + 1, self.space.outcomes)
        self.mask = filled(self.mask.tolist(), k)
        self.weight = filled([[max(1, w) for w in row] for row in weights], k)

    def _copy_probabilities(self, rng: Random, model: int) -> None:
        self.weight = np.insert(self.weight, 0, self.weight[model], axis=0)
        n = len(self.worth)
        if n < 7 and self.goal is None and self.space.elements is None and rng.random() < 0.5:
            # It is the singleton of a new element, which the other items cover as they do an old one.
            old = rng.randrange(n)
            self.mask |= (self.mask >> old & (self.mask != 1 << old)) << n
            self.mask[0] = 1 << n
            self.worth += (self.worth[old],)
            self.full = 2 * self.full + 1

    def _mutate_probabilities(self, rng: Random, i: int) -> None:
        o = rng.randrange(self.weight.shape[1])
        least = int(o == 0)  # The kernels need outcome 0 to be possible.
        if self.space.denominator is not None:
            move_weight(rng, self.weight[i], o, least)
        elif least == 0 and rng.random() < 0.1:
            self.weight[i, o] = 0
        else:
            self.weight[i, o] = nudged(rng, int(self.weight[i, o]), self.top)

    def _feasible_mask(self) -> np.ndarray:
        """The last item also covers whatever no item is sure of."""
        missing = self.full
        for sure in np.bitwise_and.reduce(self.mask, axis=1, where=self.weight > 0).tolist():
            missing &= ~sure
        if not missing:
            return self.mask
        mask = self.mask.copy()
        mask[-1] |= missing
        return mask

    def _arrays(self) -> tuple[np.ndarray, ...]:
        p = self.weight / self.weight.sum(axis=1, keepdims=True)
        return self._feasible_mask(), p, utility_table(self.worth, self.goal)

    def estimate(self, rounds: int, greedy: bool) -> Estimate:
        arrays = self._arrays()
        optima, worst, best = kernels.estimate(self.cost, *arrays, rounds, greedy)
        return Estimate(int(arrays[-1][-1]), optima.tolist(), worst, best)

    def _optima(self, rounds: int) -> Callable[[np.ndarray], tuple[float, float]]:
        arrays = self._arrays()
        return lambda cost: opt_and_opt_r(kernels.estimate(cost, *arrays, rounds, False)[0], rounds)

    def microseconds(self, rounds: int) -> float:
        m, n = self.size, len(self.worth)
        inner_rounds = max(0, min(rounds, m) - 2)  # These are solved from every state.
        return 70 + m * 2 ** (m + n) * (1 + 2 * (rounds > 1)) / 1000 + inner_rounds * n * 3**m / 20

    def instance(self) -> Instance:
        rows = zip(self._feasible_mask().tolist(), self.weight.tolist(), strict=True)
        return self._built(MatrixRow(tuple(masks), (), tuple(weights)) for masks, weights in rows)
