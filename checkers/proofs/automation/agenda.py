"""The facts that a search has found, and the work that it has put off to later rounds."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from adaptgap.checkers.proofs import derived
from adaptgap.checkers.proofs.automation.matching import General, Values
from adaptgap.checkers.proofs.kernel import inference
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.syntax import REAL, Node, make, variables
from adaptgap.checkers.proofs.notation import variables_in
from adaptgap.runtime.limits import checkpoint

MAX_FACTS = 900

Cite = Callable[[str], Fact | None]
"""A standard lemma by its id, if this proof may cite it."""


class Agenda:
    def __init__(self, goal: Node, grounds: Sequence[Fact], cite: Cite) -> None:
        self.goal, self.grounds, self.cite = goal, grounds, cite
        self.depth = 0
        self.facts: dict[Node, Fact] = {}
        self.terms: dict[Node, int] = {}  # In normal form, each with its depth.
        self.witnesses: dict[Node, Fact] = {}  # Each with what is assumed of it.
        self._lineage: dict[Node, frozenset[Node]] = {}  # A witness, with those that its formula speaks of.
        self._general: list[General] = []
        self._tasks: dict[int, list[Callable[[], object]]] = defaultdict(list)
        self._seen: set[object] = {fact.formula for fact in grounds}
        assumptions = [assumption for fact in grounds for assumption in fact.assumptions]
        # A ground is not tried at other functions or laws, nor at other reals than those that were assumed.
        self._fixed = {x for x in variables_in([goal, *assumptions]) if x.sort.parts}
        self._fixed |= {x for x in variables_in(assumptions) if x.sort == REAL}

    def read(self, formula: Node) -> None:
        """Take note of what occurs in a formula that holds."""
        raise NotImplementedError

    def show(self, goal: Node) -> None:
        """Take note of a formula that is to be shown."""
        raise NotImplementedError

    def deepen(self) -> None:
        self.depth += 1
        instances: Iterable[Callable[[], object]] = (
            functools.partial(general.add, values)
            for general in list(self._general)
            for values in general.new_values(self.terms, self.depth)
            if self.related(*values.values())
        )
        for task in itertools.chain(self._tasks.pop(self.depth, []), instances):
            checkpoint()
            if len(self.facts) > MAX_FACTS:
                return
            task()

    def later(self, rounds: int, task: Callable[..., object], *arguments: object) -> None:
        self._tasks[self.depth + rounds].append(functools.partial(task, *arguments))

    def is_new(self, *key: object) -> bool:
        new = key not in self._seen
        self._seen.add(key)
        return new

    def add(self, fact: Fact, read: bool = True) -> None:
        if fact.formula not in self._seen:
            self._seen.add(fact.formula)
            self.facts[fact.formula] = fact
            if read:
                self.read(fact.formula)

    def generalize(self, fact: Fact, read: bool = True) -> None:
        """A fact holds for all values of the variables that its assumptions do not mention."""
        kept = self._fixed.union(*map(variables, fact.assumptions))
        xs = [x for x in variables_in([fact.formula]) if x not in kept]

        def add(values: Values) -> None:
            self.add(inference.substitute(fact, values), read)

        if xs:
            self._general.append(General(xs, fact.formula, add, self.depth))

    def take_universal(self, universal: Node) -> None:
        xs, body = [], derived.expanded(universal)
        while body.operator == "all":
            xs.append(derived.fresh(body.parts[0]).node)
            body = derived.expanded(make("apply", body.parts[0], xs[-1]))

        def add(values: Values) -> None:
            self.add(inference.instance(universal, [values.get(x, x) for x in xs]))

        self._general.append(General(xs, body, add, self.depth))

    def take_witness(self, universal: Node) -> None:
        """To show a "for all", show its case at a new variable."""
        if self.is_new("witness", normal(universal)):
            x, assumed = derived.witness(universal)
            earlier = [self._lineage[y] for y in self.witnesses_in(universal)]
            self._lineage[x] = frozenset([x]).union(*earlier)
            self.witnesses[x] = assumed
            self.add(assumed, read=False)
            self.show(assumed.formula.parts[0])

    def witnesses_in(self, *nodes: Node) -> set[Node]:
        return {x for node in nodes for x in variables(node) if x in self._lineage}

    def related(self, *nodes: Node) -> bool:
        """Whether their witnesses lie on one line of argument. Those of two lines have nothing in common."""
        xs = self.witnesses_in(*nodes)
        return not xs or max((self._lineage[x] for x in xs), key=len).issuperset(xs)

    def without_witnesses(self, needed: list[Fact]) -> list[Fact]:
        """These further grounds give the goal. So do the ones returned, which assume nothing of a witness."""
        plain = [fact for fact in needed if fact not in self.witnesses.values()]
        if plain == needed:
            return needed
        fact = inference.step(self.goal, [*self.grounds, *needed])
        for x, assumed in reversed(self.witnesses.items()):
            if assumed in needed:
                fact = derived.without_witness(fact, x, assumed)
        return [*plain, fact]
