"""The proof in a certificate: policies, and lower bounds that meet their costs.

A proof needs OPT in every reachable state, and the distance to every prefix that a shortest path passed over.
The fast solvers skip most of those states, and the reference solver is five times slower on twelve items.
So both recurrences are run here on the verifier's own states, whose names the proof must use anyway.
"""

import heapq
import itertools
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from adaptgap.checkers.certificates.verifier import ONE, ZERO, Knowledge, Law, Model, State, mean, name
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.runtime.errors import LimitReached, notice
from adaptgap.runtime.limits import checkpoint, report
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.feasibility import dead_end

MAX_ENTRIES = 1_000_000
MAX_NAME_BYTES = 100 * 10**6
LARGE = 100_000  # States. From here on the size is told in advance.

Prefix = tuple[Fraction, int]  # A threshold, and the mask of the items that the round has taken.


class FirstRound(NamedTuple):
    """An optimum, and a first round that achieves it."""

    cost: Fraction
    threshold: Fraction
    order: tuple[int, ...]


class Prover:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.opt: dict[State, FirstRound] = {}
        self.prefixes: dict[str, JsonObject] = {}
        self.plan = cache(self._plan)
        states = _reachable(model)
        self.entries = len(states)
        if len(states) > LARGE:
            notice(f"The certificate will be large: it lists {len(states):,} states.")
        # Each step uses up an item, so the states with fewer items left come first.
        for state in sorted(states, key=lambda state: state[0].bit_count()):
            checkpoint()
            report("certifying OPT: states", len(self.opt), len(states))
            if not state[0]:
                raise dead_end()
            cost, i = min((self._opt_through(state, i), i) for i in model.choices(state[0]))
            self.opt[state] = FirstRound(cost, ZERO, (i,))

    def value(self, r: int | None) -> Fraction:
        """OPT_r, or OPT for None."""
        return self.plan(self.model.start, r).cost if self.opt else ZERO

    def proof(self, rounds: list[int]) -> JsonObject:
        policies: dict[str, JsonObject] = {}
        waiting = [(self.model.start, r) for r in (*rounds, None) if self.opt]
        while waiting:
            checkpoint()
            state, r = waiting.pop()
            moves = policies.setdefault(str(r or "adaptive"), {})
            if name(state) in moves:
                continue
            _, threshold, order = self.plan(state, r)
            moves[name(state)] = {"threshold": text(threshold), "order": [self.model.names[i] for i in order]}
            running = {state: ONE}
            for i in order:
                running, leaving = self.model.advance(running, i, threshold)
                waiting += [(later, r and r - 1) for later in leaving]
        potentials = {name(state): text(plan.cost) for state, plan in self.opt.items()}
        return {"policies": policies, "potentials": potentials, "prefixes": self.prefixes}

    def _opt_through(self, state: State, i: int) -> Fraction:
        later = [(p, self.opt[s].cost) for p, s in self.model.step(state, i) if not s[1].done]
        return mean(later, self.model.costs[i])

    def _expected_opt(self, states: Law) -> Fraction:
        return mean((p, self.opt[s].cost) for s, p in states.items())

    def _plan(self, state: State, r: int | None) -> FirstRound:
        if r is None:
            return self.opt[state]
        best, expanded = self._shortest_path(state, r)
        # The optimum less the distance to a prefix is a potential. It is listed where it beats OPT.
        for (threshold, taken), (paid, bound) in expanded.items():
            if bound < best.cost:
                tables = self.prefixes.setdefault(str(r), {}).setdefault(name(state), {})
                tables.setdefault(text(threshold), {})[f"{taken:x}"] = text(best.cost - paid)
                self.entries += 1
        return best

    def _shortest_path(
        self, state: State, r: int
    ) -> tuple[FirstRound, dict[Prefix, tuple[Fraction, Fraction]]]:
        """The best first round, by A*. With it, each expanded prefix's distance, and that plus OPT."""
        model = self.model
        ticket = itertools.count()
        queue: list[tuple[Fraction, int, int, Prefix, tuple[int, ...], Fraction, Law]] = []
        runs: dict[Prefix, tuple[Law, Fraction]] = {}  # The states that run on, and their expected OPT.
        expanded: dict[Prefix, tuple[Fraction, Fraction]] = {}

        def push(prefix: Prefix, order: tuple[int, ...], paid: Fraction, leaving: Law) -> None:
            bound = paid + runs[prefix][1] + self._expected_opt(leaving)
            # Among equal bounds the longest prefix goes first, so that ties do not fan out.
            heapq.heappush(queue, (bound, -len(order), next(ticket), prefix, order, paid, leaving))

        for threshold in model.thresholds(state, r):
            runs[threshold, 0] = ({state: ONE}, self.opt[state].cost)
            push((threshold, 0), (), ZERO, {})
        while True:
            checkpoint()
            bound, _, _, prefix, order, paid, leaving = heapq.heappop(queue)
            threshold, taken = prefix
            running = runs[prefix][0]
            if prefix in expanded:
                continue
            if leaving:  # Later rounds are solved only for an edge that may be on the best path.
                later = [(p, self.plan(s, r - 1).cost) for s, p in leaving.items()]
                push(prefix, order, mean(later, paid), {})
                continue
            if not running:
                return FirstRound(paid, threshold, order), expanded
            expanded[prefix] = (paid, bound)
            report("certifying the rounds: entries", self.entries + len(expanded))
            if self.entries + len(expanded) > MAX_ENTRIES:
                raise too_large(f"it would list more than {MAX_ENTRIES:,} states and prefixes")
            mass = mean((p, ONE) for p in running.values())
            for i in model.choices(state[0] & ~taken):
                longer = (threshold, taken | 1 << i)
                if longer in expanded:
                    continue
                if longer not in runs or threshold < model.Q:  # At Q, no run leaves short of the goal.
                    staying, leaving = model.advance(running, i, threshold)
                    runs[longer] = runs.get(longer) or (staying, self._expected_opt(staying))
                push(longer, (*order, i), paid + mass * model.costs[i], leaving)


