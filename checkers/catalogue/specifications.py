"""The sweeps that tie the proofs to the code: each specification, as the proofs use it, on real runs."""

import functools
import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction

from adaptgap.checkers.catalogue.common import assume_independence_and_a_goal
from adaptgap.checkers.catalogue.finite_model import FiniteModel
from adaptgap.checkers.catalogue.selection import selections
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.proofs import cover
from adaptgap.checkers.proofs.kernel.syntax import variables
from adaptgap.checkers.proofs.lemmas import Postulate
from adaptgap.checkers.proofs.paper import reduce, specifications
from adaptgap.checkers.proofs.printing import shown
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.checkers.proofs.terms import truth
from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.families import example_4_1
from adaptgap.instances.families.example import singletons
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.premises import assume
from adaptgap.theory.algorithms.reduction import Constants
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.lp.relaxation import lp
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome
from adaptgap.theory.model.utility import Coverage, Demands
from adaptgap.theory.solvers.solve import solve

MAX_OUTCOMES = 12  # Of all items together. A formula ranges over every set of them.
SMALL_CONSTANTS = [{"Ψ": [1], "Λ": [1], "Γ": [3]}, {"Ψ": [2], "Λ": [2], "Γ": [2]}]
"""With the real ones there are too many samples to list, and a small instance needs one phase only."""

Ranges = Mapping[str, Collection[object]]
Case = tuple[object, Ranges]
"""A formula, and for each of its variables the values to try."""
Formulas = Callable[[FiniteModel], Iterator[Case]]


def _instances() -> Iterator[Instance]:
    yield example_4_1(3)
    yield Instance([Item("pair", 1, [("1/3", [1, 2]), ("2/3", [3, 4])]), *singletons(4)])
    weak = [Item(name, cost, [(p, [1]), (1 - Fraction(p), [])]) for name, cost, p in _WEAK]
    yield Instance(weak, backstop=True)
    sensors = [Item("a", 1, [("1/2", [1]), ("1/2", [2])]), Item("b", 2, [("1/4", [1, 3]), ("3/4", [3])])]
    yield Instance(
        [*sensors, Item("c", 3, [(1, [2])]), Item("d", 4, [(1, [1])])], utility=Coverage({1: 5, 2: 3, 3: 1})
    )
    coin = [Outcome("1/2", adds={"row": 2}), Outcome("1/2", adds={"row": 1})]
    sure = Item("c", 3, [Outcome(1, adds={"row": 3})])
    yield Instance([Item("a", 1, coin), Item("b", 1, coin), sure], utility=Demands({"row": 4}))


_WEAK = [("a", 1, "1/5"), ("b", 1, "1/4"), ("c", 2, "1/2")]
INSTANCES = Listed(
    "Example 4.1 with n = 3, a random pair beside four singletons, three weak items with a backstop, "
    "four items on weighted elements, and three items with a demand",
    _instances,
)


def judged(cases: Formulas, rounds: tuple[int, ...], x: Instance) -> Judgement:
    assume_independence_and_a_goal(x)
    assume(sum(map(len, x.chances)) <= MAX_OUTCOMES, f"the items have over {MAX_OUTCOMES} outcomes in all")
    whole = scaled(x).Q == x.Q and all(item.cost >= 1 and item.cost.denominator == 1 for item in x.items)
    assume(whole, "f or a cost is no integer, or an item is free")
    if cases is select:  # The formulas are tried with few samples, and this with very many.
        for found in (each.draws_every_sample() for each in selections(x)):
            if not found.holds:
                return found
    for r in rounds:
        finite = FiniteModel(x, r)
        for formula, ranges in cases(finite):
            node = truth(formula.formula if isinstance(formula, Postulate) else formula).node
            names = sorted({variable.data.name for variable in variables(node)} & ranges.keys())
            for values in itertools.product(*(ranges[name] for name in names)):
                checkpoint()
                if not finite.value(node, **dict(zip(names, values, strict=True))):
                    return Judgement(True, False, detail=f"with {r} rounds this fails: {shown(node)}")
    return Judgement(True, True)


def _each(name: str, ranges: Ranges) -> Iterator[tuple[Postulate, Ranges]]:
    """Every postulate of this name, so that none can be added and left unswept."""
    found = [
        p for module in (cover, specifications) for p in vars(module).values() if isinstance(p, Postulate)
    ]
    return ((postulate, ranges) for postulate in dict.fromkeys(found) if postulate.name == name)


def _states(finite: FiniteModel) -> Iterator[Ranges]:
    """Each instance that some items and their outcomes leave."""
    left = cover.residual(cover.S, cover.Y)
    for S in subsets(sorted(finite.items)):
        for Y in {finite.realized(Y, S): Y for Y in finite.law}.values():
            yield {name: [finite.value(left[name].node, S=S, Y=Y)] for name in "fUQ"}


