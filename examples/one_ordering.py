"""A proof that one ordering costs at most m/2 times any policy, which is the heart of `gap-half-m`.

The ordering starts with the policy's first item e. The others follow by c/y, where y is the probability that
the policy takes the item. Check it with `adaptgap check examples/one_ordering.py`.
"""

from adaptgap import symbolic

Sum, at, define, for_all = symbolic.Sum, symbolic.at, symbolic.define, symbolic.for_all
implies, indicator = symbolic.implies, symbolic.indicator
m = symbolic.cover
EX, U, W, X, c, e, f, i, size = m.EX, m.U, m.W, m.X, m.c, m.e, m.f, m.i, m.size

v = symbolic.variable("v", "item")
before = symbolic.variable("before", "item -> set", meaning="the items that come before each one")
rest, items, one = U - e, Sum(i, U), symbolic.function_of(i, 1)
y = define("y", [i], EX.chance(W(X).has(i)))
reached = define("reached", [i], indicator(f(m.realized(X, before(i))) < m.Q))
ahead = define("ahead", [i, v], indicator([rest.has(i), (rest - i).has(v), before(v).has(i)]))
one_way = implies((rest - i).has(v), before(i).has(v) ^ before(v).has(i))
given = [
    [m.monotone(f), m.priced(), U.has(e), size(U) >= 2],
    [m.covers(W), for_all(X, W(X).has(e))],
    for_all([i, v], implies(rest.has(i), [before(i).has(e), one_way])),
    for_all([i, v], implies(ahead(i, v) == 1, c(i) * y(v) <= c(v) * y(i))),
]


@symbolic.lemma(EX(reached(i)) <= y(i) + Sum(v)(ahead(i, v) * y(v)), given=[given, U.has(i)])
def reached_for_a_reason(p):
    """The ordering reaches an item only if the policy takes that one or a later one."""
    later = symbolic.either(i == e, symbolic.EMPTY, W(X) - before(i) - i)
    term = ahead(i, v) * indicator(W(X).has(v))
    each = p.average(p.step("a later item is behind i", indicator(later.has(v)) <= term), Sum(v))
    some = p.step("one of them counts 1", indicator(later != symbolic.EMPTY) <= size(later))
    reason = reached(i) <= indicator(W(X).has(i)) + Sum(v)(term)
    reason = p.step("or else W's items have covered", reason, each, some, m.MORE_ITEMS(A=W(X), B=before(i)))
    return p.average(reason, EX), p.exchange(EX, Sum(v), term)


a, b, x, z = map(symbolic.real, "abxz")


@symbolic.lemma(2 * a * z <= a * b + x * z, given=[a >= 0, b >= 0, x >= 0, z >= 0, a * z <= x * b])
def smaller_product(p):
    """The smaller of az and xb is at most their geometric mean, which is that of ab and xz."""
    return []


cost = items(c(i) * EX(reached(i)))


@symbolic.lemma(cost <= size(U) / 2 * m.OPT(), given=given, twin=cost <= (size(U) - 1) / 2 * m.OPT())
def half_m(p):
    paid, extra = define("paid", [i], c(i) * y(i)), ahead(i, v) * c(i) * y(v)
    signs = p.step("costs and probabilities", [c(i) >= 0, c(v) >= 0, y(i) >= 0, y(v) >= 0])
    smaller = p.use(smaller_product, a=c(i), b=y(i), x=c(v), z=y(v))
    means = p.step("by the order", 2 * extra <= ahead(i, v) * (paid(i) + paid(v)), signs, smaller)

    pairs = ahead(i, v) + ahead(v, i) <= indicator(rest.has(i)) * indicator((rest - i).has(v))
    pairs = p.average(p.step("each pair is in one order", pairs), Sum(v))
    partners, most = Sum(v)(ahead(i, v) + ahead(v, i)), items.term(size(U) - 2)
    sizes = [p.use("sum-by-terms", y=one, V=rest - i, e=i), p.use("sum-by-terms", y=one, V=rest, e=e)]
    few = p.step("so an item is in at most m − 2", partners <= most, pairs, sizes)
    few = p.algebra("at its cost", partners * paid(i) <= most * paid(i), few, signs)

    some = p.average(p.step("no pair pays less than 0", extra >= 0, signs), Sum(v))
    each = items.term(c(i) * EX(reached(i))) <= items.term(paid(i)) + Sum(v)(extra)
    each = p.step("an item is paid for", each, some, signs, p.use(reached_for_a_reason))
    own = c(i) * indicator(W(X).has(i))
    same = p.average(
        p.step("W pays for what it takes", items.term(own) == Sum(i, W(X)).term(c(i))), Sum(i), EX
    )
    same = p.step("which is OPT", items(paid(i)) == m.OPT(), same, p.exchange(EX, items, own))
    sums = [p.average(means, Sum(v), Sum(i)), p.average(few, Sum(i)), p.average(each, Sum(i))]
    return same, sums, p.exchange(Sum(i), Sum(v), ahead(i, v) * paid(v))
