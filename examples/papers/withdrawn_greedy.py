"""Two ways to greedy <= H(Q) * OPT, through lemmas about its tree. The first proofs were withdrawn.

`adaptgap check` this file, or run it to shrink and draw a counterexample to the false lemma.
"""

import adaptgap as ag

SMALL = ag.Shape(items=3, elements=2, costs=[1, 2])


def passes(node, level):
    """The chance of reaching this node and then going from f <= level to f > level."""
    if node.state.value > level:
        return 0
    return sum(child.p for child in node.children if child.state.value > level)


def over_levels(x, term):
    """The largest, over the levels, of the sum of a term over the nodes that may pass the level."""
    nodes = list(ag.tree(x, "greedy"))
    return max(sum(term(node, level) for node in nodes if passes(node, level)) for level in range(int(x.Q)))


@ag.claim(id="level-partition", on=SMALL, expect="false")
def level_partition(x):
    """The sum of Pr[node] * OPT(node), over the nodes that may pass a level, is at most OPT."""
    return over_levels(x, lambda node, level: node.p * node.state.opt), ag.solve(x).cost


def level_price(x):
    """(Q - level) times the expected price of the step that passes the level is at most OPT."""

    def term(node, level):
        price = node.state.cost(node.item) / node.state.gain(node.item)
        return (x.Q - level) * passes(node, level) * price

    return over_levels(x, term), ag.solve(x).cost


def adaptive_submodular(x):
    return ag.algorithms.violation(x) is None


ag.claim(level_price, id="level-price", on=[SMALL, "example-4.1:n=5"], expect="true")
STAIRCASE = "staircase:n=2,h=1/2"
ag.claim(level_price, id="level-price-correlated", given=adaptive_submodular, on=STAIRCASE, expect="false")

if __name__ == "__main__":
    [verdict] = ag.check(level_partition)
    smallest = ag.shrink(verdict.witness, level_partition)
    [verdict] = ag.check(level_partition, on=smallest)
    print(verdict, ag.table(smallest, style="markdown"), sep="\n\n")
    ag.figure("policy", smallest, algorithms="greedy", mark=verdict, output="level-partition.pdf")
