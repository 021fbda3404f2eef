"""Pareto fronts of (failure, cost), their sums, and the cheapest sum within a budget for failure.

Only one point of the last sum is wanted. Looking for it alone is several times as fast as building its front.
"""

import itertools
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any

from adaptgap.runtime.limits import checkpoint

Point = tuple[int, int, Any]
"""A failure, a cost, and how they are achieved."""

Front = list[Point]
"""By rising failure and falling cost."""


def pareto(points: Iterable[Point], budget: int) -> Front:
    """The points within the budget that no other beats in both failure and cost."""
    front: Front = []
    for point in sorted(points, key=itemgetter(0)):
        if point[0] > budget:
            break
        if not front or point[1] < front[-1][1]:
            if front and point[0] == front[-1][0]:
                front.pop()
            front.append(point)
    return front


def added(sums: Front, front: Front, budget: int, price: int, most: int) -> Front:
    """The front of all sums with cost + price · failure ≤ most. Each gets a linked list (how, the rest)."""
    ranked = sorted(sums, key=lambda point: point[1] + price * point[0])
    priced = [c + price * f for f, c, _ in ranked]
    best: dict[int, Point] = {}
    for failure, cost, how in front:
        checkpoint()
        for f, c, rest in ranked[: bisect_right(priced, most - cost - price * failure)]:
            rival = best.get(f + failure)
            if rival is None or c + cost < rival[1]:
                best[f + failure] = (f + failure, c + cost, (how, rest))
    return pareto(best.values(), budget)


def cheapest_sum(first: Point, fronts: Sequence[Front], budget: int, price: int, most: int) -> Point | None:
    """The cheapest sum of `first` and a point of each front, if one is within the budget and costs ≤ most.

    This is a multiple-choice knapsack. A partial sum is dropped if it is too costly even when the remaining
    fronts may mix their points at random. Any `price` gives the same answer; a good one, sooner.
    """
    hulls = [_edges(front) for front in fronts]
    edges = [(j, *edge) for j, hull in enumerate(hulls) for edge in hull]
    edges.sort(key=lambda edge: Fraction(edge[2], edge[1]))
    floors = [min(c + price * f for f, c, _ in front) for front in fronts]
    # Of the fronts still to be added: the sum of their safest points, and of their least priced ones.
    failure = sum(front[0][0] for front in fronts)
    cost = sum(front[0][1] for front in fronts)
    floor = sum(floors)
    sums = [first]
    for j, front in enumerate(fronts):
        sums, most = _promising(sums, (failure, cost), edges, budget, most)
        if not sums:
            return None
        failure -= front[0][0]
        cost -= front[0][1]
        floor -= floors[j]
        edges = [edge for edge in edges if edge[0] > j]
        sums = added(sums, front, budget - failure, price, most + price * budget - floor)
    return next((point for point in sums[::-1] if point[0] <= budget and point[1] <= most), None)


def _promising(
    sums: Front, safest: tuple[int, int], edges: list[tuple[int, int, int]], budget: int, most: int
) -> tuple[Front, int]:
    """The sums that the convex hull of the rest could complete within `most`, and a new value for that."""
    checkpoint()
    failures = list(itertools.accumulate((edge[1] for edge in edges), initial=safest[0]))
    costs = list(itertools.accumulate((edge[2] for edge in edges), initial=safest[1]))
    bounded = []
    for point in sums:
        room = budget - point[0]
        k = bisect_right(failures, room) - 1
        if k >= 0:
            bound = point[1] + costs[k]
            most = min(most, bound)  # A corner of the hull is a true choice of points.
            if k < len(edges):
                bound += edges[k][2] * (room - failures[k]) // edges[k][1]
            bounded.append((bound, point))
    return [point for bound, point in bounded if bound <= most], most


def _edges(front: Front) -> list[tuple[int, int]]:
    """The steps in failure and cost along the lower convex hull, the steepest first."""
    edges: list[tuple[int, int]] = []
    for before, after in itertools.pairwise(front):
        df, dc = after[0] - before[0], after[1] - before[1]
        while edges and edges[-1][1] * df >= dc * edges[-1][0]:
            df, dc = df + edges[-1][0], dc + edges.pop()[1]
        edges.append((df, dc))
    return edges
