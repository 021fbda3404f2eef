"""The sampled variant's stand-in for an exact distribution: a sample of realizations of independent items.

Floats here only choose orderings. Amounts are shares of Q, and costs shares of the largest, so that none
overflows. A policy is then played on exact states.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from adaptgap.runtime.limits import checkpoint, reserve
from adaptgap.theory.algorithms.distributions import ExpectedDeficit
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import Cover, Coverage, Demands

_NOISE = 1e-12  # What rounding may leave of a deficit that is really 0.
_MOST_DRAWS = 10**18  # For numpy's integers. By then every realization has been drawn.


class Sampler:
    """Any utility, on many covers at once. A cover is a point. Outcomes are numbered through all items."""

    def __init__(self, x: Instance, size: int) -> None:
        self.x = x
        self.scaled_x = scaled(x)
        self.size = size
        self._join = np.frompyfunc(x.valuation.join, 2, 1)
        self.pairs = [(i, o) for i, row in enumerate(x.chances) for o, _ in row]
        self.p = np.array([float(p) for row in x.chances for _, p in row])
        self.first = np.cumsum([0, *map(len, x.chances)])
        largest_cost = max(self.scaled_x.costs) or 1
        self.costs = np.array([max(cost / largest_cost, 1e-200) for cost in self.scaled_x.costs])
        self.free = np.array([not cost for cost in self.scaled_x.costs])
        reserve(24 * size * len(self.pairs))

    def sample(self, state: State, rng: random.Random) -> Sample:
        """`size` realizations from this state. An item's outcomes are drawn when it is listed."""
        points = np.repeat(self.point(state.cover), self.size, axis=0)
        unused = np.array([not state.used >> i & 1 for i in range(len(self.x.items))])
        return Sample(self, unused, points, np.ones(self.size), np.random.default_rng(rng.getrandbits(64)))

    def point(self, cover: Cover) -> NDArray:
        return np.fromiter([cover], object)

    def join(self, points: NDArray, outcomes: NDArray) -> NDArray:
        return self._join(points, self._covers[outcomes])

    def deficits(self, points: NDArray) -> NDArray:
        checkpoint()
        return np.array([float(self.scaled_x.deficit(cover) / self.scaled_x.Q) for cover in points])

    def gains(self, points: NDArray, deficits: NDArray, weights: NDArray) -> NDArray:
        """For each item, the weighted sum of its expected gains on these points."""
        distinct, where = np.unique(points, return_inverse=True)
        weights = np.bincount(where, weights)
        now = self.deficits(distinct)
        gain = cache(lambda cover: weights @ (now - self.deficits(self._join(distinct, self.point(cover)))))
        return self.by_item(np.array([gain(cover) for cover in self._covers]))

    def by_item(self, amounts: NDArray) -> NDArray:
        """From something for each outcome to its expectation for each item."""
        return np.add.reduceat((amounts.T * self.p).T, self.first[:-1])

    def greedy_choices(self, gains: NDArray, unused: NDArray) -> list[int]:
        useful = unused & (gains > 0)
        if (useful & self.free).any():
            return [int((useful & self.free).argmax())]
        ratios = useful * gains / self.costs
        # The margin lets the file's order, and not the rounding, break a tie.
        return [int((ratios >= ratios.max() * (1 - _NOISE)).argmax())] if ratios.max() > 0 else []

    @cached_property
    def _covers(self) -> NDArray:
        return np.fromiter((self.x.covers[i][o] for i, o in self.pairs), object)


class AdditiveSampler(Sampler):
    """Coverage and demands. A point is what each element or row still lacks, capped at Q."""

    def __init__(self, x: Instance, size: int) -> None:
        super().__init__(x, size)
        assert isinstance(x.utility, Coverage | Demands)
        self.coverage = isinstance(x.utility, Coverage)
        full = x.utility.weight if isinstance(x.utility, Coverage) else x.utility.demands.__getitem__
        caps = [min(full(e), x.Q) for e in x.universe]
        self.caps = np.array([float(cap / x.Q) for cap in caps])
        self.slack = float(sum(caps) / x.Q - 1)
        reserve(8 * len(caps) * (3 * len(self.pairs) + 4 * size))
        self.adds = np.array([self._amounts(x.covers[i][o]) for i, o in self.pairs])
        self.hits = (self.adds > 0).astype(float)
        self.chances = self.by_item(self.hits)

    def _amounts(self, cover: Cover) -> NDArray:
        checkpoint()
        if not self.coverage:
            return np.array([float(min(total, self.x.Q) / self.x.Q) if total else 0.0 for total in cover])
        amounts = np.zeros(len(self.caps))
        covered = list(members(cover))
        amounts[covered] = self.caps[covered]
        return amounts

    def point(self, cover: Cover) -> NDArray:
        return (self.caps - self._amounts(cover))[None]

    def join(self, points: NDArray, outcomes: NDArray) -> NDArray:
        lacking = self.adds[outcomes]  # A copy, which is then reused, as this is most of the work.
        np.subtract(points, lacking, out=lacking)
        return np.maximum(lacking, 0, out=lacking)

    def deficits(self, points: NDArray) -> NDArray:
        deficits = points.sum(axis=1) - self.slack
        return deficits if self.scaled_x.has_product_form else deficits * (deficits > _NOISE)

    def gains(self, points: NDArray, deficits: NDArray, weights: NDArray) -> NDArray:
        if self.scaled_x.has_product_form:
            return self.chances @ (weights @ points)
        if self.coverage:
            gains = points @ self.hits.T
        else:
            rows, amounts, holders = self._additions
            gains = np.minimum(points[:, rows], amounts) @ holders
        return self.by_item(weights @ np.minimum(gains, deficits[:, None]))

    @cached_property
    def _additions(self) -> tuple[NDArray, NDArray, NDArray]:
        """Each distinct pair of a row and an amount, and which outcomes add that amount to that row."""
        pairs = sorted({(row, self.adds[o, row]) for o, row in zip(*self.adds.nonzero(), strict=True)})
        reserve(24 * len(pairs) * (len(self.p) + self.size))
        rows, amounts = (np.array(column) for column in zip(*pairs, strict=True))
        return rows, amounts, (self.adds[:, rows] == amounts).T.astype(float)


