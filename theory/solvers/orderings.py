"""The best ordering of correlated items, as a shortest path through all sets of items.

An ordering has no choices to make, so OPT is a poor bound on it, and the search would try most sets anyway.
This weighs them all at once. It gives OPT_1. If every item either finishes the job or does nothing, a policy
sees only failures until the end, so it gives OPT and every OPT_r as well.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.background import Array
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint, memory_left, report
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.utility import Coverage
from adaptgap.theory.scenarios.masks import Masks, is_table, masks_of
from adaptgap.theory.solvers.engine import Engine, Question, Rule, TooLarge

if TYPE_CHECKING:
    import numpy as np
else:
    np = lazy("numpy")

MOST_ITEMS = 26
BYTES_PER_SET = 32
# CPU seconds, measured by `benchmarks/choice.py --fit`.
SETTING_UP = 1e-3
SECONDS_PER_CELL = 1e-6  # For each scenario and item.
SECONDS_PER_EDGE = 1e-8  # From a set of items to one with an item more.
SECONDS_PER_SET = 5e-9  # For each scenario, unless the items finish or do nothing.


class Orderings(Engine):
    name = "orderings"
    family = "search"
    only_correlated = True
    loading = 0.15  # numpy.

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if x.independent or question.model == "batch" or len(x.items) > MOST_ITEMS:
            return f"it takes only up to {MOST_ITEMS} correlated items, and no batches"
        covers_all = isinstance(x.utility, Coverage) and x.utility.maximum(x.universe) == x.Q
        if finish_or_nothing(x) or (question.rounds == 1 and (covers_all or is_table(x))):
            return None
        return "it takes only one round of coverage with no goal, or items that finish or do nothing"

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        m = len(x.items)
        n = len(x.scenarios or ())
        per_set = SECONDS_PER_EDGE * m + (0 if finish_or_nothing(x) else SECONDS_PER_SET * n)
        return SETTING_UP + SECONDS_PER_CELL * n * m + per_set * 2**m

    def __init__(self, x: Instance) -> None:
        self.masks = masks_of(x)
        self.finish_or_nothing = finish_or_nothing(x)
        self.best: tuple[int, list[int]] | None = None

    def cost(self, question: Question) -> Fraction:
        masks = self.masks
        if self.best is None:
            fits = masks.never + sum(masks.weights) < 2**61
            bytes_per_set = BYTES_PER_SET if fits else 200 + masks.never.bit_length()
            if bytes_per_set << len(masks.costs) > memory_left():
                raise TooLarge
            running = np.zeros(1 << len(masks.costs), np.int64 if fits else object)
            (_weigh_failures if self.finish_or_nothing else _weigh_open_elements)(masks, running)
            self.best = _shortest_path(masks, running)
        return Fraction(self.best[0], masks.unit)

    def plan(self, question: Question) -> Rule:
        assert self.best is not None
        _, whole = self.best
        Q = self.masks.Q

        def rule(position: Position) -> Round:
            order = tuple(i for i in whole if not position.state.used >> i & 1)
            return Round(order, Q) if question.rounds else Round(order[:1])

        return rule


def finish_or_nothing(x: Instance) -> bool:
    """Two ways to fail would tell something, and a failure that covers a part would add up."""
    values = ([x.f(x.covers[i][o]) for o, _ in chances] for i, chances in enumerate(x.chances))
    return all([value for value in row if value < x.Q] in ([], [0]) for row in values)


def _weigh_failures(masks: Masks, running: Array) -> None:
    """Make running[A] the mass of the scenarios in which all the items of A fail."""
    failures = [{o for o, keep in row.items() if masks.deficit(keep) > 0} for row in masks.keeps]
    for weight, row in zip(masks.weights, masks.rows, strict=True):
        running[sum([1 << i for i, o in enumerate(row) if o in failures[i]])] += weight
    for i in range(len(masks.costs)):
        checkpoint()
        halves = running.reshape(-1, 2, 1 << i)
        halves[:, 0] += halves[:, 1]


def _weigh_open_elements(masks: Masks, running: Array) -> None:
    """Make running[A] the mass of the scenarios in which the items of A leave some element open.

    For one scenario, those sets A are a family that is closed under taking subsets. It is held as one
    long integer, with a bit for each set.
    """
    m = len(masks.costs)
    sets = len(running)
    with_item = [_as_integer(np.resize(np.repeat([False, True], 1 << i), sets)) for i in range(m)]
    for k, largest in enumerate(_sets_that_leave_an_element(masks)):
        checkpoint()
        report("orderings: scenarios", k, masks.n)
        flags = np.zeros(sets, bool)
        flags[largest] = True
        family = _as_integer(flags)
        for i in range(m):
            family |= (family & with_item[i]) >> (1 << i)
        packed = np.frombuffer(family.to_bytes(sets // 8 + 1, "little"), np.uint8)
        flags = np.unpackbits(packed, count=sets, bitorder="little").view(bool)
        np.add(running, masks.weights[k], out=running, where=flags)


def _sets_that_leave_an_element(masks: Masks) -> Iterator[Array]:
    """For each scenario and each element that it needs, the set of the items that do not cover it."""
    if masks.table:
        rows = np.array(masks.rows)
        for k, row in enumerate(rows):
            yield np.delete((rows == row) @ (1 << np.arange(len(row))), k)
        return
    left = [{o: list(members(keep >> masks.n)) for o, keep in row.items()} for row in masks.keeps]
    needed = list(members(masks.open))
    for row in masks.rows:
        sets = np.zeros(masks.open.bit_length(), np.int64)
        for i, o in enumerate(row):
            sets[left[i][o]] |= 1 << i
        yield sets[needed]


def _as_integer(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _shortest_path(masks: Masks, running: Array) -> tuple[int, list[int]]:
    """rest(A) = min over items i outside A of c_i · running[A] + rest(A + i), from the largest sets down."""
    if running[-1]:
        raise dead_end()
    costs = masks.costs
    sizes = np.zeros(1, np.int8)
    for _ in costs:
        sizes = np.concatenate([sizes, sizes + 1])
    rest = np.zeros_like(running)
    for size in reversed(range(len(costs))):
        sets = np.flatnonzero(sizes == size)
        sets = sets[running[sets] > 0]
        mass = running[sets]
        rest[sets] = masks.never  # So an item that is in the set already is never the best.
        least = rest[sets]
        for i, cost in enumerate(costs):
            checkpoint()
            least = np.minimum(least, cost * mass + rest[sets | 1 << i])
        rest[sets] = least
    order: list[int] = []
    taken = 0
    while running[taken]:
        outside = [i for i in range(len(costs)) if i not in order]
        order.append(min((costs[i] * running[taken] + rest[taken | 1 << i], i) for i in outside)[1])
        taken |= 1 << order[-1]
    return int(rest[0]), order
