"""Facts that a paper would use without a word. Each comes with its hypotheses."""

from fractions import Fraction

from adaptgap import symbolic
from adaptgap.checkers.proofs.symbolic import EMPTY, Expectation, Sum, cover, for_all, implies, indicator

f, g = symbolic.function(), symbolic.function(name="g", monotone=False)
R, R2, S, T, V = symbolic.sets("R", "R2", "S", "T", "V")
d, e = symbolic.elements("d", "e")
a, b, t = map(symbolic.real, "abt")
k, n = map(symbolic.integer, "kn")
x, c = symbolic.sequence("x"), symbolic.variable("c", "element -> real")
L = symbolic.law("L", R)
E, E2, other = Expectation(R, L), Expectation(R2, L), Expectation(R2, symbolic.law("M", R))
Pr = E.chance
half = Fraction(1, 2)


def size(A):
    return Sum(e, A)(1)


FACTS = {
    "E[1] = 1": (E(1) == 1,),
    "linearity": (E(a * f(R) + 2 * g(R) - 1) == a * E(f(R)) + 2 * E(g(R)) - 1,),
    "factors in any order": (E(f(R) * g(R)) == E(g(R) * f(R)),),
    "Pr ≤ 1": ([Pr(R.has(e)) <= 1, Pr(R.has(e)) >= 0],),
    "complement": (Pr(R.has(e)) + Pr(~R.has(e)) == 1,),
    "union bound": (Pr(R.has(d) | R.has(e)) <= Pr(R.has(d)) + Pr(R.has(e)),),
    "a smaller event": (Pr(T <= R) <= Pr(S <= R), S <= T),
    "a larger level": (Pr(f(R) >= a + 1) <= Pr(f(S | R) >= a),),
    "E[f(R)] ≥ 0": (E(f(R)) >= 0,),
    "E[f(S ∪ R)] ≥ f(S)": (E(f(S | R)) >= f(S),),
    "E[f(S ∩ R)] ≤ f(S)": (E(f(S & R)) <= f(S),),
    "a union in any order": (E(f(S | R)) == E(f(R | S)),),
    "subadditive": (E(f(S | R)) <= f(S) + E(f(R)),),
    "diminishing returns": (E(f.marginal(T, R)) <= E(f.marginal(S, R)), S <= T),
    "submodular on average": (E(f(S | T | R)) + E(f(S & T | R)) <= E(f(S | R)) + E(f(T | R)),),
    "not monotone": (E(g(S | R)) + E(g(S & R)) <= g(S) + E(g(R)),),
    "two draws": (E(E2(f(R | R2))) <= 2 * E(f(R)),),
    "two laws": (E(other(f(R | R2))) == other(E(f(R2 | R))),),
    "a product of means": (E(f(R)) * other(f(R2)) >= 0,),
    "a minimum": (E(symbolic.minimum(f(R), t)) <= symbolic.minimum(E(f(R)), t),),
    "strict": (E(f(R)) < f(S) + E(f(S | R)) + 1,),
    "Markov": (Pr(f(R) >= t) <= E(f(R)) / t, t > 0),
    "sure event": (E(f(R)) <= f(S), Pr(R <= S) == 1),
    "impossible event": (E(f(R)) == E(f(R - e)), Pr(R.has(e)) == 0),
    "a known chance": (E(f(R)) >= f(e) / 10, Pr(R.has(e)) == Fraction(1, 10)),
    "given an event": (E.given(R.has(e))(f(R)) >= f(e), Pr(R.has(e)) > 0),
    "the event given itself": (E.given(R.has(e)).chance(R.has(e)) == 1, Pr(R.has(e)) > 0),
    "chain rule": (Pr(R.has(d) & R.has(e)) == Pr(R.has(e)) * E.given(R.has(e)).chance(R.has(d)),),
    "total expectation": (
        E(f(R)) == Pr(R.has(e)) * E.given(R.has(e))(f(R)) + Pr(~R.has(e)) * E.given(~R.has(e))(f(R)),
    ),
    "two stages": (Expectation(T, E.then(symbolic.surely(S | R)))(f(T)) >= f(S),),
    "f(S) ≤ Σ f(e)": (f(S) <= Sum(e, S)(f(e)),),
    "gains one by one": (f.marginal(S, T) <= Sum(e, T)(f.marginal(S, e)),),
    "Fact 2.1": (f(T) <= f(S) + Sum(e, T - S)(f.marginal(S, e)),),
    "Σ f(e) ≥ 0": (Sum(e, S)(f(e)) >= 0,),
    "more terms": (Sum(e, S)(f(e)) <= Sum(d, T)(f(d)), S <= T),
    "smaller terms": (Sum(e, T)(f.marginal(S, e)) <= Sum(e, T)(f(e)),),
    "the largest term": (Sum(e, S)(f(e)) <= size(S) * f(S),),
    "sizes": (size(S | T) + size(S & T) == size(S) + size(T),),
    "an empty sum": (Sum(e, EMPTY)(c(e)) == 0,),
    "one term": (Sum(e, S)(f(e)) >= f(d), S.has(d)),
    "one more term": (Sum(e, S | d)(c(e)) == Sum(e, S)(c(e)) + c(d), ~S.has(d)),
    "a strict sum": (Sum(e, S)(f(e) + 1) > 0, S != EMPTY),
    "a set that is not empty": (size(S) >= 1, S != EMPTY),
    "the mean size": (E(size(R)) == Sum(e)(Pr(R.has(e))),),
    "two sums": (Sum(d, S)(Sum(e, T)(f(d | e))) == Sum(e, T)(Sum(d, S)(f(d | e))),),
    "a random set": (E(f(S | R)) <= f(S) + Sum(e)(Pr(R.has(e)) * f.marginal(S, e)),),
    "one case": (f(S | T) <= t, for_all(V, f(V) <= t)),
    "one case of two variables": (f.marginal(T, d) <= 1, for_all([S, e], f.marginal(S, e) <= 1)),
    "one case of a real": (a * a >= b, for_all(t, t * t >= b)),
    "a case on average": (E(f(R)) <= t, for_all(V, f(V) <= t)),
    "a bound on each term": (f(S) <= t * size(S), for_all(e, f(e) <= t)),
    "few elements": (f(S) <= n * t, [for_all(e, f(e) <= t), size(S) <= n]),
    "every element": (S <= T, for_all(e, implies(S.has(e), T.has(e)))),
    "for all, inside": (implies(f(S) == 0, for_all(e, implies(S.has(e), f(e) == 0))),),
    "some element": (~for_all(e, implies(S.has(e), f(e) == 0)), f(S) > 0),
    "two steps of a sequence": (x(n + 2) >= x(n), for_all(k, x(k + 1) >= x(k))),
    "a sum of ones": (Sum(k, below=n)(1) == n, n >= 0),
    "Gauss": (Sum(k, below=n + 1)(k) == n * (n + 1) / 2, n >= 0),
    "three terms": (Sum(k, below=3)(x(k)) == x(0) + x(1) + x(2),),
    "telescoping": (Sum(k, below=n)(x(k + 1) - x(k)) == x(n) - x(0), n >= 0),
    "a range, by terms": (Sum(k, below=n)(x(k)) <= Sum(k, below=n)(x(k) + k),),
    "a power": (b ** (n + 1) <= b**n, [n >= 0, b >= 0, b <= 1]),
    "a geometric sum": ((1 - b) * Sum(k, below=n)(b**k) == 1 - b**n, n >= 0),
    "Bernoulli": ((1 + t) ** n >= 1 + n * t, [n >= 0, t >= -1]),
    "halving": (x(n) <= symbolic.power(half, n) * x(0), [n >= 0, for_all(k, x(k + 1) <= x(k) / 2)]),
    "division": (a / t <= b / t, [a <= b, t > 0]),
    "an indicator": (E(indicator(R.has(e)) * f(R)) <= E(f(R)),),
    "more items": (cover.F(S) <= cover.F(T), [cover.MONOTONE_SUBMODULAR, S <= T]),
    "gains fall": (cover.gain(T, e) <= cover.gain(S, e), [cover.MONOTONE_SUBMODULAR, S <= T]),
    "F ≤ Q": ([cover.F(S) <= cover.Q, cover.F(S) >= 0], cover.SETTING),
    "OPT ≥ 0": ([cover.OPT() >= 0, cover.OPT() <= cover.cost(cover.U)], cover.SETTING),
    "the cost of a union": (cover.cost(S | T) <= cover.cost(S) + cover.cost(T), cover.priced()),
}
