"""Lemmas about every monotone submodular function. Run: python examples/lemma_by_z3.py"""

from adaptgap import symbolic

f = symbolic.function()
S, T, U = symbolic.sets("S", "T", "U")

# True on every ground set: what two sets gain together is at most what they gain apart.
print(symbolic.prove(f.marginal(S, T | U) <= f.marginal(S, T) + f.marginal(S, U), id="apart"))

# False: a gain is not additive, even on disjoint sets. The verdict holds sets and a function that show it.
print(symbolic.prove(f(S | T) == f(S) + f(T), given=set() == S & T, id="additive"))

# With a sum or an expectation, a proof is searched for. R is a random set with any law.
[R] = symbolic.sets("R")
[e] = symbolic.elements("e")
E = symbolic.Expectation(R, symbolic.law("L", R))
gains = symbolic.Sum(e)(E.chance(R.has(e)) * f.marginal(S, e))
random_set = symbolic.prove(E(f(S | R)) <= f(S) + gains, id="random_set")
print(random_set)
print(symbolic.explain(random_set))