def sampler(x: Instance, size: int) -> Sampler:
    return (AdditiveSampler if isinstance(x.utility, Coverage | Demands) else Sampler)(x, size)


@dataclass
class Sample:
    """Weighted points. Conditioning filters them, so an event that none meets counts as impossible."""

    sampler: Sampler
    unused: NDArray
    points: NDArray
    weights: NDArray
    rng: np.random.Generator
    branches: bool = False  # Whether a point may split into all outcomes of an item, while there is room.
    done: float = 0  # The weight of the points that reached the goal, and were dropped for speed.

    @property
    def mass(self) -> Fraction:
        return Fraction(len(self.points) + round(self.done), self.sampler.size)

    @cached_property
    def deficits(self) -> NDArray:
        return self.sampler.deficits(self.points)

    @cached_property
    def deficit(self) -> float:
        return float(self.weights @ self.deficits / (self.weights.sum() + self.done))

    def after(self, i: int) -> Sample:
        checkpoint()
        sampler = self.sampler
        going = self.deficits > 0
        points = self.points if going.all() else self.points[going]
        weights = self.weights[going]
        done = self.done + float(self.weights[~going].sum())
        own = np.arange(sampler.first[i], sampler.first[i + 1])
        if self.branches and len(points) * len(own) <= sampler.size:
            outcomes = np.tile(own, len(points))
            points = points.repeat(len(own), axis=0)
            weights = weights.repeat(len(own)) * sampler.p[outcomes]
        else:
            cuts = np.cumsum(sampler.p[own[:-1]])
            outcomes = own[np.searchsorted(cuts, self.rng.random(len(points)), "right")]
        points = sampler.join(points, outcomes)
        return Sample(sampler, _without(self.unused, i), points, weights, self.rng, self.branches, done)

    def above(self, deficit: int) -> Sample:
        kept = self.deficits > (2 * deficit + 1) / (2 * self.sampler.scaled_x.Q)
        return Sample(self.sampler, self.unused, self.points[kept], self.weights[kept], self.rng)

    def greedy_choices(self, relative: bool = False) -> list[int]:
        checkpoint()
        weights = self.weights / np.maximum(self.deficits, 1e-100) if relative else self.weights
        return self.sampler.greedy_choices(
            self.sampler.gains(self.points, self.deficits, weights), self.unused
        )

    def samples(self, count: int, rng: random.Random) -> Iterator[ExpectedDeficit]:
        weights = np.append(self.weights, self.done)
        drawn = self.rng.multinomial(min(count, _MOST_DRAWS), weights / weights.sum())[:-1].nonzero()[0]
        met = set()
        for n in self.rng.permutation(drawn[self.deficits[drawn] > 0]):
            point = self.points[n : n + 1]
            if (key := point[0] if point.dtype == object else point.tobytes()) not in met:
                met.add(key)
                yield self._expected_deficit(point)

    def _expected_deficit(self, point: NDArray) -> ExpectedDeficit:
        if isinstance(self.sampler, AdditiveSampler) and self.sampler.scaled_x.has_product_form:
            return FloatProductForm(self.sampler, self.unused, point[0])
        return Sample(self.sampler, self.unused, point, np.ones(1), self.rng, branches=True)


@dataclass
class FloatProductForm:
    """F in product form, which needs no sample: the expected uncovered weight of each element."""

    sampler: AdditiveSampler
    unused: NDArray
    missed: NDArray

    @property
    def deficit(self) -> float:
        return float(self.missed.sum())

    def after(self, i: int) -> FloatProductForm:
        return FloatProductForm(
            self.sampler, _without(self.unused, i), self.missed * (1 - self.sampler.chances[i])
        )

    def greedy_choices(self) -> list[int]:
        checkpoint()
        return self.sampler.greedy_choices(self.sampler.chances @ self.missed, self.unused)


def _without(unused: NDArray, i: int) -> NDArray:
    unused = unused.copy()
    unused[i] = False
    return unused
