"""The exact cost of a rule that names its move in each state. Moves may be tied, or drawn at random."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import require_one_of
from adaptgap.runtime.limits import report
from adaptgap.runtime.steps import spend
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.model.state import State

TIES = ("first", "best", "worst")


class Move(NamedTuple):
    """A round from one state: its expected cost, and the states that it can end in."""

    round: Round
    cost: Fraction
    ends: list[tuple[Fraction, State]]


Options = list[tuple[Fraction, list[Move]]]
"""What a rule may do in a state: with each probability, one of some tied moves."""


class Decided(NamedTuple):
    """A state whose ties are broken."""

    cost: Fraction  # Expected, from here to the goal.
    rounds: int  # The most that are still played.
    draws: list[tuple[Fraction, Round]]


def require_ties(ties: str) -> None:
    require_one_of(ties, TIES, "rule for ties")


def one_item(state: State, i: int) -> Move:
    spend(20 * len(state.instance.chances[i]))
    return Move(Round((i,)), state.instance.items[i].cost, [(p, later) for p, _, later in state.branches(i)])


class TieBreaker:
    """A tie goes to the `first` item, or to the one that makes the whole policy's cost `best` or `worst`.

    The `rule` gives the tied items. For rounds or random choices, a subclass overrides `options`.
    """

    def __init__(self, rule: Callable[[State], list[int]], ties: str) -> None:
        require_ties(ties)
        self.rule = rule
        self.ties = ties
        self.table: dict[State, Decided] = {}

    def options(self, state: State) -> Options:
        tied = self.rule(state)
        return [(Fraction(1), [one_item(state, i) for i in (tied[:1] if self.ties == "first" else tied)])]

    def cost(self, state: State) -> Fraction:
        return Fraction(0) if state.done else self.decided(state).cost

    def plan(self, position: Position) -> Round:
        [(_, only)] = self.decided(position.state).draws
        return only

    def decided(self, root: State) -> Decided:
        """For a state short of the goal. The stack is explicit, as a run can be very long."""
        # A state comes up twice: first with no options, and again once all states below it are decided.
        stack: list[tuple[State, Options]] = [(root, [])]
        while stack:
            state, options = stack.pop()
            if options:
                self.table[state] = self._decide(options)
                report("states", len(self.table))
            elif state not in self.table:
                options = self.options(state)
                stack.append((state, options))
                ends = (later for _, tied in options for move in tied for _, later in move.ends)
                stack += [(later, []) for later in ends if not later.done]
        return self.table[root]

    def _decide(self, options: Options) -> Decided:
        pick = max if self.ties == "worst" else min
        costs = []
        rounds = 0
        draws: dict[Round, Fraction] = defaultdict(Fraction)
        for p, tied in options:
            cost, more, this = pick(map(self._through, tied), key=lambda found: found[0])
            costs.append(cost if p == 1 else p * cost)
            rounds = max(rounds, more)
            draws[this] += p
        return Decided(sum(costs[1:], costs[0]), rounds, [(p, this) for this, p in draws.items()])

    def _through(self, move: Move) -> tuple[Fraction, int, Round]:
        """The cost and the rounds, with this move first. Only the states at the goal are not in the table."""
        below = [(p, self.table[later]) for p, later in move.ends if later in self.table]
        cost = sum((p * decided.cost for p, decided in below), move.cost)
        return cost, 1 + max((decided.rounds for _, decided in below), default=0), move.round
