"""Two lemmas about greedy's tree, from either of which H(Q) would follow. One is true.

A step *passes* the level x if f ≤ x before it and f > x after it. Between two values that f takes in the
tree, the steps that pass x stay the same and Q − x falls. So those values are the only levels to try.
"""

from collections.abc import Iterator
from fractions import Fraction

from adaptgap.checkers.catalogue.common import CENSUS, WIDER, Ratio, independent, worst_of
from adaptgap.checkers.catalogue.tight import HARMONIC, arcs
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement, at_most
from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.runtime.numbers import text
from adaptgap.theory.algorithms.trees import Node, tree
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item
from adaptgap.theory.solvers.solve import solve


def passings(x: Instance) -> Iterator[tuple[str, Fraction, dict[Node, Fraction]]]:
    """For each rule of ties and each level: the nodes that may pass it, with the chance that each does."""
    for ties in ("first", "best", "worst"):
        steps = [node for node in tree(x, "greedy", ties=ties) if node.item is not None]
        for level in sorted({node.state.value for node in steps}):
            chances = {node: _chance_to_pass(node, level) for node in steps if node.state.value <= level}
            where = f"at the level {text(level)}, under the {ties} ties, "
            yield where, level, {node: p for node, p in chances.items() if p}


def _chance_to_pass(node: Node, level: Fraction) -> Fraction:
    return sum((child.p for child in node.children if child.state.value > level), Fraction(0))


def price(node: Node) -> Fraction:
    assert node.item is not None
    return node.state.cost(node.item) / node.state.gain(node.item)


def level_price(x: Instance, factor: Ratio = 1) -> Judgement:
    found = []
    for where, level, chances in passings(x):
        mean_price = sum(p * price(node) for node, p in chances.items())
        found.append(at_most((x.Q - level) * mean_price, factor * solve(x).cost, where=where))
    return worst_of(found)


def level_partition(x: Instance) -> Judgement:
    found = []
    for where, _, nodes in passings(x):
        found.append(at_most(sum(node.p * node.state.opt for node in nodes), solve(x).cost, where=where))
    return worst_of(found)


def coin_and_sure_item() -> list[Instance]:
    return [Instance([Item("coin", 1, [("1/2", [1]), ("1/2", [])]), Item("sure", 3, [(1, [1])])])]


CLAIMS = [
    claim(
        level_price,
        id="level-price",
        statement="With independent items, (Q − x)·E[θ_x] ≤ OPT for each level x, where θ_x is the cost over "
        "the expected gain of the step at which greedy passes x.",
        source="our form of the main step to greedy ≤ H(Q)·OPT",
        ours=True,
        given=independent,
        on=[HARMONIC, arcs(5), CENSUS, WIDER],
        what="At every level, under the first, the best and the worst ties, the bound",
    ),
    claim(
        level_partition,
        id="level-partition",
        statement="Σ Pr[ψ]·OPT(ψ) ≤ OPT, over greedy's nodes ψ at which f may pass a level x.",
        source="a tempting way to level-price, which treats those nodes as disjoint events",
        ours=True,
        expect="false",
        on=Listed("a fair coin of cost 1 and a sure item of cost 3", coin_and_sure_item),
    ),
]
