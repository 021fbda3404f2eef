"""Adaptive greedy with independent items costs at most H(Q)·OPT, by way of the price of each level.

Greedy is known by three hypotheses, so ties may be broken by any rule that looks only at what was taken.
"""

from adaptgap.checkers.proofs.cover import (
    EX,
    EY,
    MORE_ITEMS,
    OPT,
    SETTING,
    Q,
    S,
    U,
    V,
    W,
    X,
    Y,
    agree,
    c,
    cost,
    f,
    i,
    k,
    mix,
    monotone,
    n,
    priced,
    realized,
    t,
    taken,
)
from adaptgap.checkers.proofs.paper.policies import pick
from adaptgap.checkers.proofs.paper.sums import times
from adaptgap.checkers.proofs.symbolic import (
    EMPTY,
    Argument,
    Grounds,
    Sum,
    Term,
    Twin,
    at,
    auxiliary,
    define,
    either,
    floor,
    for_all,
    function_of,
    implies,
    indicator,
    maximum,
    proof_of,
    variable,
)

x = variable("x", "real", meaning="a level")
_NOW, _NEXT, _PICK = taken(t)(X), taken(t + 1)(X), pick(t)(X)
value = define("value", [t, X], f(realized(X, _NOW)))
adds = define("adds", [t, X, i, Y], f.marginal(realized(X, _NOW), realized(Y, i)))
expects = define("expects", [t, X, i], EY(adds(t, X, i, Y)))
price = define("price", [t, X], c(_PICK) / expects(t, X, _PICK))
_RUNNING = value(t, X) < Q
_STEPS = for_all(
    [t, X], implies(t >= 0, [taken(0)(X) == EMPTY, _NEXT == either(_RUNNING, _NOW | _PICK, _NOW)])
)
_NO_BETTER = implies((U - _NOW).has(i), expects(t, X, i) * c(_PICK) <= expects(t, X, _PICK) * c(i))
_BEST = for_all(
    [t, X, i], implies([t >= 0, _RUNNING], [(U - _NOW).has(_PICK), expects(t, X, _PICK) > 0, _NO_BETTER])
)
_SEES = for_all([t, X, Y], implies([t >= 0, agree(_NOW, X, Y)], [taken(t)(Y) == _NOW, pick(t)(Y) == _PICK]))
GREEDY = {
    **SETTING,
    "until Q, greedy takes its pick": _STEPS,
    "which has the best gain per cost": _BEST,
    "and depends on what it has taken": _SEES,
}
_A_STEP = {**GREEDY, "t ≥ 0": t >= 0}


@auxiliary(
    "greedy-price",
    "At greedy's price, its pick gains just what it costs, and no other item gains more than it costs.",
    {**_A_STEP, "it is running": _RUNNING},
    [
        [price(t, X) >= 0, price(t, X) * expects(t, X, _PICK) == c(_PICK)],
        implies((U - _NOW).has(i), price(t, X) * expects(t, X, i) <= c(i)),
    ],
)
def greedy_price(p: Argument) -> Grounds:
    best, rate = at(_BEST, t, X, i), expects(t, X, _PICK)
    one = p.step("its gain is positive", rate * (1 / rate) == 1, best)
    exact = one, times(p, c(_PICK), rate * (1 / rate) - 1)
    slack = c(i) - price(t, X) * expects(t, X, i)
    signs = [times(p, rate, price(t, X)), times(p, rate, slack)]
    return best, at(priced(), _PICK), exact, signs, times(p, expects(t, X, i), price(t, X) * rate - c(_PICK))


def _equal_products(p: Argument, a: Term, b: Term, a_again: Term, b_again: Term) -> Grounds:
    """Equal factors have equal products. With this at hand, a step is linear for any solver."""
    return [times(p, a, b - b_again), times(p, b_again, a - a_again)]


passes = define("passes", [t, X], [value(t, X) <= x, value(t + 1, X) > x])
waits = define("waits", [t, i, X], [(W(X) - _NOW).has(i), value(t, X) <= x])
ends = define("ends", [t, i, X], [waits(t, i, X), ~waits(t + 1, i, X)])
share = define("share", [t, i, X], indicator(ends(t, i, X)) * price(t, X) * adds(t, X, i, X))


@auxiliary(
    "item-pays-its-share",
    "An item of W waits until greedy takes it or passes x. If that happens at step t, its gain at greedy's "
    "price is at most its cost, on average.",
    {**_A_STEP, "x < Q": x < Q},
    EX(share(t, i, X)) <= c(i) * EX.chance(ends(t, i, X)),
)
def item_pays_its_share(p: Argument) -> Grounds:
    other, event = mix(i, Y, X), indicator(ends(t, i, X))
    with p.suppose(~_NOW.has(i) | ~taken(t)(other).has(i)):
        goals = [~_NOW.has(i), taken(t)(other) == _NOW, pick(t)(other) == _PICK]
        same = p.step("until it takes i, greedy's run does not depend on X_i", goals)
        seen = p.step("nor does what it sees", realized(other, taken(t)(other)) == realized(X, _NOW), same)
        ended = p.step("or whether the wait ends", ends(t, i, other) == ends(t, i, X), same, seen)
        goals = [price(t, other) == price(t, X), adds(t, other, i, other) == adds(t, X, i, Y)]
        kept = p.step("or the price", goals, same, seen)
    goal = share(t, i, other) == event * price(t, X) * adds(t, X, i, Y)
    equal = _equal_products(p, price(t, other), adds(t, other, i, other), price(t, X), adds(t, X, i, Y))
    redrawn = p.average(p.algebra("so only the gain depends on X_i", goal, ended, kept, equal), EY, EX)
    goal = event * price(t, X) * expects(t, X, i) <= event * c(i)
    fair = p.average(p.step("by greedy's choice", goal, p.use("greedy-price")), EX)
    return redrawn, fair, p.redraw(EX, i, share(t, i, X)), p.exchange(EY, EX, share(t, i, other))


