"""`run`: any algorithm by name, exact where that is within reach and sampled beyond."""

import functools
import math
import random
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime import defined
from adaptgap.runtime.errors import InputError, notice, quoted, require_one_of, suggestion
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import Number, whole
from adaptgap.runtime.parameters import split_outside_brackets
from adaptgap.runtime.steps import OutOfReach, allowance
from adaptgap.theory.algorithms import adaptive_greedy, baseline, rounds, selection
from adaptgap.theory.algorithms.distributions import expected_deficit
from adaptgap.theory.algorithms.playing import MAX_ROUNDS, whole_ordering
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.rounds import allowed_failure
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.simulation import simulate
from adaptgap.theory.algorithms.ties import require_ties
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance, require_instance
from adaptgap.theory.model.policy import Policy, Round
from adaptgap.theory.model.state import State

if TYPE_CHECKING:
    from adaptgap.theory.algorithms import samples as sampling
else:
    sampling = lazy("adaptgap.theory.algorithms.samples")

ALGORITHMS = ("greedy", "non-adapt-greedy", "select", "r-round", "ggn")
VARIANTS = ("auto", "exact", "sampled")
ALWAYS_EXACT = 8  # Items.
EXACT_STEPS = 10_000_000  # A few seconds' work.
DEFAULT_ROUNDS = 2


def is_algorithm(given: object) -> bool:
    name = given.partition("(")[0].strip() if isinstance(given, str) else given
    return given in ALGORITHMS or defined.find(UserAlgorithm, name) is not None


def resolved(algorithm: object) -> str | UserAlgorithm:
    """A built-in algorithm's name, or the user's algorithm: itself, by name, or by text like `mine(2)`."""
    if algorithm in ALGORITHMS:
        return str(algorithm)
    if isinstance(algorithm, str) and (call := re.fullmatch(r"\s*([\w-]+)\s*\(([^()]*)\)\s*", algorithm)):
        return _with_parameters(resolved(call[1]), split_outside_brackets(call[2]))
    own = defined.find(UserAlgorithm, algorithm)
    if own is None and callable(algorithm):
        cause = f"{quoted(getattr(algorithm, '__name__', algorithm))} is not an algorithm"
        raise InputError(cause, "Put @ag.algorithm above a function of a state.")
    if own is None:
        known = [*ALGORITHMS, *defined.names(UserAlgorithm)]
        raise InputError(f"there is no algorithm {quoted(algorithm)}", suggestion(algorithm, known))
    return own


def takes_rounds(given: object) -> bool:
    """Whether it is an algorithm that plays as many rounds as it is told to."""
    algorithm = resolved(given) if is_algorithm(given) else None
    return algorithm.takes_rounds if isinstance(algorithm, UserAlgorithm) else algorithm in ("r-round", "ggn")


def _with_parameters(algorithm: str | UserAlgorithm, words: list[str]) -> UserAlgorithm:
    if isinstance(algorithm, str):
        raise InputError(f"{algorithm} takes no parameters in brackets", "Give its rounds with `rounds=`.")
    pairs = [word.partition("=") for word in words if "=" in word]
    named = {name.strip(): value.strip() for name, _, value in pairs}
    if len(named) < len(pairs):
        raise algorithm.error("a parameter is named twice", "Give each at most once.")
    return algorithm.given([word for word in words if "=" not in word], named)


def run(
    algorithm: str | UserAlgorithm,
    x: Instance,
    *,
    rounds: int | None = None,
    ties: str = "first",
    seed: int = 0,
    model: str = "threshold",
    failure: Number = 0,
    given: Iterable[str] = (),
    alpha: Number | None = None,
    variant: str = "auto",
    samples: int = 1000,
    trials: int = 200,
) -> Run:
    """Run "greedy", "non-adapt-greedy", "select", "r-round", "ggn", or a function under `@algorithm`.

    See the function of each name. For a user's algorithm, `rounds` is the most that it may play, and is also
    the value of a parameter `r` that has none. Other parameters are given as `mine(2)` or "mine(2)".

    The result is exact up to 8 items, with correlated items, under best or worst ties, and wherever a
    fixed amount of work is enough. Otherwise it is the sampled variant, with `exact` false: each round
    plans on `samples` realizations, and the cost is the mean of `trials` plays. `variant` set to "exact"
    or "sampled" overrides that choice. The same arguments always give the same result.

    >>> run("greedy", ag.families.example_4_1(6)).cost
    Fraction(2, 1)
    """
    algorithm = resolved(algorithm)
    require_one_of(variant, VARIANTS, "variant")
    require_instance(x)
    if not x.must_cover:
        x.require_feasible()
    if rounds is not None and algorithm in ("greedy", "non-adapt-greedy", "select"):
        notice(f"{algorithm} does not play in rounds, so their number is ignored.")
        rounds = None
    r = None if rounds is None else whole(rounds, "rounds", most=MAX_ROUNDS)
    names = [x.items[i].name for i in selection.indices(x, given)]
    job = _Job(algorithm, x, r, ties, seed, model, allowed_failure(model, failure), names, alpha)
    job.check()
    samples = whole(samples, "samples", most=10**7)
    trials = whole(trials, "trials", 10, 10**9)
    obstacle = job.obstacle()
    if variant == "sampled" and obstacle:
        raise InputError(f"there is no sampled variant {obstacle}", "Leave out `variant=`.")
    if variant != "sampled":
        unlimited = variant == "exact" or obstacle or len(x.items) <= ALWAYS_EXACT
        with suppress(OutOfReach), allowance(math.inf if unlimited else EXACT_STEPS):
            return job.exact()
    return job.sampled(samples, trials)


