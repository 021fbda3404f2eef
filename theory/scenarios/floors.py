"""Lower bounds on the cost of telling the rows of a table apart. Each is a cost times a mass, and whole.

A *depth* is the sum over the rows of weight times number of tests. These functions are also compiled.
"""

import heapq


def balanced_depth(rows: int, ways: int) -> int:
    """`huffman_depth` for rows of weight 1: the best tree has its leaves on two adjacent levels."""
    level = 0
    places = 1
    while places * ways <= rows:
        places *= ways
        level += 1
    extra = rows - places
    split = (extra + ways - 2) // (ways - 1)  # A place that is split has room for ways − 1 more.
    return rows * level + extra + split


def huffman_depth(weights: list[int], ways: int) -> int:
    """The least depth if any test with that many results could be had. The weights rise."""
    heap = [0] * ((1 - len(weights)) % (ways - 1)) + weights  # So that every merge takes `ways` trees.
    depth = 0
    while len(heap) > 1:
        merged = heapq.heappop(heap)
        if ways > 2:
            for _ in range(ways - 2):
                merged += heapq.heappop(heap)
        merged += heap[0]
        heapq.heapreplace(heap, merged)
        depth += merged
    return depth


def kraft_depth(weights: list[int], mass: int, ways: list[int]) -> int:
    """A bound on the depth when each test, with its own number of results, is used once. Both lists rise.

    Let P(d) be the product of the d largest. Kraft's inequality says that the sum of 1/P(d) over the rows is
    at most 1. So for any price, the depth is at least the sum over rows of min_d (weight · d + price/P(d)),
    less the price. The best price is near mass/ln 2, and this takes 3/2 · mass.
    """
    total = -96 * mass  # In 64ths, so that little is lost in rounding down.
    d = 0
    places = 1
    for weight in weights[::-1]:
        while d < len(ways) and 3 * mass * (ways[-1 - d] - 1) > 2 * weight * places * ways[-1 - d]:
            places *= ways[-1 - d]
            d += 1
        total += 64 * weight * d + 96 * mass // places
    return (total + 63) // 64


def cost_of_depth(depth: int, mass: int, costs: list[int]) -> int:
    """The least that a tree of this depth costs, given the tests' rising costs.

    A path repeats no test, so d tests cost at least the d cheapest. That is convex in d, and by Jensen's
    inequality the sum is least if all rows have the mean depth.
    """
    total = 0
    for cost in costs:
        if depth <= mass:
            return total + cost * depth
        total += cost * mass
        depth -= mass
    return total


def longest_path(mass: int, heaviest: int, removed: list[int], costs: list[int]) -> int:
    """What is paid on the one path that takes each test's main branch. Huffman misses this on skewed tests.

    Each test takes at most its entry of `removed` off the path, which goes on while more than the heaviest
    row is left. At best, the tests that remove most come first, and are the cheapest too. Both lists rise.
    """
    total = 0
    for k in range(len(costs)):
        if mass <= heaviest:
            break
        total += costs[k] * mass
        mass -= removed[-1 - k]
    return total