owed = define("owed", [t], EX(Sum(i)(indicator(waits(t, i, X)) * c(i))))
_TOLL = indicator(passes(t, X)) * price(t, X)


@auxiliary(
    "step-is-paid-for",
    "Q − x times the price of step t, if that passes x, is paid by the items whose wait it ends.",
    {**_A_STEP, "x < Q": x < Q},
    (Q - x) * EX(_TOLL) <= owed(t) - owed(t + 1),
)
def step_is_paid_for(p: Argument) -> Grounds:
    g, rest, prices = function_of(V, f(realized(X, V))), Sum(i, W(X) - _NOW), p.use("greedy-price")
    gains = rest(g.marginal(_NOW, i))
    one_by_one = [p.use("each-realization"), p.use("fact-2.1", f=g, S=_NOW, T=W(X))]
    enough = p.step("the items of W make up the deficit", implies(passes(t, X), Q - x <= gains), one_by_one)
    each = _TOLL * indicator(rest.within()) * g.marginal(_NOW, i) <= share(t, i, X)
    signs = [
        times(p, price(t, X), each) for each in (adds(t, X, i, X), adds(t, X, i, X) - g.marginal(_NOW, i))
    ]
    grows = at(monotone(f), realized(X, _NOW), realized(X, _NOW | i))
    each = p.average(
        p.step("each of them waits, and this step ends its wait", each, prices, signs, grows), Sum(i)
    )
    goal = _TOLL * (Q - x) <= Sum(i)(share(t, i, X))
    paid = p.step("so their shares pay", goal, enough, each, prices, times(p, price(t, X), gains - Q + x))
    fair = p.step("each share is at most a cost", item_pays_its_share.shows, p.use("item-pays-its-share"))
    due = indicator(ends(t, i, X)) * c(i)
    goal = due == indicator(waits(t, i, X)) * c(i) - indicator(waits(t + 1, i, X)) * c(i)
    rises = p.step("f does not fall", value(t, X) <= value(t + 1, X), MORE_ITEMS(A=_NOW, B=_NEXT))
    once = p.step("so a wait ends once", goal, rises, at(_STEPS, t, X))
    exchanged = [p.exchange(EX, Sum(i), body) for body in (share(t, i, X), due)]
    return p.average(paid, EX), p.average(fair, Sum(i)), p.average(once, Sum(i), EX), exchanged


θ = define("θ", [x, n], Sum(t, below=n)(_TOLL), meaning="the price of passing x within n steps")


@proof_of(
    "level-price",
    "With independent items, the price θ_x of the step at which greedy passes x has (Q − x)·E[θ_x] ≤ OPT.",
    {**GREEDY, "a level": x < Q, "any number of steps": n >= 0},
    (Q - x) * EX(θ(x, n)) <= OPT(),
    Twin("the items need not be independent", without="independence"),
    Twin("Q − x + 1 for Q − x", (Q - x + 1) * EX(θ(x, n)) <= OPT()),
)
def level_price(p: Argument) -> Grounds:
    owes = Sum(i)(indicator(waits(t, i, X)) * c(i))
    bounds = [p.average(p.step("only W's items wait", each), EX) for each in (owes >= 0, owes <= cost(W(X)))]
    start = p.average(p.step("at first no step has passed x", θ(x, 0) == 0), EX)
    with p.suppose(t >= 0):
        more = p.average(p.step("one more step", θ(x, t + 1) == θ(x, t) + _TOLL), EX)
    total = p.induction(
        "add up the steps",
        t,
        (Q - x) * EX(θ(x, t)) + owed(t) <= OPT(),
        [start, p.again(bounds[1], t=0)],
        [more, p.use("step-is-paid-for"), times(p, Q - x, EX(θ(x, t + 1) - θ(x, t) - _TOLL))],
    )
    return p.again(total, t=n), p.again(bounds[0], t=n)


_CHARGE = price(t, X) * (value(t + 1, X) - value(t, X))