def policy_of(found: Run) -> Policy:
    if found.policy is None:
        cause = f"{found.algorithm} {'picks a set' if found.algorithm in ALGORITHMS else 'draws at random'}"
        raise InputError(f"{cause}, and so has no one policy", "Ask for its cost or its distribution.")
    return found.policy


@dataclass(frozen=True)
class _Job:
    algorithm: str | UserAlgorithm
    x: Instance
    rounds: int | None
    ties: str
    seed: int
    model: str
    failure: Fraction
    given: list[str]
    alpha: Number | None

    def check(self) -> None:
        """Refuse an option that would change the answer if the algorithm could honour it."""
        require_ties(self.ties)
        is_own = isinstance(self.algorithm, UserAlgorithm)
        for what, asked, takers in (
            (f'`ties="{self.ties}"`', self.ties != "first" and not is_own, ("greedy", "non-adapt-greedy")),
            ('`model="batch"`', self.model == "batch", ("r-round",)),
            ("`given=` or `alpha=`", self.given or self.alpha is not None, ("select",)),
        ):
            if asked and self.algorithm not in takers:
                name = getattr(self.algorithm, "name", self.algorithm)
                raise InputError(f"{name} does not take {what}", f"It is for {' and '.join(takers)}.")
        if self.algorithm != "greedy" and not is_own and not self.x.independent:
            notice(f"The items are correlated, so the guarantee of {self.algorithm} does not apply.")

    def obstacle(self) -> str | None:
        """Why sampling cannot stand in for the exact run, if it cannot."""
        if not self.x.independent:
            return "for correlated items, whose scenarios are all played"
        if self.ties != "first":
            return f"for the {self.ties} ties, which need every state"
        if self.model == "batch" and not self.failure:
            return "of a batch that may never fail, as no sample shows that"
        return None if self.x.Q else "for the goal 0"

    def exact(self) -> Run:
        r = self.rounds or DEFAULT_ROUNDS
        match self.algorithm:
            case UserAlgorithm():
                return self.algorithm.exact(self.x, self.ties, self.rounds)
            case "greedy":
                return adaptive_greedy.greedy(self.x, ties=self.ties)
            case "non-adapt-greedy":
                return selection.non_adapt_greedy(self.x, ties=self.ties)
            case "select":
                return selection.select(self.x, self.given, alpha=self.alpha, seed=self.seed)
            case "ggn":
                return baseline.ggn(self.x, r)
        return rounds.r_round(self.x, r, seed=self.seed, model=self.model, failure=self.failure)

    def sampled(self, samples: int, trials: int) -> Run:
        if isinstance(self.algorithm, UserAlgorithm):
            return self.algorithm.sampled(self.x, self.rounds, trials, self.seed)
        if self.algorithm in ("non-adapt-greedy", "select"):
            return self._sampled_set(samples)
        policy = self._sampled_policy(samples)
        result = simulate(self.algorithm, policy, trials, self.seed)
        return replace(result, items=whole_ordering(policy), rounds=policy.rounds)

    def _sampled_policy(self, samples: int) -> Policy:
        x = self.x
        if self.algorithm == "greedy":  # Its rule needs no sample: only its cost does.
            rule = functools.lru_cache(10_000)(adaptive_greedy.greedy_items)
            return Policy(x, lambda position: Round((rule(position.state)[0],)))
        r = self.rounds or DEFAULT_ROUNDS
        distribution_from = sampling.sampler(x, samples).sample
        if self.algorithm == "ggn":
            return baseline.ggn_policy(x, r, self.seed, distribution_from)
        return rounds.r_round_policy(
            x, rounds.Constants.of(x, r), self.seed, self.model, self.failure, distribution_from
        )

    def _sampled_set(self, samples: int) -> Run:
        """The set's cost is known, so its interval is a point: what the sample affects is the choice."""
        x = self.x
        rng = random.Random(self.seed)
        S = selection.indices(x, self.given)
        sample = selection.after_all(sampling.sampler(x, samples).sample(State.start(x), rng), S)
        share = Fraction(sample.deficit) if S else Fraction(1)
        if scaled(x).has_product_form:
            share = selection.after_all(expected_deficit(State.start(x)), S).deficit / scaled(x).Q
        psi = selection.sample_count(share, self.alpha) if self.algorithm == "select" else 1
        T = selection.union_of_picks(sample, psi, rng)
        cost = selection.cost_of(x, T)
        names = tuple(x.items[i].name for i in T)
        return Run(str(self.algorithm), cost, False, items=names, interval=(cost, cost))
