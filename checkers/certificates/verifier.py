"""Check an adaptgap certificate: `python verifier.py CERTIFICATE` exits 0 if it is valid, and 1 if not.

This file stands alone, on Python 3.11 or later. It takes nothing on trust: it reads the instance, works out
every transition, and looks the proof up under the names of the states that it reaches by itself. A policy
bounds each optimum from above, and potentials that obey Bellman's inequalities bound it from below.
"""

import ast
import json
import math
import operator
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from pathlib import Path
from typing import Any

Json = Any  # A part of the certificate. To use it as what it is not raises one of MALFORMED.
Cover = Any  # A mask of elements or, for demands, a tuple of capped totals.
Interval = list[Fraction]  # Its two ends, or its one point.
Values = Mapping[str, Fraction | Interval]  # By their names in an inequality.
Bit = str | int  # Its name, or the position of the item whose own chances it stands for.

ZERO, ONE = Fraction(0), Fraction(1)
TIES: dict[str, Callable[[list[Fraction]], Fraction]] = {"greedy": max, "greedy_best": min}
RESERVED = {"opt", "opt_stopping", "opt_batch", *TIES, "lp", "Q", "m", "H", "ln", "sqrt", "min", "max"}
AMOUNTS = {"coverage": "weights", "demands": "demands", "any": "demands", "table": "values"}
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, SyntaxError, TypeError, ValueError)


class Invalid(Exception):
    """The first step that fails."""


def require(holds: object, failure: str) -> None:
    if not holds:
        raise Invalid(failure)


def number(given: object) -> Fraction:
    """A number from 0 on, spelt like 7 or "7/2". Decimal takes more digits than int does."""
    require(re.fullmatch("[0-9]+(/[1-9][0-9]*)?", str(given)), f"{given!r:.80} is not a number like 7 or 7/2")
    return Fraction(*(int(Decimal(part)) for part in str(given).split("/")))


def fields(data: Json, known: str) -> Json:
    """An object with no key that would go unchecked."""
    unknown = data.keys() - known.split()
    require(not unknown, f"the keys {sorted(unknown)!r:.200} have no meaning here")
    return data


def names(given: Json) -> set[str]:
    require(type(given) is list and {*map(type, given)} <= {int, str}, "a set is not a list of names")
    return set(map(str, given))


def elements(given: object) -> set[str]:
    """1 and "1" are one element, and so are the two encodings of é."""
    return {unicodedata.normalize("NFC", e) for e in names(given)}


def amounts_of(given: dict[str, object]) -> dict[str, Fraction]:
    """A number for each element."""
    amounts = {unicodedata.normalize("NFC", e): number(amount) for e, amount in given.items()}
    require(len(amounts) == len(given), "an element is given two amounts")
    return amounts


def members(mask: int) -> list[int]:
    return [bit.start() for bit in re.finditer("1", bin(mask)[:1:-1])]


