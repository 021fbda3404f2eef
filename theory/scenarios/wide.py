"""OPT of a table with hundreds of tests, by branch and bound on sets of rows.

On a set of rows most tests are bad, and many split it alike. So, unlike `search.py`, this does not visit
the parts of every test. numpy bounds all tests at once by the sizes of their parts, and only those that
might be best are tried. Every value is a whole number: a cost times the mass of the rows.
"""

from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from adaptgap.runtime.background import Array
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint, report
from adaptgap.theory.model.sets import members
from adaptgap.theory.scenarios import floors
from adaptgap.theory.scenarios.masks import Masks, chosen

if TYPE_CHECKING:
    from adaptgap.theory.scenarios import symmetric
else:
    symmetric = lazy("adaptgap.theory.scenarios.symmetric")

FEW_STATES = 500  # A search that meets no more is over before symmetries could be found.


class Tests(NamedTuple):
    """Those that split a set of rows. Of tests that split it alike, only the cheapest is here."""

    by_cost: Array
    costs: list[int]  # The first of theirs. No path has more tests than there are rows.
    ranked: Array  # The same, by rising bound.
    bounds: Array  # For each of `ranked`, a lower bound on the cost of starting with it.
    ways: int  # The most parts that one makes.


class WideSearch:
    def __init__(self, masks: Masks) -> None:
        self.masks = masks
        numbers = np.int64 if masks.never * masks.n < 2**62 else object
        self.costs = np.array(masks.costs, numbers)
        self.weights = np.array(masks.weights, numbers)
        results = [{o: k for k, o in enumerate(keeps)} for keeps in masks.keeps]
        self.results = np.array([list(map(dict.get, results, row)) for row in masks.rows])
        self.lower: dict[int, int] = {}  # By the mask of two or more rows: lower ≤ OPT ≤ upper.
        self.upper: dict[int, int] = {}
        self.first: dict[int, int] = {}  # To take this test in every state costs at most `upper`.
        self.tests: dict[int, Tests] = {}

    def optimum(self) -> int:
        start = self.masks.start
        everything = np.array(self.masks.cheapest_first)
        self._first_tree(start, everything)
        return self._opt(start, everything, self.masks.never)

    def _first_tree(self, state: int, offered: Array) -> int:
        """The cost of always taking the test with the least bound."""
        if state not in self.upper:
            tests = self._tests(state, offered)
            i = int(tests.ranked[0])
            later = sum(self._first_tree(part, tests.by_cost) for part in self._parts(state, i))
            self.first[state] = i
            self.upper[state] = self.masks.costs[i] * self.masks.mass(state) + later
        return self.upper[state]

    def _opt(self, state: int, offered: Array, cutoff: int) -> int:
        """A lower bound on OPT, which is OPT itself if it is below the cutoff."""
        tests = self._tests(state, offered)
        least = self.upper.get(state, self.masks.never)
        cutoff = min(cutoff, least)
        for bound, i in zip(map(int, tests.bounds), map(int, tests.ranked), strict=True):
            if max(bound, self.lower[state]) >= cutoff:
                least = min(least, bound)
                break
            if state == self.masks.start and len(self.tests) > FEW_STATES and i not in self._unlike_at_start:
                continue
            total = max(bound, self._through(state, tests, i, cutoff))
            least = min(least, total)
            if total < cutoff:
                self.first[state] = i
                self.upper[state] = cutoff = total
        self.lower[state] = max(self.lower[state], least)
        return self.lower[state]

    def _through(self, state: int, tests: Tests, i: int, cutoff: int) -> int:
        """The same as `_opt`, if test i is taken first."""
        checkpoint()
        parts = sorted(self._parts(state, i), key=int.bit_count, reverse=True)
        total = self.masks.costs[i] * self.masks.mass(state)
        for part in parts:
            if part not in self.lower:
                self.lower[part] = self._huffman(part, tests)
            total += self.lower[part]
        # A look at every part often rules the test out, before any of them is solved.
        for is_a_look in (True, False):
            for part in parts:
                if total >= cutoff:
                    return total
                total -= self.lower[part]
                total += self._opt(part, tests.by_cost, 0 if is_a_look else cutoff - total)
        return total

    @cached_property
    def _unlike_at_start(self) -> set[int]:
        """Of the tests that a symmetry of the table makes alike, the first that is tried."""
        orbits = symmetric.orbits_of_tests(self.masks)
        return set({orbits[i]: i for i in self.tests[self.masks.start].ranked[::-1].tolist()}.values())

    def _parts(self, state: int, i: int) -> list[int]:
        """The sets of two or more rows that test i leaves."""
        return [part for keep in self.masks.keeps[i].values() if (part := state & keep) & part - 1]

    def _huffman(self, state: int, tests: Tests) -> int:
        """A lower bound for some of the rows that these tests split."""
        if self.masks.uniform:
            depth = floors.balanced_depth(state.bit_count(), tests.ways)
        else:
            depth = floors.huffman_depth(list(chosen(self.masks.weights, state)), tests.ways)
        return floors.cost_of_depth(depth, self.masks.mass(state), tests.costs)

    def _tests(self, state: int, offered: Array) -> Tests:
        """The state's tests, which are among those of any state before it. This also bounds the state."""
        if state in self.tests:
            return self.tests[state]
        checkpoint()
        report("branch and bound, states met:", len(self.tests))
        rows = np.array(list(members(state)))
        by_cost, sizes, masses = self._distinct_splits(rows, offered)
        costs = self.costs[by_cost]
        mass = self.masks.mass(state)
        ways = int(np.count_nonzero(sizes, axis=1).max())
        # A row that is not yet alone takes one more test. Further ones are dearer or as dear.
        further = _further_tests(self.masks.n, ways)[sizes].sum(axis=1).astype(costs.dtype)
        further *= self.weights[rows[0]]  # The lightest row.
        after = costs[0] * (masses * (sizes > 1)).sum(axis=1) + costs[:2][-1] * further
        bounds = costs * mass + after
        largest = masses.max(axis=1)
        order = np.lexsort((largest, bounds)) if costs[0] else [0]  # A free test may as well be first.
        tests = Tests(by_cost, costs[: len(rows)].tolist(), by_cost[order], bounds[order], ways)
        removed = np.sort(mass - largest).tolist()
        path = floors.longest_path(mass, self.masks.weights[rows[-1]], removed, tests.costs)
        known = self.lower.get(state) or self._huffman(state, tests)
        # To be given a test for nothing cannot hurt, so any entry of `after` is a bound too.
        self.lower[state] = max(known, path, int(after.max()), int(bounds.min()))
        self.tests[state] = tests
        return tests

    def _distinct_splits(self, rows: Array, offered: Array) -> tuple[Array, Array, Array]:
        """The first of the offered tests for each way to split the rows, and its parts' sizes and masses."""
        count, widest = len(offered), self.masks.widest
        parts = self.results[rows][:, offered].T + widest * np.arange(count)[:, None]  # By test and row.
        sizes = np.bincount(parts.ravel(), minlength=count * widest)
        masses = sizes.astype(self.weights.dtype)
        if not self.masks.uniform:
            masses = np.zeros(count * widest, self.weights.dtype)
            np.add.at(masses, parts.ravel(), np.tile(self.weights[rows], count))
        # Each part is named after one of its rows, so two tests with the same names split alike.
        names = np.empty(count * widest, np.int32)
        names[parts] = np.arange(len(rows))
        keys = np.ascontiguousarray(names[parts]).view(f"V{4 * len(rows)}").ravel().tolist()
        firsts = np.sort(list(dict(zip(keys[::-1], range(count - 1, -1, -1), strict=True)).values()))
        firsts = firsts[sizes[parts[firsts, 0]] < len(rows)]
        return offered[firsts], sizes.reshape(count, -1)[firsts], masses.reshape(count, -1)[firsts]


@cache
def _further_tests(most: int, ways: int) -> Array:
    """By a number of rows: the fewest tests that they take in all, beyond one for each."""
    return np.array([0, 0] + [floors.balanced_depth(k, ways) - k for k in range(2, most + 1)])
