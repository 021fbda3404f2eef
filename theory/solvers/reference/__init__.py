"""The recurrences of docs/mathematics/model.md, on `State` and Fractions, with nothing tuned.

`adaptive.py` gives OPT. `threshold.py`, `stopping.py` and `batch.py` each give OPT_r in one model of a round,
and `budget.py` the value of a budget. `engine.py` offers them to `solve`. They take any instance and any
objective, and every other engine is tested against them.
"""
