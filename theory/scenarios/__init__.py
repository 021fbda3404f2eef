"""Correlated items, by branch and bound on sets of scenarios. Greedy and `solve` both use it.

`masks` writes a state as one integer. `search` has the recurrences and `floors` their lower bounds. Both are
written once, and run on either graph of states: `plain` starts at once, and `compiled` is for long work.
`symmetric` merges alike states of a table. `driver` is the way in: it decides what runs next, and where.
`wide` is a search of its own, for tables with hundreds of tests.
"""
