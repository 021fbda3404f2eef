"""One episode of a hunt: simulated annealing from a random or a chosen candidate.

An episode depends on the hunt's seed and its own number alone, so it can run anywhere and be run again.
"""

import itertools
import math
import time
from collections.abc import Hashable
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.hunting import forms, objectives
from adaptgap.checkers.hunting.objectives import TOO_LOW, Objective, Rank, Score
from adaptgap.checkers.inequality import Inequality
from adaptgap.instances.spaces.builtin import BuiltIn
from adaptgap.instances.spaces.space import Candidate, Space
from adaptgap.instances.spaces.starts import known
from adaptgap.runtime.errors import LimitReached
from adaptgap.runtime.limits import checkpoint, limits, seconds_left
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import many_solves

_MICROSECONDS = 300_000  # The planned length of the shortest episode.
_LONGEST = 16  # Times the shortest.
_KNOWN_EVERY = 4  # One episode in so many starts from a known instance.
_COLD = 3e-5  # The last temperature. Values are logarithms, so this is a share of the ratio.
_GRACE = 1  # Seconds that an exact judgement may run on, once the hunt's time is up.
_FIRST_GRACE = 40  # The hunt's very first one may have to wait for the solver's kernels to compile.


class Plan(NamedTuple):
    """All that the episodes of one hunt share."""

    claim: Claim
    space: Space
    seed: int
    starts: list[Instance] | None = None  # None: now and then a known instance, for a claim about rounds.


