"""The search for what a step leaves unsaid. None of this is trusted: every fact is made by the kernel.

The search adds true facts to a step's grounds, round after round, until z3 finds that the goal follows. The
*depth* of a fact or a term is the round that brought it in, so what is nearest to the goal is tried first.
`agenda` keeps the facts, `comparisons` works on inequalities, and `search` reads formulas and drives both.
"""
