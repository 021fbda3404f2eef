"""Branch and bound. Floats choose where to branch and propose covers. Only integers discard anything."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.solvers.set_cover.program import Box, Counts, Program, Range
from adaptgap.theory.solvers.set_cover.relaxation import Relaxation, Relaxed

NEARLY_WHOLE = 1e-6


class PricedCover(NamedTuple):
    cost: int
    counts: Counts


class BranchAndBound:
    """At all times `best` is a cover, and no cover costs less than `lower`."""

    def __init__(self, program: Program, cover: Counts) -> None:
        self.program = program
        self.best = PricedCover(program.cost(cover), cover)
        self.lower = 0

    def run(self) -> None:
        """Take the box with the least bound first. Every cover cheaper than `best` lies in a waiting box."""
        if self.lower == self.best.cost:
            return
        relaxation = Relaxation(self.program, self.best.cost)
        everything = {k: Range(0, copies) for k, copies in enumerate(self.program.copies)}
        newest_first = itertools.count(step=-1)
        waiting = [(self.lower, next(newest_first), everything)]
        while waiting and waiting[0][0] < self.best.cost:
            checkpoint()
            self.lower, _, box = heapq.heappop(waiting)
            relaxed = relaxation.solve(box)
            bound = max(self.lower, -(-relaxed.bound // relaxed.unit))  # Costs are whole, so it rounds up.
            for part in self._parts(box, relaxed):
                heapq.heappush(waiting, (bound, next(newest_first), part))
        self.lower = self.best.cost

    def _parts(self, box: Box, relaxed: Relaxed) -> Iterator[Box]:
        """Smaller boxes that hold all those covers of this one that are cheaper than `best`."""
        z = relaxed.z
        rounded_up = {k: min(math.ceil(z[k] - NEARLY_WHOLE), box[k].most) for k in box if z[k] > NEARLY_WHOLE}
        is_cover = self._offer(rounded_up, z)
        room = (self.best.cost - 1) * relaxed.unit - relaxed.bound
        if room < 0:
            return
        box = _narrowed(box, relaxed, room)
        undecided = [k for k, (least, most) in box.items() if least < most]
        if not is_cover or not undecided:  # As f is monotone, a box has a cover only if its top is one.
            is_cover = self._offer({k: box[k].most for k in box}, z)
        if is_cover and undecided:
            k = max(undecided, key=lambda k: self._fractional_cost(k, z[k]))
            least, most = box[k]
            split = min(max(math.floor(z[k]), least), most - 1)
            yield box | {k: Range(least, split)}
            yield box | {k: Range(split + 1, most)}

    def _fractional_cost(self, k: int, copies: float) -> float:
        share = (1 + self.program.costs[k]) / (1 + self.best.cost)
        return share * abs(copies - round(copies))

    def _offer(self, counts: Counts, z: dict[int, float]) -> bool:
        """Whether this is a cover. If so, a minimal part of it replaces `best` if that is dearer."""
        cover = self.program.minimal_cover(counts, sorted(counts, key=lambda k: z[k] - counts[k]))
        if cover is not None and self.program.cost(cover) < self.best.cost:
            self.best = PricedCover(self.program.cost(cover), cover)
        return cover is not None


def _narrowed(box: Box, relaxed: Relaxed, room: int) -> Box:
    """Only so much of each range as raises the bound by no more than `room`."""
    narrow = {}
    for k, (least, most) in box.items():
        cost = relaxed.reduced[k]
        if cost > 0:
            most = min(most, least + room // cost)
        elif cost < 0:
            least = max(least, most - room // -cost)
        if most:
            narrow[k] = Range(least, most)
    return narrow
