"""Lemmas about every monotone submodular function on four elements. Run: python examples/lemma_by_z3.py"""

from adaptgap import symbolic

f = symbolic.function(4)
pairs = [(S, T) for S in f.subsets() for T in f.subsets()]

# True: some element of T gains at least an equal share of what T gains. Greedy's analysis starts here.
fair_share = [
    symbolic.some(len(T) * f.marginal(S, {e}) >= f.marginal(S, T) for e in T) for S, T in pairs if T
]
print(symbolic.prove(fair_share, id="fair-share"))

# False: not every element does. The verdict holds a function that shows it.
verdict = symbolic.prove(2 * f({1}) >= f({1, 2}), given=[f({1}) > 0], id="every-share")
print(verdict.verdict, verdict.values["f({1})"], verdict.values["f({1,2})"])