def mean(terms: Iterable[tuple[Fraction, Fraction]], plus: Fraction = ZERO) -> Fraction:
    """plus + Σ p·v. It works on the integers, as adding Fractions one by one is many times slower."""
    above, below = plus.as_integer_ratio()
    for p, v in terms:
        (a, b), (c, d) = p.as_integer_ratio(), v.as_integer_ratio()
        common = math.lcm(below, b * d)
        above, below = above * (common // below) + a * c * (common // (b * d)), common
    return Fraction(above, below)


@dataclass(eq=False)
class Knowledge:
    cover: Cover
    alive: int  # The mask of the scenarios that agree with what was seen. Independent items have just one.
    f: Fraction  # Capped at the goal.
    done: bool
    live: int  # The mask of the items that could still change `cover` or `alive`.
    name: str


State = tuple[int, Knowledge]  # The mask of the items that are unused and live, and what is known.
Law = dict[State, Fraction]  # A probability for each state.


def name(state: State) -> str:
    return f"{state[0]:x}/{state[1].name}"


def written_out(data: Json) -> list[Json]:
    """The items, with one of n copies as the n items NAME#1 to NAME#n."""
    items: list[Json] = []
    for item in data["items"]:
        n = fields(item, "name cost copies outcomes" + " watches covers" * ("bits" in data)).get("copies", 1)
        require(type(n) is int and n >= 1, "a number of copies is not a count")
        require(n == 1 or "scenarios" not in data, "correlated items have no copies")
        require(n == 1 or len(items) + n <= 10**6, "there are too many copies")
        for k in range(n):
            items.append({**item, "name": f"{item['name']}#{k + 1}" if n > 1 else item["name"], "repeats": k})
    return items


class Model:
    """The instance, as states and the steps between them."""

    effect: Callable[..., Cover]  # Of an outcome.
    join: Callable[[Cover, Cover], Cover]
    value: Callable[[Cover], Fraction]

    def __init__(self, data: Json) -> None:
        fields(data, "format name items universe utility goal scenarios")
        require(data.get("format", 1) in (1, "1", 2, "2"), "the instance's format is not 1 or 2")
        items = written_out(data)
        self.names = [item["name"] for item in items]
        require(len(names(self.names)) == len(self.names), "two items have one name")
        self.costs = [number(item["cost"]) for item in items]
        self.outcomes = [item["outcomes"] for item in items]
        self.repeats = sum(1 << i for i, item in enumerate(items) if item["repeats"])  # Copies of item i − 1.
        self.independent = "scenarios" not in data
        empty, full = self.read_utility(data.get("utility", {"kind": "coverage"}), data.get("universe"))
        self.Q = number(data["goal"]) if "goal" in data else self.value(full)
        self.read_chances([fields(s, "p outcomes") for s in data.get("scenarios", [{"p": 1}])])
        self.knowledge = cache(self._knowledge)
        self.moves = cache(self._moves)
        self.mass = cache(self._mass)
        first = self.knowledge(empty, sum(1 << k for k, p in enumerate(self.priors) if p))
        self.start: State = (first.live, first)

    def read_utility(self, utility: Json, listed: Json) -> tuple[Cover, Cover]:
        """Set `effect`, `join` and `value`. Return the empty and the full cover."""
        key = AMOUNTS[utility["kind"]]
        fields(utility, f"kind {key}")
        keys = f"name {'p' if self.independent else ''} {'adds' if key == 'demands' else 'covers'}"
        every = [fields(outcome, keys) for some in self.outcomes for outcome in some]
        table = [fields(row, "set value") for row in utility.get("values", [])]
        amounts = {} if key == "values" else amounts_of(utility.get(key, {}))
        sets = [row["set"] for row in table] + [o.get("covers", list(o.get("adds", {}))) for o in every]
        named = set(amounts).union(*map(elements, sets))
        universe = sorted(named if listed is None else elements(listed))
        place = {e: k for k, e in enumerate(universe)}
        require(named <= place.keys(), "an element lies outside the universe")
        if key == "demands":
            caps = tuple(amounts[row] for row in universe)
            self.effect = lambda outcome: [amounts_of(outcome["adds"]).get(row, ZERO) for row in universe]
            self.join = lambda a, b: tuple(map(min, caps, map(operator.add, a, b)))
            self.value = lambda totals: sum(totals, ZERO)
            if utility["kind"] == "any":
                self.value = lambda got: Fraction(math.prod(caps) - math.prod(map(operator.sub, caps, got)))
            return (ZERO,) * len(caps), caps
        self.effect = lambda outcome, key="covers": sum(1 << place[e] for e in elements(outcome[key]))
        self.join = operator.or_
        self.value = lambda cover: mean((amounts.get(universe[k], ONE), ONE) for k in members(cover))
        if key == "values":
            f = {self.effect(row, "set"): number(row["value"]) for row in table}
            require(len(table) == len(f) == 1 << len(universe), "the table does not give each subset once")
            bits = [1 << k for k in place.values()]
            require(not f[0] and all(f[S] <= f[S | a] for S, a in product(f, bits)), "f is not monotone")
            squares = ((S, S | a, S | b) for S in f for a, b in combinations(bits, 2) if not S & (a | b))
            require(all(f[A] + f[B] >= f[A | B] + f[S] for S, A, B in squares), "f is not submodular")
            self.value = f.__getitem__
        return 0, (1 << len(universe)) - 1

    def read_chances(self, scenarios: list[Json]) -> None:
        """Set `options`: for each outcome of each item, its effect, its scenarios and its own probability."""
        given = [number(s["p"]) for s in scenarios]
        unit = math.lcm(*{p.denominator for p in given})
        self.priors = [p.numerator * (unit // p.denominator) for p in given]  # Whole numbers add faster.
        require(sum(self.priors) == unit, "the scenarios' probabilities do not sum to 1")
        require(all(s.get("outcomes", {}).keys() <= {*self.names} for s in scenarios), "an item is unknown")
        self.options = []
        for item, some in zip(self.names, self.outcomes, strict=True):
            chances, labels = [number(o.get("p", 1)) for o in some], [o.get("name") for o in some]
            masks = [int(self.independent and p > 0) for p in chances]
            require(sum(chances) == 1 or not self.independent, f"the chances of {item!r} do not sum to 1")
            distinct = self.independent or len(some) in (1, len(names([o for o in labels if o is not None])))
            require(distinct, f"the outcomes of {item!r} need a name each")
            for k, scenario in enumerate([] if self.independent else scenarios):
                masks[labels.index(scenario["outcomes"].get(item))] |= 1 << k
            self.options.append(list(zip(map(self.effect, some), masks, chances, strict=True)))

    def results(self, cover: Cover, alive: int, i: int) -> dict[int, tuple[Cover, int]]:
        """For each possible outcome of item i, the cover and the scenarios that it leaves."""
        possible = ((o, effect, alive & mask) for o, (effect, mask, _) in enumerate(self.options[i]))
        return {o: (self.join(cover, effect), still) for o, effect, still in possible if still}

    def _knowledge(self, cover: Cover, alive: int) -> Knowledge:
        f = min(self.value(cover), self.Q)
        results = [self.results(cover, alive, i) for i in range(len(self.names))] if f < self.Q else []
        live = sum(1 << i for i, some in enumerate(results) if set(some.values()) != {(cover, alive)})
        label = f"{cover:x}" if isinstance(cover, int) else ",".join(map(str, cover))
        if not self.independent:  # The outcomes that are certain by now single out the scenarios.
            label += "/" + ",".join(str(*some) if len(some) == 1 else "" for some in results)
        return Knowledge(cover, alive, f, f == self.Q, live, label)

    def _mass(self, alive: int) -> int:
        return sum([self.priors[k] for k in members(alive)])

    def _moves(self, now: Knowledge, i: int) -> list[tuple[Fraction, Knowledge]]:
        nexts = {o: self.knowledge(*left) for o, left in self.results(now.cover, now.alive, i).items()}
        if self.independent:
            return [(self.options[i][o][2], later) for o, later in nexts.items()]
        going = [
            (Fraction(self.mass(k.alive), self.mass(now.alive)), k) for k in nexts.values() if not k.done
        ]
        # The outcomes that reach the goal are all alike, so one of them takes the rest of the probability.
        return going + [(ONE - sum(p for p, _ in going), k) for k in nexts.values() if k.done][:1]

    def choices(self, items: int) -> list[int]:
        """These items, but no copy of the one before it: taking that one instead makes no difference."""
        return members(items & ~(items << 1 & self.repeats))

    def step(self, state: State, i: int) -> list[tuple[Fraction, State]]:
        """The states that realizing item i leads to, with their probabilities."""
        left = state[0] & ~(1 << i)
        return [(p, (left & later.live, later)) for p, later in self.moves(state[1], i)]

    def advance(self, running: Law, i: int, threshold: Fraction) -> tuple[Law, Law]:
        """Realize item i in a round: the states that run on, and those that end it short of the goal."""
        terms: dict[State, list[tuple[Fraction, Fraction]]] = {}
        for state, weight in running.items():
            for p, later in self.step(state, i):
                terms.setdefault(later, []).append((weight, p))
        states = {state: mean(some) for state, some in terms.items() if not state[1].done}
        staying = {state: p for state, p in states.items() if state[1].f < threshold}
        return staying, {state: p for state, p in states.items() if state not in staying}

    def thresholds(self, state: State, r: int) -> list[Fraction]:
        """The values of f that can be reached from the state, its own included. The last round has Q."""
        known = {state[1]}
        for i in members(state[0]) if r > 1 else []:
            known |= {later for now in known if not now.done for _, later in self.moves(now, i)}
        return sorted({self.Q, *(now.f for now in known if r > 1)})

    def gain(self, state: State, i: int) -> Fraction:
        return mean(((p, later.f) for p, later in self.moves(state[1], i)), -state[1].f)


def optima(model: Model, proof: Json) -> Callable[[int | None], Fraction]:
    """The function from r to OPT_r, and from None to OPT. It fails unless the proof's two bounds meet."""

    @cache
    def potential(state: State) -> Fraction:
        """At most OPT from the state, by induction on the items left."""
        if state[1].done:
            return ZERO
        key = name(state)
        require(state[0], f"the instance is infeasible: state {key} has no item left")
        require(key in proof["potentials"], f"state {key} has no potential")
        value = number(proof["potentials"][key])
        for i in model.choices(state[0]):
            if value > mean([(p, potential(later)) for p, later in model.step(state, i)], model.costs[i]):
                raise Invalid(f"Bellman's inequality fails at state {key}, item {model.names[i]!r}")
        return value

    @cache
    def lower_bound(state: State, r: int | None) -> Fraction:
        """At most OPT_r from the state. Where the proof is silent, the potential serves, as OPT ≤ OPT_r."""
        tables = proof["prefixes"].get(str(r), {}).get(name(state))
        if tables is None or r is None or state[1].done:
            return potential(state)
        return min(round_bound(state, r, t, tables.get(str(t), {})) for t in model.thresholds(state, r))

    def round_bound(state: State, r: int, threshold: Fraction, table: Json) -> Fraction:
        """At most the cost of any r rounds from the state, if the first has this threshold."""
        known: dict[int, Fraction] = {}

        def rest(prefix: int, running: Law) -> Fraction:
            """At most what is still to be paid in the runs that go on after this set of items."""
            if not running or f"{prefix:x}" not in table:
                return mean((p, potential(s)) for s, p in running.items())
            value = number(table[f"{prefix:x}"])
            mass = mean((p, ONE) for p in running.values())
            where = f"state {name(state)}, r = {r}, threshold {threshold}, prefix {prefix:x}"
            for i in model.choices(state[0] & ~prefix):
                longer, leaving = prefix | 1 << i, Law()
                if longer not in known or threshold < model.Q:  # At Q, no run leaves short of the goal.
                    staying, leaving = model.advance(running, i, threshold)
                    known[longer] = known[longer] if longer in known else rest(longer, staying)
                cost = mean([(p, lower_bound(s, r - 1)) for s, p in leaving.items()], mass * model.costs[i])
                require(value <= cost + known[longer], f"Bellman's inequality fails at {where}, item {i}")
            return value

        return rest(0, {state: ONE})

    @cache
    def played(state: State, r: int | None) -> Fraction:
        """The policy's cost from the state, with r rounds left. An adaptive one plays rounds of one item."""
        if state[1].done:
            return ZERO
        require(r != 0, f"the policy takes an extra round at state {name(state)}")
        plan = proof["policies"].get(str(r or "adaptive"), {}).get(name(state))
        require(plan, f"the policy for r = {r} has no move at state {name(state)}")
        cost, running, left = ZERO, {state: ONE}, state[0]
        for i in map(model.names.index, plan["order"]):
            require(left >> i & 1, f"the policy takes a spent item at state {name(state)}")
            left ^= 1 << i
            cost += model.costs[i] * sum(running.values())
            running, leaving = model.advance(running, i, number(plan["threshold"]))
            cost = mean([(p, played(s, r and r - 1)) for s, p in leaving.items()], cost)
        require(not running, f"the policy's ordering runs out at state {name(state)}")
        return cost

    def optimum(r: int | None) -> Fraction:
        lower, upper = lower_bound(model.start, r), played(model.start, r)
        require(lower == upper, f"the lower bound on OPT{f'_{r}' if r else ''} is below the policy's cost")
        return upper

    return optimum


def greedy(model: Model, pick: Callable[[list[Fraction]], Fraction]) -> Fraction:
    """The cost of adaptive greedy, by running it. `pick` is max for the worst ties and min for the best."""

    @cache
    def cost(state: State) -> Fraction:
        gains = {i: model.gain(state, i) for i in model.choices(state[0])}
        prices = {i: model.costs[i] / gain for i, gain in gains.items() if gain}
        tied = [i for i in prices if prices[i] == min(prices.values())]
        costs = [mean([(p, cost(s)) for p, s in model.step(state, i)], model.costs[i]) for i in tied]
        return ZERO if state[1].done else pick(costs)

    return cost(model.start)


def listed_policy(model: Model, steps: Json) -> Fraction:
    """The cost of a policy that begins at step 0. A step is an item, and the next step for each outcome."""
    first = model.start[1]
    cost = ZERO
    # With scenarios, a run's probability is its weight times the share of the scenarios that are left.
    runs: dict[tuple[int, int, Knowledge], Fraction] = {} if first.done else {(0, 0, first): ONE}
    while runs:
        before, runs = runs, {}
        for (step, used, now), weight in before.items():
            item, nexts = steps[step]
            i = model.names.index(item)
            require(not used >> i & 1, f"a listed policy takes {item!r} twice")
            cost += weight * model.costs[i] * Fraction(model.mass(now.alive), model.mass(first.alive))
            for o, left in model.results(now.cover, now.alive, i).items():
                if not (later := model.knowledge(*left)).done:
                    require(type(nexts[o]) is int, f"a listed policy ends short of the goal at step {step}")
                    run = (nexts[o], used | 1 << i, later)
                    runs[run] = runs.get(run, ZERO) + weight * model.options[i][o][2]
    return cost


def adaptive_submodular(model: Model) -> bool:
    """Whether no single observation, in any state, raises an item's expected gain."""
    gains = cache(lambda state: {i: model.gain(state, i) for i in members(state[0])})

    @cache
    def holds(state: State) -> bool:
        nexts = [later for i in model.choices(state[0]) for _, later in model.step(state, i)]
        return all(gains(s)[i] <= gains(state)[i] for s in nexts for i in gains(s)) and all(map(holds, nexts))

    return holds(model.start)


def hidden_bits(data: Json) -> tuple[dict[str, tuple[Fraction, set[Bit]]], dict[Bit, Fraction]]:
    """Each item's cost and the bits that make it succeed, and each bit's chance of being 0.

    With Q = 1 and unit weights, a success finishes the job. A failure shows only that some bits are 0,
    which raises no item's chance. So an instance of this form is adaptive submodular.
    """
    fields(data, "format name items bits universe goal")
    zero: dict[Bit, Fraction] = {bit: 1 - number(p) for bit, p in data["bits"].items()}
    items: dict[str, tuple[Fraction, set[Bit]]] = {}
    covered: set[str] = set()
    for item in written_out(data):
        if "watches" in item:
            covered |= elements(fields(item, "name cost watches covers repeats")["covers"])
            require(item["covers"], "an item that watches bits and covers nothing is a hint")
            watched: set[Bit] = {*names(item["watches"])}
        else:  # An item of its own chances is one that watches a bit of its own.
            outcomes = [fields(outcome, "name p covers") for outcome in item["outcomes"]]
            fields(item, "name cost copies outcomes repeats")
            covered = covered.union(*(elements(outcome["covers"]) for outcome in outcomes))
            require(sum(number(o.get("p", 1)) for o in outcomes) == 1, "an item's chances do not sum to 1")
            zero[len(items)] = sum((number(o.get("p", 1)) for o in outcomes if not o["covers"]), ZERO)
            watched = {len(items)}
        require(type(item["name"]) is str and item["name"] not in items, "two items have one name")
        items[item["name"]] = (number(item["cost"]), watched)
    universe = elements(data["universe"]) if "universe" in data else covered
    require(covered <= universe and number(data.get("goal", len(universe))) == 1, "Q is not 1")
    require(min(zero.values(), default=0) >= 0, "a bit's probability is above 1")
    return items, zero


def two_orderings(data: Json, proof: Json) -> dict[str, Any]:
    """Greedy's cost, by checking each step of its run, and the interval that holds OPT."""
    items, zero = hidden_bits(data)

    def cost(order: list[str], is_greedy: bool) -> Fraction:
        total, failing = ZERO, ONE
        unused = dict(items)
        known: set[Bit] = set()  # The bits that have been seen to be 0.

        def chance(item: str) -> Fraction:
            return 1 - math.prod((zero[bit] for bit in items[item][1] - known), start=ONE)

        for item in order:
            require(item in unused, f"an ordering takes {item!r:.80}, which is not an unused item")
            if is_greedy:
                prices = {other: unused[other][0] / p for other in unused if (p := chance(other))}
                least = min(prices.values())
                best = [other for other in prices if prices[other] == least]
                require(best == [item], f"{item!r} is not greedy's one best item at its turn")
            total += failing * items[item][0]
            failing *= 1 - chance(item)
            known |= unused.pop(item)[1]
            if not failing:
                return total
        raise Invalid("an ordering may run out before any item succeeds")

    greedy = cost(fields(proof, "greedy ordering")["greedy"], True)
    opt = [min(price for price, _ in items.values()), cost(proof["ordering"], False)]
    return {"greedy": greedy, "greedy_best": greedy, "opt": opt, "Q": ONE, "m": Fraction(len(items))}


SIGNS: dict[object, Callable[..., Fraction]] = {"min": min, "max": max}
SIGNS |= {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
SIGNS |= {ast.Pow: pow, ast.USub: operator.neg, ast.UAdd: operator.pos}


def as_interval(value: Fraction | Interval) -> Interval:
    return value if isinstance(value, list) else [value]


def span(operation: Callable[..., Fraction], *parts: Interval) -> Interval:
    """The range of an operation that is monotone in each argument."""
    values = [operation(*corner) for corner in product(*parts)]
    return sorted({min(values), max(values)})


def rising(function: str, x: Interval) -> Interval:
    """exp, ln or sqrt. Decimal rounds them correctly, so one step outwards encloses the truth."""
    require(function != "exp" or max(map(abs, x)) < 10**5, "a power in the inequality is too large")
    down, up = Context(200, "ROUND_FLOOR"), Context(200, "ROUND_CEILING")
    low = getattr(down, function)(down.divide(*x[0].as_integer_ratio()))
    high = getattr(up, function)(up.divide(*x[-1].as_integer_ratio()))
    exact = len(x) == 1 and not any(down.flags.values())
    return [Fraction(low)] if exact else [Fraction(down.next_minus(low)), Fraction(up.next_plus(high))]


def enclose(node: Any, source: str, values: Values) -> Interval:
    """An interval that holds the value of an expression."""
    if isinstance(node, ast.Constant | ast.Name):
        word = source[node.col_offset : node.end_col_offset]
        if word == "e" and word not in values:
            return rising("exp", [ONE])
        return as_interval(values[word] if isinstance(node, ast.Name) else Fraction(word))
    sign = node.func.id if hasattr(node, "func") and not node.keywords else type(node.op)
    inner = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
    parts = [enclose(part, source, values) for part in getattr(node, "args", inner)]
    first, last, n = parts[0], parts[-1], int(parts[-1][0])
    if all(len(part) == 1 for part in parts):  # An algorithm with its parameters, or opt(r).
        call = f"{sign}({', '.join(str(*part) for part in parts)})"
        if call in values:
            return as_interval(values[call])
    if sign in ("exp", "ln", "sqrt"):
        return rising(sign, *parts)
    if sign in ("opt", "H"):
        require(parts == [[n]] and 0 <= n <= 10**5, f"{sign} takes one whole number, up to 100,000")
        harmonic = ((Fraction(1, k + 1), ONE) for k in range(n))
        return as_interval(values[f"opt({n})"] if sign == "opt" else mean(harmonic))
    if sign is ast.Pow and (last != [n] or (len(first) > 1 and first[0] * first[1] <= 0)):
        return rising("exp", span(operator.mul, last, rising("ln", first)))
    require(sign is not ast.Pow or abs(n) * len(str(first)) < 10**5, "a power in the inequality is too large")
    require(sign is not ast.Div or last[0] * last[-1] > 0, "the inequality may divide by zero")
    return span(SIGNS[sign], *parts)


def refuted(inequality: str, values: Values) -> bool:
    """Whether the inequality is surely false. It is parsed, and never executed."""
    plain = re.fullmatch(r"(?:(?![eE][+-]?[0-9_]{5})[A-Za-z0-9_ .,()*/^<=>+-]){1,2000}", inequality)
    require(plain, "the inequality is too long, or has a stray character or a huge exponent")
    source = inequality.replace("^", "**")
    whole: Any = ast.parse(source, mode="eval").body
    (relation,), (right,) = whole.ops, whole.comparators
    gap = span(operator.sub, enclose(whole.left, source, values), enclose(right, source, values))
    low, high = gap[0], gap[-1]
    false = {ast.LtE: low > 0, ast.Lt: low >= 0, ast.GtE: high < 0, ast.Gt: high <= 0, ast.Eq: low * high > 0}
    return false[type(relation)]


def establish(certificate: Json) -> list[str]:
    """Check every part of the statement, and return it in words. Raises Invalid at the first failure."""
    fields(certificate, "format kind instance statement proof")
    require(certificate["format"] in (1, "1", 2, "2", 3, "3"), "the certificate's format is not 1 to 3")
    if "bits" in certificate["instance"]:
        return establish_on_bits(certificate)
    keys = "adaptive rounds gaps greedy greedy_best algorithms adaptive_submodular refutes"
    said = fields(certificate["statement"], keys)
    model = Model(certificate["instance"])
    sys.setrecursionlimit(max(sys.getrecursionlimit(), min(1000 + 20 * len(model.names), 8000)))
    optimum = optima(model, certificate["proof"])
    kind = "independent" if model.independent else "correlated"
    values = {"Q": model.Q, "m": Fraction(len(model.names))}
    lines = [f"On the certificate's instance, with m = {len(model.names)} {kind} items and Q = {model.Q}:"]

    def confirm(key: str, words: str, stated: object, true: Fraction) -> None:
        require(number(stated) == true, f"the statement has {words} = {stated}, but that is not proved")
        values[key] = true
        lines.append(f"{words} = {stated}")

    confirm("opt", "OPT", said["adaptive"], optimum(None))
    for r, stated in said.get("rounds", {}).items():
        require(re.fullmatch("[1-9][0-9]*", r), f"{r!r:.80} is not a number of rounds")
        confirm(f"opt({r})", f"OPT_{r} (threshold rounds)", stated, optimum(int(r)))
    for r, stated in said.get("gaps", {}).items():
        cost = values[f"opt({r})"]
        confirm("", f"OPT_{r} / OPT", stated, ONE if cost == values["opt"] else cost / values["opt"])
    for key in sorted(TIES.keys() & said.keys()):
        confirm(key, key, said[key], greedy(model, TIES[key]))
    for key, stated in said.get("algorithms", {}).items():
        stem = re.fullmatch(r"(\w+)(\([-0-9/, ]+\))?", key)
        require(stem and stem[1] not in RESERVED, f"{key!r:.80} is not a name for an algorithm")
        steps = certificate["proof"]["algorithms"][key]
        confirm(key, f"the cost of the policy that is listed as {key}", stated, listed_policy(model, steps))
    if "adaptive_submodular" in said:
        require(said["adaptive_submodular"] is adaptive_submodular(model), "adaptive_submodular is misstated")
        lines.append(f"It is {'' if said['adaptive_submodular'] else 'not '}adaptive submodular.")
    if "refutes" in said:
        require(refuted(said["refutes"], values), "these values do not refute the inequality")
        lines.append(f"So this is false: {said['refutes']}")
    return lines


def establish_on_bits(certificate: Json) -> list[str]:
    said = fields(certificate["statement"], "greedy greedy_best adaptive_at_most adaptive_submodular refutes")
    values = two_orderings(certificate["instance"], certificate["proof"])
    greedy, bound = values["greedy"], values["opt"][-1]
    require(number(said["greedy"]) == number(said["greedy_best"]) == greedy, "greedy's cost is misstated")
    require(number(said["adaptive_at_most"]) == bound, "the ordering's cost is misstated")
    require(said["adaptive_submodular"] is True, "adaptive_submodular is misstated")
    require(refuted(said["refutes"], values), "these values do not refute the inequality")
    down, up = Context(8, "ROUND_FLOOR"), Context(8, "ROUND_CEILING")
    return [
        f"On the certificate's instance, with m = {values['m']} items on hidden bits and Q = 1:",
        f"Greedy meets no tie, and costs at least {down.divide(*greedy.as_integer_ratio())}.",
        f"OPT is at most {up.divide(*bound.as_integer_ratio())}, the cost of one ordering. This is a bound.",
        "It is adaptive submodular, by its form.",
        f"So this is false: {said['refutes']}",
    ]


def verdict(text: str) -> tuple[bool, list[str]]:
    """Whether the certificate is valid, with what it establishes or else the first step that fails."""

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        require(len(dict(pairs)) == len(pairs), "an object gives one key twice")
        return dict(pairs)

    try:
        require(not re.search("[\udc80-\udcff]", text), "the file is not UTF-8")
        return True, establish(json.loads(text, object_pairs_hook=unique))
    except Invalid as failure:
        return False, [str(failure)]
    except MALFORMED as error:
        return False, [f"a part is missing or malformed: {error!r:.200}"]


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        print("usage: python verifier.py CERTIFICATE, which must be a file", file=sys.stderr)
        sys.exit(2)
    content = Path(sys.argv[1]).read_text("utf-8-sig", "surrogateescape")
    valid, told = verdict(content)
    print("VALID" if valid else "INVALID", *told, sep="\n")
    sys.exit(not valid)
