"""The cone of all (c, t) with c ≥ 0 and 0 ≤ t ≤ z·c for each z given so far, kept as its extreme rays.

This is the double description method, in whole numbers. It keeps the edges between rays too, so that a
new z touches only the rays that it cuts off and their neighbours.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.lp.simplex import dot
from adaptgap.theory.model.sets import members


@dataclass(eq=False, slots=True)
class Ray:
    costs: tuple[int, ...]
    t: int
    tight: set[int]  # The numbers of the constraints that it meets with equality.
    opt: int = 0  # At most OPT at its costs. OPT is concave, so a sum of rays inherits the sum of these.
    neighbours: dict["Ray", None] = field(default_factory=dict)  # An ordered set, so that runs repeat.
    cut_off: bool = False


class Cone:
    def __init__(self, m: int) -> None:
        """The constraints 0 to m are c_i ≥ 0 and t ≥ 0. The last of the `first_rays` is the axis of t."""
        self.m = m
        self.constraints = m + 1
        self.first_rays = [
            Ray(tuple(int(i == k) for i in range(m)), int(k == m), set(range(m + 1)) - {k})
            for k in range(m + 1)
        ]
        for ray in self.first_rays:
            ray.neighbours = {other: None for other in self.first_rays if other is not ray}

    def cut(self, z: Sequence[int], violating: Ray) -> list[Ray]:
        """Add the constraint t ≤ z·c, given a ray that violates it. Returns the new rays."""
        slack = {violating: dot(z, violating.costs) - violating.t}
        outside = [violating]
        new = []
        for ray in outside:  # It grows. The rays outside are connected, so this finds them all.
            checkpoint()
            ray.cut_off = True
            for other in ray.neighbours:
                if other not in slack:
                    slack[other] = dot(z, other.costs) - other.t
                    if slack[other] < 0:
                        outside.append(other)
                if slack[other] >= 0:
                    del other.neighbours[ray]
                if slack[other] > 0:
                    new.append(_between(other, -slack[ray], ray, slack[other]))
            ray.neighbours = {}
        facet = new + [ray for ray, amount in slack.items() if amount == 0]
        self._connect(facet)
        for ray in facet:
            ray.tight.add(self.constraints)
        self.constraints += 1
        return new

    def _connect(self, facet: list[Ray]) -> None:
        """Two rays share an edge just if no third one meets all the constraints that both meet.

        Inside the new facet an edge also needs m − 2 older constraints, which rules most pairs out at once.
        """
        meeting: dict[int, int] = defaultdict(int)  # For each constraint, a mask of the facet's rays.
        for place, ray in enumerate(facet):
            for constraint in ray.tight:
                meeting[constraint] |= 1 << place
        everything = (1 << len(facet)) - 1
        needed = max(self.m - 2, 0)
        for place, ray in enumerate(facet):
            checkpoint()
            sharing = [(1 << place) - 1] + [0] * needed  # The earlier rays that share at least 0, 1, ...
            for constraint in ray.tight:
                for count in range(needed, 0, -1):
                    sharing[count] |= sharing[count - 1] & meeting[constraint]
            for earlier in members(sharing[needed]):
                other = facet[earlier]
                on_face = everything
                for constraint in ray.tight & other.tight:
                    on_face &= meeting[constraint]
                if on_face.bit_count() == 2:
                    _join(ray, other)


def _between(inside: Ray, a: int, outside: Ray, b: int) -> Ray:
    """The ray a·inside + b·outside in lowest terms, which takes the place of `outside` on their edge."""
    costs = [a * u + b * v for u, v in zip(inside.costs, outside.costs, strict=True)]
    t = a * inside.t + b * outside.t
    common = math.gcd(t, *costs)
    opt = (a * inside.opt + b * outside.opt) // common
    ray = Ray(tuple([cost // common for cost in costs]), t // common, inside.tight & outside.tight, opt)
    _join(ray, inside)
    return ray


def _join(ray: Ray, other: Ray) -> None:
    ray.neighbours[other] = None
    other.neighbours[ray] = None