def run_episode(plan: Plan, task: tuple[int, float]) -> dict[str, Any]:
    """How many instances the episode tried, and the rank and recipe of the worst. Checkpoints hold this."""
    claim, space, seed, _ = plan
    number, until = task
    if number and time.time() > until:
        return {"tried": 0, "skipped": True}
    episode = Episode(claim, space, Random(f"{seed}/{number}"), until, first=number == 0)
    inequality = objectives.estimable(claim)
    kinds = space.kinds(greedy=inequality is None or objectives.has_greedy(inequality))
    kind = kinds[(number - 1) % len(kinds)]
    turn = number // len(kinds)
    length = _MICROSECONDS * min(_LONGEST, _luby(1 + turn))
    small = episode.first or (inequality is None and not kind.has_gaps)
    starts = _chosen_starts(plan, number, episode.rng)
    starts = starts or list(itertools.islice(space.draw(episode.rng, kind, small), 10))
    if not starts:
        return {"tried": 0, "empty": True}
    start = starts[0]
    floats = start.microseconds(0) is not None
    guide = inequality or objectives.estimable(claim, with_algorithms=kind.has_gaps)
    try:
        # The first episode is exact, so that a small hunt has an answer before any compiler has run.
        if floats and guide is not None and (number or start.items > 8 or plan.starts):
            episode.anneal_in_floats(start, guide, length)
        elif floats and turn % 3 and not plan.starts:
            episode.anneal_by_surrogate(starts, length)
        else:
            each = 100 << start.size if floats else _exact_microseconds(start)
            episode.anneal_exactly(starts, length // each)
    except LimitReached:  # A judgement that outlasts the hunt ends the episode. Other limits end the hunt.
        checkpoint()
        if time.time() < until:
            raise
    if episode.best is None:
        return {"tried": episode.tried}
    rank, best = episode.best
    rounded = best.rounded()
    if inequality is not None and rounded is not best:
        score = objectives.in_floats(inequality, best.items, seconds_left)(rounded, -math.inf)
        rank = (score and score.rank) or rank
    # Ranks that differ by rounding error alone must tie, so that the earlier wins in any order of checks.
    rank = Rank(rank.refutes, float(f"{rank.ratio:.9g}"))
    return {"tried": episode.tried, "height": rank, "recipe": rounded.recipe()}


def _chosen_starts(plan: Plan, number: int, rng: Random) -> list[Candidate]:
    """Candidates near the user's instances or the known ones, or none for an episode from a random one."""
    if plan.starts:
        return list(filter(None, [plan.space.near(plan.starts[number % len(plan.starts)], rng)]))
    inequality = objectives.estimable(plan.claim)
    if plan.starts is not None or number % _KNOWN_EVERY != 1 or not isinstance(plan.space, BuiltIn):
        return []
    if inequality is None or not objectives.most_rounds(inequality, 1):
        return []
    near = list(filter(None, (plan.space.near(x, rng) for x in known(plan.space.items))))
    if number > 1:  # The worst of all has had its turn.
        near = rng.sample(near, min(3, len(near)))
    scores = {c: objectives.in_floats(inequality, c.items, seconds_left)(c, -math.inf) for c in near}
    values = {candidate: score.value for candidate, score in scores.items() if score}
    return sorted(values, key=values.__getitem__, reverse=True)


@dataclass
class Episode:
    claim: Claim
    space: Space
    rng: Random
    until: float  # On the clock `time.time`, which the machines of a cluster share.
    first: bool
    tried: int = 0
    best: tuple[Rank, Candidate] | None = None

    def anneal(self, current: Candidate, objective: Objective, steps: int) -> list[Candidate]:
        """One annealing run. Returns the candidates that were in turn the `best`."""
        hot = self.rng.choice([0.003, 0.01, 0.03])
        bonus_weight = self.rng.choice([0.1, 0.3, 1])
        here = None  # The score of `current`.
        improvements = []
        scores: dict[Hashable, Score | None] = {}  # A cold run proposes the same neighbours again and again.
        for step in range(steps):
            checkpoint()
            candidate = current.mutated(self.rng) if step else current
            # Metropolis's rule: a loss is accepted with probability exp(−loss / temperature).
            progress = step / steps
            allowed = hot * (_COLD / hot) ** progress * self.rng.expovariate(1)
            weight = bonus_weight * max(0, 1 - 1.5 * progress) ** 2  # It is gone in the last third.
            started = time.time()
            key = candidate.key()
            if scores.get(key, TOO_LOW) is TOO_LOW:
                scores[key] = objective(candidate, -math.inf if here is None else here.value - allowed)
            there = scores[key]
            if step == 0 and time.time() > self.until > started:
                self.until = time.time() + 0.5  # It waited for a compiler: let that not be in vain.
            if there is not None and there.rank is not None:
                self.tried += 1
                if there is not TOO_LOW and (self.best is None or there.rank > self.best[0]):
                    self.best = there.rank, candidate
                    improvements.append(candidate)
            if here is None or (there is not None and _gain(here, there, weight) >= -allowed):
                current, here = candidate, there
            if time.time() > self.until:
                break
        return improvements

    def anneal_in_floats(self, start: Candidate, inequality: Inequality, length: int) -> list[Candidate]:
        rounds = forms.gap_rounds(inequality)
        start = start.priced(rounds) if rounds else start
        each = start.microseconds(objectives.most_rounds(inequality, start.items)) or length
        each += sum(_play_microseconds(start) for q in inequality.quantities if objectives.is_algorithm(q))
        objective = objectives.in_floats(inequality, start.items, self._seconds_left)
        return self.anneal(start, objective, max(50, int(length / each)))

    def anneal_exactly(self, starts: list[Candidate], steps: int) -> None:
        """Judge the starts, and anneal from the worst."""
        for start in starts:
            self.anneal(start, self._exact_score, 1)
        if self.best is None:
            self.anneal(starts[0], self._exact_score, 10)
        elif self.best[0] != (True, 1):  # A claim that is just false leaves nothing to maximize.
            self.anneal(self.best[1], self._exact_score, max(10, steps))

    def anneal_by_surrogate(self, starts: list[Candidate], length: int) -> None:
        """Anneal in floats on another bound, and try the claim on what that turns up."""
        x = starts[0].instance()
        with limits(seconds=self._seconds_left()):
            premise = self.claim.judge(x).premise
        if premise or self.rng.random() < 0.2:  # A premise that fails is often one on the size.
            bound = objectives.surrogate(self.rng, x, starts[0].has_gaps)
            # A run of its own, as what it meets has not been tried on the claim.
            aside = Episode(self.claim, self.space, self.rng, self.until, self.first)
            improvements = aside.anneal_in_floats(starts[0], bound, length)
            self.until = aside.until
            starts = improvements[::-1][:: 1 + len(improvements) // 8] or starts
        self.anneal_exactly(starts, length // (300 << len(x.items)))

    def _exact_score(self, candidate: Candidate, _floor: float) -> Score | None:
        x = candidate.instance()
        with limits(seconds=self._seconds_left()), many_solves(1 if self.first else 1000):
            return objectives.exactly(self.claim.judge(x)) if x in self.space else None

    def _seconds_left(self) -> float:
        return max(0, self.until - time.time()) + (_FIRST_GRACE if self.first and not self.tried else _GRACE)


def _exact_microseconds(candidate: Candidate) -> int:
    """A guess at the time to build and judge a candidate that has no estimate."""
    outcomes = [outcome for item in candidate.instance().items for outcome in item.outcomes]
    return max(1000, 25 * sum(1 + len(outcome.covers) for outcome in outcomes))


def _play_microseconds(candidate: Candidate) -> float:
    """A guess at the time to play a user's algorithm. It meets more states where there are more elements."""
    return 4 * candidate.items**2 * len(candidate.instance().universe)


def _gain(here: Score, there: Score, bonus_weight: float) -> float:
    return there.value - here.value + bonus_weight * (there.bonus - here.bonus)


def _luby(k: int) -> int:
    """Luby's sequence 1, 1, 2, 1, 1, 2, 4, ..., which shares the time evenly between short and long runs."""
    size = k.bit_length()
    return 1 << size - 1 if k == (1 << size) - 1 else _luby(k - (1 << size - 1) + 1)
