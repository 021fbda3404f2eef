"""k steps of greedy reach 1 − (1 − 1/k)^k of the best k elements. Run: adaptgap check FILE"""

from adaptgap import symbolic

f = symbolic.function()
[best] = symbolic.sets("best")
[e] = symbolic.elements("e")
i, k = symbolic.integer("i"), symbolic.integer("k")
A = symbolic.sequence("A", of="set")  # Greedy's set after each step.
size = symbolic.Sum(e, best)(1)
gain = f(A(i + 1)) - f(A(i))
no_worse = symbolic.for_all(e, f.marginal(A(i), e) <= gain)
greedy = symbolic.for_all(i, symbolic.implies([i >= 0, i < k], [A(i) <= A(i + 1), no_worse]))
missing = f(best) - f(A(i))
rate = 1 - 1 / k


@symbolic.lemma(
    f(A(k)) >= (1 - rate**k) * f(best),
    given=[k >= 1, size <= k, greedy],
    twin=f(A(k)) >= (1 - rate ** (k + 1)) * f(best),
)
def greedy_bound(p):
    def signs(*pairs):  # z3 finds the signs of these products by itself, but cvc5 does not.
        return [p.use("signs", a=a, b=b) for a, b in pairs]

    with p.suppose(i >= 0, i < k):
        each = p.step("the best elements add no more than one by one", [missing <= size * gain, gain >= 0])
        products = signs((k - size, gain), (k, gain - missing / k), (missing, k / k - 1))
        share = p.step("so a step gains 1/k of what is missing", gain >= missing / k, each, products)
    bound = rate**i * f(best)
    products = signs((k, rate), (rate, bound - missing), (f(best), rate ** (i + 1) - rate * rate**i))
    return p.induction("after i steps", i, symbolic.implies(i <= k, missing <= bound), [], [share, products])