def _conditions(finite: FiniteModel) -> Iterator[Ranges]:
    """Each set S, with the law of X, and with that law given the event E(S)."""
    for S in subsets(sorted(finite.items)):
        given = finite.value(reduce.GIVEN.law.node, S=S)
        yield {"S": [S], "L": [finite.law] if given == finite.law else [finite.law, given]}


def definitions(finite: FiniteModel) -> Iterator[Case]:
    x = finite.x
    yield (
        [cover.covers(cover.W), cover.blind(cover.W), cover.OPT() == solve(x).cost, cover.P() == lp(x).value],
        {},
    )
    points = itertools.islice(itertools.product((1, Fraction(1, 2), 0), repeat=len(x.items)), 0, None, 7)
    yield from _each("lp", {"y": [lambda i, y=y: y[i] if i in finite.items else 0 for y in points]})
    vectors = list(finite.law)[:: max(1, len(finite.law) // 2)]
    sets = subsets(sorted(finite.items)[:3])
    yield from _each("realized", {"A": sets, "B": sets, "X": vectors, "Y": vectors})


def greedy(finite: FiniteModel) -> Iterator[Case]:
    for state in _states(finite):
        yield from _each("non-adapt-greedy", {**state, "k": range(len(finite.items)), "i": finite.items})


def select(finite: FiniteModel) -> Iterator[Case]:
    for condition in _conditions(finite):
        yield from _each("select", {**condition, "n": range(3)})


def _code(A: frozenset[int]) -> Callable[[frozenset[int]], int]:
    """A value of two sets that tells all pairs apart, and is far from additive."""
    return lambda B: (math.prod(3 + i for i in A) + sum(97 * 2**i for i in B)) ** 3


def reduce_(finite: FiniteModel) -> Iterator[Case]:
    x = finite.x
    real = Constants.of(x, finite.rounds)
    values = {"Ψ": real.psi, "Λ": real.repeats, "Γ": real.phases, "Q0": x.Q, "m": len(x.items), "C": real.C}
    yield list(reduce.CONSTANTS.values()), {name: [value] for name, value in values.items()}
    for condition in _conditions(finite):
        yield from (
            (p, r) for p, r in _each("reduce", {**condition, "n": range(2), "Ψ": [2]}) if _of_calls(p)
        )
    for state, constants in itertools.product(_states(finite), SMALL_CONSTANTS):
        yield from _phases(finite, {**state, **constants})


def _of_calls(postulate: Postulate) -> bool:
    return cover.L.node in variables(postulate.fact.formula)


def _orderings(finite: FiniteModel, ranges: Ranges) -> list[object]:
    return list(finite.value(specifications.plan().node, **{name: one for name, [one] in ranges.items()}))


def _phases(finite: FiniteModel, ranges: Ranges) -> Iterator[Case]:
    ranges = {**ranges, "o": _orderings(finite, ranges), "k": range(3), "h": [_code]}
    return ((postulate, ranges) for postulate, _ in _each("reduce", {}) if not _of_calls(postulate))


def r_round(finite: FiniteModel) -> Iterator[Case]:
    for constants in SMALL_CONSTANTS:
        ranges = {"o": _orderings(finite, constants), "X": finite.law, "τ": [1, finite.values["ρ"]]}
        yield from _each("r-round", {**constants, **ranges, "k": range(3), "n": range(len(finite.items))})


def _specification(name: str, text: str, what: str, cases: Formulas, rounds: tuple[int, ...] = (2,)) -> Claim:
    on = [INSTANCES, Shape(items=3, elements=2)] if cases in (definitions, greedy) else INSTANCES
    source = "our specification, which the proofs take on trust"
    test = functools.partial(judged, cases, rounds)
    return claim(test, id=f"spec-{name}", statement=text, source=source, on=on, what=what)


_SAMPLES = "Every way that the samples can turn out is run. Each formula"
CLAIMS = [
    _specification(
        "definitions",
        "The solver's optimal policy meets the proofs' definitions, and so do OPT and P.",
        "The real solver and LP stand for the symbols. Each definition",
        definitions,
    ),
    _specification(
        "non-adapt-greedy",
        "non-adapt-greedy does what the proofs say that it does.",
        "From every state, each formula of the specification",
        greedy,
    ),
    _specification(
        "select",
        "Select does what the proofs say that it does.",
        "Asked for very many samples, the code must draw them all. "
        f"Every S is tried, with and without E(S), and with up to 3 samples. {_SAMPLES}",
        select,
    ),
    _specification(
        "reduce",
        "Reduce does what the proofs say that it does, and its constants are as large as they need.",
        f"Every state is tried, with r = 2 and with Ψ, Λ and Γ at most 3. {_SAMPLES}",
        reduce_,
    ),
    _specification(
        "r-round",
        "The r-round algorithm does what the proofs say that it does.",
        f"It runs with r = 1, 2 and 3, and with Ψ, Λ and Γ at most 3. {_SAMPLES}",
        r_round,
        (1, 2, 3),
    ),
]
