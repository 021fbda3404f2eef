"""A table of scenarios as matrices."""

from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from adaptgap.instances.spaces.matrices import (
    Matrices,
    MatrixRow,
    capped,
    integers,
    merged,
    move_weight,
    opt_and_opt_r,
    utility_table,
)
from adaptgap.instances.spaces.space import Estimate, Space, nudged
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Scenario

if TYPE_CHECKING:
    from adaptgap.theory.solvers.tiny import scenarios as kernels
else:
    kernels = lazy("adaptgap.theory.solvers.tiny.scenarios")


class Correlated(Matrices):
    """Scenario s has a probability in proportion to `weight[s]`. In it item i shows `outcome[s, i]`."""

    def __init__(self, rng: Random, size: int, space: Space) -> None:
        super().__init__(rng, size, space, most_elements=rng.choice([1, 2, 3, 5]))
        self.submodular = space.name == "adaptive-submodular"
        k = capped(rng.choice([2, 2, 3, max(2, size - 1)]), space.outcomes)
        count = capped(rng.randint(max(2, size - 1), 2 * size + 1), space.denominator)
        informant = size > 2 and not self.submodular and rng.random() < 0.3
        informant &= capped(size - 1, space.outcomes, space.denominator) == size - 1
        if informant:
            k = count = size - 1
        self.mask = np.array([[self._cover(rng) for _ in range(k)] for _ in range(size)], np.int64)
        self.weight = self._weights(rng, count)
        self.outcome = np.zeros((count, size), np.int64)  # With nothing random it is adaptive submodular.
        if not self.submodular:
            self.outcome[:] = [[rng.randrange(k) for _ in range(size)] for _ in range(count)]
        if informant:  # The first item is cheap and covers nothing, but names the one other item that does.
            self.outcome[:] = np.column_stack([range(k), np.eye(k)])
            self.mask[:, :2] = [0, self.full]
            self.mask[0] = 0
            self.cost[0] = min(self.listed, default=1)

    def _hold_probabilities(self, x: Instance) -> None:
        chances, rows = zip(*x.realizations(), strict=True)
        d = self.space.denominator
        self.weight = np.maximum(1, [int(p * d) for p in chances] if d else integers(chances, 12))
        places = [{o: k for k, (o, _) in enumerate(possible)} for possible in x.chances]
        self.outcome = np.array([[place[o] for place, o in zip(places, row, strict=True)] for row in rows])

    def _copy_probabilities(self, rng: Random, model: int) -> None:
        self.outcome = np.insert(self.outcome, 0, self.outcome[:, model], axis=1)

    def _mutate_probabilities(self, rng: Random, i: int) -> None:
        s = rng.randrange(len(self.weight))
        choice = rng.random()
        if choice < 0.5:
            self.outcome[s, i] = rng.randrange(self.mask.shape[1])
        elif choice < 0.6:
            self.outcome[s] = self.outcome[rng.randrange(len(self.weight))]
        elif self.space.denominator is not None:
            move_weight(rng, self.weight, s, least=1)
        else:
            self.weight[s] = nudged(rng, int(self.weight[s]), self.top)

    def _feasible_mask(self) -> np.ndarray:
        """The last item's outcome also covers whatever its scenarios lack."""
        covered = np.bitwise_or.reduce(self.mask[np.arange(self.size), self.outcome], axis=1)
        mask = self.mask.copy()
        np.bitwise_or.at(mask[-1], self.outcome[:, -1], self.full & ~covered)
        return mask

    def _arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        p = self.weight / self.weight.sum()
        return self._feasible_mask(), self.outcome, p, utility_table(self.worth, self.goal)

    def estimate(self, rounds: int, greedy: bool) -> Estimate:
        arrays = self._arrays()
        *values, rise = kernels.estimate(self.cost, *arrays, rounds)
        return Estimate._make([int(arrays[-1][-1]), *values, rise if self.submodular else 0.0])

    def _optima(self, rounds: int) -> Callable[[np.ndarray], tuple[float, float]]:
        arrays = self._arrays()
        return lambda cost: opt_and_opt_r(kernels.estimate(cost, *arrays, rounds)[0], rounds)

    def microseconds(self, rounds: int) -> float:
        m = self.size
        later_rounds = min(max(0, rounds - 1), m)
        return 70 + len(self.weight) * m * (2**m * 10 + 3**m * later_rounds**2) / 1000

    def instance(self) -> Instance:
        outcomes = []
        for masks, column in zip(self._feasible_mask().tolist(), self.outcome.T.tolist(), strict=True):
            shown = sorted(set(column))
            outcomes.append(MatrixRow(tuple(masks[o] for o in shown), tuple(f"o{o}" for o in shown)))
        rows = merged(list(map(tuple, self.outcome.tolist())), self.weight.tolist())
        joint = [Scenario(p, {f"X{i + 1}": f"o{o}" for i, o in enumerate(row)}) for row, p in rows]
        return self._built(outcomes, joint)