def _reachable(model: Model) -> list[State]:
    """Every state short of the goal. Counting needs no arithmetic, so too many are refused early."""
    too_many = too_large(f"it would list more than {MAX_ENTRIES:,} states")
    if _has_every_subset(model, MAX_ENTRIES.bit_length()):
        raise too_many
    found = [] if model.start[1].done else [model.start]
    met = set(found)
    name_bytes = 0
    for state in found:
        checkpoint()
        report("counting a certificate's states", len(found))
        for _, later in (branch for i in model.choices(state[0]) for branch in model.step(state, i)):
            if later not in met and not later[1].done:
                met.add(later)
                found.append(later)
                name_bytes += len(later[1].name)
        if len(found) > MAX_ENTRIES:
            raise too_many
        if name_bytes > MAX_NAME_BYTES:
            raise too_large(f"its states' names alone would take over {MAX_NAME_BYTES // 10**6} MB")
    return found


def _has_every_subset(model: Model, size: int) -> bool:
    """A quick sign of 2^size states: so many outcomes, each of whose items is live after all the others."""

    def after(known: Knowledge, i: int, o: int) -> Knowledge:
        return model.knowledge(*model.results(known.cover, known.alive, i)[o])

    whole = model.start[1]  # What is known after all the chosen outcomes.
    all_but: dict[int, Knowledge] = {}  # The same, without each chosen item in turn.
    unlike = model.choices(whole.live)
    for i in unlike[: 5 * size][::-1] if len(unlike) >= size else []:
        checkpoint()
        o = min(model.results(whole.cover, whole.alive, i), key=lambda o: after(whole, i, o).f)
        others = {j: after(known, i, o) for j, known in all_but.items()} | {i: whole}
        if not after(whole, i, o).done and all(known.live >> j & 1 for j, known in others.items()):
            whole = after(whole, i, o)
            all_but = others
    return len(all_but) >= size


def too_large(why: str) -> LimitReached:
    return LimitReached(f"no certificate was written, as it would be too large: {why}")
