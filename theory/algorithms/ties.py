"""The exact cost of a rule that names its move in each state. Moves may be tied, or drawn at random."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Generic, NamedTuple, TypeVar

from adaptgap.runtime.errors import require_one_of
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import ONE, weighted_sum
from adaptgap.runtime.steps import spend
from adaptgap.theory.model.policy import Position, Round, only
from adaptgap.theory.model.state import State

TIES = ("first", "best", "worst")

Point = TypeVar("Point")
"""All that a rule's next move depends on. For a rule with no memory it is the state."""

Draws = list[tuple[Fraction, Round]]
"""The rounds that may be played next, each after its probability."""


class Move(NamedTuple, Generic[Point]):
    """A round from one point: its expected cost, and the points short of the goal that it can end in."""

    round: Round
    cost: Fraction
    ends: list[tuple[Fraction, Point]]


Options = list[tuple[Fraction, list[Move[Point]]]]
"""What a rule may do at a point: with each probability, one of some tied moves."""


class Decided(NamedTuple):
    """A point whose ties are broken."""

    cost: Fraction  # Expected, from here to the goal.
    rounds: int  # The most that are still played.
    draws: Draws


def require_ties(ties: str) -> None:
    require_one_of(ties, TIES, "rule for ties")


def one_item(state: State, i: int) -> Move[State]:
    ends = [end for end in state.successors(i) if not end[1].done]
    return Move(only(i), state.instance.items[i].cost, ends)


class Player(Generic[Point]):
    """A tie goes to the `first` move, or to the one that makes the whole policy's cost `best` or `worst`."""

    def __init__(self, ties: str) -> None:
        require_ties(ties)
        self.ties = ties
        self.most_tied = 1 if ties == "first" else None  # That need to be looked at.
        self.table: dict[Point, Decided] = {}

    def options(self, point: Point) -> Options[Point]:
        raise NotImplementedError

    def draws(self, point: Point) -> Draws:
        """It looks further ahead only to break a tie."""
        if point not in self.table:
            options = self.options(point)
            if all(len(tied) == 1 for _, tied in options):
                return _merged((p, tied[0].round) for p, tied in options)
        return self.decided(point).draws

    def decided(self, root: Point) -> Decided:
        """For a point short of the goal. The stack is explicit, as a run can be very long."""
        table = self.table
        # A point comes up twice: first with no options, and again once all points below it are decided.
        stack: list[tuple[Point, Options[Point]]] = [(root, [])]
        while stack:
            point, options = stack.pop()
            if options:
                table[point] = self._decide(options)
                if len(table) % 64 == 0:
                    report("states", len(table))
            elif point not in table:
                options = self.options(point)
                stack.append((point, options))
                stack += [(later, []) for _, tied in options for move in tied for _, later in move.ends]
        return table[root]

    def _decide(self, options: Options[Point]) -> Decided:
        if len(options) == 1:
            return self._pick(options[0][1])
        picked = [(p, self._pick(tied)) for p, tied in options]
        cost = weighted_sum([(p, one.cost) for p, one in picked])
        draws = _merged((p, one.draws[0][1]) for p, one in picked)
        return Decided(cost, max(one.rounds for _, one in picked), draws)

    def _pick(self, tied: list[Move[Point]]) -> Decided:
        if len(tied) == 1:
            return self._through(tied[0])
        pick = max if self.ties == "worst" else min
        return pick(map(self._through, tied), key=itemgetter(0))

    def _through(self, move: Move[Point]) -> Decided:
        terms = [(ONE, move.cost)]
        rounds = 0
        for p, later in move.ends:
            below = self.table[later]
            terms.append((p, below.cost))
            rounds = max(rounds, below.rounds)
        return Decided(weighted_sum(terms) if move.ends else move.cost, 1 + rounds, [(ONE, move.round)])


class TieBreaker(Player[State]):
    """The player of a `rule` that gives the tied items in each state."""

    def __init__(self, rule: Callable[[State], list[int]], ties: str) -> None:
        super().__init__(ties)
        self.rule = rule

    def options(self, point: State) -> Options[State]:
        tied = self.rule(point)[: self.most_tied]
        spend(20 * sum(len(point.instance.chances[i]) for i in tied))
        return [(ONE, [one_item(point, i) for i in tied])]

    def cost(self, state: State) -> Fraction:
        return Fraction(0) if state.done else self.decided(state).cost

    def plan(self, position: Position) -> Round:
        return self.draws(position.state)[0][1]

    def next_rounds(self, starts: Sequence[State]) -> Draws:
        return self.draws(starts[-1].without_history())


def _merged(draws: Iterable[tuple[Fraction, Round]]) -> Draws:
    chances: dict[Round, Fraction] = defaultdict(Fraction)
    for p, this in draws:
        chances[this] += p
    return [(p, this) for this, p in chances.items()]