@auxiliary(
    "greedy-pays-its-prices",
    "On average, a step costs its price times what it gains.",
    _A_STEP,
    EX(cost(_NEXT)) - EX(cost(_NOW)) == EX(_CHARGE),
)
def greedy_pays_its_prices(p: Argument) -> Grounds:
    other, charge, running = mix(_NOW, X, Y), function_of(X, _CHARGE), indicator(_RUNNING)
    same = p.step("the run stays", taken(t)(other) == _NOW)
    goals = [pick(t)(other) == _PICK, realized(other, taken(t)(other)) == realized(X, _NOW)]
    seen = p.step("and so do its pick and what it has seen", goals, same)
    rise, drawn = value(t + 1, other) - value(t, other), running * adds(t, X, _PICK, Y)
    grounds = [same, seen, at(_STEPS, t, other), at(_BEST, t, X, i), MORE_ITEMS(X=other, A=_NOW, B=_PICK)]
    kept = p.step("only the gain is drawn again", [rise == drawn, price(t, other) == price(t, X)], grounds)
    equal = _equal_products(p, price(t, other), rise, price(t, X), drawn)
    redrawn = p.algebra("so is the charge", charge(other) == price(t, X) * drawn, kept, equal)
    goal = cost(_NEXT) - cost(_NOW) == running * price(t, X) * expects(t, X, _PICK)
    added = p.use("sum-by-terms", y=c, V=_NOW, e=_PICK)
    paid = p.step("its mean is the pick's cost", goal, added, p.use("greedy-price"))
    fresh = p.use("stopping-set", W=taken(t), h=charge)
    return fresh, p.for_all(same, X, Y), p.average(redrawn, EY, EX), p.average(paid, EX)


H = define("H", [n], Sum(k, start=1, below=n + 1)(1 / k))
_WHOLE = for_all(S, f(S) == floor(f(S)))


@proof_of(
    "greedy-independent",
    "With independent items and an integer f, greedy ≤ H(Q)·OPT.",
    {**GREEDY, "f is an integer": [_WHOLE, Q == floor(Q)], "any number of steps": n >= 0},
    EX(cost(taken(n)(X))) <= H(floor(Q)) * OPT(),
    Twin("H(Q − 1) for H(Q)", EX(cost(taken(n)(X))) <= H(floor(Q) - 1) * OPT()),
)
def greedy_independent(p: Argument) -> Grounds:
    """It bounds the cost of greedy's first n steps, for every n and every way to break ties."""
    top = floor(Q)
    rise = define("rise", [k, t], maximum(value(t + 1, X), top - k) - maximum(value(t, X), top - k))
    charged = define("charged", [k, n], Sum(t, below=n)(price(t, X) * rise(k, t)))
    x = top - k - 1
    with p.suppose(t >= 0):
        goals = [value(t, X) >= 0, value(t, X) <= value(t + 1, X), value(t + 1, X) <= Q]
        values = p.step("f rises from 0 to Q", goals, MORE_ITEMS(A=_NOW, B=_NEXT))
        none = p.step(
            "no step rises above Q", price(t, X) * rise(0, t) == 0, values, times(p, price(t, X), rise(0, t))
        )
        passed = indicator(passes(t, X, x=x))
        goals = [(floor(value(each, X)) <= x) | (floor(value(each, X)) >= x + 1) for each in (t, t + 1)]
        apart = p.algebra("no integer is between two levels", goals)
        level = p.step("one more level", rise(k + 1, t) == rise(k, t) + passed, values, apart)
        tolled = price(t, X) * rise(k + 1, t) == price(t, X) * (rise(k, t) + passed)
        level = p.algebra(
            "at its price", tolled, level, times(p, price(t, X), rise(k + 1, t) - rise(k, t) - passed)
        )
        goal = charged(top, t + 1) == charged(top, t) + _CHARGE
        whole = p.average(p.step("the Q levels are all that a step gains", goal, values), EX)
    with p.suppose(k >= 0, k < top):
        mean = EX(θ(x, n))
        dear = p.step("the price of level Q − k − 1", (k + 1) * mean <= OPT(), p.use("level-price", x=x))
        one = p.step("dividing by k + 1", (k + 1) * (1 / (k + 1)) == 1)
        signs = [times(p, k + 1, OPT() / (k + 1) - mean), times(p, OPT(), (k + 1) * (1 / (k + 1)) - 1)]
        dear = p.step("it is at most OPT/(k + 1)", mean <= OPT() / (k + 1), dear, one, signs)
        term = p.step("which is a term of H", H(k + 1) == H(k) + 1 / (k + 1))
        scaled = times(p, OPT(), H(k + 1) - H(k) - 1 / (k + 1))
    steps = Sum(t, below=n)
    claim = implies(k <= top, EX(charged(k, n)) <= H(k) * OPT())
    empty = [p.average(none, steps, EX), p.step("H(0) = 0", H(0) == 0)]
    onward = dear, term, scaled, p.average(level, steps, EX)
    levels = p.induction("add up the top k levels", k, claim, empty, onward)
    free = p.use("sum-by-terms", y=c)
    start = p.average(p.step("at first nothing is paid", cost(taken(0)(X)) == charged(top, 0), free), EX)
    claim = EX(cost(_NOW)) == EX(charged(top, t))
    paid = p.induction("add up the steps", t, claim, start, [whole, p.use("greedy-pays-its-prices")])
    return p.again(levels, k=top), p.again(paid, t=n), p.again(values, t=0)
